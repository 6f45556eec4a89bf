"""Entries that are small as graphs and huge as trees, and the nodes that results are made of."""

import pickle

import pytest
from sympy import Add, Float, I, Matrix, Mul, Rational, S, Symbol, diag, exp, ones, sqrt, symbols
from sympy.abc import x, y
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj
from paradj._sympy.expressions import graphs
from paradj._sympy.expressions.denominators import Splitter
from paradj._sympy.forms.nodes import division_by
from paradj._sympy.zeros.balls import Point

STEPS = {
    "symbols": lambda k: [symbols(f"a{k}_:2"), symbols(f"b{k}_:2")],
    "one symbol": lambda k: [[x + k, x + 1], [x - 1, x + 2]],
    "floats": lambda k: [[x + k + Float(0.5), x + 1], [x - 1, x + 2]],
    "inner floats": lambda k: [[exp(x / Float(8)), y], [x, x + 2]],
    "roots": lambda k: [[sqrt(2) + k + 1, sqrt(7) + 1], [sqrt(3) - 1, sqrt(5) + 2]],
    "constants": lambda k: [[S.Pi + k, S.Pi + 1], [S.Pi - 1, S.Exp1 + 2]],
    "denominators": lambda k: [[x + k, 1 / (x + 1)], [1 / x, x + 2]],
}


def chain(name, length):
    """A product of matrices, whose tree doubles with each factor."""
    rows = [[S.One, S.Zero], [S.Zero, S.One]]
    for k in range(length):
        (a, b), (c, d) = STEPS[name](k)
        rows = [[u * a + v * c, u * b + v * d] for u, v in rows]
    return rows


@pytest.mark.parametrize("name", STEPS)
def test_shared_parts_are_visited_once(name):
    rows, point = chain(name, 40), Point(0, 1024)
    assert graphs.tree_size(rows[0][0], {}) > 10**10
    ratio = point.value(paradj.det(rows, form="nested")) / point.determinant(rows)
    assert complex(ratio) == pytest.approx(1)


@pytest.mark.parametrize("name", ["symbols", "one symbol", "roots"])
def test_inverses_of_shared_parts(name):
    rows, point = chain(name, 40), Point(0, 1024)
    (u, v), _ = paradj.inv(rows)
    assert (
        point.value(u) * point.value(rows[0][0]) + point.value(v) * point.value(rows[1][0])
    ).contains(1)


@pytest.mark.parametrize("length", [3, 40])
def test_denominators_are_split_off(length):
    entry, point = chain("denominators", length)[0][1], Point(0, 512)
    for expr in entry, y / entry**2, entry + 1 / sqrt(x):
        numerator, denominator = Splitter()(expr)
        assert (point.value(numerator) / point.value(denominator)).overlaps(point.value(expr))
        powers = [z for z in graphs.distinct([numerator, denominator]) if z.is_Pow]
        assert all(z.exp > 0 for z in powers)


def test_entries_may_be_deeper_than_the_stack():
    entry = S.One
    for _ in range(2000):
        entry = Add(Mul(x, entry, evaluate=False), 1, evaluate=False)
    assert paradj.det([[entry, 0, 0], [0, 1, 0], [0, 0, 1]], "division-free") == Add(
        *(x**k for k in range(2001))
    )


@pytest.mark.parametrize("degree", [256, 257, 10**9])
def test_roots_of_high_degree(degree):
    r = 2 ** Rational(degree // 3 | 1, degree)
    M = Matrix([[r, 1, 2, 0], [1, 3, r, 1], [2, 1, 1, 0], [1, 0, 1, r**3]])
    det = M.det(method="laplace").expand()
    assert paradj.det(M) == det
    assert paradj.inv(M)[0].evalf() == pytest.approx((M.cofactor(0, 0, "laplace") / det).evalf())
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(Matrix([[r, r**2], [x, r * x]]))


@pytest.mark.parametrize("method", ["auto", "division-free"])
def test_nested_results_are_canonical(method, rng):
    atoms = [2, -1, Rational(1, 3), 0, x, y + 1, 2 * x, 1 / x, sqrt(2), Symbol("z") - x]
    mixed = [Matrix(5, 5, lambda *_: rng.choice(atoms)) for _ in range(3)]
    for M in 2 * ones(4) + diag(*symbols("x:4")), *mixed:
        adjugate, det = paradj.adj_det(M, method, form="nested")
        assert all(z.func(*z.args) == z for z in graphs.distinct([det, *adjugate]) if z.args)
        assert pickle.loads(pickle.dumps(det)) == det


def test_quotients_are_as_sympy_builds_them(rng):
    atoms = [S(2), S.NegativeOne, Float(0.5), x, 1 / y, sqrt(2), exp(x), x + 1, sqrt(x + 1), y + x]
    atoms += [sqrt(2) + 1, 1 / (y + x)]
    for _ in range(300):
        a, b = (Mul(*rng.choices(atoms, k=rng.randint(1, 3))) for _ in range(2))
        assert division_by(b)(a) == a * (1 / b)
    assert division_by(x + 1)(S.Zero) == 0
    assert division_by(1 + I)(x) == x / (1 + I)


def test_long_sums_of_numbers_are_divided():
    (a, b), _ = chain("roots", 40)
    assert division_by(b)(a).args[0].base is b
    assert paradj.inv(chain("constants", 40), form="nested")[0][0].is_Mul
