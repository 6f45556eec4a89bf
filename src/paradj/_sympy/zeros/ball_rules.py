"""SymPy's functions and constants in Arb's complex balls, on the branches that SymPy takes.

A rule gives a ball that is not finite wherever the value is undefined, slow to find, or a matter
of conventions that the two libraries do not share.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, reduce
from operator import add, ge, gt, le, lt, mul
from threading import RLock
from typing import TypeVar, cast

import sympy
from flint import acb, arb, ctx, fmpq, fmpq_poly, fmpz_poly
from sympy import CRootOf, I, Rational, S

T = TypeVar("T")

# Each function has its own number of arguments.
Variadic = Callable[..., T]  # type: ignore[explicit-any]
Rule = Variadic[acb]

# Arb's time for a special function can grow with its arguments, without bound.
MAX_SPECIAL_ARGUMENT, MAX_SPECIAL_BITS = 2**12, 5000
# The same for those that it finds by numerical integration or by long series.
MAX_SLOW_ARGUMENT, MAX_SLOW_BITS = 16, 128
# Up to this degree Newton's method for a root is faster than a logarithm and an exponential.
MAX_NEWTON_DEGREE = 64

UNKNOWN = acb(arb.nan(), arb.nan())
_precision_lock = RLock()


@contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """python-flint has one precision for all threads."""
    with _precision_lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def as_integer(z: acb) -> int | None:
    """Return the value of a ball that is exactly one integer of at most a word."""
    is_word = z.imag.is_zero() and z.real.is_integer() and abs(z.real) < 2**62
    return int(z.real.unique_fmpz() or 0) if is_word else None


def rational_power(z: acb, exponent: Rational) -> acb:
    p, q = exponent.p, exponent.q
    if q > 1 and p > 0 and z.contains(0):
        size = abs(z).upper()
        radius = arb(0, (size ** arb(fmpq(p, q))).upper() if size > 0 else 0)
        return acb(radius, radius)
    return z.root(q) ** p if q <= MAX_NEWTON_DEGREE else z ** acb(fmpq(p, q))


def coefficients_of(root: CRootOf) -> tuple[int, ...]:
    """Return the integer polynomial of a `CRootOf`, lowest term first."""
    f = fmpq_poly([fmpq(c.p, c.q) for c in reversed(root.poly.all_coeffs())])
    return tuple(map(int, f.numer().coeffs()))


def indexed_root(root: CRootOf) -> acb:
    """SymPy numbers the real roots first, and the others as its own bisection finds them."""
    balls = _roots(coefficients_of(root), ctx.prec)
    real = sorted((z for z in balls if z.imag.is_zero()), key=lambda z: z.real.mid())
    if root.index < len(real):
        return real[int(root.index)]
    near, tolerance = balls, Rational(1, 2)
    while len(near) > 1:  # The balls are disjoint, and one of them holds the root.
        centre = root.eval_rational(tolerance, tolerance).as_real_imag()
        with working_precision(ctx.prec + tolerance.q.bit_length()):
            box = acb(*(arb(fmpq(c.p, c.q), fmpq(1, tolerance.q)) for c in centre))
        near, tolerance = [z for z in near if z.overlaps(box)], tolerance / 4
    return near[0]


@lru_cache(16)
def _roots(coefficients: tuple[int, ...], bits: int) -> list[acb]:
    with working_precision(bits):
        pairs = cast("list[tuple[acb, int]]", fmpz_poly(list(coefficients)).complex_roots())
    return [z for z, _ in pairs]


def piecewise(*pieces: acb) -> acb:
    """Take values and their conditions in turn. Only the chosen value need be defined."""
    for value, condition in zip(pieces[::2], pieces[1::2], strict=True):
        if not condition.is_zero():
            return value if condition == 1 else UNKNOWN
    return UNKNOWN


def hypergeometric(upper: int, *z: acb) -> acb:
    """Take the upper parameters, the lower ones and the argument."""
    a, b = z[:upper], z[upper:-1]
    converges = len(a) <= len(b) or (len(a) == len(b) + 1 and abs(z[-1]) < 1)
    has_pole = any(x.contains_integer() and not x.real > 0 for x in b)
    return (
        _slow(lambda *_: z[-1].hypgeom([*a], [*b]))(*z) if converges and not has_pole else UNKNOWN
    )


def _where(holds: Variadic[object], rule: Rule) -> Rule:
    return lambda *z: rule(*z) if holds(*z) else UNKNOWN


def _of_reals(function: Variadic[arb | acb | int]) -> Rule:
    return _where(
        lambda *z: all(x.imag.is_zero() for x in z), lambda *z: acb(function(*(x.real for x in z)))
    )


def _limited(rule: Rule, size: int = MAX_SPECIAL_ARGUMENT, bits: int = MAX_SPECIAL_BITS) -> Rule:
    def value(*z: acb) -> acb:
        with working_precision(min(ctx.prec, bits)):
            return rule(*z) if all(abs(x) < size for x in z) else UNKNOWN

    return value


def _slow(rule: Rule) -> Rule:
    return _limited(rule, MAX_SLOW_ARGUMENT, MAX_SLOW_BITS)


def _of_last(name: str) -> Rule:
    """SymPy writes the parameters before the argument, whose method it is in python-flint."""
    return lambda *z: getattr(z[-1], name)(*z[:-1])


def _of_reciprocal(rule: Rule) -> Rule:
    return lambda z: rule(1 / z)


def _is_natural(n: acb, *_: acb) -> bool:
    return (k := as_integer(n)) is not None and k >= 0


def _is_right(*z: acb) -> bool:
    """Whether the last is in the right half-plane."""
    return bool(z[-1].real > 0)


def _truth(is_true: bool, is_false: bool) -> acb:
    """A condition is 1 or 0. Arb's comparisons hold only if they do for all points of the balls."""
    return acb(int(is_true)) if is_true or is_false else UNKNOWN


