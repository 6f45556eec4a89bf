"""form= on symbolic matrices, against cofactor expansion at a rational point."""

from functools import cache
from math import prod

import oracle
import pytest
from flint import fmpq, fmpq_mat
from sympy import (
    Float,
    Function,
    Matrix,
    Rational,
    Symbol,
    cos,
    cosh,
    diag,
    exp,
    eye,
    lambdify,
    sin,
    sinh,
    symbols,
    zeros,
)
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj
from paradj._errors import TooManyTermsError
from paradj._options import Options, Request
from paradj._pipeline import compute
from paradj._problem import ADJUGATE
from paradj._sympy.forms import budgets, nested
from paradj._sympy.zeros.balls import Point

x, y, z = symbols("x y z")
POINT = {x: fmpq(3, 7), y: fmpq(-5, 2), z: fmpq(11, 3)}


@cache
def value(expr):
    if expr.is_Rational:
        return fmpq(expr.p, expr.q)
    if expr.is_Symbol:
        return POINT[expr]
    if expr.is_Pow:
        return value(expr.base) ** int(expr.exp)
    return (sum if expr.is_Add else prod)(map(value, expr.args))


def values(matrix):
    return fmpq_mat(*matrix.shape, list(map(value, matrix.flat())))


def nodes(matrix):
    seen, waiting = set(), matrix.flat()
    while waiting:
        if (expr := waiting.pop()) not in seen:
            seen.add(expr)
            waiting += expr.args
    return len(seen)


@cache
def leaves(expr):
    return sum(map(leaves, expr.args)) or 1


def draw(rng, rows, columns, density=1):
    def entry(i, j):
        a, b = rng.sample([x, y, z], 2)
        is_present = i == j or rng.random() < density
        return (a + rng.randint(1, 9)) * rng.choice([b - 1, 1 / b, 1]) if is_present else 0

    return Matrix(rows, columns, entry)


@pytest.mark.thorough_except(n=[1, 3])
@pytest.mark.parametrize("form", ["nested", "auto", "expanded"])
@pytest.mark.parametrize(("n", "density"), [(1, 1), (2, 1), (3, 1), (5, 0.4)])
def test_every_function_in_every_form(form, n, density, rng):
    A, B = draw(rng, n, n, density), draw(rng, n, 2)
    adj, det = oracle.adj_det(values(A).tolist())
    adj = fmpq_mat(adj)
    assert value(paradj.det(A, form=form)) == value(paradj.adj_det(A, form=form)[1]) == det
    assert values(paradj.adjugate(A, form=form)) == adj
    assert values(paradj.cofactor_matrix(A, form=form)) == adj.transpose()
    assert values(paradj.adjugate(A, times=B, form=form)) == adj * values(B)
    assert values(paradj.inv(A, form=form)) == adj / det
    assert values(paradj.solve(A, B, form=form)) == adj * values(B) / det


def test_nested_is_no_larger_than_laplace_and_compiles(rng):
    A = draw(rng, 5, 5)
    adj = paradj.adjugate(A, form="nested")
    assert nodes(adj) <= nodes(A.adjugate(method="laplace"))
    found = lambdify([x, y, z], adj[0, 1], cse=True)(
        *(float(Rational(str(v))) for v in POINT.values())
    )
    assert found == pytest.approx(float(Rational(str(value(adj[0, 1])))))


@pytest.mark.thorough
def test_nested_past_the_shared_minors(rng):
    A = Matrix(12, 12, lambda i, j: rng.choice([x, y, z]) + rng.randint(1, 9))
    det = paradj.det(A, form="nested")
    assert value(det) == values(A).det()
    assert nodes(Matrix([det])) < 12**4


@pytest.mark.thorough_except(n=[3, 4])
@pytest.mark.parametrize("route", ["halves", "berkowitz"])
@pytest.mark.parametrize(("n", "density"), [(3, 1), (4, 0.5), (5, 1), (7, 0.3)])
def test_the_routes_of_large_nested_results(route, n, density, monkeypatch, rng):
    monkeypatch.setattr(nested, "_has_small_tree", lambda *_: False)
    for name in "MAX_DET_PRODUCTS", "MAX_SOLVE_PRODUCTS", "MAX_ADJUGATE_PRODUCTS":
        monkeypatch.setattr(nested, name, 9 if route == "halves" else 0)
    A = draw(rng, n, n, density)
    singular = A[:-1, :].col_join(2 * A[0, :])
    for M in A, A + A.T, singular.permute_rows(rng.sample(range(n), n)):
        adj, det = oracle.adj_det(values(M).tolist())
        X, d = paradj.adj_det(M, form="nested")
        assert values(X) == fmpq_mat(adj)
        assert value(d) == value(paradj.det(M, form="nested")) == det
        assert not d.args or d == d.func(*d.args)
    for B in draw(rng, n, 1, 0.6), draw(rng, n, 2), draw(rng, n, 3):
        assert values(paradj.adjugate(M, times=B, form="nested")) == fmpq_mat(adj) * values(B)


def test_a_long_band_is_a_small_tree():
    n = 100
    A = Matrix(n, n, lambda i, j: x + i if i == j else y if abs(i - j) == 1 else 0)
    det = paradj.det(A, form="nested")
    assert value(det) == values(A).det()
    assert leaves(det) < n**3


def test_nested_needs_no_pivot():
    A = Matrix([[x, 1, 2, 3], [1, x, 5, 1], [2, 1, y, 1], [1, 7, 1, x * y]])
    at = {x: 0, y: 0}
    assert paradj.inv(A, form="nested").subs(at) == A.subs(at).inv()


