"""Rigorous values of SymEngine's commonest expressions at one point, in Arb's complex balls."""

from collections.abc import Callable, Sequence
from math import prod
from random import Random

from flint import acb, acb_mat, fmpq
from symengine.lib import symengine_wrapper as engine

from paradj._domains import rationals
from paradj._matrix import Rows
from paradj._sympy.expressions import graphs
from paradj._sympy.zeros.ball_rules import working_precision

PRECISION = 128

_SYMBOLS = engine.Symbol, engine.Dummy
_FUNCTIONS: dict[type, Callable[[acb], acb]] = {
    engine.sin: acb.sin,
    engine.cos: acb.cos,
    engine.tan: acb.tan,
    engine.sinh: acb.sinh,
    engine.cosh: acb.cosh,
}


class _Unknown(Exception):
    pass


class Point:
    """SymEngine's symbols have no assumptions. Each gets a value of its own."""

    def __init__(self) -> None:
        self._balls: graphs.Folded[acb] = {}
        self._random, self._draws = Random(0), 0

    @property
    def has_unknowns(self) -> bool:
        return self._draws > 0

    def knows(self, x: object) -> bool:
        """Whether x is an expression with no float, and with a finite ball here."""
        if not isinstance(x, engine.Basic):
            return type(x) is int
        try:
            with working_precision(PRECISION):
                graphs.fold(x, self._balls, _parts, self._ball, lambda x: x)
        except _Unknown:
            return False
        return True

    def is_regular(self, rows: Rows[engine.Basic]) -> bool:
        """For entries that it knows, and zeros. False proves nothing."""
        with working_precision(PRECISION):
            balls = [[self._known(x) for x in row] for row in rows]
            det = acb_mat(balls).det()
        return bool(det.is_finite() and not det.contains(0))

    def _known(self, x: engine.Basic) -> acb:
        return self._balls[x][1] if x in self._balls else acb(int(x))

    def _ball(self, x: engine.Basic, parts: list[acb]) -> acb:
        if not (ball := self._value(x, parts)).is_finite():
            raise _Unknown
        return ball

    def _value(self, x: engine.Basic, parts: list[acb]) -> acb:
        kind = type(x)
        if kind is engine.Add:
            return sum(parts, acb(0))
        if kind is engine.Mul:
            return prod(parts, start=acb(1))
        if kind is engine.Pow:
            return parts[0] ** parts[1]
        if kind in _FUNCTIONS:
            return _FUNCTIONS[kind](*parts)
        if isinstance(x, engine.Rational):
            return acb(rationals.to_fmpq(x))
        if isinstance(x, engine.Complex):
            return acb(*map(rationals.to_fmpq, (x.real_part(), x.imaginary_part())))
        if x == engine.E or x == engine.pi:
            return acb(1).exp() if x == engine.E else acb.pi()
        # Other symbols have other values, so f(s) and f(t) can be chosen freely.
        is_applied = kind is engine.FunctionSymbol and all(type(s) in _SYMBOLS for s in x.args)
        if kind in _SYMBOLS or is_applied:
            self._draws += 1  # The low bits count the draws, so no two are equal.
            return acb(fmpq((2**30 + self._random.getrandbits(30) << 40) + self._draws, 2**71))
        raise _Unknown


def _parts(x: engine.Basic) -> Sequence[engine.Basic]:
    kind = type(x)
    return x.args if kind in (engine.Add, engine.Mul, engine.Pow) or kind in _FUNCTIONS else ()
