"""What can take any value in an expression, and values for it that respect its assumptions."""

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import permutations
from random import Random

from sympy import (
    Basic,
    Derivative,
    Expr,
    I,
    Indexed,
    IndexedBase,
    Integer,
    MatrixSymbol,
    Mod,
    Rational,
    S,
    Subs,
    Symbol,
    floor,
    nextprime,
    re,
    sqrt,
)
from sympy.core.function import AppliedUndef
from sympy.matrices.expressions.matexpr import MatrixElement

from paradj._subclasses import derives_from

Facts = dict[str, bool | None]
# A name, the arguments at each of which it has a value of its own, and the assumptions.
Unknown = tuple[Hashable, Sequence[Expr], Facts]

_SMALL_INTEGERS = range(2, 12)


class Draws:
    """Seed 0 gives positive values. Later ones are larger, of both signs, and some complex.

    With a `scale`, fractions are multiplied by 2^scale, and unless that is positive the integers
    are small. With `prefers_integers`, all that may be an integer is one.
    """

    def __init__(self, seed: int, scale: int | None = None, prefers_integers: bool = False) -> None:
        self._seed, self._scale, self._prefers_integers = seed, scale, prefers_integers
        self._random = Random(f"{seed} {scale}" if scale is not None else seed)
        self._taken: set[int] = set()

    def number(self, assumptions: Facts) -> Expr | None:
        """Return one of SymPy's numbers, or None if none was found."""
        return next((x for x in self._candidates() if satisfies(x, assumptions)), None)

    def integer(self, choices: range) -> int:
        """Avoid repeats, with which two rows of a matrix might be equal."""
        unused = [k for k in choices[: len(self._taken) + 16] if k not in self._taken]
        self._taken.add(k := self._random.choice(unused or choices))
        return k

    def _candidates(self) -> Iterator[Expr]:
        seed, random, scale = self._seed, self._random, self._scale
        x = Rational(random.getrandbits(30 + 2 * seed) | 1, 2**29) * S(2) ** (scale or 0)
        is_small = scale is not None and scale <= 0
        k = Integer(self.integer(_SMALL_INTEGERS) if is_small else random.randrange(2, 64 << seed))
        sign = -1 if seed == 1 or (seed and random.getrandbits(1)) else 1
        if seed % 3 == 2:
            yield sign * x + I * random.choice((-1, 1)) * (x + 1) / 3
        for size in (k, x, k + 1) if self._prefers_integers else (x, k, k + 1):
            yield from (sign * size, -sign * size)
        for size in (nextprime(k), 2 * k, 6 * k + 3, 2, x * sqrt(2), x * S.Pi, x * I):
            yield from map(S, (sign * size, -sign * size))
        yield from (x + I, S.Zero)


def satisfies(number: Expr, assumptions: Facts) -> bool:
    facts = ((name, value) for name, value in assumptions.items() if value is not None)
    return all(getattr(number, f"is_{name}", None) == value for name, value in facts)


def is_independent(x: Expr) -> bool:
    """Whether it takes infinitely many values, whatever values the other symbols have."""
    if type(x) is not Symbol or x.is_zero or x.is_infinite:
        return False
    is_prime_or_below = x.is_integer and x.is_nonnegative and x.is_composite is False
    return not (is_prime_or_below and (x.is_even or x.is_prime is False))  # These leave 0, 1 or 2.


def as_unknown(node: Basic) -> Unknown | None:
    if isinstance(node, Symbol) or _is_named_base(node):
        return node, (), node.assumptions0
    if derives_from(type(node), "sympy", "BaseScalar"):  # A coordinate of `sympy.vector`.
        return node, (), {"real": True}
    if isinstance(node, AppliedUndef):
        # An `implemented_function` has values of its own.
        if all(isinstance(x, Expr) for x in node.args) and not hasattr(node, "_imp_"):
            return (node.func, len(node.args)), node.args, dict(node.func.default_assumptions)
    elif isinstance(node, Indexed) and _is_named_base(node.base):
        return (node.base, node.rank), node.indices, node.assumptions0
    elif isinstance(node, MatrixElement) and type(node.parent) is MatrixSymbol:
        return node.parent, list(map(_position, node.args[1:], node.parent.shape)), {}
    elif isinstance(node, Derivative) and isinstance(node.expr, AppliedUndef):
        return _as_partial_derivative(node)
    elif _is_plain_substitution(node) and (inner := as_unknown(node.expr)):
        # The chain rule leaves f'(g(x)) in this form.
        values = dict(zip(node.variables, node.point, strict=True))
        if all(x in values or not x.has(*values) for x in inner[1]):
            return inner[0], [values.get(x, x) for x in inner[1]], inner[2]
    return None


def _is_named_base(base: Basic) -> bool:
    """An array or a matrix can be indexed too, and its elements are not free."""
    return isinstance(base, IndexedBase) and isinstance(base.label, Symbol)


def _position(index: Expr, length: Expr) -> Expr:
    """Count a negative index from the end, and wrap one that could leave a known shape."""
    if index.is_negative:
        index += length
    if index.is_Integer or not S(length).is_Integer:
        return index
    return Mod(floor(re(index, evaluate=False), evaluate=False), length, evaluate=False)


def _is_plain_substitution(node: Basic) -> bool:
    """Whether it only gives a function other arguments, in whichever order they are put in."""
    if not (isinstance(node, Subs) and isinstance(node.expr, (AppliedUndef, Derivative, Subs))):
        return False
    pairs = permutations(zip(node.variables, node.point, strict=True), 2)
    is_chained = any(value.has(other) for (_, value), (other, _) in pairs)
    return all(x.is_Symbol for x in node.variables) and not is_chained


def _as_partial_derivative(node: Basic) -> Unknown | None:
    function = node.expr
    if function.is_algebraic or not as_unknown(function):  # Such values cannot vary smoothly.
        return None
    orders: Counter[Expr] = Counter()
    for variable, order in node.variable_count:
        if not order.is_Integer or [x for x in function.args if x.has(variable)] != [variable]:
            return None
        orders[variable] += int(order)
    name = function.func, tuple(orders[x] for x in function.args)
    if function.is_imaginary:
        return name, function.args, {"imaginary": True}
    return name, function.args, {"real": function.is_extended_real or None}
