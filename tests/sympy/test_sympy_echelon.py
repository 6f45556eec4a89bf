"""rank, rref, nullspace, linsolve and charpoly of SymPy's and SymEngine's matrices."""

from random import Random

import echelon_oracle
import pytest

import paradj
from paradj._errors import UndecidedError
from paradj._options import Options, Request
from paradj._pipeline import compute
from paradj._problem import RANK

sympy = pytest.importorskip("sympy")
from sympy import CC, EX, GF, QQ, QQ_I, RR, ZZ, ZZ_I, I, Matrix, Poly, Rational, cos, sin, sqrt  # noqa: E402
from sympy.polys.agca.extensions import FiniteExtension  # noqa: E402
from sympy.polys.matrices import DomainMatrix  # noqa: E402

x, y, z = sympy.symbols("x y z")
FORMS = "auto", "expanded", "nested"
SHAPES = (3, 3, 3), (3, 5, 2), (4, 3, 2), (2, 4, 2), (2, 2, 0), (0, 2, 0), (2, 0, 0)
ROOT_2 = QQ.algebraic_field(sqrt(2))
DOMAINS = [
    (ZZ, 1), (QQ, Rational(1, 3)), (GF(2), 1), (GF(101), 1), (ZZ_I, I), (QQ_I, I / 2),
    (ROOT_2, sqrt(2)), (ZZ[x], x), (QQ[x, y], x / 2 + y), (GF(2)[x], x), (GF(101)[x], x),
    (GF(2**61 - 1)[x], x), (ZZ_I[x], x + I), (ROOT_2[x], x + sqrt(2)), (ZZ[x][y], x * y),
    (ZZ.frac_field(x), 1 / x), (QQ.frac_field(x, y), y / (x + 1)), (GF(5).frac_field(x), 1 / x),
    (QQ.frac_field(x)[y], y / x), (EX, sqrt(2)), (FiniteExtension(Poly(x**3 - 2, x, domain=QQ)), x),
    (FiniteExtension(Poly(x**2 + 1, x, modulus=3)), x),
]  # fmt: skip


def of_rank(seed, height, width, rank, generator, one=sympy.S.One):
    random = Random(seed)

    def draw():
        return one * random.randint(-3, 3) + generator * random.randint(-2, 2)

    return echelon_oracle.of_rank(random, height, width, rank, draw, one - one)


def in_field(A, F):
    """SymPy's own conversion fails on polynomials over GF(p)."""
    if not A.domain.is_PolynomialRing:
        return A.convert_to(F)
    return A.applyfunc(F.field.new, F)


def are_equal(A, B):
    """Compare exactly, at a point."""
    point = {x: Rational(1009, 13), y: Rational(-577, 31), sin(x): Rational(211, 307)}
    return A.shape == B.shape and not any(sympy.expand(a.xreplace(point)) for a in A - B)


@pytest.mark.parametrize(("K", "generator"), DOMAINS, ids=str)
def test_domain_matrices_agree_with_the_oracle(K, generator):
    for seed, (height, width, rank) in enumerate(SHAPES):
        rows = of_rank(seed, height, width, rank, K.from_sympy(sympy.S(generator)), K.one)
        A = DomainMatrix(rows, (height, width), K)
        A = A.to_sparse() if seed % 2 else A
        R, pivots = paradj.rref(A)
        F = R.domain
        wanted, columns = echelon_oracle.rref(in_field(A, F).to_list(), width, lambda a: not a)
        assert (pivots, paradj.rank(A), R.shape) == (columns, len(columns), A.shape)
        assert not any(
            a - b
            for u, v in zip(R.to_list(), wanted, strict=True)
            for a, b in zip(u, v, strict=True)
        )

        B = A[:, -1:] if width else DomainMatrix.zeros((height, 1), K)
        X, N = paradj.linsolve(A, B)
        assert (N.domain, N.shape, X.shape) == (K, (width, width - len(pivots)), (width, 1))
        if height and width:
            assert not any((A * N).to_list_flat())
            assert not any((in_field(A, F) * X - in_field(B, F)).to_list_flat())
        free = [j for j in range(width) if j not in pivots]
        for k, column in enumerate(N.transpose().to_list()):
            assert [j for j in free if column[j]] == [free[k]]
            assert F != K or not column[free[k]] - K.one
        if height == width:
            pairs = zip(paradj.charpoly(A), A.to_ddm().charpoly(), strict=True)
            assert not any(a - b for a, b in pairs)


