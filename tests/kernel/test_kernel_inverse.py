"""The kernel's inverse and its lowest terms, against python-flint's."""

from math import prod

import pytest
import unlucky_matrices as unlucky
from flint import fmpq, fmpq_mat, fmpz, fmpz_mat
from integer_matrices import FAMILIES, TYPICAL_FAMILIES, dense, diagonal, hadamard, with_smith_form
from plain_problems import in_kernel, problem_of, task_of

from paradj import _core
from paradj._bridge import fraction_calls
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._runtime import memory_limits

METHODS = ["auto", "multimodular", "outer-product", "paradj"]


def options(method="auto", threads=None, progress=None):
    return Options(method, threads, progress)


def inverse(matrix, *arguments, **keywords):
    found = in_kernel(problem_of(matrix, divided=True), options(*arguments, **keywords))
    if found is None:
        raise SingularMatrixError
    return found[0]


def stored(matrix):
    """The numerators and denominators as they lie in memory, with nothing cancelled on the way."""
    return fraction_calls.rationals_of(matrix, lambda p, q: (p, q))


def pairs(rows):
    return [[(int(x.p), int(x.q)) for x in row] for row in rows]


def check(rows, methods=("auto",)):
    A = fmpz_mat(rows)
    wanted = A.inv() if A.det() else None
    for method in methods:
        for matrix, threads in ((A, 1), (rows, 3)):
            if wanted is None:
                with pytest.raises(SingularMatrixError):
                    inverse(matrix, method, threads)
            else:
                result = inverse(matrix, method, threads)
                assert result == wanted  # FLINT compares the words, so 1 must be a short 1.
                assert stored(result) == pairs(wanted.tolist())
    assert fmpz_mat(rows) == A


@pytest.mark.thorough_except(family=TYPICAL_FAMILIES)
@pytest.mark.parametrize("family", FAMILIES)
def test_families(family, rng):
    for n in (3, 5, 8, 13):
        check(FAMILIES[family](rng, n), METHODS)
    check(FAMILIES[family](rng, 34))


@pytest.mark.thorough_except(family=["rank n-1", "multiple"])
@pytest.mark.parametrize("family", ["dense", "symmetric", "multiple", "rank n-1", "rank n-2"])
def test_orders_that_lift(family, rng):
    check(FAMILIES[family](rng, 72))


@pytest.mark.thorough_except(bits=range(200))
@pytest.mark.parametrize("bits", [1, 15, 31, 32, 62, 63, 64, 65, 128, 3000])
def test_lengths_around_a_word(bits, rng):
    for n in (1, 2, 3, 4, 7):
        check(dense(rng, n, bits), METHODS)


def test_the_empty_matrix():
    for method in METHODS:
        assert inverse(fmpz_mat(0, 0), method) == fmpq_mat(0, 0)


UNLUCKY = {
    "false determinant": lambda rng: unlucky.with_false_determinant(2),
    "false zero": lambda rng: unlucky.with_false_determinant(0),
    "false identity": lambda rng: unlucky.looks_like_the_identity(-1),
    "false inverse": lambda rng: unlucky.has_a_false_inverse(),
    "short determinant": lambda rng: unlucky.seems_to_have_a_short_determinant(rng, 24),
    "short inverse": lambda rng: unlucky.seems_to_have_a_short_inverse(rng, 24),
    "hidden entries": lambda rng: unlucky.hides_its_long_entries(24, 2**70),
    "hidden factor": lambda rng: unlucky.hides_a_factor(24, 2**70, 2**90),
    "regular, retried": lambda rng: unlucky.defeats_the_retry_primes(rng, 40, 0, 3),
    "singular, retried": lambda rng: unlucky.defeats_the_retry_primes(rng, 40, 1, 3),
    "rising rank": lambda rng: unlucky.rank_rises_prime_by_prime(rng, 40, 0, 3),
    "false rank": lambda rng: unlucky.with_false_rank(rng, 40, 40, 37, 3),
    "unlucky block": lambda rng: unlucky.with_unlucky_block(rng, 16, 0),
    "false row factors": lambda rng: unlucky.with_false_row_factors(rng, 12, 6),
}


