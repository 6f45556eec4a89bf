"""Whether a matrix of expressions is proved regular or singular, against known identities."""

import pytest
import sympy
from plain_problems import problem_of
from sympy import (
    AlgebraicNumber,
    CRootOf,
    Function,
    GoldenRatio,
    I,
    Idx,
    IndexedBase,
    Matrix,
    MatrixSymbol,
    Piecewise,
    Rational,
    S,
    Symbol,
    TribonacciConstant,
    acos,
    atan,
    cbrt,
    conjugate,
    cos,
    cosh,
    exp,
    eye,
    pi,
    sin,
    sinh,
    sqrt,
    tan,
)
from sympy.abc import t, x, y
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.physics import units
from sympy.physics.units.systems import cgs
from sympy.utilities.lambdify import implemented_function
from sympy.vector import CoordSys3D

import paradj
from paradj._errors import SingularMatrixError, UndecidedError
from paradj._options import Options
from paradj._sympy.forms import choice
from paradj._sympy.zeros import ball_rules
from paradj._sympy.zeros.balls import Point

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

f = Function("f")
p, n = Symbol("p", positive=True), Symbol("n", integer=True)
a, M = IndexedBase("a"), MatrixSymbol("M", 2, 2)
THIRD, TINY = Rational(1, 3), Rational(1, 10**3000)
PLASTIC, LOWER, UPPER = (CRootOf(t**3 - t - 1, k) for k in range(3))
ZETA = exp(2 * pi * I / 7)
NEGATIVE = ZETA**3 + ZETA**4  # It is real, which no ball shows.


def is_regular(rows):
    """Return what is proved, or None."""
    problem = problem_of([list(map(S, row)) for row in rows], None, True)
    try:
        choice.compute(problem, Options(form="auto", proved_only=True))
    except SingularMatrixError:
        return False
    except UndecidedError:
        return None
    return True


EQUAL_NUMBERS = [
    (PLASTIC**3, PLASTIC + 1),
    (PLASTIC + LOWER, -UPPER),
    (1 / PLASTIC, LOWER * UPPER),
    (sympy.re(UPPER), -PLASTIC / 2),
    (sympy.Abs(UPPER, evaluate=False), 1 / sqrt(PLASTIC)),
    (PLASTIC, cbrt(S.Half + sqrt(69) / 18) + cbrt(S.Half - sqrt(69) / 18)),
    (CRootOf(3 * t**5 - t - 7, 3) ** 5, (CRootOf(3 * t**5 - t - 7, 3) + 7) / 3),
    (sqrt(5 + 2 * sqrt(6)), sqrt(2) + sqrt(3)),
    (cbrt(cbrt(2) - 1), cbrt(THIRD**2) * (1 - cbrt(2) + cbrt(4))),
    (sum(ZETA**k for k in range(1, 7)), -1),
    (S(-1) ** THIRD, (1 + sqrt(3) * I) / 2),
    (cos(pi / 7) + cos(3 * pi / 7), S.Half + cos(2 * pi / 7)),
    (tan(3 * pi / 11) + 4 * sin(2 * pi / 11), sqrt(11)),
    (sympy.csc(pi / 7), sympy.csc(2 * pi / 7) + sympy.csc(3 * pi / 7)),
    (4 * cos(acos(THIRD) / 3) ** 3, 3 * cos(acos(THIRD) / 3) + THIRD),
    (tan(atan(2) / 2), 1 / GoldenRatio),
    (GoldenRatio**2, GoldenRatio + 1),
    (TribonacciConstant**3, TribonacciConstant**2 + TribonacciConstant + 1),
    (AlgebraicNumber(sqrt(2) + sqrt(3), [1, 0, -5]), 2 * sqrt(6)),
    (sqrt(NEGATIVE), I * sqrt(2 * cos(pi / 7))),
    (sqrt(GoldenRatio**2 - GoldenRatio - 1), 0),
]