@pytest.mark.parametrize(
    ("K", "row", "column"),
    [
        (ZZ, [-4, 6], [3, 2]),
        (ZZ[x], [-4 * x**2, 6 * x], [3, 2 * x]),
        (QQ[x], [-4 * x**2, 6 * x], [3, 2 * x]),
        (ZZ_I, [2 * I, 2], [I, 1]),
    ],
    ids=str,
)
def test_a_nullspace_in_a_ring_is_primitive(K, row, column):
    N = paradj.nullspace(DomainMatrix.from_Matrix(Matrix([row])).convert_to(K))
    assert N.to_Matrix() == Matrix(column)


@pytest.mark.parametrize("K", [GF(6)[x], FiniteExtension(Poly(x**2 - 1, x, domain=QQ))], ids=str)
def test_zero_divisors_leave_only_the_characteristic_polynomial(K):
    A = DomainMatrix([[K.from_sympy(x)]], (1, 1), K)
    assert paradj.charpoly(A) == [K.one, K.from_sympy(-x)]
    with pytest.raises(ValueError, match=r"prime modulus|zero divisors"):
        paradj.rank(A)


@pytest.mark.parametrize("K", [RR, CC], ids=str)
def test_float_domains_stand_for_exact_values(K):
    A = DomainMatrix([[K(0.1), K(0.3)], [K(1), K(3)]], (2, 2), K)
    assert paradj.rank(A) == 2
    assert paradj.nullspace(A[1:, :]).to_list() == [[K(-3)], [K(1)]]
    assert paradj.charpoly(A)[2] == K(float(3 * Rational(0.1) - Rational(0.3)))


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("generator", [1, Rational(1, 2), x, x / (y + 1), x + I, sin(x)], ids=str)
def test_matrices_agree_with_sympy(generator, form):
    for seed, (height, width, rank) in enumerate(SHAPES):
        A = Matrix(height, width, sympy.flatten(of_rank(seed, height, width, rank, generator)))
        field = DomainMatrix.from_Matrix(A).to_field()
        wanted, columns = field.rref()
        R, pivots = paradj.rref(A, form=form)
        assert (pivots, paradj.rank(A)) == (columns, len(columns))
        assert are_equal(R, wanted.to_Matrix())
        assert all(R[i, j] == 0 for i, pivot in enumerate(pivots) for j in range(pivot))
        basis = echelon_oracle.nullspace(wanted.to_Matrix().tolist(), pivots, width)
        X, N = paradj.linsolve(A, B := A * sympy.ones(width, 1), form=form)
        assert are_equal(N, Matrix(width, width - len(pivots), sympy.flatten(basis)))
        assert are_equal(A * X, B)
        if height == width:
            coefficients = [field.domain.to_sympy(c) for c in field.charpoly()]
            assert are_equal(Matrix(paradj.charpoly(A, form=form)), Matrix(coefficients))


@pytest.mark.parametrize("entry", [2, x], ids=str)
@pytest.mark.parametrize(
    "kind",
    [Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix, sympy.ImmutableSparseMatrix, sympy.Array],
)
def test_each_class_gives_its_own(kind, entry):
    A, third = kind([[3, entry, 0], [6, 2 * entry, 0]]), sympy.S(entry) / 3
    results = paradj.rref(A)[0], *paradj.linsolve(A, kind([[3], [6]]))
    assert {type(M) for M in results} == {type(A)}
    wanted = [[1, third, 0], [0, 0, 0]], [[1], [0], [0]], [[-third, 0], [1, 0], [0, 1]]
    assert tuple(M.tolist() for M in results) == wanted
    assert paradj.charpoly(A[:, :2]) == [1, -3 - 2 * entry, 0]
    with pytest.raises(paradj.InconsistentSystemError):
        paradj.linsolve(A, [1, y])


def test_lists_of_expressions_polys_and_elements():
    assert paradj.nullspace([[x, 1], [x**2, x]]) == [[-1 / x], [1]]
    polys = [[Poly(2 * x**2, x), Poly(4 * x, x)], [Poly(x, x), 2]]
    assert paradj.nullspace(polys) == [[Poly(-2, x)], [Poly(x, x)]]
    assert paradj.charpoly(polys) == [Poly(1, x), Poly(-2 * x**2 - 2, x), Poly(0, x)]
    t, root = ZZ[x].gens[0], ROOT_2.from_sympy(sqrt(2))
    assert paradj.nullspace([[t, t + 1]]) == [[-t - 1], [t]]
    assert paradj.rref([[root, 2], [1, root]]) == ([[ROOT_2.one, root], [ROOT_2.zero] * 2], (0,))


