"""The library never takes its host down. Each test runs in a process of its own."""

import sys

import pytest
from subprocesses import run_script

from paradj import _core
from paradj._runtime import memory_limits

# For each method, (order, bits) of a job that takes many seconds, and of one that uses threads.
SIZES = {
    "auto": ((800, 40), (75, 8)),
    "outer-product": ((800, 40), (70, 8)),
    "multimodular": ((800, 40), (70, 8)),
    "paradj": ((256, 64), (16, 256)),
    "division-free": ((200, 8), (10, 8)),
}
COMPILED = [method for method in SIZES if method != "division-free"]

PRELUDE = """
import os, random, resource, signal, sys, threading, time
from concurrent.futures import ThreadPoolExecutor
import pytest
from flint import fmpz_mat
import paradj
from integer_matrices import dense, expected
from plain_problems import task_of

rng = random.Random(1)

def status(field):
    text = open("/proc/self/status").read()
    return int(text.partition(field + ":")[2].split()[0]) * 1024

def heap():
    "The bytes that malloc has handed out and not got back."
    import ctypes, gc
    gc.collect()
    class Info(ctypes.Structure):
        _fields_ = [("fields", ctypes.c_size_t * 10)]
    mallinfo = ctypes.CDLL(None).mallinfo2
    mallinfo.restype = Info
    fields = mallinfo().fields
    return fields[4] + fields[7]

def others_end():
    others = [thread for thread in threading.enumerate() if thread is not threading.main_thread()]
    for thread in others:
        thread.join(60)
    return threading.active_count() == 1

def await_idle_helpers(count):
    while len(paradj._runtime.helper_threads._idle) != count:
        time.sleep(0.01)

def is_still_right():
    rows = dense(rng, *small)
    return paradj.adj_det(rows, method) == expected(rows)
"""

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
threaded = pytest.mark.skipif(_core.default_threads() == 0, reason="built without OpenMP")


def run(script, method="auto", prelude=PRELUDE, **environment):
    large, small = SIZES[method]
    sizes = f"method, large, small = {method!r}, {large}, {small}"
    return run_script(prelude, sizes, script, **environment)


@pytest.mark.thorough
@pytest.mark.parametrize("method", SIZES)
@pytest.mark.parametrize("cause", ["signal", "callback"])
def test_an_interrupted_call_stops_frees_its_work_and_leaves_no_trace(method, cause):
    run(
        f"""
        signal.signal(signal.SIGINT, signal.default_int_handler)
        rows, sent = dense(rng, *large), []
        assert is_still_right()
        before, deadline = heap(), time.monotonic() + 0.7

        def interrupt():
            sent.append(time.monotonic())
            os.kill(os.getpid(), signal.SIGINT)

        def fail(done, total):
            if time.monotonic() > deadline:
                sent.append(time.monotonic())
                raise ZeroDivisionError

        if {cause == "signal"}:
            threading.Timer(0.7, interrupt).start()
        with pytest.raises(KeyboardInterrupt if {cause == "signal"} else ZeroDivisionError):
            paradj.adjugate(rows, method, progress=None if {cause == "signal"} else fail)
        assert time.monotonic() - sent[0] < 1
        assert others_end()
        assert heap() - before < 4 << 20
        assert is_still_right()
        """,
        method,
    )


@pytest.mark.thorough_except(method=["paradj"])
@pytest.mark.parametrize("method", SIZES)
def test_progress_rises_through_the_run_and_ends_complete(method):
    n = {"paradj": 256, "division-free": 50}.get(method, 600)
    result = run(
        f"""
        rows, calls = dense(rng, {n}), []
        paradj.adjugate(rows, method, progress=lambda *call: calls.append(call))
        shares = [done / total for done, total in calls]
        assert shares == sorted(shares) and shares[-1] == 1
        assert any(0.1 < share < 0.9 for share in shares)
        paradj.adjugate(dense(rng, *small), method, progress=True)
        """,
        method,
    )
    assert "100%" in result.stderr


