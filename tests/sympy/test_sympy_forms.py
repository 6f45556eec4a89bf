"""form= on symbolic matrices, against cofactor expansion at a rational point."""

from functools import cache
from math import prod

import oracle
import pytest
from flint import fmpq, fmpq_mat
from sympy import Matrix, Rational, cos, eye, lambdify, sin, symbols
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj
from paradj._sympy import budgets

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


def draw(rng, rows, columns, density=1):
    def entry(i, j):
        a, b = rng.sample([x, y, z], 2)
        is_present = i == j or rng.random() < density
        return (a + rng.randint(1, 9)) * rng.choice([b - 1, 1 / b, 1]) if is_present else 0

    return Matrix(rows, columns, entry)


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


def test_nested_past_the_shared_minors(rng):
    A = Matrix(12, 12, lambda i, j: rng.choice([x, y, z]) + rng.randint(1, 9))
    det = paradj.det(A, form="nested")
    assert value(det) == values(A).det()
    assert nodes(Matrix([det])) < 12**4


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
    monkeypatch.setattr(budgets, "MAX_TERMS", 20)
    assert paradj.det(A) == paradj.det(A, form="nested")
    assert paradj.inv(A) == paradj.inv(A, form="nested")
    with pytest.warns(RuntimeWarning, match="form='nested'"):
        assert paradj.adj_det(A) == expanded


def test_an_entry_that_is_too_long_to_expand():
    huge = sum(symbols("p:30")) ** 20
    assert paradj.det(Matrix([[huge, 1], [1, x]])) == huge * x - 1


def test_bad_forms():
    with pytest.raises(ValueError, match="unknown form 'flat'"):
        paradj.det([[1]], form="flat")
    with pytest.raises(ValueError, match="method 'paradj' expands"):
        paradj.det(Matrix([[x]]), "paradj", form="nested")
