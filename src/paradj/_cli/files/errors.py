"""What every reader and writer shares: how a fault is told, and the limits on input."""

import warnings

MAX_BYTES = 2**31
MAX_ORDER = 8192
# A few characters such as 1e999999999 would expand to gigabytes.
MAX_EXPONENT = 99_999
MAX_EXPONENT_SUM = 10**8


class FileError(ValueError):
    """A file cannot be read, or a result written, exactly. The caller adds the file's name."""


class FileWarning(UserWarning):
    """A file was read, on an assumption that its owner should know of."""


def warn(message: str) -> None:
    warnings.warn(message, FileWarning, stacklevel=2)


def place(row: int, column: int) -> str:
    """A position as people count it, from 1."""
    return f"row {row}, column {column}"


def quote(text: str) -> str:
    """A piece of the file, made short and safe to show on one line of a terminal."""
    return repr(text if len(text) <= 40 else f"{text[:24]}...{text[-12:]}")


def check_shape(rows: int, columns: int, hint: str = "") -> None:
    """Refuse a shape before anything of that size is allocated."""
    if rows != columns:
        raise FileError(f"the matrix is not square: it is {rows} x {columns}{hint}")
    if rows > MAX_ORDER:
        raise FileError(f"order {rows} is past the limit of {MAX_ORDER}")
