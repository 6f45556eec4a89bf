"""Stands in for `_core.pyx` where that was not built. Python prefers the extension to this file.

Here are the few helpers that are called whether or not `binding.AVAILABLE` holds. Their types are
in `_core.pyi`, with the rest.
"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from itertools import chain
from math import ldexp

BUILDS_FRACTIONS = False
# No modulus and no binary field is small enough for a kernel that is not there.
MAX_BINARY_DEGREE = PRIME_LIMIT = 0

_MAX_EXPANDED_ORDER, _MAX_EXPANDED_PRODUCTS = 63, 512
_LEADING_BITS = 62

# Python has no hold on the processor's rounding mode.
StandardState = CallersState = nullcontext


class _Compiled:
    """What other modules name when they are imported, and call only with the kernel."""

    def __init__(self, *arguments: object) -> None:
        raise RuntimeError("this step needs the compiled kernel, which was not built")


Task = MpolyRing = PackedField = _Compiled
copy_block = leading_columns = divide_by_contents = matrix_from_rows = _Compiled
fraction_bits = take_fractions = packed = unpacked = _Compiled


def is_bound() -> bool:
    return False


def is_working_modulus(modulus: int) -> bool:
    return False


def entry_types(rows: Sequence[Sequence[object]]) -> frozenset[type]:
    return frozenset(map(type, chain.from_iterable(rows)))


def nonzero_entries(rows: list, is_zero: Callable | None, room: float) -> list[dict] | None:
    """Each row as a dict, or None as soon as there are more entries than `room`."""
    found = []
    for row in rows:
        found.append({j: x for j, x in enumerate(row) if (not is_zero(x) if is_zero else x)})
        room -= len(found[-1])
        if room < 0:
            return None
    return found


def split_entries(matrix: list[list[int]], fractions, exponents) -> None:
    """Write each entry as about fraction·2^exponent, into two arrays."""
    for i, row in enumerate(matrix):
        exponents[i] = lengths = [x.bit_length() for x in row]
        fractions[i] = [
            ldexp((x << _LEADING_BITS) >> bits, -_LEADING_BITS)
            for x, bits in zip(row, lengths, strict=True)
        ]


class Expansion:
    """Laplace's expansion along the rows with shared minors, for a few products in all.

    A minor is named by the bit mask of its columns, in which bit n is the right side.
    """

    def __init__(self, rows: list, has_right_side: bool, most_products: int) -> None:
        self._rows, self._products = rows, []
        self.is_planned = 0 < len(rows) <= _MAX_EXPANDED_ORDER and self._plan(
            has_right_side, min(most_products, _MAX_EXPANDED_PRODUCTS)
        )
        self.count = len(self._products)

    def _plan(self, has_right_side: bool, most_products: int) -> bool:
        n = len(self._rows)
        patterns = [
            [j for j, x in enumerate(row) if x] + [n] * has_right_side for row in self._rows
        ]
        last_rows = {j: i for i, pattern in enumerate(patterns) for j in pattern}
        minors = [0]
        for i, pattern in enumerate(patterns):
            closed = sum(1 << j for j in range(n) if last_rows.get(j, 0) <= i)
            larger = {}
            for source in minors:
                for j in pattern:
                    target = source | 1 << j
                    if target == source or (closed & ~target).bit_count() > has_right_side:
                        continue
                    if len(self._products) == most_products:
                        return False
                    self._products.append((i, j, source, target))
                    larger[target] = None
            minors = list(larger)
        return True

    def evaluate(self, zero: object, column: list | None = None) -> tuple[list, object]:
        """Return adj(A)·column and det A. None of them is an entry, or another of them."""
        n, minors = len(self._rows), {}
        for i, j, source, target in self._products:
            x = column[i] if j == n else self._rows[i][j]
            if source:
                if source not in minors or not x:
                    continue
                x = x * minors[source]
            if (source >> j).bit_count() % 2:
                minors[target] = minors.get(target, zero) - x
            else:
                minors[target] = minors.get(target, zero) + x if target in minors or n == 1 else x

        def without(j: int) -> object:
            minor = minors.get((2 << n) - 1 - (1 << j))
            if minor is None:
                return zero - zero
            return zero - minor if j < n and (n - 1 - j) % 2 else minor

        return [without(j) if column else None for j in range(n)], without(n)
