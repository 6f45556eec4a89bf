"""SymEngine's entries take SymPy's routes and forms, and come back as SymEngine's."""

import random
from fractions import Fraction

import numpy as np
import oracle
import pytest
import symengine as se
import sympy
from symengine.lib.symengine_wrapper import RealMPFR

import paradj

x, y = se.symbols("x y")
f = se.Function("f")
MATRICES = {
    "polynomials": [[x + 1, y, 2], [x * y, x - 1, 0], [3, y**2, x / 2]],
    "quotients": [[1 / x, 1, 0], [y, 1 / (x + 1), 1], [1, 0, y]],
    "rotation": [[se.cos(x), -se.sin(x), 0], [se.sin(x), se.cos(x), 0], [0, 0, y]],
    "algebraic": [[se.sqrt(2), 1 + se.I, 0], [1, se.I / 2, 3], [0, 1, se.sqrt(3)]],
    "functions": [[f(x), se.log(x), se.pi], [se.exp(x), f(x).diff(x), 0], [1, 0, abs(y)]],
    "floats": [[0.1 * x, 0.3, 1], [2.5j, x, 0], [0, 1, 0.7]],
}


@pytest.mark.parametrize("rows", MATRICES.values(), ids=MATRICES)
@pytest.mark.parametrize(
    "form", ["auto", "nested", pytest.param("expanded", marks=pytest.mark.thorough)]
)
def test_the_forms_are_sympys(rows, form):
    A = se.Matrix(rows)
    M = sympy.Matrix(A.tolist())
    for call in paradj.adjugate, paradj.inv:
        X = call(A, form=form)
        # An old SymEngine has found two long complex floats unequal that print alike.
        assert sympy.Matrix(X.tolist()) == sympy.Matrix(call(A.tolist(), form=form))
        if form != "nested":
            assert se.sympify(call(M, form=form)) == X


@pytest.mark.parametrize(
    ("n", "band", "method"),
    [*((n, n, "auto") for n in (1, 3, 5, 8)), (20, 1, "auto"), (5, 5, "division-free")],
)
def test_nesting_makes_no_node_of_sympys(n, band, method, monkeypatch):
    from paradj._sympy.expressions.symengine_translation import Translation

    monkeypatch.delattr(Translation, "_sympy_node")
    generator = random.Random(n)

    def entry(i, j):
        value = generator.choice([x, y, f(x), x * y, 1 / x]) + generator.randint(1, 99)
        return value if abs(i - j) <= band else 0

    def at_point(X):
        values = se.Matrix(X).xreplace({f(x): 5}).xreplace({x: 2, y: 3}).tolist()
        return [[Fraction(str(value)) for value in row] for row in values]

    rows = [[entry(i, j) for j in range(n)] for i in range(n)]
    exact, options = sympy.Matrix(at_point(rows)), {"form": "nested", "method": method}
    inverse = exact.inv()
    assert at_point([[paradj.det(rows, **options)]]) == [[exact.det()]]
    assert at_point(paradj.inv(rows, **options)) == inverse.tolist()
    solution = paradj.solve(se.Matrix(rows), [y] * n, **options)
    assert at_point(solution) == (inverse * sympy.Matrix([3] * n)).tolist()


@pytest.mark.parametrize("form", ["nested", "auto"])
@pytest.mark.parametrize(
    "pair",
    [
        (x, x),
        ((x + y) ** 2, x**2 + 2 * x * y + y**2),
        (se.sin(x) ** 2, 1 - se.cos(x) ** 2),
        (f((x + 1) ** 2), f(x**2 + 2 * x + 1)),
        (x * se.sqrt(2) * se.sqrt(3), x * se.sqrt(6)),
        (x * se.Integer(-1) ** se.Rational(1, 3), x * (1 + se.I * se.sqrt(3)) / 2),
    ],
    ids=str,
)
def test_hidden_zeros_are_refused(pair, form):
    A = se.Matrix([pair, [1, 1]])
    with pytest.raises(paradj.SingularMatrixError):
        paradj.inv(A, form=form)
    with pytest.raises(paradj.SingularMatrixError):
        paradj.solve(A, [1, y], form=form)


@pytest.mark.parametrize("name", ["polynomials", "algebraic", "functions"])
@pytest.mark.parametrize("form", ["expanded", "nested"])
def test_against_cofactors(name, form):
    rows = se.Matrix(MATRICES[name]).tolist()
    expected, value = oracle.adj_det(rows)
    adj, det = paradj.adj_det(np.array(rows, object), form=form)
    for ours, theirs in zip([det, *adj.flat], [value, *np.array(expected).flat], strict=True):
        assert isinstance(ours, se.Basic)
        assert sympy.expand(ours - theirs) == 0


