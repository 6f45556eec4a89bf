"""The threads follow the CPUs that the process may use."""

import ctypes
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from subprocesses import run_script

from paradj import _core

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux has affinities")

KERNEL = Path(__file__).parents[2] / "src" / "paradj" / "kernel"

LOAD = "gomp = ctypes.CDLL('libgomp.so.1')"
PIN = "os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})"
IMPORT = "from paradj._bridge import binding; from paradj import _core"
CHOOSE = "gomp.omp_set_num_threads(97)"


@pytest.mark.parametrize(
    ("steps", "environment", "threads"),
    [
        ([LOAD, PIN, IMPORT], {}, 1),
        ([PIN, LOAD, IMPORT], {}, 1),
        ([LOAD, IMPORT, PIN], {}, 1),
        ([LOAD, PIN, IMPORT], {"OMP_NUM_THREADS": "97"}, 97),
        ([LOAD, PIN, IMPORT], {"OMP_NUM_THREADS": "97,2"}, 97),
        ([LOAD, PIN, IMPORT], {"OMP_NUM_THREADS": "many"}, 1),
        ([LOAD, "os.environ['OMP_NUM_THREADS'] = '97'", PIN, IMPORT], {}, 1),
        ([LOAD, CHOOSE, PIN, IMPORT], {}, 97),
        ([LOAD, PIN, IMPORT, CHOOSE], {}, 97),
    ],
)
def test_only_a_choice_outweighs_the_affinity(steps, environment, threads):
    if not _core.default_threads() or "/libgomp.so" not in Path("/proc/self/maps").read_text():
        pytest.skip("not built with the system's libgomp")
    check = f"assert _core.default_threads() == {threads}, _core.default_threads()"
    run_script("import ctypes, os", *steps, check, **environment)


# Linux from 6.2, on up to 64 CPUs: a thread runs where its cpuset meets the mask that it last set.
MOCK_SCHEDULER = """
#include <string.h>
unsigned long cpuset, requested, never_left;
int mock_get(int thread, size_t size, void *mask)
{
    *(unsigned long *)memset(mask, 0, size) = cpuset & requested;
    return 0;
}
int mock_set(int thread, size_t size, const unsigned long *mask)
{
    requested = *mask;
    never_left &= cpuset & requested;
    return 0;
}
"""
ALL_CPUS = 2**64 - 1


@pytest.fixture(scope="module")
def scheduler(tmp_path_factory):
    compiler = shutil.which("cc") or pytest.skip("no C compiler")
    folder = tmp_path_factory.mktemp("scheduler")
    (folder / "mock.c").write_text(MOCK_SCHEDULER)
    renames = [f"-Dsched_{verb}affinity=mock_{verb}" for verb in ("get", "set")]
    sources = [KERNEL / "base" / "scheduler.c", "mock.c"]
    command = [compiler, "-shared", "-fPIC", f"-I{KERNEL}", *renames, *sources, "-o", "mock.so"]
    subprocess.run(command, cwd=folder, check=True)
    return ctypes.CDLL(os.fspath(folder / "mock.so"))


@pytest.mark.parametrize(
    ("cpuset", "requested"), [(0b11, ALL_CPUS), (0b1101, ALL_CPUS), (0b1111, 0b0101)]
)
def test_leaving_a_cpu_keeps_the_mask_that_was_asked_for(cpuset, requested, scheduler):
    state = {n: ctypes.c_ulong.in_dll(scheduler, n) for n in ("cpuset", "requested", "never_left")}
    state["cpuset"].value, state["requested"].value, state["never_left"].value = (
        cpuset,
        requested,
        1,
    )
    scheduler.pa_leave_cpu(0, 2)
    assert (state["never_left"].value, state["requested"].value) == (0, requested)
