"""det, inv, solve and times= on SymPy's types, against its elimination and cofactor expansion."""

import random
import warnings
from fractions import Fraction

import flint
import numpy as np
import pytest
import sympy
from sympy import (
    CC,
    EX,
    EXRAW,
    GF,
    QQ,
    QQ_I,
    RR,
    ZZ,
    ZZ_I,
    Float,
    Function,
    I,
    Matrix,
    Poly,
    Rational,
    Symbol,
    cos,
    exp,
    eye,
    log,
    sin,
    sqrt,
)  # fmt: skip
from sympy.abc import t, x, y
from sympy.matrices.exceptions import NonInvertibleMatrixError, ShapeError
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError, DMShapeError

import paradj
from paradj._sympy.zeros import balls

CLASSES = [Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix, sympy.ImmutableSparseMatrix]
THIRD = Rational(1, 3)
ROOT = QQ.algebraic_field(sqrt(2))
f = Function("f")
p, k = Symbol("p", positive=True), Symbol("k", integer=True)


def draw(rng, rows, columns, basis):
    return Matrix(rows, columns, lambda *_: sum(rng.randint(-3, 3) * b for b in basis))


def over(domain, M, fmt="dense"):
    rows = [[domain.from_sympy(e) for e in row] for row in M.tolist()]
    held = DomainMatrix(rows, M.shape, domain)
    return held.to_sparse() if fmt == "sparse" else held


def exact(M):
    return M.xreplace({c: Rational(c) for c in M.atoms(Float)})


@pytest.mark.thorough_except(kind=CLASSES[:1])
@pytest.mark.parametrize("kind", CLASSES)
@pytest.mark.parametrize("basis", [[1], [1, THIRD]])
def test_classes(kind, basis):
    rng = random.Random(1)
    for n in [0, 1, 1, 2, 2, 2, 4]:
        for columns in 0, 1, 3:
            A, B = kind(draw(rng, n, n, basis)), draw(rng, n, columns, [1, THIRD][: columns or 1])
            assert paradj.det(A) == A.det(method="berkowitz")
            if n:
                assert paradj.adjugate(A, times=B) == A.adjugate() * B
            if A.det() == 0:
                with pytest.raises(NonInvertibleMatrixError):
                    paradj.solve(A, B)
                continue
            inverse, X = paradj.inv(A), paradj.solve(A, B)
            assert type(inverse) is type(X) is kind
            assert (A * inverse, A * X) == (eye(n), B)


@pytest.mark.parametrize("basis", [[1], [THIRD], [2**70, 1]])
def test_determinants_on_both_sides_of_the_small_order(basis):
    for n in 3, 14, 15:
        A = draw(random.Random(n), n, n, basis)
        assert paradj.det(A) == (-1) ** n * A.charpoly().TC()


DOMAINS = [
    (ZZ, [1]), (QQ, [1, THIRD]), (GF(7), [1]), (GF(2**89 - 1), [1]), (ZZ_I, [1, I]),
    (QQ_I, [THIRD, I]), (ROOT, [1, sqrt(2)]), (ZZ[x], [1, x]), (QQ[x, y], [THIRD, x, y]),
    (ZZ.poly_ring(x, y, order="grevlex"), [x, y**2]), (GF(5)[x], [1, x]), (ZZ_I[x], [I, x]),
    (ROOT[x], [sqrt(2), x]), (ZZ.frac_field(x), [1, 1 / (x + 1)]),
    (QQ.frac_field(x), [THIRD, 1 / x]),
    (GF(5).frac_field(x), [1, x]), (ZZ[x][y], [x, y]), (EX, [1, x]),
    (FiniteExtension(Poly(t**2 + 1, t, domain=QQ)), [1, t]),
    (FiniteExtension(Poly(t**2 + 1, t, domain=GF(7))), [1, t]),
]  # fmt: skip


