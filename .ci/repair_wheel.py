"""Puts the OpenMP runtime and its licence into a wheel: repair_wheel.py WHEEL DESTINATION."""

import shutil
import sys
import tempfile
from pathlib import Path
from subprocess import check_call, check_output

# The GPL and its Runtime Library Exception, on Debian and then on Red Hat's systems.
LIBGOMP_LICENCES = [
    ["/usr/share/common-licenses/GPL-3", "/usr/share/doc/libgomp1/copyright"],
    ["/usr/share/licenses/libgcc/COPYING3", "/usr/share/licenses/libgcc/COPYING.RUNTIME"],
]


def system_licence(runtime: str) -> list[str]:
    if runtime == "libomp":
        return [check_output(["brew", "--prefix", "libomp"], text=True).strip() + "/LICENSE.TXT"]
    for files in LIBGOMP_LICENCES:
        if all(Path(file).is_file() for file in files):
            return files
    sys.exit(f"libgomp's licence is in none of these places: {LIBGOMP_LICENCES}")


def main(wheel: str, destination: str) -> None:
    if sys.platform == "darwin":
        runtime, repair = "libomp", ["delocate-wheel"]
    else:
        runtime, repair = "libgomp", ["auditwheel", "repair"]
    with tempfile.TemporaryDirectory() as scratch:
        check_call([*repair, "--wheel-dir", scratch, wheel])
        [repaired] = Path(scratch).glob("*.whl")
        check_call([sys.executable, "-m", "wheel", "unpack", "--dest", scratch, repaired])
        [information] = Path(scratch).glob("*/*.dist-info")
        if not any(information.parent.rglob(f"{runtime}*")):
            sys.exit(f"the wheel has no {runtime}: remove build/, and use a compiler that has it")
        licences = information / "licenses" / runtime
        licences.mkdir(parents=True)
        for file in system_licence(runtime):
            shutil.copy(file, licences)
        Path(destination).mkdir(parents=True, exist_ok=True)
        check_call([sys.executable, "-m", "wheel", "pack", "-d", destination, information.parent])


if __name__ == "__main__":
    main(*sys.argv[1:])
