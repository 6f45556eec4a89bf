"""Multivariate polynomials: each route, the pieces of a product, the choice and the budget."""

from itertools import chain
from math import comb

import oracle
import pytest
from flint import fmpq, fmpq_mpoly_ctx, fmpz_mod_mpoly_ctx, fmpz_mpoly_ctx, nmod_mpoly_ctx
from plain_problems import problem_of

import paradj
from paradj import _driver
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._domains.polynomials import choice, multivariate, substitution
from paradj._domains.polynomials.costs import Forecast
from paradj._domains.polynomials.multivariate import domain_of
from paradj._domains.polynomials.terms import from_terms, terms_of
from paradj._errors import TooManyTermsError
from paradj._matrix import Matrix
from paradj._options import Options

NAMES = "x", 3
CONTEXTS = {
    "Z": fmpz_mpoly_ctx.get(NAMES, "lex"),
    "Z, degrevlex": fmpz_mpoly_ctx.get(NAMES, "degrevlex"),
    "Q, deglex": fmpq_mpoly_ctx.get(NAMES, "deglex"),
    "2": nmod_mpoly_ctx.get(NAMES, modulus=2),
    "12": nmod_mpoly_ctx.get(NAMES, modulus=12, ordering="deglex"),
    "2^64 - 59": nmod_mpoly_ctx.get(NAMES, modulus=2**64 - 59),
    "2^89 - 1": fmpz_mod_mpoly_ctx.get(NAMES, modulus=2**89 - 1, ordering="degrevlex"),
    "2^70": fmpz_mod_mpoly_ctx.get(NAMES, modulus=2**70),
}


def force(monkeypatch, route):
    monkeypatch.setattr(multivariate, "AFFORDABLE_PRODUCTS", 0)
    monkeypatch.setattr(choice, "MAX_SMALL_ORDER", 0)
    monkeypatch.setattr(Forecast, "substitution_wins", lambda *_, **__: route == "substitution")
    if route == "elimination":
        monkeypatch.setattr(Forecast, "minor_counts", None)


def polynomial(context, rng, terms=2, degree=2):
    def coefficient():
        c = rng.randint(-9, 9) << rng.choice([0, 0, 35, 62]) | rng.getrandbits(1)
        return fmpq(c, rng.randint(1, 6)) if isinstance(context, fmpq_mpoly_ctx) else c

    monomials = (tuple(rng.randrange(degree) for _ in range(3)) for _ in range(terms))
    return from_terms({m: coefficient() for m in monomials}, context)


