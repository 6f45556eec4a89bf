"""SymPy's matrices, domains and expressions, against cofactor expansion and SymPy's own answers."""

import random
from fractions import Fraction

import oracle
import pytest
import sympy
from sympy import (
    CC,
    EX,
    GF,
    QQ,
    QQ_I,
    RR,
    ZZ,
    ZZ_I,
    Dummy,
    Float,
    I,
    Matrix,
    Poly,
    Rational,
    S,
    Symbol,
    cos,
    count_ops,
    exp,
    sin,
    sqrt,
    symbols,
)
from sympy.abc import x, y, z
from sympy.matrices.exceptions import NonSquareMatrixError
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonSquareMatrixError

import paradj
from paradj._sympy.expressions import sums

CLASSES = [Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix, sympy.ImmutableSparseMatrix]


def combination(rng, basis):
    return sum(rng.randint(-3, 3) * b for b in basis)


def matrices(basis, orders):
    """Yield dense, sparse and singular matrices whose entries are combinations of `basis`."""
    rng = random.Random(0)
    for n in orders:
        rows = [[combination(rng, basis) for _ in range(n)] for _ in range(n)]
        yield rows
        yield [[e * (1 if rng.random() < 0.5 else 0) for e in row] for row in rows]
        yield rows[:-1] + rows[:1]


POLYNOMIAL_BASES = {
    "integers": [S.One],
    "rationals": [S.Half, Rational(1, 3)],
    "gaussian": [S.Half, I],
    "roots": [S.One, sqrt(2), sqrt(6), 2 ** Rational(2, 3)],
    "univariate": [S.One, x, x**2 / 2],
    "multivariate": [S.One, x, y * z],
    "complex coefficients": [I, x],
    "namesakes": [x, Symbol("x", positive=True), Dummy("x"), Dummy("x")],
    "functions": [sin(x), cos(x), sympy.pi],
}


@pytest.mark.thorough_except(
    basis=[POLYNOMIAL_BASES["rationals"], POLYNOMIAL_BASES["multivariate"]]
)
@pytest.mark.parametrize("basis", POLYNOMIAL_BASES.values(), ids=POLYNOMIAL_BASES)
def test_equal_to_sympy(basis):
    for rows in matrices(basis, range(4 if len(basis) > 2 else 5)):
        M = Matrix(rows)
        assert paradj.adjugate(M) == M.adjugate()


@pytest.mark.thorough_except(method=["auto"])
@pytest.mark.parametrize("method", ["auto", "paradj", "division-free"])
def test_larger_polynomial_matrices_are_expanded(method):
    for rows in matrices([S.One, x], [5, 6]):
        adj, det = oracle.adj_det(Matrix(rows).to_DM(ZZ[x]).to_list(), ZZ[x].zero, ZZ[x].one)
        expected = Matrix([[e.as_expr() for e in row] for row in adj]), det.as_expr()
        assert paradj.adj_det(Matrix(rows), method) == expected


@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("corner", [0, S.Half, x])
def test_classes(kind, corner):
    M = kind([[corner, 0, 1], [0, 2, 0], [3, 0, 4]])
    for ours, theirs in [
        (paradj.adjugate(M, "bareiss"), M.adjugate()),
        (paradj.cofactor_matrix(M, method="laplace"), M.cofactor_matrix()),
    ]:
        assert type(ours) is kind
        assert ours == theirs
        assert ours.todok() == theirs.todok()
    det = paradj.adj_det(M)[1]
    assert isinstance(det, sympy.Expr)
    assert det == M.det()
    with pytest.raises(NonSquareMatrixError):
        paradj.adjugate(M[:2, :])


