"""Interrupts and the memory limit, where one product of FLINT's would be too much."""

import pytest
from subprocesses import run_script

SETUP = """
    import random, signal, time
    import paradj, pytest
    from flint import fmpz_mpoly_ctx

    def symbols(n):
        names = fmpz_mpoly_ctx.get(("x", n * n), "lex").gens()
        return [list(names[i * n : (i + 1) * n]) for i in range(n)]

    def long_entries(step):
        rng, context = random.Random(1), fmpz_mpoly_ctx.get(("x", 2), "lex")
        monomial = lambda: (rng.randrange(200) * step, rng.randrange(step) * 10**6)
        f = context.from_dict({monomial(): rng.getrandbits(200) for _ in range(20000)})
        return [[f, f + 1], [f - 1, -f]]
"""


@pytest.mark.thorough
def test_a_signal_stops_minors_elimination_and_one_long_product():
    run_script(
        SETUP,
        """
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        for A in symbols(12), symbols(16), long_entries(200):
            with pytest.raises(KeyboardInterrupt):
                sent = time.monotonic() + 0.2
                signal.setitimer(signal.ITIMER_REAL, 0.2)
                paradj.det(A, threads=2)
            assert time.monotonic() - sent < 1
        """,
        PARADJ_MEMORY_LIMIT="16G",
    )


@pytest.mark.thorough
def test_what_cannot_fit_raises_memory_error():
    run_script(
        SETUP,
        """
        long = long_entries(10**6)
        for A, method in (symbols(11), "auto"), (long, "auto"), (long, "paradj"):
            with pytest.raises(MemoryError):
                paradj.det(A, method, threads=2)
        assert len(paradj.det(symbols(6))) == 720
        """,
        PARADJ_MEMORY_LIMIT="64M",
    )