@pytest.mark.parametrize(("u", "v"), EQUAL_NUMBERS, ids=str)
def test_algebraic_numbers_are_decided(u, v):
    assert is_regular([[u, v], [1, 1]]) is False
    assert is_regular([[u, v + TINY], [1, 1]]) is True
    assert is_regular([[u * sin(x), v], [sin(x) / (y + 1), 1 / (y + 1)]]) is False


def test_other_branches_are_told_apart():
    assert is_regular([[sqrt(NEGATIVE), -I * sqrt(2 * cos(pi / 7))], [1, 1]])
    assert is_regular([[x * sqrt(NEGATIVE), -I * x * sqrt(2 * cos(pi / 7))], [1, 1]])
    assert is_regular([[S(-8) ** THIRD, -2], [1, 1]])
    assert is_regular([[UPPER, LOWER], [1, 1]])


@pytest.mark.parametrize("k", [40, 2001])
def test_the_closest_numbers_are_not_zero(k):
    """A power of a unit is as small as the separation bound allows."""
    assert is_regular([[GoldenRatio * sympy.fibonacci(k), sympy.fibonacci(k + 1)], [1, 1]])
    assert is_regular([[PLASTIC**k + LOWER**k + UPPER**k, PLASTIC**k], [1, 1]])


@pytest.mark.thorough_except(order=[3])
@pytest.mark.parametrize("order", [3, 5, 12])
def test_matrices_are_singular_at_their_eigenvalues(order, rng):
    A = Matrix(order, order, lambda *_: rng.randint(-9, 9))
    for root in A.charpoly(t).all_roots(radicals=False)[:3]:
        with pytest.raises(NonInvertibleMatrixError, match=r"singular$"):
            paradj.inv(A - root * eye(order))
        assert is_regular((A - (root + THIRD**9) * eye(order)).tolist())


@pytest.mark.parametrize("polynomial", [t**3 - t - 1, t**4 + 3 * t**2 + 1, 2 * t**5 - 7 * t + 1])
def test_roots_are_numbered_as_in_sympy(polynomial):
    for k in range(sympy.degree(polynomial)):
        root = CRootOf(polynomial, k)
        assert complex(Point(0, 64).value(root)) == pytest.approx(complex(root.eval_approx(15)))


ORDINARY = [
    units.meter, units.kilo * units.newton, units.speed_of_light, units.degree, units.length,
    units.Quantity("widget"), a[Idx("i")], a[Idx("i", 3), Idx("j", n)], Idx("i", (1, S.Infinity)),
    IndexedBase("b", positive=True)[n + 1], M[n, 0], sympy.Trace(M), sympy.Determinant(M),
    sympy.Sum(a[t], (t, 0, n)), sympy.Product(x + t, (t, 1, 3)), sympy.Derivative(x * f(x), x),
    Piecewise((1 / x, x > 5), (y, sympy.Eq(x, 0) | (y < 0)), (2, True)),
    sympy.hyper([1, y], [3], x), sympy.KroneckerDelta(n, 0), sympy.legendre(n, cos(x)),
    sympy.Ynm(n, 1, x, y), sympy.totient(n), sympy.LeviCivita(n, 1, 0), sympy.erfinv(x),
]  # fmt: skip


@pytest.mark.parametrize("entry", ORDINARY, ids=str)
def test_ordinary_entries_are_proved_regular(entry):
    assert is_regular([[entry, 1], [1, y + 2]])
    assert is_regular([[entry, entry * y], [1, y]]) is False


# Arb has none of these, or they stand on a surface that covers the plane.
UNEVALUATED = {
    "appellf1", "marcumq", "meijerg", "mathieus", "mathieuc", "mathieusprime", "mathieucprime",
    "exp_polar", "principal_branch", "periodic_argument", "polar_lift",
}  # fmt: skip
NOT_OF_SYMBOLS = {
    "Piecewise", "hyper", "DiracDelta", "KroneckerDelta", "carmichael", "motzkin",
    "chebyshevt_root", "chebyshevu_root",
}  # fmt: skip