@pytest.mark.thorough_except(name=["false determinant", "false identity", "hidden factor"])
@pytest.mark.parametrize("name", UNLUCKY)
def test_unlucky_matrices(name, rng):
    check(UNLUCKY[name](rng), METHODS[:3])


def test_a_long_factor_of_one_line_of_the_adjugate(rng):
    """The first row and column each show it in a single entry."""
    for k in (0, 1, 8):
        rows = dense(rng, 9)
        rows[k] = [x * (2**89 - 1) for x in rows[k]]
        check(rows)
        check([list(column) for column in zip(*rows, strict=True)])
    check(with_smith_form(rng, 9, [2**200, 2**100 * 3**70, 3]))


def inversions(rows, method="auto"):
    task = task_of(fmpz_mat(rows), method, 1, divided=True)
    _core.start_profile(task, False)
    task.run()
    return _core.profile_of(task)[1]


@pytest.mark.parametrize(("family", "n"), [("vandermonde", 40), ("hadamard", 128)])
def test_a_short_inverse_takes_few_primes(family, n, rng):
    rows = FAMILIES[family](rng, n)
    check(rows)
    assert 3 * inversions(rows) < inversions(rows, "multimodular")


@pytest.mark.parametrize("primes", [1, 2, 4, 6, 9, 20])
def test_an_inverse_that_is_short_only_modulo_the_first_primes(primes, rng):
    rows = unlucky.congruent_to(rng, diagonal([3] * 24), primes)
    check([[2 * x for x in row] for row in rows])


@pytest.mark.parametrize("k", range(10))
def test_a_short_inverse_with_a_working_prime_in_its_denominator(k, rng):
    rows = FAMILIES["vandermonde"](rng, 24)
    rows[5] = [x * unlucky.working_primes(30)[3 * k] for x in rows[5]]
    check(rows)


def test_a_short_inverse_that_hides_long_entries_from_its_probes():
    """The inverse is (I - scale·x·e₀ᵀ)/2, where no probe's weights of the rows see x."""
    n = 32
    weights = [unlucky.noise((2 * k + 1) * n, (2 * k + 2) * n) for k in range(4)]
    kernel = fmpz_mat([*weights, diagonal([1] * n)[0]]).nullspace()[0]
    x = [int(kernel[i, 0]) for i in range(n)]
    rows = unlucky.plus_outer_products(diagonal([2] * n), [(2**900, x, diagonal([1] * n)[0])])
    check(rows)


def test_lists_of_other_things_are_refused():
    with pytest.raises(TypeError, match="ints"):
        inverse([[1, 2], [3, 4.0]])


def test_progress_rises_to_its_end(rng):
    calls = []
    inverse(dense(rng, 40), progress=lambda done, total: calls.append(done / total))
    assert calls == sorted(calls)
    assert (calls[0], calls[-1]) == (0, 1)


def allow(monkeypatch, available):
    limit = min(memory_limits.limits(thorough=True))
    limit = limit._replace(available=available, counts_address_space=False)
    monkeypatch.setattr(memory_limits, "limits", lambda thorough: [limit])


def test_the_forecast_refuses_before_the_start(monkeypatch, rng):
    allow(monkeypatch, 12 << 20)
    calls = []
    with pytest.raises(MemoryError):
        inverse(dense(rng, 256), progress=lambda *pair: calls.append(pair))
    assert not calls


@pytest.mark.thorough
def test_a_short_inverse_needs_no_room_for_the_adjugate(monkeypatch):
    A = fmpz_mat(hadamard(512))
    allow(monkeypatch, 34 << 20)
    with pytest.raises(MemoryError):
        in_kernel(problem_of(A), options())
    assert inverse(A) == fmpq_mat(A) / 512


@pytest.mark.parametrize("family", ["dense", "vandermonde", "block-triangular", "rank n-1"])
def test_every_budget_gives_the_answer_or_a_refusal(family, rng):
    A = fmpz_mat(FAMILIES[family](rng, 32))
    wanted, refusals = A.inv() if A.det() else None, 0
    for step in range(60):
        task = task_of(A, "auto", 1, divided=True)
        task.limit(int(10_000 * 1.13**step), 1)
        try:
            task.run()
        except _core.OverBudget:
            refusals += 1
        else:
            assert task.result()[0] == wanted
    assert 0 < refusals < 60


