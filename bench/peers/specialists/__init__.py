"""M4RI, M4RIE, FFLAS-FFPACK and NTL as peers, each through a driver that is compiled on demand.

A matrix is an array of integers: residues, or for GF(2^k) the bits of polynomials.
"""

import ctypes
import hashlib
import os
import platform
import shutil
import subprocess
import weakref
from collections.abc import Callable, Iterator
from ctypes import byref, c_char_p, c_long, c_void_p
from functools import cache, partial
from itertools import count, takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from bench.stopwatch import sampler
from bench.worker import Call, Contestant, MissingError

JOBS = ("inv", "det", "solve", "rank", "rref", "nullspace")
FOLDER = Path(__file__).parent
COMPILE = ("c++", "-std=c++17", "-O3", "-march=native", "-DNDEBUG", "-shared", "-fPIC", "-pthread")


class Library(NamedTuple):
    title: str
    header: str
    links: tuple[str, ...]


LIBRARIES = {
    "m4ri": Library("M4RI", "m4ri/m4ri.h", ("m4ri",)),
    "m4rie": Library("M4RIE", "m4rie/m4rie.h", ("m4rie", "m4ri")),
    "fflas": Library(
        "FFLAS-FFPACK", "fflas-ffpack/config.h", ("openblas", "givaro", "gmpxx", "gmp")
    ),
    "ntl": Library("NTL", "NTL/version.h", ("ntl", "gmp")),
}
# Each representation takes the odd primes below its bound.
FFLAS_FIELDS = {
    "ModularBalanced<float>": 2**12,
    "Modular<float>": 2**11,
    "ModularBalanced<double>": 2**26,
}


class Field(NamedTuple):
    """`modulus` is a prime, or if `is_binary` the bits of an irreducible polynomial over GF(2)."""

    modulus: int
    is_binary: bool = False

    def suits(self, peer: str) -> bool:
        if self.is_binary:
            return peer == "m4rie" and 2 <= self.modulus.bit_length() - 1 <= 16
        if self.modulus == 2:
            return peer == "m4ri"
        return peer == "ntl" or (peer == "fflas" and self.modulus < max(FFLAS_FIELDS.values()))

    @property
    def width(self) -> int:
        """Return the bytes of an entry, as a power of two."""
        return _width(self.modulus.bit_length() - self.is_binary)


class Route(NamedTuple):
    """Only `run` is timed. `result` converts what it left: an integer for "det" and "rank"."""

    name: str
    run: Callable[[], None]
    result: Callable[[], Any]


def routes(
    peer: str, job: str, field: Field, A: np.ndarray, B: np.ndarray | None = None, threads: int = 1
) -> list[Route]:
    """Return the peer's ways to do the job. "inv" and "solve" need a non-singular A.

    B is the right side of "solve", as a matrix. A null space has its basis in the columns.
    """
    if job not in JOBS or not field.suits(peer):
        raise ValueError(f"{peer} has no {job} over {field}")
    if B is None:
        B = np.eye(len(A), len(A) if job == "inv" else 1, dtype=np.uint8)
    kinds = [kind for kind, bound in FFLAS_FIELDS.items() if field.modulus < bound]
    found = []
    for kind in kinds if peer == "fflas" else [""]:
        task = _Task(_driver(peer, kind), job, field, A, B, threads)
        for k, name in enumerate(task.names()):
            title = f"{LIBRARIES[peer].title} {name}{kind and ', '}{kind}"
            found.append(Route(title, partial(task.run, k), task.result))
    return found


def fastest(candidates: list[Route]) -> Route:
    """Give each route one trial, and the three fastest two more."""

    def seconds(route: Route) -> float:
        return sampler(route.run)(0.002)

    if len(candidates) == 1:
        return candidates[0]
    finalists = sorted(candidates, key=seconds)[:3]
    return min(finalists, key=lambda route: min(seconds(route), seconds(route)))


def contestants(
    peer: str,
    call: str,
    field: Field,
    operands: Callable[[], list[np.ndarray]],
    is_right: Callable[[Any], bool],
    threads: int,
) -> Iterator[Contestant]:
    """Yield the peer if it suits the field. For an adjugate it computes the inverse alone."""
    job = "inv" if call == "adjugate" else call

    def prepare() -> Call:
        best = fastest(routes(peer, job, field, *operands(), threads=threads))
        return Call(best.run, lambda _: is_right(best.result()))

    if field.suits(peer):
        yield Contestant(f"{LIBRARIES[peer].title} {job}", prepare)