def applications():
    for name in sorted(set(sympy.functions.__all__) - UNEVALUATED):
        kind = getattr(sympy.functions, name)
        if isinstance(kind, type) and name not in NOT_OF_SYMBOLS:
            for count in kind.nargs if kind.nargs.is_finite_set else [2]:
                if (name, count) not in (("bell", 3), ("dirichlet_eta", 2), ("lerchphi", 2)):
                    yield kind(*sympy.symbols(f"z:{count}"))


@pytest.mark.thorough
@pytest.mark.parametrize("entry", list(applications()), ids=str)
def test_every_function_is_evaluated(entry):
    assert is_regular([[entry, 1], [1, y]])


@pytest.mark.parametrize(
    ("u", "v"),
    [
        (f(t), conjugate(f(t))),
        (f(p).diff(p), conjugate(f(p).diff(p))),
        (sympy.re(f(t)), f(t)),
        (a[n], conjugate(a[n])),
        (M[0, 1] ** 2, sympy.Abs(M[0, 1]) ** 2),
        (cosh(1000 * t) ** 2, sinh(1000 * t) ** 2),
        (cosh(10**9) ** 2, sinh(10**9) ** 2),
        (cosh(10**4), sinh(10**4)),
        (sympy.tanh(10**30 * p), 1),
        (sympy.erf(500 * p), 1),
        (sympy.gamma(10**6 * p), 1),
        (sin(10**2000 * t), 1),
        (sympy.Max(0, p - 10**9), 0),
        (sympy.Heaviside(p - 10**9), 0),
        (units.meter, units.second),
        (a[Idx("i", 2)], a[Idx("j", 2)]),
    ],
    ids=lambda e: str(e)[:40],
)
def test_near_misses_are_proved_regular(u, v):
    assert is_regular([[u, v], [1, 1]])


g = Function("g", real=True)


@pytest.mark.parametrize(
    ("u", "v"),
    [
        (units.kilometer, 1000 * units.meter),
        (units.joule, units.newton * units.meter),
        (a[Idx("i", 1)], a[0]),
        (g(p).diff(p), conjugate(g(p).diff(p), evaluate=False)),
        (sympy.acot(p) + atan(p), pi / 2),
        (sympy.Heaviside(p - 1) + sympy.Heaviside(1 - p), 1),
        (Piecewise((x, x > 0), (-x, True)), sympy.Max(x, -x)),
        (sympy.Sum(t, (t, 1, n)), n * (n + 1) / 2),
        (sympy.Trace(M), M[0, 0] + M[1, 1]),
        (sympy.legendre(n, x), (-1) ** n * sympy.legendre(n, -x, evaluate=False)),
        (sympy.gamma(10**6 * p + 1), 10**6 * p * sympy.gamma(10**6 * p)),
    ],
    ids=str,
)
def test_identities_are_never_proved_regular(u, v):
    assert not is_regular([[u, v], [1, 1]])


K, EVEN = MatrixSymbol("K", n, n), Symbol("e", even=True)
TWO = Symbol("two", prime=True, even=True)
FRAME = CoordSys3D("C")
SHIFTED = FRAME.locate_new("B", FRAME.i)
OPAQUE_ZERO = sympy.Integral(sin(t), (t, -y, y))
STRIDE = units.Quantity("stride")
STRIDE.set_global_relative_scale_factor(x, units.meter)


@pytest.mark.parametrize(
    ("u", "v"),
    [
        (sympy.Subs(f(x), f(x), y), y),
        (sympy.Subs(f(x).diff(x), f(x), x**2), 2 * x),
        (sympy.Subs(f(x, y), (x, y), (y, 0)), f(0, 0)),
        (sympy.Array([x, x])[n], x),
        (IndexedBase(M)[0, 0], M[0, 0]),
        (M[-1, 0], M[1, 0]),
        (K[-1, 0], K[n - 1, 0]),
        ((M[n, 0] - M[0, 0]) * (M[n, 0] - M[1, 0]), 0),
        (implemented_function("square", lambda z: z * z)(2), 4),
        (SHIFTED.x, FRAME.x - 1),
        (TWO + sin(x) ** 2 + cos(x) ** 2, 3),
        (TWO, 2),
        (TWO + OPAQUE_ZERO, 2),
        (STRIDE + OPAQUE_ZERO, x * units.meter),
        (units.electronvolt, units.elementary_charge * units.volt),
        (units.molar_gas_constant, units.boltzmann * units.avogadro),
        (cgs.maxwell, cgs.gauss * units.cm**2),
        (a[Idx(n)], a[n]),
        (a[Idx("i", 3)], a[Idx("i")]),
        ((-1) ** Idx(EVEN), 1),
    ],
    ids=str,
)
def test_what_only_looks_free_is_never_proved_regular(u, v):
    assert not is_regular([[u, v], [1, 1]])