@pytest.mark.thorough_except(domain=[ZZ, QQ, ZZ_I, GF(7), ZZ[x]])
@pytest.mark.parametrize(("domain", "basis"), DOMAINS, ids=str)
def test_domains(domain, basis):
    rng = random.Random(2)
    field = domain if domain.is_Field else domain.get_field()
    is_slow = domain.is_EX or ROOT in (domain, getattr(domain, "domain", None))
    for n, fmt in [(0, "dense"), (1, "sparse"), (2, "dense"), (3, "sparse")][: 4 - is_slow]:
        M, N = draw(rng, n, n, basis), draw(rng, n, 2, basis)
        A, B = over(domain, M, fmt), over(domain, N)
        det = domain.from_sympy(sympy.cancel(M.det(method="laplace")))
        assert not paradj.det(A) - det
        if n > 1:
            M[1, :] = 2 * M[0, :]
            with pytest.raises(DMNonInvertibleMatrixError):
                paradj.inv(over(domain, M, fmt))
        if not det:
            continue
        inverse, X = paradj.inv(A), paradj.solve(A, B)
        assert (X.domain, X.rep.fmt, X.shape) == (field, fmt, (n, 2))
        residue = over(field, A.to_Matrix()) * X.to_dense() - over(field, N)
        assert not any(residue.to_list_flat())
        if field.has_CharacteristicZero and domain not in (ROOT[x], ZZ[x][y]):
            assert inverse == A.convert_to(field).inv()
        assert paradj.solve(A, N) == X
        assert paradj.solve(A, Matrix(n, 0, [])).shape == (n, 0)


def test_zero_divisors():
    A = Matrix([[3, 3], [2, 5]])
    assert paradj.inv(over(GF(26), A)) == over(GF(26), A.inv_mod(26))
    assert paradj.inv(A, modulus=26) == A.inv_mod(26)
    with pytest.raises(DMNonInvertibleMatrixError, match="shares a factor"):
        paradj.inv(over(GF(6), A))
    with pytest.raises(DMNonInvertibleMatrixError, match="zero divisor"):
        paradj.inv(over(FiniteExtension(Poly(t**2 - 1, t, domain=QQ)), Matrix([[t - 1]])))
    with pytest.raises(TypeError, match="adj_det"):
        paradj.inv(over(GF(6)[x], Matrix([[x]])))


def test_lists():
    assert paradj.solve([[ZZ_I(1, 1)]], [Fraction(1, 2)]) == [QQ_I(QQ(1, 4), QQ(-1, 4))]
    assert paradj.inv([[ZZ[x](2 * x)]]) == [[ZZ.frac_field(x).from_sympy(1 / (2 * x))]]
    assert paradj.inv([[ROOT.from_sympy(sqrt(2))]]) == [[ROOT.from_sympy(sqrt(2) / 2)]]
    assert paradj.solve([[x, 1], [0, 2]], [1, y]) == [(2 - y) / (2 * x), y / 2]
    assert paradj.solve([[2]], over(ZZ[x], Matrix([x]))) == [[ZZ.frac_field(x).from_sympy(x / 2)]]
    assert paradj.adjugate([[Poly(x), 1], [0, 2]], times=[1, 1]) == [Poly(1, x), Poly(x)]
    with pytest.raises(TypeError, match="adj_det"):
        paradj.inv([[Poly(x)]])
    with pytest.raises(paradj.SingularMatrixError):
        paradj.inv([[x, x], [1, 1]])


@pytest.mark.parametrize(
    ("domain", "B", "field", "expected"),
    [
        (ZZ, [Fraction(1, 2)], QQ, Rational(1, 6)),
        (ZZ, np.array([1]), QQ, THIRD),
        (ZZ, flint.fmpq_mat([[2]]), QQ, 2 * THIRD),
        (ZZ, [x], ZZ.frac_field(x), x / 3),
        (ZZ, Matrix([I]), QQ_I, I / 3),
        (QQ, [sqrt(2)], ROOT, sqrt(2) / 3),
        (ZZ, [1.0], RR, Float(1 / 3)),
        (ZZ, [1j], CC, Float(1 / 3) * I),
        (RR, [THIRD], RR, Float(1 / 9)),
        (ZZ[x], [y], ZZ.frac_field(x, y), y / 3),
        (GF(7), [Fraction(1, 2)], GF(7), 6),
        (GF(7), flint.nmod_mat([[1]], 7), GF(7), 5),
        (GF(7), [x / 2], GF(7).frac_field(x), 6 * x),
        (ZZ, over(GF(7), Matrix([1])), GF(7), 5),
        (EXRAW, over(ZZ[x], Matrix([x])), EXRAW, x / 3),
        (EX, [sin(x)], EX, sin(x) / 3),
    ],
    ids=str,
)
def test_right_sides_in_other_domains(domain, B, field, expected):
    X = paradj.solve(over(domain, Matrix([[3]])), B)
    assert X.domain == field
    assert not X.to_list()[0][0] - X.domain.from_sympy(sympy.S(expected))