def _comparison(holds: Callable[[arb, arb], bool], fails: Callable[[arb, arb], bool]) -> Rule:
    return _of_reals(lambda a, b: _truth(holds(a, b), fails(a, b)))


def _heaviside(x: arb, at_zero: arb) -> acb:
    return acb(at_zero) if x.is_zero() else _truth(x > 0, x < 0)


def _singularity_function(x: arb, a: arb, n: arb) -> acb:
    if x < a or (x > a and n < 0):
        return acb(0)
    return acb(x - a) ** n if x > a and n >= 0 else UNKNOWN


def _beta(a: acb, b: acb) -> acb:
    return a.gamma() * b.gamma() * (a + b).rgamma()


def _incomplete_beta(a: acb, b: acb, start: acb, end: acb) -> acb:
    is_plain = _is_right(a) and all(x.imag.is_zero() and 0 <= x.real < 1 for x in (start, end))
    return end.beta_lower(a, b) - start.beta_lower(a, b) if is_plain else UNKNOWN


def _spherical(rule: Rule) -> Rule:
    return _where(_is_right, lambda n, z: (acb.pi() / (2 * z)).sqrt() * rule(n + 0.5, z))


def _elliptic(rule: Rule) -> Rule:
    return _where(lambda *z: all(x.imag.is_zero() and abs(x) < 1 for x in z), rule)


def _stieltjes(n: acb, *shift: acb) -> acb:
    k = as_integer(n)
    is_plain = k is not None and k >= 0 and all(map(_is_right, shift))
    return acb.stieltjes(k or 0, *shift) if is_plain else UNKNOWN


def _hankel(sign: int) -> Rule:
    return lambda n, z: z.bessel_j(n) + acb(0, sign) * z.bessel_y(n)


def _fibonacci(n: acb, sign: int) -> acb:
    power = ((1 + acb(5).sqrt()) / 2) ** n
    return power + sign * n.cos_pi() / power


def _tribonacci_constant() -> acb:
    root = 3 * acb(33).sqrt()
    return (1 + (19 - root).root(3) + (19 + root).root(3)) / 3


def _by_class(rules: dict[tuple[str, int | None], Rule]) -> dict[tuple[type, int | None], Rule]:
    return {(getattr(sympy, name), count): rule for (name, count), rule in rules.items()}


