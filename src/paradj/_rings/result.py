"""What a ring hands back to a container."""

from collections.abc import Callable
from typing import Any, NamedTuple

from paradj._pure.ring import Rows


class Result(NamedTuple):
    """An adjugate, and a function that gives the determinant.

    A determinant nobody asked for is never converted: that can be slow, and it can overflow.
    """

    adjugate: Rows
    determinant: Callable[[], Any]

    @classmethod
    def of(cls, adjugate: Rows, determinant: Any) -> "Result":
        return cls(adjugate, lambda: determinant)

    def map(self, convert: Callable[[Any], Any]) -> "Result":
        determinant = self.determinant
        return Result(map_entries(convert, self.adjugate), lambda: convert(determinant()))


def map_entries(convert: Callable[[Any], Any], rows: Rows) -> Rows:
    return [[convert(x) for x in row] for row in rows]
