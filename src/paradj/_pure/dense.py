"""Small operations on lists of rows, shared by the algorithms."""

from collections.abc import Iterable
from functools import reduce
from operator import add, mul
from typing import Any

from paradj._pure.meter import Meter
from paradj._pure.ring import Rows


def transpose(rows: Rows) -> Rows:
    return [list(column) for column in zip(*rows, strict=True)]


def negate(rows: Rows, zero: Any) -> Rows:
    """Return -A. Entries need not have a unary minus."""
    return [[zero - x for x in row] for row in rows]


def dot(u: Iterable[Any], v: Iterable[Any]) -> Any:
    """Return the sum of products over the shorter vector, which must not be empty."""
    return reduce(add, map(mul, u, v))


def multiply(left: Rows, right: Rows, meter: Meter) -> Rows:
    """Return the product, counting each product of entries as a unit of work."""
    columns = transpose(right)
    product = []
    for row in left:
        product.append([dot(row, column) for column in columns])
        meter.advance(len(row) * len(columns))
    return product


def column_count(B: Rows | None) -> int:
    """Count the columns by which a matrix is multiplied: none for the identity, and none for []."""
    return len(B[0]) if B else 0


def times(adj: Rows, B: Rows | None, meter: Meter) -> Rows:
    """Return adj·B, where None is the identity and [] has no columns."""
    return adj if B is None else B and multiply(adj, B, meter)