_SAME_NAMES = (
    "exp log sin cos tan cot sec csc sinc sinh cosh tanh coth sech csch "
    "asin acos atan asinh acosh atanh arg conjugate"
)
_OF_RECIPROCALS = {
    "acot": "atan", "asec": "acos", "acsc": "asin",
    "acoth": "atanh", "asech": "acosh", "acsch": "asinh",
}  # fmt: skip
_OF_ONE = {
    "gamma": "gamma", "loggamma": "lgamma", "digamma": "digamma", "zeta": "zeta",
    "dirichlet_eta": "dirichlet_eta", "erf": "erf", "erfc": "erfc", "erfi": "erfi",
    "Ei": "ei", "Si": "si", "Ci": "ci", "Shi": "shi", "Chi": "chi", "li": "li",
    "fresnels": "fresnel_s", "fresnelc": "fresnel_c", "airyai": "airy_ai", "airybi": "airy_bi",
    "LambertW": "lambertw", "elliptic_k": "elliptic_k", "elliptic_e": "elliptic_e",
}  # fmt: skip
_OF_TWO = {
    "uppergamma": "gamma_upper", "expint": "expint",
    "besselj": "bessel_j", "bessely": "bessel_y", "besseli": "bessel_i", "besselk": "bessel_k",
}  # fmt: skip
_POLYNOMIALS = {
    ("legendre", 2): "legendre_p", ("hermite", 2): "hermite_h", ("laguerre", 2): "laguerre_l",
    ("chebyshevt", 2): "chebyshev_t", ("chebyshevu", 2): "chebyshev_u",
    ("assoc_laguerre", 3): "laguerre_l", ("gegenbauer", 3): "gegenbauer_c",
    ("jacobi", 4): "jacobi_p",
}  # fmt: skip

# Each table goes by class and number of arguments, or None for any number.
ELEMENTARY: dict[tuple[type, int | None], Rule] = {
    **_by_class({
        **{(name, 1): getattr(acb, name) for name in _SAME_NAMES.split()},
        **{(f, 1): _of_reciprocal(getattr(acb, g)) for f, g in _OF_RECIPROCALS.items()},
        ("Add", None): lambda *z: reduce(add, z),
        ("Mul", None): lambda *z: reduce(mul, z),
        ("Pow", 2): pow,
        ("transpose", 1): lambda z: z,
        ("adjoint", 1): acb.conjugate,
        ("Abs", 1): lambda z: acb(abs(z)),
        ("re", 1): lambda z: acb(z.real),
        ("im", 1): lambda z: acb(z.imag),
        ("sign", 1): acb.sgn,
        ("atan2", 2): _of_reals(arb.atan2),
        ("floor", 1): _of_reals(arb.floor),
        ("ceiling", 1): _of_reals(arb.ceil),
        ("frac", 1): _of_reals(lambda x: x - x.floor()),
        ("Max", None): _of_reals(lambda *x: reduce(arb.max, x)),
        ("Min", None): _of_reals(lambda *x: reduce(arb.min, x)),
    }),
    (type(I), 0): lambda: acb(0, 1),
    (type(S.Pi), 0): acb.pi,
    (type(S.Exp1), 0): lambda: acb(1).exp(),
    (type(S.EulerGamma), 0): lambda: acb(arb.const_euler()),
    (type(S.Catalan), 0): lambda: acb(arb.const_catalan()),
    (type(S.GoldenRatio), 0): lambda: (1 + acb(5).sqrt()) / 2,
    (type(S.TribonacciConstant), 0): _tribonacci_constant,
    (type(S.true), 0): lambda: acb(1),
    (type(S.false), 0): lambda: acb(0),
}  # fmt: skip

