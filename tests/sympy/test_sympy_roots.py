"""Roots of rationals in expressions, and SymPy's algebraic domains."""

import oracle
import pytest
from sympy import QQ, QQ_I, ZZ_I, I, Matrix, Poly, Rational, S, Symbol, cbrt, eye, root, sin, sqrt
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix

import paradj

x = Symbol("x")
ATOMS = {
    "independent": [sqrt(2), sqrt(3), I],
    "dependent": [sqrt(2), sqrt(3), sqrt(6), sqrt(-3)],
    "shared factors": [sqrt(6), sqrt(10), sqrt(15), sqrt(Rational(2, 3))],
    "long": [sqrt(2**61 - 1), sqrt(2 * (2**61 - 1)), sqrt(2)],
    "cube roots": [cbrt(2), cbrt(4), sqrt(5)],
    "symbol": [x, sqrt(2), sqrt(3) * x, sqrt(6), I],
    "function": [sin(x), sqrt(2), sqrt(6)],
}


def random_matrix(rng, n, atoms):
    def entry(i, j):
        return rng.randint(-2, 2) + rng.choice((1, -1, 2, S.Half)) * rng.choice(atoms)

    return Matrix(n, n, entry)


@pytest.mark.parametrize("name", ATOMS)
def test_sums_are_as_sympy_expands_them(rng, name):
    M = random_matrix(rng, 3, ATOMS[name])
    adjugate, det = oracle.adj_det(M.tolist(), S.Zero, S.One)
    assert paradj.adj_det(M) == (Matrix(adjugate).expand(), det.expand())


@pytest.mark.thorough_except(name=["dependent"])
@pytest.mark.parametrize("name", ["dependent", "shared factors", "cube roots"])
def test_an_inverse_has_rational_denominators(rng, name):
    M = random_matrix(rng, 2, ATOMS[name])
    inverse = paradj.inv(M)
    assert (M * inverse).expand() == eye(2)
    assert all(entry.as_numer_denom()[1].is_Integer for entry in inverse)


def test_relations_between_roots_in_a_determinant():
    for singular in [[sqrt(2), sqrt(6)], [1, sqrt(3)]], [[root(2, 4), sqrt(2)], [1, root(2, 4)]]:
        with pytest.raises(NonInvertibleMatrixError):
            paradj.inv(Matrix(singular))
    M = Matrix([[root(2, 4), -sqrt(2)], [1, root(2, 4)]])
    assert (M * paradj.inv(M)).expand() == eye(2)


DOMAINS = {
    "ZZ_I": lambda: (ZZ_I, [I]),
    "QQ_I[x]": lambda: (QQ_I[x], [I / 2, x]),
    "field": lambda: (QQ.algebraic_field(cbrt(2) / 3), [cbrt(2), cbrt(4) / 5]),
    "given polynomial": lambda: (QQ.algebraic_field((Poly(x**2 - 3), sqrt(3))), [sqrt(3)]),
    "extension": lambda: (FiniteExtension(Poly(2 * x**5 - x - 1, domain=QQ)), [x, x**4 / 3]),
}


@pytest.mark.parametrize("name", DOMAINS)
def test_domains(rng, name):
    domain, atoms = DOMAINS[name]()
    atoms = [domain.one, *map(domain.from_sympy, atoms)]
    rows = [
        [sum((a * rng.randint(-3, 3) for a in atoms), domain.zero) for _ in range(5)]
        for _ in range(5)
    ]
    adjugate, det = paradj.adj_det(DomainMatrix(rows, (5, 5), domain))
    assert (adjugate.to_list(), det) == oracle.adj_det(rows, domain.zero, domain.one)
