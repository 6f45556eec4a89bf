"""Entries given by row and column, as Matrix Market, SMS and plain triples give them."""

import re
from collections.abc import Sequence

from flint import fmpz

from paradj._cli.files.entries import Entry, Matrix
from paradj._cli.files.errors import FileError, quote
from paradj._matrix import Sparse

Shape = tuple[int, int]
Entries = dict[tuple[int, int], Entry]

COUNT = re.compile(r"\d{1,18}", re.ASCII)
GIVEN_TWICE = "the entry is given twice{}; programs differ on whether to add the two"
_ZERO = fmpz(0)


def parse_position(words: Sequence[str], shape: Shape, first: int = 1) -> tuple[int, int]:
    """The row and the column, from 0, of a file that counts them from `first`."""
    if len(words) < 2 or not all(
        COUNT.fullmatch(word) and 0 <= int(word) - first < size
        for word, size in zip(words, shape, strict=True)
    ):
        rows, columns = (f" from {first} to {first + size - 1}" for size in shape)
        expected = f"a row{rows * (rows != columns)} and a column{columns}"
        raise FileError(f"{quote(' '.join(words))} is not {expected}")
    return int(words[0]) - first, int(words[1]) - first


def assemble(entries: Entries, shape: Shape, sparse: bool) -> Matrix | Sparse[Entry]:
    return _sparse(shape, entries) if sparse else _dense(shape, entries)


def _sparse(shape: Shape, entries: Entries) -> Sparse[Entry]:
    rows = range(shape[0])
    matrix: Sparse[Entry] = Sparse([[] for _ in rows], [[] for _ in rows], shape[1])
    for i, j in sorted(entries):
        if value := entries[i, j]:
            matrix.rows[i].append(value)
            matrix.pattern[i].append(j)
    return matrix


def _dense(shape: Shape, entries: Entries) -> Matrix:
    zeros: list[Entry] = [_ZERO] * shape[1]
    matrix = [zeros.copy() for _ in range(shape[0])]
    for (i, j), value in entries.items():
        matrix[i][j] = value
    return matrix
