"""Floats inside functions, powers and denominators, and the precision that they need.

SymPy rounds when it merges exp(0.1*x)·exp(0.2*x), and again when it evaluates each factor. The
terms of an expanded minor cancel, which magnifies these errors without bound. So the floats keep
their values but get more bits, and SymPy then does all that arithmetic at the higher precision.
"""

from collections.abc import Iterable
from operator import is_

from sympy import Add, Expr, Float, Mul, Pow, Tuple, exp
from sympy.core.function import Application, AppliedUndef

from paradj._problem import Problem
from paradj._sympy.expressions import graphs


def precision_of(expressions: Iterable[Expr]) -> int:
    """Return the bits of the widest float, or 0 if there is none."""
    nodes = graphs.distinct(expressions, _arguments)
    return max((x._prec for x in nodes if x.is_Float), default=0)


def widened(problem: Problem[Expr]) -> Problem[Expr]:
    """Give each float room for a product of one entry from every row, and for one more as a guard.

    Rows that differ only in their last bits cancel in all but one of those factors.
    """
    precision = (problem.order + 1) * precision_of(problem.entries())
    one = Float(1, precision=precision)
    done: graphs.Folded[Expr] = {}

    def widen(expr: Expr, wide: list[Expr]) -> Expr:
        if expr.is_Float:
            return Float(expr, precision=precision)
        if all(map(is_, wide, _arguments(expr))):
            return expr
        if isinstance(expr, (Pow, exp)):
            # The cube of 2.5**x is 2.5**(3*x), and 3*x would be rounded at the precision of x.
            wide[-1] = Add(*(t if t.is_number else one * t for t in Add.make_args(wide[-1])))
        return expr.func(*wide)

    return problem.map(lambda x: graphs.fold(x, done, _arguments, widen))


def _arguments(expr: Expr) -> tuple[Expr, ...]:
    """Look only into what SymPy evaluates: f(0.1) is a name, by which `subs` must find it."""
    is_evaluated = isinstance(expr, (Add, Mul, Pow, Application, Tuple))
    return expr.args if is_evaluated and not isinstance(expr, AppliedUndef) else ()
