"""Polynomials modulo relations, against cofactor expansion on FLINT's polynomials."""

from itertools import product

import oracle
import pytest
from flint import fmpq, fmpq_mpoly_ctx, fmpz
from plain_problems import problem_of, values_of

from paradj import SingularMatrixError, _driver
from paradj._bridge import algebraic_calls
from paradj._bridge.algebraic_calls import Axis
from paradj._domains.algebraic import embeddings, sparse_quadratic
from paradj._domains.algebraic.numbers import IMAGINARY, AlgebraicNumbers
from paradj._options import Options

FIRST_PRIME = next(p for p in range(2**24 - 17, 0, -2) if fmpz(p).is_prime())
RELATIONS = {
    "gaussian": [(1, 0)],
    "square roots": [(-2, 0), (-3, 0), (1, 0)],
    "dependent": [(-2, 0), (-8, 0)],
    "golden": [(-1, -1)],
    "cube root": [(-2, 0, 0), (-5, 0)],
    "cyclotomic": [(1, 1, 1, 1)],
    "never splits": [(-1, -1, 0, 0, 0, 0, 0, 0, 0)],
    "repeated root": [(1, -2)],
    "nilpotent": [(0, 0, 0)],
    "ramified": [(-FIRST_PRIME, 0)],
    "long": [(-(3**70), 5**20, 0)],
    "with a symbol": [(), (-2, 0)],
    "unused": [(-2, 0), (0,), (-7, 0)],
}


def expected(A, B, relations):
    context = fmpq_mpoly_ctx.get(("x", len(relations)), "lex")

    def reduced(polynomial):
        for x, f in zip(context.gens(), relations, strict=True):
            if f:
                polynomial %= x ** len(f) + sum(c * x**i for i, c in enumerate(f))
        return {tuple(map(int, m)): c for m, c in polynomial.to_dict().items()}

    A, B = (M and [list(map(context.from_dict, row)) for row in M] for M in (A, B))
    zero = context.constant(0)
    X, det = oracle.adj_det(A, zero, zero + 1)
    if B is not None:
        X = oracle.times(X, B, zero) if B else []
    return [list(map(reduced, row)) for row in X], reduced(det)


def random_rows(rng, n, columns, relations, bits=4):
    basis = list(product(*(range(len(f) or 2) for f in relations)))

    def entry():
        chosen = rng.sample(basis, min(len(basis), rng.randrange(4)))
        return {m: rng.choice((-1, 1)) * (rng.getrandbits(bits) + 1) for m in chosen}

    return [[entry() for _ in range(columns)] for _ in range(n)]


def by_kernel(A, B, relations, threads=None):
    problem = problem_of(A, B)
    result = embeddings.Plan(problem, relations).cramer(problem, Options(threads=threads))
    return values_of(result, problem)


def by_driver(problem, relations, **options):
    return values_of(_driver.run(AlgebraicNumbers(relations), problem, Options(**options)), problem)


@pytest.mark.parametrize("name", RELATIONS)
def test_every_operation_at_every_rank(rng, name):
    relations = RELATIONS[name]
    for n, repeated, bits in (1, 0, 4), (3, 0, 70), (5, 0, 4), (4, 1, 4), (4, 2, 4):
        A = random_rows(rng, n, n, relations, bits)
        A[1 : 1 + repeated] = [A[0]] * repeated
        for B in None, [], random_rows(rng, n, rng.choice((1, 9)), relations, bits):
            assert by_kernel(A, B, relations) == expected(A, B, relations)


def test_two_panels_on_every_instruction_set(rng, every_instruction_set):
    relations = [(-2, 0), (-1, -1, 0)]
    A = random_rows(rng, 9, 9, relations)
    A = [[x if abs(i - j) < 3 else {} for j, x in enumerate(row)] for i, row in enumerate(A)]
    assert by_kernel(A, None, relations, threads=3) == expected(A, None, relations)


def test_more_points_than_one_product_is_deep(rng):
    relations = [(-1, 3, 0, 0, 1) * 9]
    A = [[{(44,): 1, (rng.randrange(44),): 5} for _ in range(4)] for _ in range(4)]
    assert by_kernel(A, None, relations) == expected(A, None, relations)