@pytest.mark.parametrize(
    ("u", "v"),
    [
        (f(x**2).diff(x), f(y**2).diff(y)),
        (M[-1, 0], M[0, 0]),
        (M[x, 0], M[y, 0]),
        (K[x, 0], K[y, 0]),
        (SHIFTED.x, SHIFTED.y),
        (FRAME.x, CoordSys3D("D").x),
        (units.electronvolt, units.joule),
        (a[Idx(n)], a[n + 1]),
    ],
    ids=str,
)
def test_what_is_free_is_proved_regular(u, v):
    assert is_regular([[u, v], [1, 1]])


@pytest.mark.parametrize(
    "opaque", [sympy.Integral(f(t), (t, 0, y)), sympy.meijerg([[], [y]], [[0], []], y)], ids=str
)
def test_what_has_no_ball_may_not_matter(opaque):
    assert is_regular([[opaque, 1], [1, x]])
    assert is_regular([[x + opaque, sin(y)], [opaque, x]])
    assert is_regular([[opaque, 1], [1, y]]) is None  # It might be 1/y.
    assert is_regular([[opaque, 1], [x, x]]) is None


def test_a_step_that_no_point_meets_is_not_refused():
    delta = sympy.DiracDelta(x)
    with pytest.warns(RuntimeWarning, match="DiracDelta"):
        assert paradj.inv(Matrix([[delta]]))[0] == 1 / delta


RULES = [*ball_rules.ELEMENTARY, *ball_rules.STEPS, *ball_rules.SPECIAL]
REALS = [Rational(5, 2), Rational(-5, 2), -THIRD, THIRD, Rational(3, 4), S(2), S(-1), S(1), S(0)]
COMPLEX = [5 * I / 2, -5 * I / 2, I / 3, -I / 3, THIRD - 2 * I, I - 2]


@pytest.mark.thorough
@pytest.mark.parametrize(("kind", "count"), [key for key in RULES if key[1] != 0], ids=str)
def test_balls_agree_with_sympy_on_the_branch_cuts(kind, count, rng):
    if issubclass(kind, sympy.logic.boolalg.BooleanFunction):
        samples = [[rng.choice([S.true, S.false]) for _ in range(count or 2)] for _ in range(9)]
    elif count == 1 or kind is sympy.DiracDelta:
        samples = [[z] for z in REALS + COMPLEX]
    else:
        pools = [REALS + COMPLEX, REALS, [-THIRD, THIRD, Rational(3, 4)]]
        samples = [rng.choices(pool, k=count or 2) for pool in pools for _ in range(12)]
    symbols, compared = sympy.symbols(f"z:{len(samples[0])}"), 0
    for arguments in samples:
        point = Point(0, 128)
        with ball_rules.working_precision(128):
            table = ball_rules.ELEMENTARY | ball_rules.STEPS | ball_rules.SPECIAL
            ball = table[kind, count](*map(point.value, arguments))
        if not ball.is_finite():
            continue
        try:
            expr = kind(*symbols).subs(dict(zip(symbols, arguments, strict=True))).doit()
            expected = complex(bool(expr) if expr in (S.true, S.false) else expr.evalf(20))
        except (TypeError, ValueError, ZeroDivisionError):  # SymPy has no value here.
            continue
        if expr is not S.NaN:
            assert complex(ball) == pytest.approx(expected) or ball.contains(expected), arguments
            compared += 1
    assert compared