@pytest.mark.thorough
def test_sums_are_built_in_the_order_of_sympy():
    rng = random.Random(0)
    variables = [z, Symbol("a10"), x, Symbol("a9"), Symbol("x", real=True)]
    assert sums._matches_sympy()
    numbers = [S.One, S.One, S.NegativeOne, S.Half, S(-12), S(5), Rational(-2, 3), S(1.0), S(-0.3)]
    for _ in range(100):
        monomials = [
            (*(rng.choice([0, 0, 0, 1, 2, 11]) for _ in variables), rng.randrange(2))
            for _ in range(rng.randrange(20))
        ]
        terms = {m: rng.choice(numbers) for m in monomials}
        products = (sympy.Mul(c, *map(pow, [*variables, I], m)) for m, c in terms.items())
        assert sums.SumBuilder([*variables, I])(terms) == sympy.Add(*products)


GENERAL_BASES = {
    "shared denominators": [S.One, 1 / (x + 1), x / (x - 2)],
    "monomial denominators": [1 / x, y],
    "nested fractions": [S.One, 1 / (x + 1 / y)],
    "complex denominators": [S.One, 1 / (x + I), 1 / (1 + sqrt(2))],
    "radicals": [sqrt(x + 1), x ** Rational(-3, 2), x],
    "exponentials": [exp(x), exp(-x), 2**y],
    "not expanded": [(x + 1) ** 2 * (y - 1), (x + y) ** 50],
}


def assert_equal_in_value(M, adj, det):
    point = {
        s: Rational(-3 - 2 * k, 7) + I / 3 for k, s in enumerate(sympy.ordered(M.free_symbols))
    }

    def values(matrix):
        return [[complex(e.xreplace(point).evalf(30)) for e in row] for row in matrix.tolist()]

    rows = values(M)
    expected, expected_det = oracle.adj_det(rows)
    size = max(1, *(abs(e) for row in rows for e in row))
    for ours, theirs in zip(values(adj), expected, strict=True):
        assert ours == pytest.approx(theirs, abs=1e-10 * size ** (M.rows - 1))
    assert values(Matrix([det]))[0][0] == pytest.approx(expected_det, abs=1e-10 * size**M.rows)


@pytest.mark.thorough_except(basis=[GENERAL_BASES["nested fractions"], GENERAL_BASES["radicals"]])
@pytest.mark.parametrize("basis", GENERAL_BASES.values(), ids=GENERAL_BASES)
def test_general_expressions(basis):
    for rows in matrices(basis, [1, 2, 3]):
        assert_equal_in_value(Matrix(rows), *paradj.adj_det(Matrix(rows)))


@pytest.mark.thorough
@pytest.mark.parametrize(
    "M",
    [
        Matrix(5, 5, lambda i, j: 1 / (x + i + j)),
        Matrix(4, 4, lambda i, j: 1 / (Symbol(f"a{i}") + Symbol(f"b{j}"))),
        sympy.diag(Matrix([[x, 1], [y, 2]]), 1 / z, Matrix(3, 3, symbols("a:i"))),
        sympy.diag(Matrix([[x, x], [y, y]]), z, 1, 2).permute([4, 0, 3, 1, 2]),
    ],
)
def test_structured_expressions(M):
    assert_equal_in_value(M, *paradj.adj_det(M))


@pytest.mark.parametrize(
    "M",
    [
        Matrix(3, 3, lambda i, j: 1 / (x + i + j)),
        Matrix([[x, 1 / x, 0], [1, y, 1 / (x + 1)], [1, 1, 1]]),
        Matrix([[x / (x - 1), 1, 0], [1 / (x - 1), 1, 0], [0, 0, y]]),
        Matrix([[cos(x), -sin(x), 0], [sin(x), cos(x), 0], [0, 0, sqrt(y + 1)]]),
        Matrix([[(x + 1) ** 9, y], [1, 1 / (x + y)]]),
    ],
)
def test_no_messier_than_sympy(M):
    for ours, theirs in zip(paradj.adjugate(M), M.adjugate(), strict=True):
        assert count_ops(ours) <= count_ops(theirs)
        assert sympy.cancel(ours - theirs) == 0


