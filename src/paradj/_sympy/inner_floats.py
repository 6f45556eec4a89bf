"""Floats inside functions, powers and denominators, and the precision that they need.

SymPy rounds when it merges exp(0.1*x)·exp(0.2*x), and again when it evaluates each factor. The
terms of an expanded minor cancel, which magnifies these errors without bound. So the floats keep
their values but get more bits, and SymPy then does all that arithmetic at the higher precision.
"""

from collections.abc import Iterable, Iterator
from functools import cache
from typing import Any

from sympy import Add, Float, Mul, Pow, Tuple, exp
from sympy.core.function import Application, AppliedUndef

from paradj._question import Question


def precision_of(expressions: Iterable[Any]) -> int:
    """Return the bits of the widest float, or 0 if there is none."""
    return max((x._prec for expr in expressions for x in _floats(expr)), default=0)


def widened(question: Question) -> Question:
    """Give each float room for a product of one entry from every row, and for one more as a guard.

    Rows that differ only in their last bits cancel in all but one of those factors.
    """
    precision = (len(question.A) + 1) * precision_of(question.entries())
    one = Float(1, precision=precision)

    @cache
    def widen(expr: Any) -> Any:
        if expr.is_Float:
            return Float(expr, precision=precision)
        arguments = _arguments(expr)
        wide = tuple(map(widen, arguments))
        if wide == arguments:
            return expr
        if isinstance(expr, (Pow, exp)):
            # The cube of 2.5**x is 2.5**(3*x), and 3*x would be rounded at the precision of x.
            terms = (t if t.is_number else one * t for t in Add.make_args(wide[-1]))
            wide = *wide[:-1], Add(*terms)
        return expr.func(*wide)

    return question.map(widen)


def _floats(expr: Any) -> Iterator[Any]:
    if expr.is_Float:
        yield expr
    for argument in _arguments(expr):
        yield from _floats(argument)


def _arguments(expr: Any) -> tuple[Any, ...]:
    """Look only into what SymPy evaluates: f(0.1) is a name, by which `subs` must find it."""
    is_evaluated = isinstance(expr, (Add, Mul, Pow, Application, Tuple))
    return expr.args if is_evaluated and not isinstance(expr, AppliedUndef) else ()
