"""Small operations on lists of rows, shared by the algorithms."""

from collections.abc import Iterable
from functools import reduce
from operator import add, mul
from typing import TypeVar

from paradj._matrix import Rows
from paradj._ring import E
from paradj._runtime.meter import Meter

T = TypeVar("T")


def transpose(rows: Rows[T]) -> Rows[T]:
    return [list(column) for column in zip(*rows, strict=True)]


def negate(rows: Rows[E], zero: E) -> Rows[E]:
    """Return -A. Entries need not have a unary minus."""
    return [[zero - x for x in row] for row in rows]


def dot(u: Iterable[E], v: Iterable[E]) -> E:
    """Return the sum of products over the shorter vector, which must not be empty."""
    total: E = reduce(add, map(mul, u, v))
    return total


def multiply(left: Rows[E], right: Rows[E], meter: Meter) -> Rows[E]:
    """Return the product, counting each product of entries as a unit of work."""
    columns = transpose(right)
    product = []
    for row in left:
        product.append([dot(row, column) for column in columns])
        meter.advance(len(row) * len(columns))
    return product
