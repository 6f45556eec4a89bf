"""What a reader is to find in a file: a matrix, square or of any shape, or a right side for it."""

from collections.abc import Sequence, Sized
from dataclasses import dataclass, replace

from paradj._cli.files.errors import MAX_ORDER, MAX_SPARSE_ORDER, FileError, place


@dataclass
class Wanted:
    # Whether a coordinate file is to give compressed rows.
    sparse: bool = False
    # For a right side, how many rows its matrix has.
    order: int | None = None
    # The table reader notes here what parts the matrix's cells, as evidence for its right side.
    separator: str | None = None
    # Whether the matrix need not be square.
    rectangular: bool = False
    # The table reader notes here the labels of the matrix's rows, if it has any.
    labels: Sequence[str] = ()

    @property
    def has_any_shape(self) -> bool:
        """Whether neither the height nor the width can show that the file was misread."""
        return self.rectangular and self.order is None

    def right_side(self, order: int) -> "Wanted":
        return replace(self, sparse=False, order=order)

    def is_likely(self, rows: int, columns: int) -> bool:
        """Whether two numbers at the top of a file look like the size of what is wanted."""
        return self.has_any_shape or rows == (columns if self.order is None else self.order)

    def check_rows(self, rows: Sequence[Sized]) -> None:
        """Refuse rows of unequal lengths, or of the wrong shape."""
        width = len(rows[0]) if rows else 0
        for i, row in enumerate(rows, 1):
            if len(row) != width:
                where = place(i, min(len(row), width) + 1)
                raise FileError(f"{where}: the row has {len(row)} entries, and row 1 {width}")
        self.check_shape(len(rows), width)

    def check_shape(self, rows: int, columns: int, hint: str = "", sparse: bool = False) -> None:
        """Refuse a shape before anything of that size is allocated."""
        n = self.order
        if self.has_any_shape:
            _check_rectangle(rows, columns, sparse)
        elif n is None:
            check_square(rows, columns, hint, MAX_SPARSE_ORDER if sparse else MAX_ORDER)
        elif (rows != n or bool(columns) != bool(n)) and not (rows == 1 and columns == n > 0):
            matrix = f"with {n} row{'s' * (n != 1)}" if self.rectangular else f"of order {n}"
            raise FileError(
                f"the right side is {rows} x {columns}, but a matrix {matrix} needs"
                f" {n} x k, or 1 x {n} for a vector{hint}"
            )
        else:
            _check_count(rows, columns)


def _check_count(rows: int, columns: int) -> None:
    if rows * columns > MAX_ORDER**2:
        raise FileError(f"{rows} x {columns} entries are past the limit of {MAX_ORDER**2}")


def _check_rectangle(rows: int, columns: int, sparse: bool) -> None:
    if columns and not rows:
        raise FileError(f"the matrix has no rows: it is 0 x {columns}")
    if max(rows, columns) > MAX_SPARSE_ORDER:
        raise FileError(f"a side of {rows} x {columns} is past the limit of {MAX_SPARSE_ORDER}")
    if not sparse:
        _check_count(rows, columns)


def check_square(rows: int, columns: int, hint: str = "", limit: int = MAX_ORDER) -> None:
    if rows != columns:
        raise FileError(f"the matrix is not square: it is {rows} x {columns}{hint}")
    if rows > limit:
        raise FileError(f"order {rows} is past the limit of {limit}")
