"""JSON: an array of rows. What JSON has no number for, such as 1/3 or 2+3i, is a string."""

import json
import re
from collections.abc import Iterator

from flint import fmpz

from paradj._cli.files.entries import Entry, Matrix, Result, format_entry, parse_entry
from paradj._cli.files.errors import FileError, place
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.wanted import Wanted

_COMMENTS = r"(?:\s*+(?:[#%]|//|```).*+\n)*\s*+"
_OPENING = re.compile(_COMMENTS + r'(?:\[\s*+[\[\]]|\{\s*+")')
_VECTOR_OPENING = re.compile(_COMMENTS + r'\[\s*+[-\d"]')
_JSON_NAMES = {list: "an array", tuple: "an object", bool: "true or false", type(None): "null"}


class NotJsonError(FileError):
    """The text opens as JSON does, and goes on otherwise."""


def recognises(text: str, wanted: Wanted) -> bool:
    return bool(_OPENING.match(text) or (wanted.order is not None and _VECTOR_OPENING.match(text)))


def read(text: str, wanted: Wanted) -> Matrix:
    rows = _find_rows(_load(text), vectors=wanted.order is not None)
    wanted.check_rows(rows)
    return [
        [_parse(value, i, j) for j, value in enumerate(row, 1)] for i, row in enumerate(rows, 1)
    ]


def _load(text: str) -> object:
    """The document, with numbers left as text and objects as tuples of (key, value)."""
    try:
        return json.loads(
            "\n".join(uncommented_lines(text)),
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=tuple,
            strict=False,
        )
    except json.JSONDecodeError as error:
        where = f"line {error.lineno}, column {error.colno}"
        raise NotJsonError(f"{where}: not valid JSON: {error.msg}") from None
    except RecursionError:
        raise FileError("the JSON is nested too deeply: a matrix is an array of rows") from None


def _find_rows(document: object, vectors: bool) -> list[list[object]]:
    """The document itself, or the one member of it that is an array of rows, or else a vector."""
    members = [value for _, value in document if value] if type(document) is tuple else [document]
    matrices = [
        member
        for member in members
        if isinstance(member, list) and all(isinstance(row, list) for row in member)
    ]
    if vectors:
        arrays = [member for member in members if isinstance(member, list)]
        if len(arrays) > 1:
            raise FileError(
                f"the JSON must hold one array, the right side, and holds {len(arrays)}"
            )
        matrices = matrices or [[[x] for x in array] for array in arrays]
    if len(matrices) != 1:
        raise FileError(
            f"the JSON must hold one array of rows, as [[1, 2], [3, 4]], and holds {len(matrices)}"
        )
    return matrices[0]


def _parse(value: object, row: int, column: int) -> Entry:
    try:
        if isinstance(value, str):
            return parse_entry(value.strip())
        nested = ": the JSON is nested too deeply" if isinstance(value, list) else ""
        raise FileError(f"{_JSON_NAMES[type(value)]} is not a number{nested}")
    except FileError as error:
        raise FileError(f"{place(row, column)}: {error}") from None


def write(result: Result) -> Iterator[str]:
    yield "["
    for i, row in enumerate(result.lines):
        cells = (x.str() if isinstance(x, fmpz) else f'"{format_entry(x)}"' for x in row)
        yield (",\n [" if i else "[") + ", ".join(cells) + "]"
    yield "]\n"
