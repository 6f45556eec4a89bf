"""Whether a matrix of expressions has an inverse, when its determinant may be a hidden zero.

That is undecidable, and `simplify` can run for ever. So the work here is bounded, and an inverse
is given without a warning only if the determinant is proved not to be zero.
"""

import sys
from collections.abc import Callable, Iterator
from itertools import chain, takewhile
from traceback import walk_stack
from warnings import warn

from sympy import Expr, Mul

from paradj._domains.polynomials.terms import terms_of
from paradj._errors import SingularMatrixError, TooManyTermsError, UndecidedError
from paradj._matrix import Rows
from paradj._polynomial_types import Terms
from paradj._sympy.expressions import graphs, squares
from paradj._sympy.expressions.denominators import Splitter
from paradj._sympy.expressions.generators import Generators, to_fmpq
from paradj._sympy.zeros import coefficient_zeros
from paradj._sympy.zeros.balls import Point
from paradj._sympy.zeros.separation import AlgebraicNumbers

# Seeds of points, and bits beyond those that the floats among the entries can cancel.
TRIALS = (1, 128), (0, 1024), *((seed, 512) for seed in range(1, 9)), (0, 4096)
FIRST_BITS = 128
# Huge or tiny values get more bits, up to this many over the order.
MAX_BITS = 2**18
# For one product, when a determinant is brought over one denominator.
MAX_TERMS = 10**5


def require_regular(
    rows: Rows[Expr], float_bits: int, determinant: Callable[[], Expr | None], proved_only: bool
) -> None:
    """`float_bits` is the precision of the entries' floats, or 0. Rounded sums prove nothing.

    `determinant` expands it, or returns None if that takes too many terms.
    """
    evidence = _Evidence(len(rows) * (float_bits + 2))
    if evidence.decides(rows):
        return
    det = None if float_bits else determinant()
    # Expansion cancels exactly what no precision could, and may lose the opaque entries.
    if det is not None and evidence.decides_expanded(det):
        return
    if proved_only:
        raise UndecidedError
    if evidence.suggests_zero:
        raise SingularMatrixError(
            "the matrix is singular, or too nearly so to tell: its determinant cannot be told "
            "from zero at any point tried; adj_det gives the adjugate and determinant undivided"
        )
    cause = type(evidence.unproved[0]).__name__ if evidence.unproved else "an entry"
    warn(
        f"the determinant is not proved to be non-zero, because {cause} cannot be evaluated; "
        "the result holds only where its denominators are not zero",
        RuntimeWarning,
        stacklevel=depth_in_package(),
    )


def expands_to_zero(x: Expr) -> bool:
    """Whether expansion proves an expression with no floats to be zero. False proves nothing."""
    try:
        generators, terms, _, _ = _reduced_numerator(x)
        if coefficient_zeros.is_zero(terms, [*generators.index]):
            return True
        if all(v.is_Symbol for v in generators.index):
            return False
        # Written out again, √x·√x becomes x.
        generators, terms, _, _ = _reduced_numerator(generators.from_terms(terms))
    except TooManyTermsError:
        return False
    return bool(coefficient_zeros.is_zero(terms, [*generators.index]))


def verdict(x: Expr) -> tuple[bool, bool]:
    """Return whether an expression with no floats is taken for zero, and whether that is proved."""
    evidence = _Evidence(2)
    try:
        if evidence.decides([[x]]) or evidence.decides_expanded(x):
            return False, True
    except SingularMatrixError:
        return True, True
    return evidence.suggests_zero, False


def _reduced_numerator(x: Expr) -> tuple[Generators, Terms, Expr, bool]:
    """Reduce by cos² + sin² = 1 and cosh² - sinh² = 1.

    Return the variables, the terms, the denominator, and whether there was any such identity.
    """
    generators, (numerator, denominator) = Generators(), Splitter()(x)
    generators.scan(numerator)
    remainder = generators.require_short(numerator, MAX_TERMS)
    for square, _ in (identities := list(squares.identities(generators))):
        remainder = square.eliminated(remainder)
    return generators, terms_of(generators.reduced(remainder)), denominator, bool(identities)


