"""Results do not depend on what other libraries have done to the process."""

import platform
import re
import sys
from pathlib import Path

import pytest
from subprocesses import run_script

from paradj import _core

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="calls glibc")
threaded = pytest.mark.skipif(_core.default_threads() == 0, reason="built without OpenMP")

PRELUDE = """
import ctypes, os, random
import flint, numpy as np, paradj
from integer_matrices import dense, expected, of_rank
rng = random.Random(1)
"""

# The word of glibc's fenv_t that holds the modes, and their bits in it.
WORD, MODES = {
    "x86_64": (7, {"down": 0x2000, "up": 0x4000, "to zero": 0x6000, "flush": 0x8040}),
    "aarch64": (0, {"down": 2 << 22, "up": 1 << 22, "to zero": 3 << 22, "flush": 1 << 24}),
}.get(platform.machine(), (0, {}))

MODE_SWITCH = f"""
libm = ctypes.CDLL("libm.so.6")
def environment():
    words = (ctypes.c_uint32 * 8)()
    libm.fegetenv(words)
    return words
def mode():
    return environment()[{WORD}] & {MODES.get("to zero", 0) | MODES.get("flush", 0)}
def set_mode(bits):
    words = environment()
    words[{WORD}] ^= mode() ^ bits
    libm.fesetenv(words)
"""
in_each_mode = pytest.mark.parametrize("bits", MODES.values(), ids=MODES)


@pytest.mark.thorough
@in_each_mode
def test_results_are_the_same_in_any_floating_point_mode(bits):
    run_script(
        PRELUDE,
        MODE_SWITCH,
        f"""
        from fractions import Fraction
        from paradj.distributed import adj_det as on_dask
        flint.ctx.threads = 2
        tiny = np.diag([1e-160, 1e-160, 1.0])
        calls = [
            *((dense(rng, 75), method) for method in ("auto", "multimodular", "outer-product")),
            (flint.fmpz_mat(dense(rng, 200)), "auto"),  # on a helper thread
            (of_rank(rng, 60, 59), "auto"),
            (dense(rng, 16, 600), "paradj"),
            (dense(rng, 4, 200_000), "paradj"),  # FLINT multiplies these in doubles,
            (dense(rng, 3, 200_000), "division-free"),  # here called from Python.
            (flint.nmod_mat(dense(rng, 150, 30), 65521), "auto"),
            (np.array([dense(rng, 12, 60) for _ in range(3)]), "auto"),
            ([[Fraction(x, 7) for x in row] for row in dense(rng, 30)], "auto"),
            (tiny, "auto"),
            (tiny * (1 + 1j), "auto"),
            ([[5e-324, 0.1], [3e-320, 1e300]], "auto"),
            (np.float32([[1e-20, 1e-42, 0], [0.1, 1e-21, 3], [0, 0, 1]]), "auto"),
        ]
        def results():
            pairs = [paradj.adj_det(*call, threads=3) for call in calls]
            array, det = on_dask(calls[0][0])
            return [*pairs, (array.compute(), det)]
        def plain(pairs):
            return [[x.tolist() if isinstance(x, np.ndarray) else x for x in p] for p in pairs]

        set_mode({bits})  # Every thread starts after this, and inherits it.
        during = results()
        assert mode() == {bits}
        set_mode(0)
        assert plain(during) == plain(results())
        assert during[0] == expected(calls[0][0]) and during[11][1] == 1e-320
        """,
    )


@pytest.mark.thorough_except(bits=[MODES.get("flush")])
@in_each_mode
def test_the_callers_code_runs_in_the_callers_mode(bits):
    run_script(
        PRELUDE,
        MODE_SWITCH,
        f"""
        seen = set()
        class Watched:
            def __add__(self, other):
                seen.add(mode())
                return self
            __sub__ = __mul__ = __add__
        def fail(done, total):
            seen.add(mode())
            raise InterruptedError
        set_mode({bits})
        paradj.adjugate([[Watched()] * 3] * 3)
        assert seen.pop() == {bits} and not seen
        try:
            paradj.adjugate(dense(rng, 30), progress=fail)
        except InterruptedError:
            pass
        assert seen == {{{bits}}} == {{mode()}}
        """,
    )


def libgomp():
    found = re.search(r"/\S*/libgomp\.so\S*", Path("/proc/self/maps").read_text())
    return Path(found[0]) if found else pytest.skip("built with another OpenMP")


@pytest.mark.thorough
@threaded
def test_an_openmp_older_than_5_loads_and_survives_fork(tmp_path):
    """A copy of libgomp stands in for an old one, with the newer names struck out."""
    old = tmp_path / "libgomp.so.1"
    old.write_bytes(re.sub(rb"OMP_5(?=\.)|omp_p(?=ause_)", b"xxxxx", libgomp().read_bytes()))
    run_script(
        f"import ctypes; assert not hasattr(ctypes.CDLL({str(old)!r}), 'omp_pause_resource_all')",
        PRELUDE,
        """
        import multiprocessing
        def job(n):
            A = flint.fmpz_mat(dense(rng, n))
            X, det = paradj.adj_det(A, threads=3)
            return det == A.det() and X == (A.inv() * det).numer_denom()[0]
        for _ in range(2):
            assert job(75)
            with multiprocessing.get_context("fork").Pool(2) as pool:
                assert all(pool.map_async(job, [75, 76]).get(100))
        """,
    )


@pytest.mark.thorough
@threaded
@pytest.mark.parametrize("size", ["32K", "128K"])
def test_small_stacks_for_openmp(size):
    run_script(
        PRELUDE,
        """
        A = flint.fmpz_mat(dense(rng, 16, 8000))
        X, det = paradj.adj_det(A, "paradj", threads=2)
        assert (X, det) == paradj.adj_det(A, "multimodular") and det == A.det()
        """,
        OMP_STACKSIZE=size,
    )