def test_lowest_terms_can_be_interrupted(rng):
    """Uninterrupted, these gcds would take many seconds."""

    def interrupt(done, total):
        calls.append(done)
        if len(calls) > 1:
            raise KeyboardInterrupt

    calls, long = [], fmpz(rng.getrandbits(200_000))
    numerators = fmpz_mat(dense(rng, 48, 64)) * long + fmpz_mat(dense(rng, 48, 64))
    with pytest.raises(KeyboardInterrupt):
        fraction_calls.lowest_terms(numerators, long**2 + 1, options(progress=interrupt))
    assert not numerators.is_zero()


# Any numerators over one denominator


def check_quotient(rows, denominator, base=None):
    wanted = [[fmpq(x, denominator) for x in row] for row in rows]
    for threads in (1, 3):
        numerators = fmpz_mat(rows)
        result = fraction_calls.lowest_terms(
            numerators, fmpz(denominator), options(threads=threads), base=base
        )
        assert result == fmpq_mat(wanted)
        assert stored(result) == pairs(wanted)
        assert numerators.is_zero()


PRIMES = [2, 3, 5, 7, 31, 2**31 - 1, 2**61 - 1, 2**62 + 135, 2**64 - 59, 2**127 - 1]


@pytest.mark.thorough_except(chance=[0.2])
@pytest.mark.parametrize("shape", [(1, 1), (2, 1), (1, 3), (19, 1), (7, 9), (3, 200)])
@pytest.mark.parametrize("chance", [0, 0.01, 0.2, 0.9])
def test_planted_common_factors(shape, chance, rng):
    def factors(primes, odds):
        return prod(p ** rng.choice([1, 1, 2, 9]) for p in primes if rng.random() < odds)

    for _ in range(6):
        primes = rng.sample(PRIMES, rng.randrange(len(PRIMES)))
        denominator = rng.choice([-1, 1]) * factors(primes, 1) * rng.choice([1, 2**521 - 1])
        content = factors(primes, rng.choice([0, 0.5]))
        rows = dense(rng, shape[0], rng.choice([2, 64, 900]), rng.choice([0.3, 1]), shape[1])
        check_quotient(
            [[x * content * factors(primes, chance) for x in row] for row in rows], denominator
        )


@pytest.mark.parametrize("denominator", [1, -1, 2**61, 2**62 - 1, -(2**62), 2**63, 2**64, 6**99])
def test_numerators_at_the_edges(denominator):
    edges = [0, 1, 2**62 - 1, 2**62, 2**63, 2**64, 2**128, denominator, denominator**2]
    check_quotient([edges, [-x for x in edges]], denominator)
    check_quotient(diagonal([0] * 5), denominator)


@pytest.mark.parametrize("base", [2, 30, 2**7 * 127, 6 * (2**89 - 1)])
def test_a_denominator_of_high_powers(base, rng):
    primes = [int(p) for p, _ in fmpz(base).factor()]

    def powers(most):
        return prod(p ** rng.randrange(most) for p in primes)

    for most in (2, 9, 200):
        denominator, content = -(base**70) * powers(50), powers(40)
        rows = [[x * content * powers(most) for x in row] for row in dense(rng, 6, 300, 0.8)]
        check_quotient(rows, denominator, fmpz(base))


def test_no_entries_and_no_denominator():
    assert fraction_calls.lowest_terms(fmpz_mat(3, 0), fmpz(2**99), options()) == fmpq_mat(3, 0)
    with pytest.raises(ZeroDivisionError):
        fraction_calls.lowest_terms(fmpz_mat(1, 1), fmpz(0), options())


def test_equal_denominators_are_one_int(rng):
    denominators = [q for row in stored(inverse(dense(rng, 30))) for _, q in row]
    assert len(set(map(id, denominators))) <= 2 * len(set(denominators)) < 200
