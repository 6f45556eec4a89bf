"""What every reader and writer shares: how a fault is told, and the limits on input."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

MAX_BYTES = 2**31
# A few kilobytes may unpack to gigabytes. Their refusal should not take as long as that does.
MAX_BYTES_AT_ANY_RATIO = 2**28
MAX_RATIO = 100
MAX_DEPTH = 8
MAX_ORDER = 8192
# A sparse row costs two lists even if it is empty.
MAX_SPARSE_ORDER = 2**20
# A few characters such as 1e999999999 would expand to gigabytes.
MAX_EXPONENT = 99_999
MAX_EXPONENT_SUM = 10**8

ELLIPSIS = re.compile(r"\.\.\.|[…⋮⋯⋱]|\\[cdlv]?dots|<<\d++>>")
ELIDED = "the print is elided, so entries are missing; print the matrix in full, or save it"


class FileError(ValueError):
    """A file cannot be read, or a result written, exactly. The caller adds the file's name."""


class FileWarning(UserWarning):
    """A file was read, on an assumption that its owner should know of."""


def warn(message: str) -> None:
    warnings.warn(message, FileWarning, stacklevel=2)


@contextmanager
def holding_warnings() -> Iterator[None]:
    """Give the warnings of an attempt at reading only if it succeeds."""
    with warnings.catch_warnings(record=True, action="always", category=FileWarning) as held:
        yield
    for warning in held:
        warnings.warn(warning.message, stacklevel=3)


def place(row: int, column: int) -> str:
    """A position as people count it, from 1."""
    return f"row {row}, column {column}"


def quote(text: str) -> str:
    """A piece of the file, made short and safe to show on one line of a terminal."""
    return repr(text if len(text) <= 40 else f"{text[:24]}...{text[-12:]}")