@pytest.mark.thorough
@pytest.mark.parametrize("method", SIZES)
@pytest.mark.parametrize("headroom", [20, 250, 900])
def test_a_job_beyond_the_address_space_limit_is_refused(method, headroom):
    run(
        f"""
        A = fmpz_mat(dense(rng, 256, {headroom} + 40))
        limit = status("VmSize") + ({headroom} << 20)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        with pytest.raises(MemoryError, match=r"needs about .*iB.* only .*iB .*RLIMIT_AS"):
            paradj.adjugate(A, method)
        assert is_still_right()
        """,
        method,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("method", SIZES)
def test_a_job_beyond_physical_memory_is_refused(method):
    run(
        """
        pool = [rng.getrandbits(8000) - (1 << 7999) for _ in range(5000)]
        rows = [rng.sample(pool, 1024) for _ in range(1024)]  # The result takes a terabyte.
        with pytest.raises(MemoryError, match=r"needs about .*iB.* only .*iB"):
            paradj.adjugate(rows, method)
        """,
        method,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("method", COMPILED)
def test_a_small_answer_is_not_refused_on_a_loose_bound(method):
    run(
        """
        from integer_matrices import FAMILIES
        rows = FAMILIES["pascal"](rng, 128)  # Hadamard's bound would allow 45 MB.
        adjugate, det = paradj.adj_det(rows, method)
        assert det == 1 and (fmpz_mat(rows) * fmpz_mat(adjugate)).is_one()
        """,
        method,
        PARADJ_MEMORY_LIMIT="30M",
    )


@pytest.mark.thorough
@pytest.mark.parametrize("method", COMPILED)
def test_the_kernel_fails_cleanly_wherever_its_memory_runs_out(method):
    run(
        """
        from integer_matrices import FAMILIES
        from paradj import _core
        from itertools import product
        for family, kind in product(FAMILIES, (list, fmpz_mat)):
            rows = FAMILIES[family](rng, 16 if method == "paradj" else 75)
            budget = 0
            while True:
                task = task_of(kind(rows), method, 2)
                task.limit(budget, 2)
                try:
                    task.run()
                    break
                except MemoryError as error:
                    budget = max(error.args[0], budget * 9 // 8)
            assert task.result() == paradj.adj_det(kind(rows), "multimodular")
        """,
        method,
    )


@pytest.mark.thorough
def test_a_failed_allocation_with_the_limit_overridden():
    run(
        """
        A = fmpz_mat(dense(rng, 900))
        assert is_still_right()
        limit = status("VmSize") + (200 << 20)
        resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
        with pytest.raises(MemoryError, match="allocation failed"):
            paradj.adjugate(A, "multimodular", threads=1)
        """,
        PARADJ_MEMORY_LIMIT="none",
    )


def test_the_override_is_parsed_or_rejected(monkeypatch):
    for text, size in [("1024", 1024), ("1.5G", 3 << 29), (" 2 MiB", 2 << 20), ("3kb", 3072)]:
        monkeypatch.setenv(memory_limits.OVERRIDE, text)
        assert memory_limits.limits(thorough=False)[0].available == size
    monkeypatch.setenv(memory_limits.OVERRIDE, "plenty")
    with pytest.raises(ValueError, match=r"PARADJ_MEMORY_LIMIT.*plenty"):
        memory_limits.limits(thorough=False)


@pytest.mark.thorough_except(method=["paradj"])
@pytest.mark.parametrize("method", SIZES)
def test_fork_after_a_parallel_call(method):
    run(
        """
        import multiprocessing
        def job(seed):
            rows = dense(random.Random(seed), *small)
            return paradj.adj_det(rows, method, threads=4) == expected(rows)
        for _ in range(2):
            assert job(0)
            with multiprocessing.get_context("fork").Pool(2) as pool:
                assert all(pool.map_async(job, range(4)).get(60))
        """,
        method,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("method", SIZES)
def test_calls_from_many_threads_at_once(method):
    run(
        """
        inputs = [dense(rng, *small) for _ in range(6)]
        wanted = [expected(rows) for rows in inputs]
        with ThreadPoolExecutor(8) as pool:
            assert list(pool.map(lambda A: paradj.adj_det(A, method), inputs * 5)) == wanted * 5
            results = pool.map(lambda A: paradj.adjugate(fmpz_mat(A), method), inputs * 5)
            assert list(results) == [fmpz_mat(adjugate) for adjugate, _ in wanted] * 5
        """,
        method,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("method", SIZES)
def test_other_threads_keep_running(method):
    """The call can only end through its callback, and only once the other thread has counted."""
    run(
        """
        rows, started, counted = dense(rng, *large), threading.Event(), threading.Event()
        def count():
            started.wait()
            for _ in range(30):
                time.sleep(0.01)
            counted.set()
        def watch(done, total):
            started.set()
            if counted.is_set() and done < total:
                raise InterruptedError
        threading.Thread(target=count).start()
        with pytest.raises(InterruptedError):
            paradj.adjugate(rows, method, progress=watch)
        """,
        method,
    )


@pytest.mark.thorough
@pytest.mark.parametrize("method", SIZES)
def test_no_growth_over_ten_thousand_calls(method):
    run(
        """
        from integer_matrices import FAMILIES
        n = 3 if method == "division-free" else 12
        names = "dense", "rank n-1", "low rank", "line factors", "block-diagonal", "long entry"
        inputs = [kind(FAMILIES[name](rng, n)) for name in names for kind in (list, fmpz_mat)]
        inputs += [[[2**80, 2], [3, "4"]], [[2**80, 2], [3]]]
        def fail(done, total):
            raise ValueError
        def call(k):
            try:
                paradj.adj_det(inputs[k % len(inputs)], method, progress=None if k % 13 else fail)
            except (TypeError, ValueError):
                pass
        def calls(count):
            # FLINT's caches are bounded but slow to fill; the kernel frees them with their thread.
            with ThreadPoolExecutor(1) as pool:
                pool.submit(paradj.adjugate, [[1]])
                pool.submit(lambda: any(map(call, range(count)))).result()
            time.sleep(0.2)
            return heap(), sys.getallocatedblocks()
        # A leak shows in every round, unlike a cache that refills or a table that doubles.
        sizes, blocks = zip(*(calls(1000) for _ in range(11)))
        for levels, noise, total in (sizes, 4000, 100_000), (blocks, 50, 500):
            steps = sorted(b - a for a, b in zip(levels, levels[1:]))
            assert steps[1] < noise, levels
            assert sum(steps[:-1]) < total, levels  # A leak may also come in lumps.
        """,
        method,
    )


@pytest.mark.thorough
@threaded
@pytest.mark.parametrize("method", COMPILED)
def test_threads_that_end_give_back_their_caches(method):
    run(
        """
        A = fmpz_mat(dense(rng, *small))
        def calls(count):
            for _ in range(count):
                thread = threading.Thread(target=lambda: paradj.adjugate(A, method, threads=4))
                thread.start()
                thread.join()
            time.sleep(0.2)
            return heap()
        before, after = calls(10), calls(60)
        assert after - before < 1 << 20, (before, after)
        """,
        method,
    )


@pytest.mark.thorough
@threaded
def test_the_default_thread_count_follows_the_environment():
    script = """
        from paradj import _core
        def threads_started(**options):
            before = len(os.listdir("/proc/self/task"))
            paradj.adjugate(dense(rng, 100), **options)
            return len(os.listdir("/proc/self/task")) - before
        """
    run(script + "assert threads_started() == 2", OMP_NUM_THREADS="3")
    run(script + "assert (threads_started(threads=1), threads_started(threads=5)) == (0, 4)")
    run(
        script
        + """
        from threadpoolctl import threadpool_limits
        with threadpool_limits(1):
            assert threads_started() == 0
        with threadpool_limits(3):
            assert threads_started() == 2
        """
    )
    run(
        script
        + """
        os.sched_setaffinity(0, [min(os.sched_getaffinity(0))])
        assert threads_started() == 0
        """
    )


@pytest.mark.thorough
@threaded
def test_a_call_reuses_the_pool_of_threads():
    """Thread numbers are handed out in order, so a gap bounds the threads started in it."""
    run(
        """
        from integer_matrices import FAMILIES
        from paradj import _core
        def new_thread_number():
            thread = threading.Thread()
            thread.start()
            thread.join()
            return thread.native_id
        def threads_started(A):
            before = new_thread_number()
            task_of(A, "auto", 4).run()
            return abs(new_thread_number() - before - 1)
        for family, n in ("rank n-1", 128), ("laplacian", 520):
            A = fmpz_mat(FAMILIES[family](rng, n))
            assert min(threads_started(A) for _ in range(10)) < 6, family
        """
    )


@pytest.mark.thorough
def test_long_calls_share_a_helper_that_then_leaves():
    run(
        """
        from paradj._runtime import helper_threads
        A, helpers = fmpz_mat(dense(rng, 256)), set()
        paradj.adjugate(A)
        assert others_end()

        helper_threads._IDLE_SECONDS = 100
        for _ in range(3):
            result = paradj.adjugate(A)
            await_idle_helpers(1)
            helpers.update(helper_threads._idle)
        assert len(helpers) == 1
        assert sys.getrefcount(result) == 2  # The helper has let go of it.

        if len(cpus := os.sched_getaffinity(0)) > 1:
            os.sched_setaffinity(0, [min(cpus)])
            assert paradj.adjugate(A) == result
            await_idle_helpers(2)
        helper_threads._dismiss()
        assert threading.active_count() == 1
        """
    )


@pytest.mark.thorough
def test_fork_beside_an_idle_helper():
    run(
        """
        from paradj._runtime import helper_threads
        helper_threads._IDLE_SECONDS = 100
        A = fmpz_mat(dense(rng, 256))
        result = paradj.adjugate(A)
        await_idle_helpers(1)
        if (child := os.fork()) == 0:
            os._exit(paradj.adjugate(A) != result)
        assert threading.active_count() == 1
        assert os.waitpid(child, 0)[1] == 0
        """
    )


def test_an_unknown_python_flint_layout_falls_back_with_one_warning():
    """The binding is shown a matrix whose fields do not read as it expects."""
    run(
        """
        import random, warnings, flint, pytest
        from integer_matrices import dense, expected
        real = flint.nmod_mat
        def unlike(rows, modulus):
            flint.nmod_mat = real
            return real(rows, 11)
        flint.nmod_mat = unlike
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            import paradj
            rows = dense(random.Random(1), 9)
            for method in ("auto", "paradj", "division-free"):
                assert paradj.adj_det(rows, method) == expected(rows)
            assert paradj.adjugate(flint.fmpz_mat(rows)) == flint.fmpz_mat(expected(rows)[0])
            assert paradj.adjugate(real(rows, 7)) == real(expected(rows)[0], 7)
        assert len(caught) == 1 and "not laid out" in str(caught[0].message), caught[0].message
        with pytest.raises(ValueError, match="kernel"):
            paradj.adjugate(rows, "multimodular")
        """,
        prelude="",
    )