def test_nested_widens_the_floats_inside_functions():
    K = Matrix(6, 6, lambda i, j: exp(-0.04 * x**2 * (i - j) ** 2))
    found = Point(0, 400).value(paradj.det(K, form="nested").subs(x, Rational(1, 2)))
    exact = Point(0, 400).determinant(
        [[exp(Rational(e.args[0].coeff(x**2)) / 4) if e.args else e for e in r] for r in K.tolist()]
    )
    assert abs(found / exact - 1) < 1e-15


@pytest.mark.thorough
def test_an_opaque_entry_does_not_make_nested_expand():
    A = Matrix(9, 9, lambda i, j: Symbol(f"a{i}{j}") + 1 if abs(i - j) < 3 else 0)
    A[0, 0] = Function("f")(x).integrate(x) * sum(symbols("p:30")) ** 20
    with pytest.warns(RuntimeWarning, match="not proved"):
        paradj.solve(A, eye(9)[:, 0], form="nested")


def test_auto_cancels_a_metric():
    r, a, m = symbols("r a m")
    sigma, delta = r**2 + a**2 * cos(x) ** 2, r**2 - 2 * m * r + a**2
    w = 2 * m * r / sigma
    g = diag(w - 1, sigma / delta, sigma, (r**2 + a**2 + w * a**2 * sin(x) ** 2) * sin(x) ** 2)
    g[0, 3] = g[3, 0] = -w * a * sin(x) ** 2
    assert paradj.inv(g)[0, 3] == -2 * a * m * r / (sigma * delta).expand()
    expected = (-(sigma**2) * sin(x) ** 2).subs(cos(x) ** 2, 1 - sin(x) ** 2)
    assert paradj.det(g) == expected.expand()


@pytest.mark.parametrize(("c", "s", "sign"), [(cos(x), sin(x), -1), (cosh(x), sinh(x), 1)])
def test_auto_knows_the_squares(c, s, sign):
    R = Matrix([[c, sign * s], [s, c]])
    assert paradj.det(R) == 1 != paradj.det(R, form="expanded")
    assert paradj.inv(R) == R.subs(x, -x)


def test_auto_cancels_a_ladder_of_impedances():
    n, Y = 5, zeros(5)
    for k in range(n):
        admittance = 1 / (y + (k + 1) * x + z**k)
        Y[k, k] += admittance + x
        if k:
            Y[k - 1 : k + 1, k - 1 : k + 1] += admittance * Matrix([[1, -1], [-1, 0]])
    X = paradj.solve(Y, eye(n)[:, 0])
    assert values(Y) * values(X) == values(eye(n)[:, 0])
    p, q = X[-1].as_numer_denom()
    assert p == y + x + 1
    assert q == q.expand()


@pytest.mark.parametrize(
    "rows", [[[x + 1, x * x - 1], [1, x - 1]], [[sin(x) ** 2, 1 - cos(x) ** 2], [1, 1]]]
)
def test_a_nested_zero_is_singular(rows):
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(Matrix(rows), form="nested")


def test_auto_cancels_within_the_budget_and_nests_beyond(monkeypatch, rng):
    assert paradj.inv(x * eye(2) - Matrix([[1, 0], [1, 2]]))[0, 0] == 1 / (x - 1)
    A = draw(rng, 4, 4)
    expanded = paradj.adj_det(A)
    assert paradj.det(A) == expanded[1] != paradj.det(A, form="nested")
    for name in "MAX_STEP_TERMS", "MAX_SILENT_TERMS", "SILENT_TERMS_PER_ENTRY":
        monkeypatch.setattr(budgets, name, 2)
    assert paradj.det(A) == paradj.det(A, form="nested")
    assert paradj.inv(A) == paradj.inv(A, form="nested")
    with pytest.warns(RuntimeWarning, match="form='nested'"):
        assert paradj.adj_det(A) == expanded
    with pytest.warns(RuntimeWarning, match="form='nested'"):
        assert paradj.det(A, form="expanded") == expanded[1]
    with pytest.raises(TooManyTermsError):
        compute(ADJUGATE, A, None, Request(Options(form="expanded", budget=2)))


def test_an_entry_that_is_too_long_to_expand():
    huge = sum(symbols("p:30")) ** 20
    assert paradj.det(Matrix([[huge, 1], [1, x]])) == huge * x - 1


def test_bad_forms():
    with pytest.raises(ValueError, match="unknown form 'flat'"):
        paradj.det([[1]], form="flat")
    with pytest.raises(ValueError, match="method 'paradj' expands"):
        paradj.det(Matrix([[x]]), "paradj", form="nested")


@pytest.mark.thorough
def test_nested_floats_do_not_cancel_to_noise():
    A = Matrix(8, 8, lambda i, j: 1.0 / (i + j + 1)) + diag(x, *[0] * 7)
    exact = A.xreplace({c: Rational(c) for c in A.atoms(Float)}).subs(x, Rational(1, 2))
    got = paradj.det(A, form="nested").subs(x, Rational(1, 2))
    assert abs(got / exact.det() - 1) < 1e-14


def test_a_huge_degree_is_divided_without_a_gcd():
    A = Matrix([[x ** (10**9), 1, 2], [x, x + 1, 3], [1, 2, x]])
    b = Matrix([1, 2, 3])
    assert paradj.solve(A, b).subs(x, -1) == A.subs(x, -1).solve(b)