def test_right_sides_that_do_not_fit():
    A = over(GF(7), Matrix([[3]]))
    for B, error, message in [
        ([Fraction(1, 7)], ValueError, "denominator"),
        (Matrix([x / 7]), ValueError, "denominator"),
        (over(GF(5), Matrix([1])), TypeError, "modulo 5"),
        (flint.nmod_mat([[1]], 5), TypeError, "modulo 5"),
        ([0.5], TypeError, "rational"),
        ([I], TypeError, "rational"),
        (["x"], TypeError, "right side"),
        ([1, 2], DMShapeError, "shape"),
    ]:
        with pytest.raises(error, match=message):
            paradj.solve(A, B)
    with pytest.raises(TypeError, match="no residues"):
        paradj.solve(Matrix([[3]]), A)
    with pytest.raises(ShapeError):
        paradj.solve(Matrix([[3]]), [1, 2])


@pytest.mark.parametrize("unit", [0, I])
def test_floats_are_correctly_rounded(unit):
    rng = random.Random(3)
    A = Matrix(4, 4, lambda *_: rng.random() + unit * rng.random())
    B = Matrix([THIRD, 1, 0.1, 2])
    expected = (exact(A).to_DM().to_field().inv().to_Matrix() * exact(B)).expand()
    rounded = [[float(Fraction(c.p, c.q)) for c in e.as_real_imag()] for e in expected]
    for X in paradj.solve(A, B), paradj.solve(over(CC if unit else RR, A), B).to_Matrix():
        assert [list(map(float, e.as_real_imag())) for e in X] == rounded


def test_floats_beside_symbols():
    A = Matrix([[3.0 * x + 1, 0], [0, 0.5]])
    assert paradj.inv(A) == sympy.diag(Float(1 / 3) / (x + Float(1 / 3)), 2.0)
    entry = paradj.inv(over(RR[x], A)).to_list()[0][0]
    assert (dict(entry.numer), dict(entry.denom)) == ({(0,): 1 / 3}, {(1,): 1, (0,): 1 / 3})
    K = Matrix(4, 4, lambda i, j: exp(-0.04 * x**2 * (i - j) ** 2))
    expected = exact(K).subs(x, Rational(1, 8)).evalf(80).inv()
    error = paradj.inv(K).subs(x, 0.125) - expected
    assert error.norm() < 1e-15 * expected.norm()