@cache
def is_installed(peer: str) -> bool:
    """Tell whether there is a compiler that finds the peer's header and libraries."""
    if not shutil.which(COMPILE[0]):
        return False
    library = LIBRARIES[peer]
    source = f"#if __has_include(<{library.header}>)\nint main() {{}}\n#endif\n"
    command = [COMPILE[0], "-xc++", "-", "-o", os.devnull, *(f"-l{x}" for x in library.links)]
    return not subprocess.run(command, input=source.encode(), capture_output=True).returncode


def _width(bits: int) -> int:
    return 1 << ((bits - 1) // 8).bit_length()


class _Table(ctypes.Structure):
    _fields_ = (("rows", c_long), ("columns", c_long), ("width", c_long), ("bytes", c_void_p))

    @classmethod
    def of(cls, matrix: np.ndarray, width: int) -> "_Table":
        if width <= 8:
            data = np.ascontiguousarray(matrix, f"<u{width}")
        else:
            digits = bytearray().join(int(x).to_bytes(width, "little") for x in matrix.flat)
            data = np.frombuffer(digits, f"V{width}").reshape(matrix.shape)
        table = cls(*matrix.shape, width, data.ctypes.data)
        table.data = data
        return table

    def matrix(self) -> np.ndarray:
        if self.width <= 8:
            return self.data
        entries = [int.from_bytes(x.tobytes(), "little") for x in self.data.flat]
        return np.array(entries, object).reshape(self.data.shape)


class _Task:
    def __init__(
        self, driver: Any, job: str, field: Field, A: np.ndarray, B: np.ndarray, threads: int
    ) -> None:
        self.driver, self.job, self.width = driver, job, field.width
        modulus = _Table.of(np.array([[field.modulus]], object), _width(field.modulus.bit_length()))
        tables = _Table.of(A, self.width), _Table.of(B, self.width), modulus
        self.handle = c_void_p(driver.task_new(job.encode(), *map(byref, tables), threads))
        weakref.finalize(self, driver.task_free, self.handle)

    def names(self) -> list[str]:
        names = (self.driver.task_route(self.handle, k) for k in count())
        return [name.decode() for name in takewhile(bool, names)]

    def run(self, k: int) -> None:
        self.driver.task_run(self.handle, k)

    def result(self) -> Any:
        shape = self.driver.task_rows(self.handle), self.driver.task_columns(self.handle)
        if self.job == "rank":
            return shape[0]
        table = _Table.of(np.zeros(shape, np.uint8), self.width)
        self.driver.task_read(self.handle, byref(table))
        return int(table.matrix()[0, 0]) if self.job == "det" else table.matrix()


@cache
def _driver(peer: str, kind: str) -> ctypes.CDLL:
    if not is_installed(peer):
        raise MissingError(f"{LIBRARIES[peer].title} or a C++ compiler is not installed")
    if peer == "fflas":
        _name_blas_kernels()
    driver = ctypes.CDLL(str(compiled(peer, kind)))
    driver.task_new.restype, driver.task_route.restype = c_void_p, c_char_p
    driver.task_rows.restype = driver.task_columns.restype = c_long
    return driver


def compiled(peer: str, kind: str) -> Path:
    """Return the driver's file in the user's cache, which is built anew for each source and CPU."""
    source = FOLDER / f"{peer}.cpp"
    options = [f"-DFIELD={kind}", *(f"-l{name}" for name in LIBRARIES[peer].links)]
    key = source.read_text(), (FOLDER / "task.h").read_text(), COMPILE, options, _cpu_features()
    home = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "paradj-bench"
    path = home / f"{peer}-{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.so"
    if not path.exists():
        home.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        subprocess.run([*COMPILE, "-w", source, "-o", draft, *options], check=True)
        draft.replace(path)
    return path


def _cpu_features() -> list[str]:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    flags = (line for line in lines if line.startswith(("flags", "Features")))
    return next(flags, platform.machine()).split()


def _name_blas_kernels() -> None:
    """An OpenBLAS that is older than the CPU may fall back to its slowest kernels."""
    for feature, kernels in [("avx512vl", "SkylakeX"), ("avx2", "Haswell")]:
        if feature in _cpu_features():
            os.environ.setdefault("OPENBLAS_CORETYPE", kernels)
