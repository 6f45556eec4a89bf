"""Which reader and which writer: the only list of the formats."""

import select
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from typing import BinaryIO, NamedTuple

from paradj._cli.files import json_rows, matrix_market, npy, table
from paradj._cli.files.entries import Matrix, Result, check_exponents
from paradj._cli.files.errors import MAX_BYTES, FileError, quote
from paradj._cli.files.text import decode, readings
from paradj._cli.files.wanted import Wanted
from paradj._containers.sparse_rows import SparseRows

_CHUNK_BYTES = 2**20


class Writer(NamedTuple):
    write: Callable[[Result], Iterator[str]]
    by_columns: bool = False


WRITERS = {
    "csv": Writer(partial(table.write, separator=",")),
    "tsv": Writer(partial(table.write, separator="\t")),
    "txt": Writer(partial(table.write, separator=" ")),
    "json": Writer(json_rows.write),
    "mtx": Writer(matrix_market.write, by_columns=True),
}


def _extension(name: str) -> str:
    extension = PurePath(name).suffix[1:].lower()
    return "mtx" if extension == "mm" else extension


def writer_for(name: str) -> Writer:
    """The writer that a file's extension asks for; CSV if it has none."""
    extension = _extension(name) or "csv"
    if extension not in WRITERS:
        raise FileError(
            f"cannot write {quote('.' + extension)} files: use .{', .'.join(WRITERS)}, or --format"
        )
    return WRITERS[extension]


def read_matrix(stream: BinaryIO, name: str, wanted: Wanted | None = None) -> Matrix | SparseRows:
    """The matrix in `stream`. Its content decides the format, and failing that its name."""
    wanted = wanted or Wanted()
    data, extension = _read_bounded(stream), _extension(name)
    if npy.recognises(data) or extension == "npy":
        return npy.read(data, wanted)
    *preferred, last = readings(decode(data))
    del data
    for text in preferred:
        with suppress(FileError):
            return _read_text(text, extension, wanted)
    return _read_text(last, extension, wanted)


def _read_text(text: str, extension: str, wanted: Wanted) -> Matrix | SparseRows:
    check_exponents(text)
    if matrix_market.recognises(text) or extension == "mtx":
        return matrix_market.read(text, wanted)
    if json_rows.recognises(text, wanted) or extension == "json":
        return json_rows.read(text, wanted)
    return table.read(text, wanted)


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
            select.select([stream], [], [])
            continue
        data += chunk
        # Asked again, a terminal would wait for a second Ctrl-D.
        if not chunk or (len(chunk) < _CHUNK_BYTES and stream.isatty()):
            return bytes(data)
    raise FileError(f"the file is past the limit of {MAX_BYTES} bytes")
