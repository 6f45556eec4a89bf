"""gzip, bzip2 and xz, unpacked within the limits on size.

The standard library's file objects are of no use here: two of them drop a damaged second stream
without a word.
"""

import re
from importlib import import_module
from typing import Any

from paradj._cli.files.errors import MAX_BYTES, MAX_BYTES_AT_ANY_RATIO, MAX_RATIO, FileError

_SIGNATURE = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY|\x17rE))|(?P<xz>\xfd7zXZ)",
)
# Python may be built without these, so each is imported when it is needed.
_MODULES = {"gzip": "zlib", "bzip2": "bz2", "xz": "lzma"}
_PADDING = re.compile(rb"\0*+")
_SLICE_BYTES = 2**14


def recognises(data: bytes) -> bool:
    return bool(_SIGNATURE.match(data))


def unpack(data: bytes) -> bytes:
    """What the streams in `data` hold, end to end."""
    signature = _SIGNATURE.match(data)
    kind = str(signature and signature.lastgroup)
    limit = min(MAX_BYTES, max(MAX_BYTES_AT_ANY_RATIO, MAX_RATIO * len(data)))
    pieces, room, position = [], limit, 0
    while position < len(data):
        stream, damage = _open_stream(kind)
        while not stream.eof:
            packed = data[position : position + _SLICE_BYTES]
            if not packed:
                raise FileError(f"the {kind} file is cut short")
            try:
                pieces.append(stream.decompress(packed, room + 1))
            except damage:
                raise FileError(f"the {kind} file is corrupt") from None
            room -= len(pieces[-1])
            if room < 0:
                advice = " for a file of its size; unpack it first" * (limit < MAX_BYTES)
                raise FileError(f"the {kind} file unpacks past the limit of {limit} bytes{advice}")
            position += len(packed) - len(stream.unused_data)
        if padding := _PADDING.match(data, position):
            position = padding.end()
    return b"".join(pieces)


def _open_stream(kind: str) -> tuple[Any, type[Exception]]:
    """A decompressor, and what it raises on damaged data."""
    try:
        module = import_module(_MODULES[kind])
    except ImportError:
        raise FileError(f"this Python cannot read {kind} files: unpack it first") from None
    if kind == "gzip":
        return module.decompressobj(wbits=16 + module.MAX_WBITS), module.error
    if kind == "bzip2":
        return module.BZ2Decompressor(), OSError
    return module.LZMADecompressor(), module.LZMAError
