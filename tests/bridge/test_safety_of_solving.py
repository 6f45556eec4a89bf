"""Interrupts, progress and the memory limit, for the calls other than the adjugate."""

import pytest
from flint import fmpq_mat, fmpz_mat
from integer_matrices import dense, masked
from subprocesses import run_script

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
