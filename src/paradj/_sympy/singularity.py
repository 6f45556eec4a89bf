"""Whether a matrix of expressions has an inverse, when its determinant may be a hidden zero.

That is undecidable, and `simplify` can run for ever. So the work here is bounded, and an inverse
is given without a warning only if a ball proves that the determinant is not zero.
"""

import sys
from collections.abc import Callable
from itertools import takewhile
from traceback import walk_stack
from typing import Any
from warnings import warn

from paradj._errors import SingularMatrixError
from paradj._pure.ring import Rows
from paradj._sympy import squares
from paradj._sympy.balls import Point
from paradj._sympy.generators import Generators

# Seeds of points, and bits beyond those that the floats among the entries can cancel.
_FIRST_TRIALS = (0, 128), (1, 128), (0, 1024)
_LATER_TRIALS = *((seed, 512) for seed in range(1, 9)), (0, 4096)


def require_regular(rows: Rows, float_bits: int, determinant: Callable[[], Any]) -> None:
    """`float_bits` is the precision of the entries' floats, or 0. Rounded sums prove nothing.

    `determinant` expands it, or returns None if that takes too many terms.
    """
    is_zero_somewhere = False
    opaque: list[Any] = []

    def is_nonzero(matrix: Rows, trials: tuple[tuple[int, int], ...]) -> bool:
        nonlocal is_zero_somewhere, opaque
        for seed, bits in trials:
            point = Point(seed, bits + len(rows) * (float_bits + 2))
            ball = point.determinant(matrix)
            if ball.is_finite() and not ball.contains(0):
                opaque = point.opaque
                return True
            is_zero_somewhere |= ball.is_finite()
        return False

    found = is_nonzero(rows, _FIRST_TRIALS + _LATER_TRIALS)
    if (opaque or not found) and not float_bits and (det := determinant()) is not None:
        # Expansion cancels exactly what no precision could, and may lose the opaque entries.
        if _is_proved_zero(det):
            raise SingularMatrixError
        found = is_nonzero([[det]], _FIRST_TRIALS) or found
    if not found and is_zero_somewhere:
        raise SingularMatrixError(
            "the matrix is singular, or too nearly so to tell: its determinant cannot be told "
            "from zero at any point tried; adj_det gives the adjugate and determinant undivided"
        )
    if opaque or not found:
        cause = type(opaque[0]).__name__ if opaque else "an entry"
        warn(
            f"the determinant is not proved to be non-zero, because {cause} cannot be evaluated; "
            "the result holds only where its denominators are not zero",
            RuntimeWarning,
            stacklevel=depth_in_package(),
        )


def _is_proved_zero(expr: Any) -> bool:
    """Reduce by cos² + sin² = 1 and cosh² - sinh² = 1, one argument after the other."""
    generators = Generators()
    generators.scan(expr)
    remainder = generators.to_polynomial(expr)
    for square, _ in squares.identities(generators):
        remainder = square.eliminated(remainder)
    return not remainder


def depth_in_package() -> int:
    """Point a warning at the user's call: Python shows it only once for each place."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe(1)))
    return 1 + len(list(takewhile(lambda name: name.startswith("paradj."), modules)))
