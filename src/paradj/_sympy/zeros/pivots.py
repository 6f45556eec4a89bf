"""Pivots of a matrix of expressions, guessed from balls at a point, and the test of an entry.

The proofs are under "Echelon forms of expressions" in docs/proofs/every-ring.md.
"""

from collections.abc import Iterator
from warnings import warn

from flint import acb
from sympy import Expr, S

from paradj._errors import UndecidedError
from paradj._matrix import Matrix
from paradj._options import Options
from paradj._pure.pivots import Pivots, first_pivots
from paradj._sympy.zeros import singularity
from paradj._sympy.zeros.ball_rules import working_precision
from paradj._sympy.zeros.balls import Point

# What a step of elimination is allowed to lose.
BITS_PER_STEP = 8


class _Balls:
    """A ball that holds zero passes for it, so this elimination proves nothing."""

    zero, one = acb(0), acb(1)

    def is_zero(self, a: acb, /) -> bool:
        return not a.is_finite() or a.contains(0)

    def exact_div(self, a: acb, b: acb, /) -> acb:
        return a / b


def guesses(A: Matrix[Expr], float_bits: int, options: Options) -> Iterator[Pivots]:
    """Yield the pivots at one point after another, each set of them once."""
    seen: list[Pivots] = []
    for seed, bits in (0, singularity.FIRST_BITS), *singularity.TRIALS:
        precision = bits + min(A.shape) * (float_bits + BITS_PER_STEP)
        balls = A.map(Point(seed, precision).value)
        with working_precision(precision):
            pivots = first_pivots(_Balls(), balls, options)
        if pivots not in seen:
            seen.append(pivots)
            yield pivots


class ZeroTest:
    """Judges expressions whose floats have been made exact, and remembers those that are zero."""

    def __init__(self, proved_only: bool) -> None:
        self._proved_only = proved_only
        self._point = Point(0, singularity.FIRST_BITS)
        self._zeros: dict[int, Expr] = {}  # By id, since a hash would walk the whole tree.

    def is_known_zero(self, x: Expr) -> bool:
        return x is S.Zero or id(x) in self._zeros

    def is_proved_zero(self, x: Expr) -> bool:
        """Try only what is quick, and say nothing if that fails."""
        is_open = x.args and not self.is_known_zero(x) and self._may_be_zero(x)
        if is_open and singularity.expands_to_zero(x):
            self._zeros[id(x)] = x
        return self.is_known_zero(x)

    def __call__(self, x: Expr) -> bool:
        if x.is_Rational or self.is_proved_zero(x):
            return self.is_known_zero(x)
        is_zero, is_proved = singularity.verdict(x)
        if not is_proved:
            self._confess(is_zero)
        if is_zero:
            self._zeros[id(x)] = x
        return is_zero

    def _may_be_zero(self, x: Expr) -> bool:
        return _Balls().is_zero(self._point.value(x))

    def _confess(self, is_zero: bool) -> None:
        if self._proved_only:
            raise UndecidedError
        doubt = (
            "cannot be told from zero at any point tried, but is not proved to be zero; "
            "the result holds only if it is"
            if is_zero
            else "cannot be evaluated, and is not proved to be non-zero; "
            "the result holds only if it is"
        )
        warn(f"a minor {doubt}", RuntimeWarning, stacklevel=singularity.depth_in_package())
