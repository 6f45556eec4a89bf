"""Rigorous values of SymPy's expressions at a point, in Arb's complex balls.

A ball that excludes zero proves that an expression is not identically zero. Shared subexpressions
are evaluated once and without recursion, so the cost is that of the distinct nodes.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from operator import add, mul
from random import Random
from threading import RLock
from typing import Any

import sympy
from flint import acb, acb_mat, arb, ctx, fmpq
from sympy import Derivative, I, Indexed, Integer, MatrixSymbol, Rational, S, Subs, Symbol
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from paradj._pure.ring import Rows

# Arb's time for a special function can grow with its arguments, without bound.
MAX_SPECIAL_ARGUMENT = 2**12

_UNKNOWN = acb(arb.nan(), arb.nan())
_precision_lock = RLock()


def _of_reals(function: Callable[..., arb]) -> Callable[..., acb]:
    def value(*z: acb) -> acb:
        is_real = all(x.imag.is_zero() for x in z)
        return acb(function(*(x.real for x in z))) if is_real else _UNKNOWN

    return value


def _special(function: Callable[..., acb]) -> Callable[..., acb]:
    return lambda *z: function(*z) if all(abs(x) < MAX_SPECIAL_ARGUMENT for x in z) else _UNKNOWN


def _of_last(name: str) -> Callable[..., acb]:
    """SymPy writes the parameters before the argument, whose method it is in python-flint."""
    return _special(lambda *z: getattr(z[-1], name)(*z[:-1]))


_ELEMENTARY = (
    "exp log sin cos tan cot sec csc sinc sinh cosh tanh coth sech csch "
    "asin acos atan asinh acosh atanh arg conjugate"
)
_SPECIAL = {
    "gamma": "gamma", "loggamma": "lgamma", "uppergamma": "gamma_upper", "zeta": "zeta",
    "erf": "erf", "erfc": "erfc", "erfi": "erfi", "Ei": "ei", "Si": "si", "Ci": "ci",
    "besselj": "bessel_j", "bessely": "bessel_y", "besseli": "bessel_i", "besselk": "bessel_k",
    "airyai": "airy_ai", "airybi": "airy_bi", "LambertW": "lambertw", "elliptic_k": "elliptic_k",
}  # fmt: skip
_BINARY = ("uppergamma", "besselj", "bessely", "besseli", "besselk")

# By class and number of arguments, or None for any number.
_RULES: dict[tuple[type, int | None], Callable[..., acb]] = {
    **{(getattr(sympy, name), 1): getattr(acb, name) for name in _ELEMENTARY.split()},
    **{(getattr(sympy, f), 2 if f in _BINARY else 1): _of_last(g) for f, g in _SPECIAL.items()},
    (sympy.Add, None): lambda *z: reduce(add, z),
    (sympy.Mul, None): lambda *z: reduce(mul, z),
    (sympy.Pow, 2): pow,
    (sympy.Abs, 1): lambda z: acb(abs(z)),
    (sympy.re, 1): lambda z: acb(z.real),
    (sympy.im, 1): lambda z: acb(z.imag),
    (sympy.sign, 1): acb.sgn,
    (sympy.factorial, 1): _special(lambda z: (z + 1).gamma()),
    (sympy.atan2, 2): _of_reals(arb.atan2),
    (sympy.floor, 1): _of_reals(arb.floor),
    (sympy.ceiling, 1): _of_reals(arb.ceil),
    (sympy.Max, None): _of_reals(lambda *x: reduce(arb.max, x)),
    (sympy.Min, None): _of_reals(lambda *x: reduce(arb.min, x)),
    (type(I), 0): lambda: acb(0, 1),
    (type(S.Pi), 0): acb.pi,
    (type(S.Exp1), 0): lambda: acb(1).exp(),
    (type(S.EulerGamma), 0): lambda: acb(arb.const_euler()),
    (type(S.Catalan), 0): lambda: acb(arb.const_catalan()),
    (type(S.GoldenRatio), 0): lambda: (1 + acb(5).sqrt()) / 2,
}

# What a node's value needs, and how it follows from theirs.
_Step = tuple[Sequence[Any], Callable[..., acb]]


class Point:
    """Values for symbols and undefined functions, within their assumptions, drawn from a seed.

    What Arb cannot evaluate gets a free value as well, and is listed in `opaque`. A ball proves
    nothing once that list has an item. A ball is not finite where a value is not defined.
    """

    def __init__(self, seed: int, precision: int) -> None:
        self.opaque: list[Any] = []
        self._seed, self._precision = seed, precision
        self._random = Random(seed)
        self._balls: dict[int, tuple[Any, acb]] = {}  # By id; holding the node keeps that its own.
        self._free: defaultdict[Any, list[tuple[Sequence[acb], acb]]] = defaultdict(list)

    def value(self, expr: Any) -> acb:
        with _working_precision(self._precision):
            return self._evaluate(expr)

    def determinant(self, rows: Rows) -> acb:
        with _working_precision(self._precision):
            balls = [[self._evaluate(x) for x in row] for row in rows]
            is_finite = all(x.is_finite() for row in balls for x in row)
            return acb_mat(balls).det() if is_finite else _UNKNOWN

    def _evaluate(self, root: Any) -> acb:
        balls = self._balls
        stack: list[tuple[Any, _Step | None]] = [(root, None)]
        while stack:
            node, step = stack.pop()
            if id(node) in balls:
                continue
            if step is None:
                step = self._step(node)
                stack.append((node, step))
                stack.extend((x, None) for x in step[0])
            else:
                values = [balls[id(x)][1] for x in step[0]]
                is_finite = all(x.is_finite() for x in values)
                balls[id(node)] = node, step[1](*values) if is_finite else _UNKNOWN
        return balls[id(root)][1]

    def _step(self, node: Any) -> _Step:
        if node.is_Rational:
            return (), lambda: acb(fmpq(node.p, node.q))
        if node.is_Float:
            sign, mantissa, exponent, _ = node._mpf_
            return (), lambda: acb(arb((int(-mantissa if sign else mantissa), int(exponent))))
        kind = type(node)
        if rule := _RULES.get((kind, None)) or _RULES.get((kind, len(node.args))):
            return node.args, rule
        if unknown := _as_unknown(node):
            name, arguments, assumptions = unknown
            return arguments, lambda *at: self._free_value(node, name, at, assumptions)
        self.opaque.append(node)
        return (), lambda: self._free_value(node, node, (), {})

    def _free_value(self, node: Any, name: Any, at: Sequence[acb], facts: dict[str, Any]) -> acb:
        """Arguments that may be equal, as sin(x)**2 + cos(x)**2 and 1 are, get the same value."""
        known = self._free[name]
        near = [value for other, value in known if all(map(acb.overlaps, at, other))]
        if any(value is not near[0] for value in near):
            return _UNKNOWN
        value = near[0] if near else self._draw(node, facts)
        known.append((at, value))
        return value

    def _draw(self, node: Any, facts: dict[str, Any]) -> acb:
        facts = {f"is_{name}": value for name, value in facts.items() if value is not None}
        for x in self._candidates(may_be_complex=isinstance(node, Symbol)):
            if all(getattr(x, name, None) == value for name, value in facts.items()):
                return self._evaluate(x)
        self.opaque.append(node)
        return self._evaluate(next(self._candidates(may_be_complex=False)))

    def _candidates(self, may_be_complex: bool) -> Iterator[Any]:
        """The first point is positive. Later ones are larger, of both signs, and some complex."""
        seed, random = self._seed, self._random
        x = Rational(random.getrandbits(30 + 2 * seed) | 1, 2**29)
        k = Integer(random.randrange(2, 64 << seed))
        sign = -1 if seed == 1 or (seed and random.getrandbits(1)) else 1
        if may_be_complex and seed % 3 == 2:
            yield sign * x + I * random.choice((-1, 1)) * (x + 1) / 3
        for size in (x, k, k + 1):
            yield from (sign * size, -sign * size)
        for size in (sympy.nextprime(k), 2 * k, 6 * k + 3, 2, x * sympy.sqrt(2), x * S.Pi, x * I):
            yield from map(S, (sign * size, -sign * size))
        yield from (x + I, S.Zero)


def _as_unknown(node: Any) -> tuple[Any, Sequence[Any], dict[str, Any]] | None:
    """Return the name, arguments and assumptions of what can take any value at any arguments."""
    if isinstance(node, Symbol):
        return node, (), node.assumptions0
    if isinstance(node, AppliedUndef):
        if all(isinstance(x, sympy.Expr) for x in node.args):
            return (node.func, len(node.args)), node.args, dict(node.func.default_assumptions)
    elif isinstance(node, Indexed):
        return (node.base, node.rank), node.indices, node.assumptions0
    elif isinstance(node, MatrixElement) and isinstance(node.parent, MatrixSymbol):
        return node.parent, node.args[1:], {}
    elif isinstance(node, Derivative) and isinstance(node.expr, AppliedUndef):
        return _as_partial_derivative(node)
    elif isinstance(node, Subs) and (inner := _as_unknown(node.expr)) and inner[1]:
        # The chain rule leaves f'(g(x)) in this form.
        values = dict(zip(node.variables, node.point, strict=True))
        if all(x in values or not x.has(*values) for x in inner[1]):
            return inner[0], [values.get(x, x) for x in inner[1]], inner[2]
    return None


def _as_partial_derivative(node: Any) -> tuple[Any, Sequence[Any], dict[str, Any]] | None:
    function = node.expr
    if function.is_algebraic or not _as_unknown(function):  # Such values cannot vary smoothly.
        return None
    orders: Counter[Any] = Counter()
    for variable, order in node.variable_count:
        if not order.is_Integer or [x for x in function.args if x.has(variable)] != [variable]:
            return None
        orders[variable] += int(order)
    name = function.func, tuple(orders[x] for x in function.args)
    return name, function.args, {"imaginary": function.is_imaginary}


@contextmanager
def _working_precision(bits: int) -> Iterator[None]:
    """python-flint has one precision for all threads."""
    with _precision_lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before