class _Evidence:
    """Each `decides` returns whether the matrix is proved regular, and raises if it is singular."""

    def __init__(self, spare_bits: int) -> None:
        self._spare_bits = spare_bits
        self.is_zero_somewhere = False
        self.is_zero_if_free = False  # With free values for what is opaque.
        self.unproved: list[Expr] = []  # What was opaque where a ball excluded zero.

    @property
    def suggests_zero(self) -> bool:
        return self.is_zero_somewhere or (self.is_zero_if_free and not self.unproved)

    def decides(self, rows: Rows[Expr]) -> bool:
        first = self._point(0, FIRST_BITS)
        if self._excludes_zero(rows, first):
            return True
        if (is_singular := AlgebraicNumbers().is_singular(rows)) is not None:
            return _unless(is_singular)
        if any(self._excludes_zero(rows, self._point(*trial)) for trial in TRIALS):
            return True
        for point in self._special_points(rows, first):
            ball = point.determinant(rows)
            if ball.is_finite() and not ball.contains(0) and not point.opaque:
                return True
        if first.coarse:  # Then no zero has counted so far.
            self._excludes_zero(rows, self._point(0, 1024, frees_coarse=True))
        return False

    def decides_expanded(self, det: Expr) -> bool:
        """Look at the coefficients of the numerator."""
        try:
            generators, terms, denominator, has_identities = _reduced_numerator(det)
        except TooManyTermsError:
            return self.decides([[det]])
        variables = [*generators.index]
        is_zero = coefficient_zeros.is_zero(terms, variables)
        if is_zero or (is_zero is not None and self.is_zero_somewhere):  # So it is defined there.
            return _unless(is_zero)
        if self.decides([[det]]):
            return True
        if self.unproved:
            part = generators.from_terms(coefficient_zeros.without_opaque(terms, variables))
            return _Evidence(0)._excludes_zero([[part]], self._point(0, FIRST_BITS))
        if not has_identities:
            return False
        return self.decides([[Mul(generators.from_terms(terms), 1 / denominator, evaluate=False)]])

    def _excludes_zero(self, rows: Rows[Expr], point: Point) -> bool:
        ball = point.determinant(rows)
        if not ball.is_finite():
            return False
        if not ball.contains(0):
            self.unproved = self.unproved or point.opaque
            return not point.opaque
        if point.opaque:
            self.is_zero_if_free |= point.frees_coarse or not point.coarse
        else:
            self.is_zero_somewhere |= not point.coarse
        return False

    def _special_points(self, rows: Rows[Expr], first: Point) -> Iterator[Point]:
        """These find the ranges of functions, or tame their values. A zero there says little."""
        yield self._point(0, 256, scale=-3)
        for scale in range(-3, 1):
            yield self._point(0, 256, scale=scale, prefers_integers=True)
        numbers = (x for x in graphs.distinct(chain(*rows)) if x.is_Rational or x.is_Float)
        sizes = (abs(x.p.bit_length() - x.q.bit_length()) for x in map(to_fmpq, numbers))
        scale = 4 + min(max(sizes, default=0), 1024)
        yield from (self._point(0, 256 + 4 * scale, scale=s) for s in (-scale, scale))
        if (bits := 2 * len(rows) * first.spread()) > TRIALS[-1][1] // 2:
            yield self._point(0, min(256 + bits, MAX_BITS // max(len(rows), 2)))

    def _point(
        self,
        seed: int,
        bits: int,
        *,
        scale: int | None = None,
        prefers_integers: bool = False,
        frees_coarse: bool = False,
    ) -> Point:
        return Point(
            seed,
            bits + self._spare_bits,
            scale=scale,
            prefers_integers=prefers_integers,
            frees_coarse=frees_coarse,
        )


def _unless(is_singular: bool) -> bool:
    if is_singular:
        raise SingularMatrixError
    return True


def depth_in_package() -> int:
    """Point a warning at the user's call: Python shows it only once for each place."""
    modules = (frame.f_globals.get("__name__", "") for frame, _ in walk_stack(sys._getframe(1)))
    return 1 + len(list(takewhile(lambda name: name.startswith("paradj."), modules)))