def test_coefficients_with_denominators_are_cancelled():
    assert paradj.charpoly(Matrix([[1 / (x + 1), 1], [1, x / (x + 1)]]))[1] == -1


def test_a_sparse_matrix_of_expressions():
    A = sympy.SparseMatrix(20, 21, {(i, i + k): x if k else -1 for i in range(20) for k in (0, 1)})
    assert list(paradj.nullspace(A)) == [x ** (20 - i) for i in range(21)]
    assert paradj.charpoly(A[:, :20]) == [sympy.binomial(20, k) for k in range(21)]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    "zero",
    [
        sin(x) ** 2 + cos(x) ** 2 - 1,
        sqrt(2) + sqrt(3) - sqrt(5 + 2 * sqrt(6)),
        (sqrt(x) + 1) ** 2 - x - 2 * sqrt(x) - 1,
        1 / (x * (x + 1)) - 1 / x + 1 / (x + 1),
        (x + 0.5) ** 2 - x**2 - x - 0.25,
    ],
    ids=str,
)
def test_a_hidden_zero_is_no_pivot(zero, form):
    A = Matrix([[zero, 1, y], [0, 2, 2 * y + zero]])
    R, pivots = paradj.rref(A, form=form)
    assert (pivots, R[:, :2], R[1, 2]) == ((1,), Matrix([[0, 1], [0, 0]]), 0)
    assert paradj.rank(A) == 1
    assert paradj.linsolve(A, [zero, 0], form=form)[0] == sympy.zeros(3, 1)


@pytest.mark.parametrize(
    "small",
    [Rational(1, 10**2000), sympy.exp(-5000), sympy.Abs(x) - x, sqrt(x**2) - x],
    ids=["fraction", "exp", "abs", "root"],
)
def test_what_is_zero_at_the_first_point_may_be_a_pivot(small):
    A = Matrix([[1, y, 0], [1, y + small, 1]])
    assert paradj.rank(A[:, :2]) == 2
    assert paradj.rref(A)[1] == (0, 1)


@pytest.mark.parametrize("function", [paradj.rank, paradj.rref])
def test_zero_divisors_among_functions_are_refused(function):
    t = sympy.Symbol("t", real=True)
    with pytest.raises(ValueError, match="cannot be told"):
        function(sympy.diag(abs(t) + t, abs(t) - t, abs(t) - t))


def test_floats_among_expressions_stand_for_exact_values():
    assert paradj.rank(Matrix([[0.1 * x, 0.3], [x, 3]])) == 2
    assert paradj.rank(Matrix([[sin(0.1 * x), 0.3], [2 * sin(0.1 * x), 0.6]])) == 1
    R, _ = paradj.rref(Matrix([[0.1, 0.2 * x], [0.2, 0.4 * x]]))
    assert R.tolist() == [[1, 2.0 * x], [0, 0]]
    assert paradj.charpoly(Matrix([[0.5, 1], [1, 2]])) == [1, -2.5, 0]


@pytest.mark.parametrize(
    ("entry", "rank", "doubt"),
    [
        (sympy.gamma(x + 1) - x * sympy.gamma(x), 0, "not proved to be zero"),
        (sympy.Integral(x**x, x), 1, "not proved to be non-zero"),
    ],
    ids=["zero", "opaque"],
)
def test_what_is_not_proved_is_said(entry, rank, doubt):
    with pytest.warns(RuntimeWarning, match=doubt):
        assert paradj.rank(Matrix([entry])) == rank
    with pytest.raises(UndecidedError):
        compute(RANK, Matrix([entry]), None, Request(Options(proved_only=True)))


@pytest.mark.parametrize("form", FORMS)
def test_symengine(form):
    symengine = pytest.importorskip("symengine")
    t, M = symengine.Symbol("t"), symengine.DenseMatrix
    for entry in t, symengine.Integer(3):
        A = M([[2, entry, 0], [4, 2 * entry, 0]])
        assert paradj.rank(A) == 1
        assert paradj.rref(A, form=form) == (M([[1, entry / 2, 0], [0, 0, 0]]), (0,))
        X, N = paradj.linsolve(A, [2, 4], form=form)
        assert (M([1, 0, 0]), M([[-entry / 2, 0], [1, 0], [0, 1]])) == (X, N)
        coefficients = paradj.charpoly(A[:, :2], form=form)
        assert [c.expand() for c in coefficients] == [1, -2 - 2 * entry, 0]
