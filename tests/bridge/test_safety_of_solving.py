"""Interrupts, progress and the memory limit, for the calls other than the adjugate."""

import pytest
from flint import fmpq_mat, fmpz_mat
from integer_matrices import dense, masked, network
from subprocesses import run_script
from unlucky_matrices import working_primes

import paradj

METHODS = ["auto", "outer-product", "multimodular", "paradj", "division-free"]
CALLS = {
    "det": lambda A, B, method, **options: paradj.det(A, method, **options),
    "solve": paradj.solve,
    "times": lambda A, B, method, **options: paradj.adjugate(A, method, times=B, **options),
    "inv": lambda A, B, method, **options: paradj.inv(A, method, **options),
}


def system(rng, n, bits, columns=1):
    return fmpz_mat(dense(rng, n, bits)), fmpz_mat(dense(rng, n, columns=columns))


def expected(call, A, B):
    if call == "det":
        return A.det()
    if call == "inv":
        return fmpq_mat(A).inv()
    return A.solve(B) * (A.det() if call == "times" else 1)


@pytest.mark.thorough_except(method=["auto"])
@pytest.mark.parametrize("method", [*METHODS, "sparse"])
def test_a_signal_or_the_callback_stops_each_call(method):
    run_script(
        f"""
        import random, signal, sys, time
        import pytest
        from flint import fmpz_mat
        from integer_matrices import dense, masked
        sys.path.insert(0, "bridge")
        from test_safety_of_solving import CALLS

        rng, method = random.Random(1), {method!r}
        if method == "sparse":
            method, rows = "auto", masked(rng, 200, lambda i, j: abs(i - j) < 20, 4000)
        else:
            rows = dense(rng, 128, 8 if method == "division-free" else 2000)
        A, B = fmpz_mat(rows), fmpz_mat(dense(rng, len(rows), columns=1))
        signal.signal(signal.SIGALRM, signal.default_int_handler)

        def fail(done, total):
            sent.append(time.monotonic())
            raise LookupError

        for call in CALLS.values():
            sent = [time.monotonic() + 0.1]
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 0.1)
                call(A, B, method, threads=2)
            assert time.monotonic() - sent[0] < 1
            with pytest.raises(LookupError):
                call(A, B, method, threads=2, progress=fail)
            assert time.monotonic() - sent[1] < 1
        """,
        PARADJ_MEMORY_LIMIT="16G",
    )


@pytest.mark.thorough_except(method=["auto", "paradj"], call=["det", "solve"])
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("call", CALLS)
def test_a_small_need_is_met_and_progress_rises_to_its_end(call, method, rng, monkeypatch):
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "8M")
    A, B = system(rng, {"division-free": 16, "paradj": 32}.get(method, 64), 30)
    shares = []
    result = CALLS[call](A, B, method, progress=lambda done, total: shares.append(done / total))
    assert result == expected(call, A, B)
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.thorough
@pytest.mark.parametrize("method", ["auto", "outer-product", "multimodular"])
def test_only_the_calls_that_need_more_than_the_limit_are_refused(method, rng, monkeypatch):
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "4M")
    A, wide = system(rng, 100, 60, columns=200)
    narrow = fmpz_mat(dense(rng, 100, columns=1))
    for call in ["solve", "times", "inv"]:
        with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
            CALLS[call](A, wide, method)
    for call in ["det", "solve", "times"]:
        assert CALLS[call](A, narrow, method) == expected(call, A, narrow)


@pytest.mark.parametrize("call", CALLS)
def test_the_recursion_is_refused_for_its_adjugates(call, rng, monkeypatch):
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "1M")
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        CALLS[call](*system(rng, 64, 200), "paradj")


@pytest.mark.parametrize("call", ["solve", "times", "inv"])
def test_a_sparse_matrix_with_a_large_result_is_refused(call, rng, monkeypatch):
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "4M")
    A = fmpz_mat(masked(rng, 200, lambda i, j: abs(i - j) < 3, 60))
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        CALLS[call](A, fmpz_mat(dense(rng, 200, columns=100)), "auto")


