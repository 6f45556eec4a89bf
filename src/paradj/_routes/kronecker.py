"""Dense polynomials over the integers, packed into long integers for the kernel.

Putting powers of two for the variables is a ring homomorphism, so it commutes with the adjugate.
It can be undone if each coefficient of the result has a slot of its own, wide enough to hold it.
"""

from itertools import product
from math import isqrt, prod
from operator import add, mul

from paradj._bridge import memory_guard
from paradj._options import Options
from paradj._pure.dense import transpose
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import integers

Terms = dict[tuple[int, ...], int]

_TUPLE_BYTES = 48


class Packing:
    """A layout of slots that holds every minor of A, and every sum of them weighted by B."""

    def __init__(self, question: Question, variables: int) -> None:
        rows, right = question.A, [x for row in question.B or () for x in row]
        degrees = [[_degrees(x, variables) for x in row] for row in rows]
        bounds = map(min, _degree_sums(degrees), _degree_sums(transpose(degrees)))
        if right:
            bounds = map(add, bounds, _degree_sums([[_degrees(x, variables) for x in right]]))
        self._lengths = [degree + 1 for degree in bounds]
        self.slots = prod(self._lengths)
        # On the unit torus an entry is at most the sum of its coefficients' sizes, and no
        # coefficient of a minor exceeds the minor's maximum there: Hadamard's bound applies.
        norms = [[sum(map(abs, x.values())) for x in row] for row in rows]
        bound = prod(isqrt(sum(x * x for x in row)) + 1 for row in norms)
        bound *= sum(abs(c) for x in right for c in x.values()) or 1
        self.slot_bytes = bound.bit_length() // 8 + 1

    def answer(self, question: Question, options: Options) -> Answer:
        width = self.slot_bytes
        strides = [width * prod(self._lengths[k + 1 :]) for k in range(len(self._lengths))]
        memory_guard.require(self.slots * (_TUPLE_BYTES + 8 * len(strides) + 4 * width))
        monomials = list(product(*map(range, self._lengths)))
        # With half its range added to every slot, no slot borrows from the next.
        half = 1 << (8 * width - 1)
        empty = half.to_bytes(width, "little")
        bias = int.from_bytes(empty * self.slots, "little")

        def pack(terms: Terms) -> int:
            placed = {sum(map(mul, monomial, strides)): c for monomial, c in terms.items()}
            blank = empty * (max(placed, default=0) // width + 1)
            data = bytearray(blank)
            for start, c in placed.items():
                data[start : start + width] = (c + half).to_bytes(width, "little")
            return int.from_bytes(data, "little") - int.from_bytes(blank, "little")

        def unpack(value: int) -> Terms:
            if not value:
                return {}
            data = (value + bias).to_bytes(width * self.slots, "little")
            starts = range(0, value.bit_length() // 8 + 1, width)
            return {
                monomial: int.from_bytes(slot, "little") - half
                for monomial, start in zip(monomials, starts, strict=False)
                if (slot := data[start : start + width]) != empty
            }

        return integers.answer_of_ints(question.map(pack), options).map(unpack)


def _degrees(terms: Terms, variables: int) -> tuple[int, ...]:
    if len(terms) > 1:
        return tuple(map(max, *terms))
    return next(iter(terms), (0,) * variables)


def _degree_sums(degrees: Rows) -> list[int]:
    """Sum each variable's highest degree over the rows."""
    highest = [map(max, zip(*row, strict=True)) for row in degrees]
    return list(map(sum, zip(*highest, strict=True)))
