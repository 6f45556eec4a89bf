"""Polynomials and fractions over EX, in whose coefficients a zero can hide."""

import pytest

import paradj

pytest.importorskip("sympy")
from sympy import EX, Matrix, Poly, S, cos, sin, sqrt, symbols
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

x, y = symbols("x y")
ONE = sin(y) ** 2 + cos(y) ** 2
over_ex = pytest.mark.parametrize("domain", [EX[x], EX.frac_field(x)], ids=str)


def matrix(rows, domain):
    elements = [[domain.from_sympy(S(entry)) for entry in row] for row in rows]
    return DomainMatrix(elements, (len(rows), len(rows[0])), domain)


@over_ex
def test_the_rank_sees_a_hidden_zero(domain):
    assert paradj.rank(matrix([[ONE * x, x], [1, 1]], domain)) == 1


def test_the_rank_of_polys_sees_a_hidden_zero():
    rows = [[ONE * x, x], [1, 1]]
    assert paradj.rank([[Poly(entry, x, domain=EX) for entry in row] for row in rows]) == 1


@over_ex
@pytest.mark.parametrize("function", [paradj.rref, paradj.nullspace])
def test_a_hidden_zero_is_no_pivot(domain, function):
    with pytest.raises(ValueError, match="hide a zero"):
        function(matrix([[ONE - 1, x]], domain))


@over_ex
def test_a_hidden_zero_makes_no_system_inconsistent(domain):
    with pytest.raises(ValueError, match="hide a zero"):
        paradj.linsolve(matrix([[x], [x]], domain), matrix([[1], [ONE]], domain))


def test_a_hidden_zero_is_no_leading_coefficient():
    with pytest.raises(ValueError, match="hide a zero"):
        paradj.nullspace(matrix([[(ONE - 1) * x + 1, 1]], EX[x]))


@over_ex
def test_plain_coefficients_are_served(domain):
    A = matrix([[sqrt(2), 2 * x], [1, sqrt(2) * x]], domain)
    R, pivots = paradj.rref(A)
    assert (R.to_Matrix(), pivots) == (Matrix([[1, sqrt(2) * x], [0, 0]]), (0,))
    assert paradj.nullspace(A).to_Matrix() == Matrix([-sqrt(2) * x, 1])
    with pytest.raises(paradj.InconsistentSystemError):
        paradj.linsolve(A, matrix([[0], [1]], domain))


@over_ex
def test_the_inverse_does_not_divide_by_a_hidden_zero(domain):
    with pytest.raises(DMNonInvertibleMatrixError):
        paradj.inv(matrix([[ONE * x, x], [1, 1]], domain))


@over_ex
def test_a_solution_needs_no_late_pivot_that_is_hard_to_see(domain):
    tiny = sqrt(2) - S(str(sqrt(2).n(60)), rational=True)
    X, N = paradj.linsolve(matrix([[x, 0, 0], [0, 0, tiny]], domain), matrix([[1], [0]], domain))
    assert X.to_Matrix() == Matrix([1 / x, 0, 0])
    assert N.to_Matrix() == Matrix([0, 1, 0])