def test_a_determinant_that_vanishes_at_a_prime_or_an_embedding():
    relations = [(-4, 0)]
    for x in {(0,): FIRST_PRIME}, {(0,): 2, (1,): -1}:
        A = [[x, {(1,): 1}, {}], [{}, {(1,): 3}, {(0,): 1}], [{}, {}, x]]
        assert by_kernel(A, None, relations) == expected(A, None, relations)


@pytest.mark.parametrize("relation", [(1, 0), (-1, 0), (-7, 0, 0), (-1, -(2**30))])
def test_the_bound_holds_where_it_is_nearly_reached(relation):
    signs = [[(-1) ** (i & j).bit_count() for j in range(4)] for i in range(4)]
    for bits in range(20, 27):
        A = [[{(len(relation) - 1,): s * (2**bits - 1)} for s in row] for row in signs]
        answer = expected(A, None, [relation])
        longest = max(int(c).bit_length() for c in answer[1].values())
        assert longest <= embeddings.Plan(problem_of(A), [relation]).bits
        assert by_kernel(A, None, [relation]) == answer


def test_too_few_primes_are_reported():
    problem, axes = problem_of([[{(1,): 1}]]), [Axis(2, 2, (1, 0))]
    assert algebraic_calls.coefficients(problem, {(1,)}, axes, 10**7, 0, Options()) is None


@pytest.mark.parametrize("a", [-1, 2, 4])
def test_sparse_elimination(rng, a):
    relations = [(-a, 0)]
    A = random_rows(rng, 6, 6, relations, 30)
    A[0][0] = {(2,): 3, (3,): 1}  # Clearing denominators leaves such powers.
    for B in [], random_rows(rng, 6, 2, relations):
        bits = embeddings.Plan(problem_of(A, B), relations).bits
        result = sparse_quadratic.cramer(a, bits, problem_of(A, B), Options())
        assert values_of(result, problem_of(A, B)) == expected(A, B, relations)


@pytest.mark.thorough
def test_a_large_sparse_determinant_stays_sparse(monkeypatch):
    monkeypatch.delattr(algebraic_calls, "coefficients")
    n = 800
    problem = problem_of([[{(0,): 1, (1,): 1}]] * n, [], pattern=[[i] for i in range(n)])
    _, det = by_driver(problem, [IMAGINARY])
    assert det == {(0,): 2 ** (n // 2)}


@pytest.mark.parametrize("method", ["auto", "paradj", "multimodular", "division-free"])
def test_fractions_in_entries_and_relations(rng, method):
    relations = [(fmpq(-2, 3), fmpq(1, 2)), (-5, 0)]
    problem = problem_of(random_rows(rng, 4, 4, relations), random_rows(rng, 4, 2, relations))
    problem = problem.map(lambda x: {m: fmpq(c, rng.randint(1, 6)) for m, c in x.items()})
    A = problem.A.rows
    for B in None, problem.B.rows:
        assert by_driver(problem_of(A, B), relations, method=method) == expected(A, B, relations)


def test_quotients(rng):
    relations = RELATIONS["cube root"]
    A = random_rows(rng, 4, 4, relations)
    adjugate, det = expected(A, None, relations)
    inverse, _ = by_driver(problem_of(A, divided=True), relations)
    for quotients, row in zip(inverse, adjugate, strict=True):
        products = [expected([[x, {}], [{}, det]], [], relations)[1] for x in quotients]
        assert products == row
    with pytest.raises(SingularMatrixError, match="zero divisor"):
        by_driver(problem_of([[{(0,): 2, (1,): 1}]], divided=True), [(-4, 0)])


def test_a_long_call_reports_progress_and_can_be_stopped(rng):
    relations = [(-p, 0) for p in (2, 3, 5, 7, 11, 13)]

    def stop(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    problem = problem_of(random_rows(rng, 60, 60, relations, 500), [])
    with pytest.raises(KeyboardInterrupt):
        by_driver(problem, relations, progress=stop)


@pytest.mark.thorough
def test_shared_minors_among_many_symbols(rng, monkeypatch):
    monkeypatch.delattr(algebraic_calls, "coefficients")
    relations = [(-2, 0), (-3, 0, 0), *[()] * 12]
    A = random_rows(rng, 5, 5, relations)
    for B in None, [], random_rows(rng, 5, 1, relations):
        assert by_driver(problem_of(A, B), relations) == expected(A, B, relations)