def test_numbers_in_lists():
    rows = [[se.Integer(10**50), 2], [3, se.Rational(1, 2)]]
    for det, expected in (paradj.det(rows), 10**50 // 2 - 6), (paradj.det(rows, modulus=11), 0):
        assert isinstance(det, se.Integer)
        assert det == expected
    with pytest.raises(TypeError, match="modulus= needs integers"):
        paradj.det([[x]], modulus=7)


def test_doubles_are_rounded_once():
    generator = random.Random(2)
    rows = [[generator.random() for _ in range(5)] for _ in range(5)]
    adj, det = oracle.adj_det([list(map(Fraction, row)) for row in rows])
    assert paradj.det(se.Matrix(rows).tolist()) == se.RealDouble(float(det))
    assert paradj.inv(se.Matrix(rows)) == se.Matrix([[float(a / det) for a in row] for row in adj])
    assert float(paradj.det(se.diag(2.0**900, 2.0**900)) / 2**1800) == 1


def test_a_float_is_not_multiplied_into_a_sum():
    det = paradj.det([[0.1 * (x + 0.3), 0.1], [x + se.RealDouble(0.3), 1]])
    assert det == 0
    assert paradj.det([[(x + 0.7) / 3, 1], [x + 0.7, 3]]) == 0


@pytest.mark.parametrize("symbol", [x, sympy.Symbol("x")], ids=["symengine", "sympy"])
def test_small_determinants_in_object_arrays(symbol):
    assert paradj.det(np.array([[symbol]])) == symbol
    assert paradj.det(np.array([[symbol, 1], [1, symbol]])) == symbol**2 - 1


@pytest.mark.parametrize("scale", [-5000, 0, 5000])
def test_long_floats_keep_every_bit(scale):
    def long(n):
        return RealMPFR(n, 200) * se.Integer(2) ** scale

    generator = random.Random(scale)
    for _ in range(10):
        n = generator.getrandbits(200)
        assert paradj.det([[long(-n)]]) == long(-n)
        assert paradj.det([[long(n + 1), long(n)], [1, 1]]) == long(1)
    assert paradj.det([[RealMPFR(0, 200), 1], [1, 1]]) == RealMPFR(-1, 200)


def test_floats_inside_functions():
    rows = [[se.sin(0.1 * x), 1, 0], [se.exp(0.3 * x), f(0.5), 1], [1, 0, se.Max(x, 0.2)]]
    rows[2][1] = se.Piecewise((0.7 * x, x > 0.1), (y, True))
    difference = paradj.det(rows) - oracle.adj_det(rows)[1]
    assert abs(float(difference.subs({f(0.5): 3}).subs({x: 2}))) < 1e-14


def test_symbols_come_back_as_they_were():
    class Named(se.Symbol):
        pass

    symbols = [Named("n"), se.Dummy("d"), se.Dummy("d"), se.Symbol("1/0"), se.Symbol("I")]
    symbols.append(f(2 * x).diff(x) / 2)  # A Subs, which `sympify` would not restore.
    det = paradj.det(se.diag(*symbols))
    assert det == se.Mul(*symbols)
    assert Named in set(map(type, det.args))


def test_shared_subexpressions_are_translated_once():
    from paradj._sympy.expressions.symengine_translation import Translation

    expr = x
    for _ in range(60):  # As a tree it has 2^60 leaves.
        expr = x * (expr + 1) + y * (expr + 2)
    translation = Translation()
    back = translation.to_symengine(translation.to_sympy(expr))
    assert hash(back) == hash(expr)


def test_beside_sympy():
    X = sympy.Symbol("x")
    assert paradj.solve(sympy.Matrix([[X]]), se.Matrix([x**2])) == sympy.Matrix([X])
    assert paradj.solve(se.Matrix([[x]]), sympy.Matrix([X**2])) == se.Matrix([x])
    assert type(paradj.det([[x, 0], [0, X]])) is sympy.Pow


@pytest.mark.parametrize("entry", [se.oo, se.nan, se.zoo, se.RealDouble(float("inf"))])
@pytest.mark.parametrize("form", ["auto", "nested"])
def test_entries_must_be_finite(entry, form):
    with pytest.raises(ValueError, match=r"entry \(0, 1\)"):
        paradj.det(se.Matrix([[x, entry], [1, 1]]), form=form)


def test_nesting_multiplies_a_number_into_a_sum_so_that_equal_terms_cancel():
    assert paradj.det([[x - 2, x - 2], [3, 3]], form="nested") == 0
    assert paradj.adjugate([[x, 1 - x], [2, y]], form="nested") == [[y, x - 1], [-2, x]]
    equal = [[x - 2, 3], [x - 2, 3]]
    assert paradj.adj_det(equal, times=[1, 1], form="nested") == ([0, 0], 0)
    assert paradj.solve([[2]], [x + 4], form="nested") == [x / 2 + 2]


def test_a_method_that_cannot_nest_is_refused_for_a_singular_matrix_too():
    with pytest.raises(ValueError, match="expands"):
        paradj.inv([[x, y], [x, y]], "paradj", form="nested")
