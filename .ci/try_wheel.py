"""Tries the installed wheel beside NumPy and scikit-learn, which bring their own thread pools.

The argument says whether those two are imported "before" or "after" paradj.
"""

import ctypes
import multiprocessing
import os
import random
import re
import shutil
import sys
import threading
import time
from contextlib import suppress
from importlib import metadata
from pathlib import Path

# A thread that only waits then takes no CPU time, so the time shows who has worked.
os.environ["OMP_WAIT_POLICY"] = "passive"
# Otherwise scikit-learn counts the cores with a program that is not on this PATH.
os.environ["OMP_NUM_THREADS"] = "2"
# Each of three threads must work for several clock ticks, also on a fast or a busy machine.
ORDER = 640


def use_neighbours() -> None:
    import numpy as np
    from sklearn.cluster import KMeans

    points = np.random.default_rng(0).normal(size=(4000, 50))
    points[2000:] += 100
    labels = KMeans(2, random_state=0).fit_predict(points)
    assert {tuple(set(labels[:2000])), tuple(set(labels[2000:]))} == {(0,), (1,)}
    assert np.isclose(np.trace(points.T @ points), (points**2).sum())


def cpu_ticks() -> dict[int, int]:
    """The user time of each thread of this process."""
    ticks = {}
    for task in Path("/proc/self/task").iterdir():
        with suppress(OSError, IndexError):  # the thread has ended
            ticks[int(task.name)] = int((task / "stat").read_text().rpartition(")")[2].split()[11])
    return ticks


def working_threads(threads: int) -> int:
    """Checks an adjugate, and counts the threads that worked on it, apart from the caller's."""
    from flint import fmpz_mat

    import paradj

    rng = random.Random(threads)
    A = fmpz_mat([[rng.randint(-128, 127) for _ in range(ORDER)] for _ in range(ORDER)])
    v = fmpz_mat([[rng.getrandbits(64)] for _ in range(ORDER)])
    time.sleep(0.5)  # OpenBLAS's threads spin for a while after their work
    before, latest, done = cpu_ticks(), {}, threading.Event()

    def watch() -> None:
        while not done.wait(0.01):
            latest.update(cpu_ticks())

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    X, det = paradj.adj_det(A, threads=threads)
    done.set()
    watcher.join()
    assert det == A.det() != 0
    assert A * (X * v) == det * v
    ours = {threading.get_native_id(), watcher.native_id}
    return sum(
        ticks - before.get(task, 0) > 1 for task, ticks in latest.items() if task not in ours
    )


def check_runtime() -> None:
    """paradj obeys the wheel's own OpenMP runtime, and no other."""
    from paradj import _core

    assert Path(_core.__file__).is_relative_to(sys.prefix), _core.__file__
    loaded = set(re.findall(r"/\S*/libgomp[^/\s]*", Path("/proc/self/maps").read_text()))
    runtimes = {Path(path).parent.name: ctypes.CDLL(path) for path in loaded}
    assert runtimes.keys() == {"paradj.libs", "scikit_learn.libs"}, loaded
    ours, theirs = runtimes["paradj.libs"], runtimes["scikit_learn.libs"]
    default = ours.omp_get_max_threads()
    ours.omp_set_num_threads(default + 1)
    theirs.omp_set_num_threads(2)
    assert _core.default_threads() == default + 1
    assert theirs.omp_get_max_threads() == 2
    ours.omp_set_num_threads(default)


def check_licence() -> None:
    licences = [file for file in metadata.files("paradj") or [] if file.parent.name == "libgomp"]
    text = "".join(file.read_text() for file in licences)
    assert "GCC RUNTIME LIBRARY EXCEPTION" in text and "GNU GENERAL PUBLIC LICENSE" in text


def short_call() -> bool:
    """This runs on the caller's thread, whose OpenMP pool is the one that a fork would lose."""
    from flint import fmpz_mat

    import paradj

    rng = random.Random(0)
    A = fmpz_mat([[rng.randint(-128, 127) for _ in range(75)] for _ in range(75)])
    X, det = paradj.adj_det(A, threads=3)
    return det == A.det() and A.inv() * det == X


def in_child() -> int:
    assert short_call()
    assert len(cpu_ticks()) > 1, "the child's short call started no threads"
    return working_threads(3)


def main(neighbours: str) -> None:
    assert not any(map(shutil.which, ["cc", "gcc", "clang"])), "a compiler is on the PATH"
    if {"before": True, "after": False}[neighbours]:
        use_neighbours()
    assert working_threads(1) <= 1
    use_neighbours()
    check_runtime()
    check_licence()
    in_parent = working_threads(3)
    assert short_call()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        counts = in_parent, pool.apply_async(in_child).get(120), working_threads(3)
    use_neighbours()
    print(f"neighbours {neighbours}: threads before, in and after the child: {counts}")
    assert min(counts) > 1


if __name__ == "__main__":
    main(*sys.argv[1:])
