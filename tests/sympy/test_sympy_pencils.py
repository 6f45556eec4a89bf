"""Matrices of degree one in one symbol, against SymPy's own arithmetic over Q(i)."""

import pytest
from flint import fmpz_poly
from sympy import QQ_I, I, Matrix, Poly, Rational, S, Symbol, diag, eye, fraction
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj
from paradj._domains.polynomials import gaussian_fractions
from paradj._domains.polynomials.gaussian_fractions import Denominator, Gaussian
from paradj._sympy.expressions import integer_sums

x = Symbol("x")
LEADING = [1, I, Rational(2, 3), 2 + 3 * I]


def rates(rng, n, leading, constant=1):
    """Sparse enough to fall into blocks, whose determinants cancel."""
    M = diag(*(-rng.randint(1, 3) * constant + leading * x * int(i % 3 != 1) for i in range(n)))
    for _ in range(n + 2):
        M[rng.randrange(n), rng.randrange(n)] += Rational(rng.randint(4, 9), rng.choice([1, 5]))
    return M.expand()


@pytest.mark.thorough_except(leading=LEADING[:1])
@pytest.mark.parametrize("leading", LEADING)
@pytest.mark.parametrize("constant", [1, 1 - I])
def test_solutions_are_in_lowest_terms(rng, leading, constant):
    M, b = rates(rng, 7, leading, constant), Matrix([1, 0, x**2, Rational(1, 2), 0, 0, constant])
    X = paradj.solve(M, b)
    for value in Rational(1, 7), 11:
        assert (
            (M.subs(x, value) * X.subs(x, value) - b.subs(x, value))
            .expand(complex=True)
            .is_zero_matrix
        )
    for entry in X:
        p, q = (Poly(f, x, domain=QQ_I) for f in fraction(entry))
        assert p.is_zero or p.gcd(q).degree() == 0


@pytest.mark.thorough_except(leading=LEADING[:2])
@pytest.mark.parametrize("leading", LEADING)
def test_adjugate_and_inverse(rng, leading):
    M = rates(rng, 5, leading)
    adjugate, det = paradj.adj_det(M)
    expected, characteristic = M.to_DM(domain=QQ_I[x]).adj_det()
    assert adjugate == expected.to_Matrix().expand()
    assert det == QQ_I[x].to_sympy(characteristic).expand()
    assert (paradj.inv(M).subs(x, 13) * M.subs(x, 13)).expand(complex=True) == eye(5)


def test_sums_are_those_of_sympy(rng):
    powers = [x**k for k in range(12)]
    for length in range(13):
        coefficients = [rng.choice([0, 2, -2, 3, -(2**80)]) for _ in range(length)]
        built = integer_sums.build(coefficients, powers)
        expected = sum((c * power for c, power in zip(coefficients, powers, strict=False)), S.Zero)
        assert (built, hash(built), built.diff(x)) == (expected, hash(expected), expected.diff(x))


def test_a_gaussian_factor_leaves_no_constant_behind():
    M = Matrix([[(2 + 3 * I) * x + 1, 1], [0, I * x - 3]]).expand()
    assert paradj.solve(M, Matrix([0, 1]))[1] == 1 / (I * x - 3)


def test_a_singular_pencil_has_no_inverse():
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(Matrix([[I * x, I, 0], [x, 1, 0], [0, 0, x]]))


def test_gcds_at_unlucky_primes():
    """Modulo the first three primes, x + 1 seems to be a common factor too."""
    first, second, third = (gaussian_fractions._root(k).modulus() for k in range(3))
    common = Gaussian(fmpz_poly([2**100, 1]), fmpz_poly([3]))
    q, p = (
        Gaussian(*(f * fmpz_poly([c, 1]) for f in common)) for c in (1, 1 + first * second * third)
    )
    numerator, denominator = Denominator(q).cancel(p)
    assert numerator.degree() == denominator.degree() == 1
    assert all(
        a * fmpz_poly([1, 1]) == b * fmpz_poly([1 + first * second * third, 1])
        for a, b in zip(numerator, denominator, strict=True)
    )
