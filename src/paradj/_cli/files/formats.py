"""Which reader and which writer: the only list of the formats."""

import re
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import BinaryIO, NamedTuple

from paradj._cli.files import (
    archives,
    json_rows,
    latex,
    markdown,
    matrix_market,
    npy,
    pasted,
    sms,
    table,
    triples,
)
from paradj._cli.files.entries import Entry, Matrix, Result, check_exponents
from paradj._cli.files.errors import (
    ELIDED,
    ELLIPSIS,
    MAX_BYTES,
    FileError,
    FileWarning,
    holding_warnings,
    quote,
    warn,
)
from paradj._cli.files.sizes import NoSizeLineError
from paradj._cli.files.text import decode, readings
from paradj._cli.files.wanted import Wanted
from paradj._matrix import Sparse

_CHUNK_BYTES = 2**20
# An empty pipe is asked again after this time, since Windows cannot wait on one.
_PIPE_SECONDS = 0.001
# An ellipsis among numbers, or what Sage prints in place of a large matrix.
_ELIDED_LINE = re.compile(
    rf"^(?:(?!.*[A-Za-z]{{3}}).*?(?:{ELLIPSIS.pattern})|\d++ x \d++ (?:dense|sparse) matrix over)",
    re.MULTILINE,
)
_TABLE_OR_TRIPLES = (
    "read as a table, though it may be triples under a size; if so, put M for the size's third"
    " number, and end with the line 0 0 0"
)


class Writer(NamedTuple):
    write: Callable[[Result], Iterator[str]]
    by_columns: bool = False


WRITERS = {
    "csv": Writer(partial(table.write, separator=",")),
    "tsv": Writer(partial(table.write, separator="\t")),
    "txt": Writer(partial(table.write, separator=" ")),
    "json": Writer(json_rows.write),
    "mtx": Writer(matrix_market.write, by_columns=True),
    "latex": Writer(latex.write),
}


def _extension(name: str) -> str:
    extension = PurePath(name).suffix[1:].lower()
    return {"mm": "mtx", "tex": "latex"}.get(extension, extension)


def writer_for(name: str) -> Writer:
    """The writer that a file's extension asks for; CSV if it has none."""
    extension = _extension(archives.inner_name(name)) or "csv"
    if extension not in WRITERS:
        raise FileError(
            f"cannot write {quote('.' + extension)} files: use .{', .'.join(WRITERS)}, or --format"
        )
    return WRITERS[extension]


def read_matrix(
    stream: BinaryIO, name: str, wanted: Wanted | None = None
) -> Matrix | Sparse[Entry]:
    """The matrix in `stream`. Its content decides the format, and failing that its name."""
    wanted = wanted or Wanted()
    data, extension = _read_bounded(stream), _extension(name)
    if archives.recognises(data):
        data = archives.unpack(data)
        extension = _extension(archives.inner_name(name))
    if npy.recognises(data) or extension == "npy":
        return npy.read(data, wanted)
    *preferred, last = readings(decode(data))
    del data
    for text in preferred:
        with suppress(FileError):
            return _read_text(text, extension, wanted)
    return _read_text(last, extension, wanted)


def _read_text(text: str, extension: str, wanted: Wanted) -> Matrix | Sparse[Entry]:
    check_exponents(text)
    if matrix_market.recognises(text) or extension == "mtx":
        return matrix_market.read(text, wanted)
    if extension == "json":
        return json_rows.read(text, wanted)
    if sms.is_no_table(text):
        return sms.read(text, wanted)
    if json_rows.recognises(text, wanted):
        try:
            return json_rows.read(text, wanted)
        except json_rows.NotJsonError:
            if '"' in text:
                raise
            return pasted.read(text, wanted)
    if pasted.is_no_table(text):
        return pasted.read(text, wanted)
    # A table may have any text around it, brackets and bars too, so it is tried first.
    try:
        with holding_warnings():
            matrix = table.read(text, wanted)
            if wanted.has_any_shape and len(matrix) > 3 and triples.resembles(matrix):
                return _read_triples_or_table(text, wanted, matrix)
    except FileError as error:
        refusal = str(error)
    else:
        if len(matrix[0]) == 3 and _fits_as_triples(text, wanted):
            warn(_TABLE_OR_TRIPLES)
        return matrix
    wanted.separator = wanted.separator if wanted.order is not None else None
    return _read_other_than_table(text, wanted, refusal)


def _read_other_than_table(text: str, wanted: Wanted, refusal: str) -> Matrix | Sparse[Entry]:
    try:
        if pasted.recognises(text):
            with holding_warnings():
                return pasted.read(text, wanted)
    except NoSizeLineError as error:
        refusal += _if_a_size(error)
    if elided := _ELIDED_LINE.search(text):
        line = text.count("\n", 0, elided.start()) + 1
        raise FileError(f"line {line}: {ELIDED}")
    if markdown.recognises(text):
        return markdown.read(text, wanted)
    try:
        with holding_warnings():
            return _read_triples(text, wanted)
    except FileError as error:
        raise FileError(refusal + _if_a_size(error)) from None


def _if_a_size(error: FileError) -> str:
    return f"; if the first line is a size, {error}" if str(error) else ""


def _read_triples(text: str, wanted: Wanted) -> Matrix | Sparse[Entry]:
    return (sms.read if sms.recognises(text) else triples.read)(text, wanted)


def _read_triples_or_table(text: str, wanted: Wanted, rows: Matrix) -> Matrix | Sparse[Entry]:
    """All triples fit as a table of any shape, while a long table seldom fits as triples."""
    try:
        with holding_warnings():
            matrix = _read_triples(text, wanted)
    except FileError as error:
        if str(error):
            warn(f"read as a table, though it looks like triples{_if_a_size(error)}")
        return rows
    warn(f"read as triples under a size; if it is a {len(rows)} x 3 table, put it in brackets")
    return matrix


def _fits_as_triples(text: str, wanted: Wanted) -> bool:
    try:
        with warnings.catch_warnings(action="error", category=FileWarning):
            _read_triples(text, replace(wanted, sparse=wanted.order is None))
    except (FileError, FileWarning):
        return False
    return True


def _read_bounded(stream: BinaryIO) -> bytes:
    size = 0
    if stream.seekable():
        start = stream.tell()
        size = stream.seek(0, 2) - start
        stream.seek(start)
    data = bytearray()
    while max(size, len(data)) <= MAX_BYTES:
        chunk: bytes | None = stream.read(_CHUNK_BYTES)
        if chunk is None:  # Some programs hand down a pipe that does not block.
            time.sleep(_PIPE_SECONDS)
            continue
        data += chunk
        # Asked again, a terminal would wait for a second Ctrl-D.
        if not chunk or (len(chunk) < _CHUNK_BYTES and stream.isatty()):
            return bytes(data)
    raise FileError(f"the file is past the limit of {MAX_BYTES} bytes")