@pytest.mark.parametrize("n", [3, 4, 5, 10])
def test_diagonal_matrices_have_the_form_that_sympy_gives(n):
    M = sympy.diag(*(s + 1 for s in symbols(f"x:{n - 1}")), 2)
    assert paradj.adjugate(M) == M.adjugate()


@pytest.mark.parametrize("method", ["auto", "paradj", "division-free"])
def test_a_hidden_zero_is_a_harmless_pivot(method):
    zero = sin(x) ** 2 + cos(x) ** 2 - 1
    M = Matrix([[zero, 1, 2, y], [zero, zero, 1, 0], [3, 1, zero, 1], [1, 0, y, 2]])
    adj = paradj.adjugate(M, method)
    assert adj == M.adjugate()
    assert all(sympy.denom(sympy.together(e)) == 1 for e in adj)


@pytest.mark.parametrize("bits", [24, 53, 200])
def test_floats_are_rounded_once_at_their_own_precision(bits):
    M = Matrix(5, 5, lambda i, j: Float(Rational(1, i + j + 1), precision=bits))
    adj, det = oracle.adj_det(M.applyfunc(Rational).tolist())
    rounded = Matrix(adj).applyfunc(lambda e: Float(e, precision=bits))
    assert paradj.adj_det(M) == (rounded, Float(det, precision=bits))


def test_floats_among_symbols():
    M = Matrix([[x, 0.5, 0], [0.25, x, 1.5 * I], [0, 2, x]])
    assert paradj.adj_det(M)[1] == x**3 - 0.125 * x - 3.0 * I * x


@pytest.mark.parametrize(
    ("entry", "error"),
    [
        (sympy.oo, ValueError),
        (sympy.nan, ValueError),
        (x * sympy.zoo + 1, ValueError),
        (Symbol("A", commutative=False) + 1, TypeError),
        (1 + sympy.O(x), TypeError),
    ],
)
def test_refused_entries(entry, error):
    with pytest.raises(error, match=r"entry \(0, 1\)"):
        paradj.adjugate(Matrix([[x, entry], [1, 2]]))


def test_lists_of_expressions():
    assert paradj.adj_det([[x, Fraction(1, 2)], [2, x]]) == ([[x, -S.Half], [-2, x]], x**2 - 1)
    assert type(paradj.adj_det([[S.One, 2], [3, 6 + 5]])[1]) is sympy.Integer
    assert type(paradj.adj_det([[S.Half, 2], [3, 5]])[1]) is Rational


@pytest.mark.parametrize("options", [{}, {"domain": QQ}, {"modulus": 5}])
def test_lists_of_polys(options):
    for rows in matrices([S.One, x, y], [1, 3]):
        polys = [[Poly(e, x, y, **options) for e in row] for row in rows]
        zero = Poly(0, x, y, **options)
        assert paradj.adj_det(polys) == oracle.adj_det(polys, zero, zero + 1)


def test_polys_mix_with_numbers_and_other_polys():
    assert paradj.adj_det([[Poly(x), S.Half], [1, Poly(y)]])[1] == Poly(x * y - S.Half)


def test_modulus():
    M = Matrix([[3, 3], [2, 5]])
    assert paradj.adj_det(M, modulus=26) == (Matrix([[5, 23], [24, 3]]), 9)
    assert paradj.adjugate(M.to_DM(), modulus=26) == Matrix([[5, 23], [24, 3]]).to_DM()
    assert paradj.adj_det((M + x * M).subs(x, 0), modulus=26) == (Matrix([[5, 23], [24, 3]]), 9)
    assert paradj.adj_det(M / 3, modulus=26) == (Matrix([[19, 25], [8, 1]]), 1)
    with pytest.raises(TypeError, match="modulus"):
        paradj.adjugate(M * x, modulus=26)
    with pytest.raises(ValueError, match="GF"):
        paradj.adjugate(M.to_DM(GF(5)), modulus=26)