def matrices(context, rng):
    for n in range(1, 5):
        A = [[polynomial(context, rng, rng.randrange(4)) for _ in range(n)] for _ in range(n)]
        yield A
        yield [[A[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
        yield [A[-1], *A[1:]]
    yield [A[0], A[0], A[0], A[1]]
    yield [[context.constant(0)] * 2] * 2


def symbols(n):
    names = fmpz_mpoly_ctx.get(("x", n * n), "lex").gens()
    return [list(names[i * n : (i + 1) * n]) for i in range(n)]


@pytest.mark.thorough_except(name=["Z", "2^64 - 59"])
@pytest.mark.parametrize("route", ["minors", "elimination", "substitution"])
@pytest.mark.parametrize("name", CONTEXTS)
def test_each_route(name, route, monkeypatch, rng):
    force(monkeypatch, route)
    context = CONTEXTS[name]
    zero = context.constant(0)
    for A in matrices(context, rng):
        adj, det = oracle.adj_det(A, zero, zero + 1)
        found = paradj.adj_det(A)
        assert found == (adj, det)
        everything = [*chain(*A), *chain(*found[0]), found[1]]
        assert len(set(map(id, everything))) == len(set(map(id, chain(*A)))) + len(A) ** 2 + 1
        assert paradj.det(A) == det
        for width in 1, 3:
            B = [[polynomial(context, rng) for _ in range(width)] for _ in A]
            assert paradj.adjugate(A, times=B) == oracle.times(adj, B, zero)


@pytest.mark.parametrize("power", [127, 2**31, 2**63 - 1, 2**70])
def test_exponents_that_outgrow_their_fields(power, monkeypatch, rng):
    monkeypatch.setattr(multivariate, "AFFORDABLE_PRODUCTS", 0)
    monkeypatch.setattr(choice, "MAX_SMALL_ORDER", 0)
    context = CONTEXTS["Z"]
    x, zero = context.gen(0) ** power, context.constant(0)
    A = [[polynomial(context, rng) + x * (i - j + 3) for j in range(3)] for i in range(3)]
    assert paradj.adj_det(A) == oracle.adj_det(A, zero, zero + 1)
    assert terms_of(x * x) == {(2 * power, 0, 0): 1}


@pytest.mark.thorough_except(name=["Z, degrevlex"])
@pytest.mark.parametrize("threads", [1, 3])
@pytest.mark.parametrize("name", ["Z, degrevlex", "12", "2^89 - 1"])
def test_products_that_are_cut_into_pieces(name, threads, rng):
    context = CONTEXTS[name]
    a, b = (polynomial(context, rng, 1300 if name == "12" else 600, 14) for _ in range(2))
    arithmetic = Arithmetic(context, 100, threads, None)
    product = a * b
    sums = arithmetic.sums([[(True, a, b), (False, a, a * 0 + 1)], [], [(False, a, b)]])
    assert sums == [a - product, 0, product]


def test_a_long_quotient(rng):
    context = CONTEXTS["Z"]
    a, b = (polynomial(context, rng, 60, 30) for _ in range(2))
    assert Arithmetic(context, 100, None, None).divide(a * b, b) == a


def test_terms_are_counted_and_not_slots(monkeypatch, rng):
    """Forms of one degree fill a small part of the box that their degrees span."""
    gens = fmpz_mpoly_ctx.get(("x", 7), "lex").gens()
    A = [[sum(rng.randint(1, 9) * x for x in gens) ** 2 for _ in range(4)] for _ in range(4)]
    monkeypatch.setattr(substitution, "cramer", lambda *_: pytest.fail("packed"))
    assert len(paradj.det(A)) == comb(8 + 6, 6)


@pytest.mark.parametrize("refused", ["substitution", "minors"])
def test_a_refused_route_gives_way(refused, monkeypatch, rng):
    def refuse(problem, *arguments, **keywords):
        calls.append(refused)
        arguments[-1].progress(9, 10)
        raise MemoryError

    force(monkeypatch, refused)
    monkeypatch.setattr(substitution, "cramer", refuse)
    if refused == "minors":
        monkeypatch.setattr(choice, "by_minors", refuse)
    context, calls, reports = CONTEXTS["Z"], [], []
    A = [[polynomial(context, rng) for _ in range(4)] for _ in range(4)]
    found = paradj.adj_det(A, progress=lambda done, total: reports.append(done / total))
    assert found == oracle.adj_det(A, context.constant(0), context.constant(1))
    assert calls == [refused]
    assert reports == sorted(reports)
    assert reports[-1] == 1


@pytest.mark.parametrize("route", ["minors", "elimination", "substitution"])
def test_the_budget_of_terms(route, monkeypatch, rng):
    force(monkeypatch, route)
    context = CONTEXTS["Q, deglex"]
    problem = problem_of([[polynomial(context, rng, 4, 3) for _ in range(3)] for _ in range(3)])
    adj, det = oracle.adj_det(problem.A.rows, context.constant(0), context.constant(1))
    terms = len(det) + sum(map(len, chain(*adj)))
    assert _driver.run(domain_of(context), problem, Options(budget=20 * terms)).matrix.rows == adj
    with pytest.raises(TooManyTermsError):
        _driver.run(domain_of(context), problem, Options(budget=terms - 1))


@pytest.mark.parametrize("n", [12, 20])
def test_a_budget_ends_what_would_never_end(n):
    A = symbols(n)
    with pytest.raises(TooManyTermsError):
        _driver.run(domain_of(A[0][0].context()), problem_of(A), Options(budget=300))


@pytest.mark.parametrize("route", ["minors", "elimination"])
def test_a_sparse_matrix_is_not_written_out(route, monkeypatch):
    force(monkeypatch, route)
    monkeypatch.setattr(Matrix, "dense", lambda *_: pytest.fail("made dense"))
    context, n = CONTEXTS["Z"], 300
    x, y, _ = context.gens()
    A, pattern = [[x, -y]] * (n - 1) + [[x]], [[i, i + 1] for i in range(n - 1)] + [[n - 1]]
    B = [[context.constant(int(i == n - 1))] for i in range(n)]
    result = _driver.run(domain_of(context), problem_of(A, B, pattern=pattern), Options())
    assert [[x**i * y ** (n - 1 - i)] for i in range(n)] == result.matrix.rows
    assert result.determinant() == x**n