# These are constant on whole regions, so that points may well miss where they are not zero.
STEPS: dict[tuple[type, int | None], Rule] = _by_class({
    ("Heaviside", 2): _of_reals(_heaviside),
    ("DiracDelta", None): _of_reals(lambda x, *_: _truth(False, x != 0)),
    ("SingularityFunction", 3): _of_reals(_singularity_function),
    ("KroneckerDelta", 2): lambda a, b: _truth(a == b, a != b),
    ("Mod", 2): _of_reals(lambda a, b: a - b * (a / b).floor()),
    ("Rem", 2): _of_reals(lambda a, b: a - b * (a / b).sgn() * abs(a / b).floor()),
    ("Eq", 2): lambda a, b: _truth(a == b, a != b),
    ("Ne", 2): lambda a, b: _truth(a != b, a == b),
    ("Lt", 2): _comparison(lt, ge),
    ("Le", 2): _comparison(le, gt),
    ("Gt", 2): _comparison(gt, le),
    ("Ge", 2): _comparison(ge, lt),
    ("Not", 1): lambda z: _truth(z == 0, z == 1),
    ("And", None): lambda *z: _truth(all(x == 1 for x in z), any(x == 0 for x in z)),
    ("Or", None): lambda *z: _truth(any(x == 1 for x in z), all(x == 0 for x in z)),
})  # fmt: skip

_SPECIAL: dict[tuple[str, int | None], Rule] = {
    **{(f, 1): _of_last(g) for f, g in _OF_ONE.items()},
    **{(f, 2): _of_last(g) for f, g in _OF_TWO.items()},
    **{key: _where(_is_natural, _of_last(g)) for key, g in _POLYNOMIALS.items()},
    ("factorial", 1): lambda z: (z + 1).gamma(),
    ("binomial", 2): lambda n, k: (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma(),
    ("RisingFactorial", 2): lambda z, k: (z + k).gamma() / z.gamma(),
    ("FallingFactorial", 2): lambda z, k: (z + 1).gamma() / (z - k + 1).gamma(),
    ("catalan", 1): lambda n: (2 * n + 1).gamma() / ((n + 1).gamma() * (n + 2).gamma()),
    ("fibonacci", 1): lambda n: _fibonacci(n, -1) / acb(5).sqrt(),
    ("lucas", 1): lambda n: _fibonacci(n, 1),
    ("harmonic", 1): lambda n: (n + 1).digamma() + arb.const_euler(),
    ("beta", 2): _beta,
    ("lowergamma", 2): _where(lambda s, _: _is_right(s), _of_last("gamma_lower")),
    ("polygamma", 2): _where(_is_natural, _of_last("polygamma")),
    ("trigamma", 1): lambda z: z.polygamma(1),
    ("zeta", 2): _where(_is_right, acb.zeta),
    ("erf2", 2): lambda a, b: b.erf() - a.erf(),
    ("erfinv", 1): _of_reals(arb.erfinv),
    ("erfcinv", 1): _of_reals(arb.erfcinv),
    ("erf2inv", 2): _of_reals(lambda a, b: (a.erf() + b).erfinv()),
    ("Li", 1): lambda z: z.li() - acb(2).li(),
    ("LambertW", 2): _where(
        lambda _, k: as_integer(k) is not None, lambda z, k: z.lambertw(as_integer(k))
    ),
    ("airyaiprime", 1): lambda z: z.airy()[1],
    ("airybiprime", 1): lambda z: z.airy()[3],
    ("hankel1", 2): _hankel(1),
    ("hankel2", 2): _hankel(-1),
    ("jn", 2): _spherical(_of_last("bessel_j")),
    ("yn", 2): _spherical(_of_last("bessel_y")),
    ("hn1", 2): _spherical(_hankel(1)),
    ("hn2", 2): _spherical(_hankel(-1)),
    ("elliptic_f", 2): _elliptic(acb.elliptic_f),
    ("elliptic_e", 2): _elliptic(acb.elliptic_e_inc),
    ("elliptic_pi", 2): _slow(_elliptic(acb.elliptic_pi)),
    ("elliptic_pi", 3): _slow(_elliptic(acb.elliptic_pi_inc)),
    ("betainc", 4): _slow(_incomplete_beta),
    ("betainc_regularized", 4): _slow(lambda a, b, *x: _incomplete_beta(a, b, *x) / _beta(a, b)),
    ("stieltjes", None): _slow(_stieltjes),
    ("polylog", 2): _slow(_of_last("polylog")),
    ("lerchphi", 3): _slow(_where(lambda z, _, a: abs(z) < 1 and _is_right(a), acb.lerch_phi)),
}
SPECIAL = _by_class({key: _limited(rule) for key, rule in _SPECIAL.items()})