CUBIC = QQ.algebraic_field(2 ** Rational(1, 3))
DOMAINS = [
    (ZZ, [S.One]),
    (QQ, [S.Half, Rational(1, 3)]),
    (GF(2), [S.One]),
    (GF(26), [S(5)]),
    (GF(2**127 - 1), [S.One]),
    (ZZ_I, [S.One, I]),
    (QQ_I, [S.Half, I]),
    (CUBIC, [S.Half, 2 ** Rational(1, 3)]),
    (ZZ[x], [S.One, x]),
    (QQ[x, y], [S.Half, x, y]),
    (GF(3)[x], [S.One, x]),
    (ZZ_I[x], [I, x]),
    (QQ.algebraic_field(sqrt(2))[x], [sqrt(2), x]),
    (ZZ[x][y], [x, y]),
    (ZZ.frac_field(x), [x, 1 / (x + 1)]),
    (QQ.frac_field(x, y), [S.Half, y / (x + 1)]),
    (ZZ.frac_field(x)[y], [1 / x, y]),
    (FiniteExtension(Poly(x**2 + 2, x, modulus=5)), [S.One, x]),
    (FiniteExtension(Poly(x**3 - 1, x)), [S.One, x]),
    (QQ.old_poly_ring(x), [S.One, x]),
    (RR, [S.Half]),
    (CC, [S.Half, I]),
    (RR[x], [S.Half, x]),
    (EX, [sin(x), 1 / y]),
]


@pytest.mark.thorough_except(domain=[ZZ, QQ, GF(26), QQ_I, ZZ[x], ZZ.frac_field(x), RR])
@pytest.mark.parametrize(("domain", "basis"), DOMAINS, ids=[str(K) for K, _ in DOMAINS])
def test_domains(domain, basis):
    for expressions in matrices(basis, range(4 if domain.is_EX else 5)):
        n = len(expressions)
        rows = [[domain.from_sympy(S(e)) for e in row] for row in expressions]
        adj, det = oracle.adj_det(rows, domain.zero, domain.one)
        for convert in (DomainMatrix.to_dense, DomainMatrix.to_sparse):
            result = paradj.adj_det(convert(DomainMatrix(rows, (n, n), domain)))
            assert result == (convert(DomainMatrix(adj, (n, n), domain)), det)
            assert domain.of_type(result[1])
        if n:
            assert paradj.adj_det(rows) == (adj, det)


@pytest.mark.parametrize("size", [1, 2**70])
def test_gaussian_integers_by_the_modular_kernel(size):
    for rows in matrices([S(size), I], [8]):
        A = Matrix(rows).to_DM(ZZ_I)
        adj, det = paradj.adj_det(A)
        assert (adj.to_list(), det) == oracle.adj_det(A.to_list(), ZZ_I.zero, ZZ_I.one)


@pytest.mark.parametrize("ground", [GF(5), ZZ_I, QQ.algebraic_field(sqrt(2))], ids=str)
def test_fractions_without_a_canonical_form(ground):
    domain = ground.frac_field(x)
    (t,) = domain.gens
    for rows in matrices([t, 1 / (2 * t + 1)], [3]):
        adj, det = paradj.adj_det(DomainMatrix(rows, (3, 3), domain))
        expected, expected_det = oracle.adj_det(rows, domain.zero, domain.one)
        assert (adj - DomainMatrix(expected, (3, 3), domain)).is_zero_matrix
        assert not det - expected_det


def test_domain_matrix_that_is_not_square():
    with pytest.raises(DMNonSquareMatrixError):
        paradj.adj_det(DomainMatrix.zeros((2, 3), ZZ))


def test_residues_with_different_moduli():
    with pytest.raises(TypeError, match=r"entry \(1, 1\)"):
        paradj.adjugate([[GF(6)(1), 1], [1, GF(10)(1)]])
