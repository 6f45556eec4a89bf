"""The B of `solve` and `times=`, which may be in another container than A."""

from typing import Any, NamedTuple

from paradj._containers import container_of
from paradj._pure.ring import Rows
from paradj._question import Question


class RightSide(NamedTuple):
    source: Any
    shape: tuple[int, ...]

    @classmethod
    def of(cls, B: Any) -> "RightSide":
        try:
            return cls(B, container_of(B).shape_of(B))
        except (TypeError, ValueError) as error:
            kind = TypeError if isinstance(error, TypeError) else ValueError
            raise kind(f"the right side: {error}") from None

    @property
    def is_vector(self) -> bool:
        return len(self.shape) == 1

    @property
    def columns(self) -> int:
        return 1 if self.is_vector else self.shape[-1]

    def require_fit(self, n: int, error: type[Exception] = ValueError, stack: bool = False) -> None:
        if self is NO_COLUMNS:
            return
        if not self.shape or self.shape[0 if self.is_vector else -2] != n:
            raise error(f"the right side has shape {self.shape}; expected ({n},) or ({n}, k)")
        if len(self.shape) > 2 and not stack:
            raise error(f"the right side is a stack of shape {self.shape}; pass A as an array too")

    def rows(self, n: int) -> Rows:
        """The entries, which know their ring. A vector is one column."""
        self.require_fit(n)
        rows: Rows = [] if self is NO_COLUMNS else container_of(self.source).rows_of(self.source)
        return rows


NO_COLUMNS = RightSide(None, (0, 0))


def question_of(
    A: Rows, right: RightSide | None, divided: bool, pattern: list[list[int]] | None = None
) -> Question:
    return Question(A, right and right.rows(len(A)), divided, pattern)


def result_shape(n: int, right: RightSide | None) -> tuple[int, int]:
    """That of the answer to `question_of`, which has no rows for the determinant alone."""
    return (n, n) if right is None else (0 if right is NO_COLUMNS else n, right.columns)