@pytest.mark.thorough
@pytest.mark.parametrize("call", ["solve", "times"])
def test_a_long_solution_is_refused_though_the_determinant_is_one(call, monkeypatch):
    n = 200
    A = fmpz_mat([[(i == j) + (j == i + 1) * 2**4000 for j in range(n)] for i in range(n)])
    B = fmpz_mat([[1]] * n)  # The solution takes 10 MB.
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "4M")
    with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
        CALLS[call](A, B, "auto")
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "16M")
    assert A * CALLS[call](A, B, "auto") == B


# Lifting that stops at the length of the solution


def test_the_sparse_lifting_reports_progress_and_stops_at_a_signal_or_the_callback():
    run_script(
        """
        import random, signal, time
        import pytest
        from flint import fmpz_mat
        from integer_matrices import dense, network
        import paradj

        rng, n = random.Random(1), 1000
        A, B = fmpz_mat(network(rng, n, 300)), fmpz_mat(dense(rng, n, columns=2))
        signal.signal(signal.SIGALRM, signal.default_int_handler)

        def ring():
            signal.setitimer(signal.ITIMER_REAL, 0.01)

        def fail():
            raise LookupError

        for stop, error in (ring, KeyboardInterrupt), (fail, LookupError):
            shares, sent = set(), []

            def progress(done, total):  # Nothing is counted before the first step of lifting.
                shares.add(done / total)
                if len(shares) == 3 and not sent:
                    sent.append(time.monotonic())
                    stop()

            with pytest.raises(error):
                paradj.solve(A, B, threads=2, progress=progress)
            assert time.monotonic() - sent[0] < 1
            assert max(shares) < 0.9
            while not paradj._runtime.helper_threads._idle:  # The kernel has stopped too.
                assert time.monotonic() - sent[0] < 2
                time.sleep(0.01)
        """,
        PARADJ_MEMORY_LIMIT="16G",
    )


def solution_or_none(A, B):
    try:
        return paradj.solve(A, B, threads=2)
    except paradj.SingularMatrixError:
        return None


@pytest.mark.parametrize("kind", ["sparse", "singular", "unlucky prime", "long entries"])
def test_lifting_is_right_or_refused_wherever_the_memory_runs_out(kind, rng, monkeypatch):
    if kind == "long entries":
        A = fmpz_mat(dense(rng, 12, 6000))
        X = fmpz_mat(dense(rng, 12, 200, columns=2))
        B, answer = A * X, fmpq_mat(X)
    else:
        rows = network(rng, 200)
        if kind != "sparse":
            rows[0] = [x - y for x, y in zip(rows[5], rows[9], strict=True)]
            rows[0][0] += working_primes(1)[0] * (kind == "unlucky prime")
        A, B = fmpz_mat(rows), fmpz_mat(dense(rng, 200, columns=2))
        answer = None if kind == "singular" else A.solve(B)
    refused = []
    for step in range(140):  # from 2 kB to 1.7 MB
        monkeypatch.setenv("PARADJ_MEMORY_LIMIT", str(int(2000 * 1.05**step)))
        try:
            assert solution_or_none(A, B) == answer
        except MemoryError:
            refused.append(step)
    assert refused[:60] == list(range(60))
    assert refused[-1] < 130


def test_the_search_for_a_short_solution_gives_its_memory_back_after_each_block(rng, monkeypatch):
    order, n = 15, 600
    A = fmpz_mat(n, n)
    for first in range(0, n, order):
        for i, row in enumerate(dense(rng, order, 4000)):
            for j, entry in enumerate(row):
                A[first + i, first + j] = entry
        if first:
            A[first - 1, first] = 1
    X = fmpz_mat(dense(rng, n, 40, columns=1))
    monkeypatch.setenv("PARADJ_MEMORY_LIMIT", "800K")  # The 40 searches take 0.7 MB in all.
    assert paradj.solve(A, A * X, threads=1) == fmpq_mat(X)