@pytest.mark.thorough_except(basis=[[1, x]])
@pytest.mark.parametrize(
    "basis",
    [[1, x], [y, x, THIRD], [1, 1 / (x - y)], [1, I], [sqrt(2), sqrt(3), I], [sin(x), f(x)]],
)
def test_expressions(basis):
    rng = random.Random(4)
    for n in range(1, 6 - len(basis)):
        A, B = draw(rng, n, n, basis) + 9 * eye(n), draw(rng, n, 1, [1, y])
        inverse, X = paradj.inv(A), paradj.solve(A, B)
        residues = Matrix.hstack(A * inverse - eye(n), A * X - B)
        assert residues.subs(f(x), 3).subs({x: 0.3, y: 0.7}).evalf().norm() < 1e-10
        if not A.free_symbols:
            assert all(e == e.expand() and e.as_numer_denom()[1].is_Integer for e in inverse)
        elif not A.has(f):
            assert inverse == A.to_DM().to_field().inv().to_Matrix()


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (sin(x) ** 2, 1 - cos(x) ** 2),
        (0.1 * sin(x) ** 2, 0.1 - 0.1 * cos(x) ** 2),
        (sqrt(3 + 2 * sqrt(2)), 1 + sqrt(2)),
        (log(p**2 + p), log(p) + log(p + 1)),
        (sin(sympy.pi * k / 2) ** 4, sin(sympy.pi * k / 2) ** 2),
        (sympy.gamma(x + 1), x * sympy.gamma(x)),
        (f(sin(x) ** 2 + cos(x) ** 2), f(1)),
        (f(x).diff(x), sympy.Subs(f(y).diff(y), y, x)),
        (sin(sympy.Integral(f(x), x)) ** 2, 1 - cos(sympy.Integral(f(x), x)) ** 2),
        (1 / (x + 1) + x / (x + 1), 1),
        (Symbol("z", zero=True), 0),
    ],
    ids=str,
)
def test_hidden_zeros_are_singular(a, b):
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(Matrix([[a, b], [1, 1]]))
    with pytest.raises(NonInvertibleMatrixError):
        paradj.solve(Matrix([[a, b], [1, 1]]), [1, f(x)])


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (sqrt(x**2), x),
        (sympy.conjugate(x), x),
        (1 + exp(-(10**6)), 1),
        (sin(x) ** 2 + Rational(1, 10**200), 1 - cos(x) ** 2),
        (f(x).diff(x), f(x)),
        (f(x**2).diff(x), f(y)),
        ((-1) ** k, 1),
        (sympy.IndexedBase("a")[k], sympy.MatrixSymbol("M", 2, 2)[0, 1]),
        (sin(Symbol("q", prime=True)), sin(Symbol("r", irrational=True, negative=True))),
    ],
    ids=str,
)
def test_near_misses_are_regular(a, b):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        X = paradj.solve(Matrix([[a, b], [1, 1]]), [1, 0])
    assert sympy.cancel((X[0] * (a - b)).subs(cos(x) ** 2, 1 - sin(x) ** 2)) == 1


def test_a_refusal_is_told_from_a_proof():
    for a, b in (sin(x) ** 2, 1 - cos(x) ** 2), (sympy.cosh(y) ** 2, 1 + sympy.sinh(y) ** 2):
        with pytest.raises(NonInvertibleMatrixError, match=r"singular$"):
            paradj.inv(Matrix([[a, b], [1, 1]]))
    with pytest.raises(NonInvertibleMatrixError, match="too nearly so to tell"):
        paradj.inv(Matrix([[sympy.gamma(x + 1), x], [sympy.gamma(x), 1]]))


def test_an_unproved_inverse_warns():
    J = sympy.Integral(f(x), x)
    with pytest.warns(RuntimeWarning, match="Integral") as caught:
        assert paradj.inv(Matrix([[J]])) == Matrix([[1 / J]])
    assert caught[0].filename == __file__
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert paradj.inv(Matrix([[1, J], [0, 1]])) == Matrix([[1, -J], [0, 1]])


def test_balls_follow_deep_shared_expressions():
    expr, precision = x, flint.ctx.prec
    for _ in range(3000):
        expr = sympy.Add(expr, expr, evaluate=False)
    point = balls.Point(0, 64)
    assert (point.value(expr) / point.value(x)).contains(2**3000)
    assert flint.ctx.prec == precision


@pytest.mark.thorough_except(entry=[3, THIRD, 0.5])
@pytest.mark.parametrize("entry", [3, THIRD, 0.5, 2 + I])
def test_sparse_matrices_keep_their_pattern(entry, monkeypatch):
    n = 40
    A = sympy.SparseMatrix(n, n, {(i, (7 * i) % n): entry for i in range(n)} | {(0, 1): 1})
    B = Matrix(range(n))
    expected = exact(Matrix(A)).to_DM()
    det = expected.domain.to_sympy(expected.det())
    monkeypatch.setattr(type(A._rep.rep), "to_list", None)
    assert exact(Matrix([paradj.det(A)]))[0] == det
    X = paradj.solve(A, list(B))
    monkeypatch.undo()
    assert exact(A * X).expand() == B


@pytest.mark.parametrize("method", ["paradj", "multimodular", "outer-product", "division-free"])
def test_named_methods(method):
    for A in Matrix([[1, 2], [3, 4]]), Matrix([[x, THIRD], [1, 2]]), Matrix([[I, 2], [3, 4]]):
        assert paradj.inv(A, method) == paradj.inv(A)
        assert paradj.solve(A, [1, 2], method) == paradj.solve(A, [1, 2])
