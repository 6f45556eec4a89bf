"""Floats inside functions, against mpmath at high precision and SymPy's Laplace expansion."""

import mpmath
import oracle
import pytest
from sympy import EX, Float, Function, I, Matrix, Piecewise, Rational, cos, diag, exp, sqrt
from sympy.abc import x, y
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix

import paradj

DIGITS = 250
POINTS = Rational(1, 2), 0.7

# All are close to rank one, so that the terms of their minors cancel.
FAMILIES = {
    "gaussian": lambda i, j: exp(-0.04 * x**2 * (i - j) ** 2),
    "exponential": lambda i, j: exp(-1e-9 * x * abs(i - j)),
    "coefficients": lambda i, j: (0.3 + 0.1 * i) * exp(0.01 * x * i * j),
    "waves": lambda i, j: exp(0.003 * I * x * i * j),
    "powers": lambda i, j: x ** (0.03 * (i + 1) * (j + 1)),
    "bases": lambda i, j: (2.5 + 0.01 * i * j) ** x,
    "roots": lambda i, j: sqrt(x + 0.01 * (i - j) ** 2 + 0.3),
    "denominators": lambda i, j: 1 / (x + 0.3 + 0.01 * (i + j)),
    "cosines": lambda i, j: cos(0.1 * x * i * j),
    "polynomial factors": lambda i, j: (x + 0.01 * i * j) * exp(0.01 * x * i * j),
    "plain functions": lambda i, j: cos(x) + 0.01 * i * j * x + exp(x) * x ** (1e-3 * abs(i - j)),
    "pieces": lambda i, j: Piecewise((exp(0.01 * x * i * j), x > 0.1), (0, True)),
}


def to_mpmath(value):
    return mpmath.mpmathify(value.evalf(DIGITS))


def error(M, adj, det, point):
    """The largest relative error of the determinant and the entries, after a plain `subs`."""
    exact = M.xreplace({c: Float(c, DIGITS) for c in M.atoms(Float)}).subs(x, Rational(point))
    with mpmath.workdps(DIGITS):
        true_adj, true_det = oracle.adj_det([list(map(to_mpmath, row)) for row in exact.tolist()])
        truth = [*(e for row in true_adj for e in row), true_det]
        values = [to_mpmath(e.subs(x, point)) for e in [*adj, det]]
        # Some cofactors vanish.
        floor = abs(true_det)
        return max(abs(a - b) / max(abs(b), floor) for a, b in zip(values, truth, strict=True))


def assert_accurate(M, adj, det):
    assert error(M, adj, det, POINTS[0]) < 1e-15
    # The entries themselves round x**2 here.
    assert error(M, adj, det, POINTS[1]) < 1e-14


@pytest.mark.thorough_except(n=[2])
@pytest.mark.parametrize("entry", FAMILIES.values(), ids=FAMILIES)
@pytest.mark.parametrize("n", [2, 3])
def test_more_accurate_than_laplace(entry, n):
    M = Matrix(n, n, lambda i, j: entry(int(i), int(j)))
    ours, laplace = paradj.adj_det(M), (M.adjugate("laplace"), M.det("laplace"))
    assert_accurate(M, *ours)
    for point in POINTS:
        assert error(M, *ours, point) <= max(error(M, *laplace, point), 2**-52)


@pytest.mark.thorough_except(family=["roots"])
@pytest.mark.parametrize("family", ["exponential", "bases", "roots", "denominators"])
def test_higher_powers_of_the_entries(family):
    M = Matrix(5, 5, FAMILIES[family])
    assert_accurate(M, *paradj.adj_det(M))


@pytest.mark.thorough_except(degree=[38])
@pytest.mark.parametrize("degree", [38, 300])
def test_nesting_stays_within_the_recursion_limit(degree):
    polynomial = sum(x**k for k in range(degree + 1))
    det = paradj.adj_det(Matrix([[polynomial, 0], [1, exp(0.5 * x)]]))[1]
    assert "exp" in str(det)
    assert float(det.subs(x, 1)) == pytest.approx((degree + 1) * float(exp(0.5)))


@pytest.mark.thorough
def test_gaussian_kernel():
    det = paradj.adj_det(Matrix(6, 6, FAMILIES["gaussian"]))[1]
    for value in det.subs(x, Rational(1, 2)), det.subs(x, 0.5), det.evalf(subs={x: 0.5}):
        assert float(value) == pytest.approx(7.9943e-22, rel=1e-5, abs=0)


@pytest.mark.parametrize("method", ["paradj", "division-free"])
@pytest.mark.parametrize("n", [2, 3])
def test_named_methods(method, n):
    M = Matrix(n, n, FAMILIES["exponential"])
    assert_accurate(M, *paradj.adj_det(M, method))


@pytest.mark.parametrize("domain", [EX, EXRAW], ids=str)
@pytest.mark.parametrize("family", ["gaussian", "denominators"])
def test_expression_domains(domain, family):
    M = Matrix(3, 3, FAMILIES[family])
    rows = [list(map(domain.from_sympy, row)) for row in M.tolist()]
    adj, det = paradj.adj_det(DomainMatrix(rows, M.shape, domain))
    assert_accurate(M, adj.to_Matrix(), domain.to_sympy(det))


def test_blocks_stay_as_factors():
    M = diag(Matrix(3, 3, FAMILIES["gaussian"]), Matrix(2, 2, FAMILIES["exponential"]), 0.1)
    adj, det = paradj.adj_det(M)
    assert det.is_Mul
    assert_accurate(M, adj, det)


def test_cancelled_fractions():
    M = Matrix(7, 7, lambda i, j: 1 / (x - 0.71) + (1e-5 * x if i == j else 0))
    assert_accurate(M, *paradj.adj_det(M))


def test_a_characteristic_polynomial_stays_expanded():
    det = paradj.adj_det(y * Matrix.eye(3) - Matrix(3, 3, FAMILIES["gaussian"]))[1]
    assert [float(det.coeff(y, k)) for k in (3, 2)] == [1, -3]


def test_small_orders_keep_their_entries():
    M = Matrix([[exp(0.1 * x), 0.3], [x**0.3, 1]])
    assert paradj.adjugate(M) == M.adjugate()
    assert paradj.adj_det(M[:1, :1])[1] == M[0, 0]


def test_undefined_functions_keep_their_arguments():
    f = Function("f")(0.1 * x)
    assert paradj.adj_det(diag(f, 0.5, y))[1] == 0.5 * f * y
    assert paradj.adj_det(diag(f, exp(0.1 * x), y))[1].subs(f, 0) == 0
