"""gzip, bzip2 and xz: unpacked within the limits on size, and packed as a file's name asks.

The standard library's file objects are of no use here: two of them drop a damaged second stream
without a word.
"""

import re
from collections.abc import Iterable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Protocol, cast

from paradj._cli.files.errors import MAX_BYTES, MAX_BYTES_AT_ANY_RATIO, MAX_RATIO, FileError, quote

_SIGNATURE = re.compile(
    rb"(?P<gzip>\x1f\x8b)|(?P<bzip2>BZh[1-9](?:1AY|\x17rE))|(?P<xz>\xfd7zXZ)",
)
# Python may be built without these, so each is imported when it is needed.
_MODULES = {"gzip": "zlib", "bzip2": "bz2", "xz": "lzma"}
_KINDS = {".gz": "gzip", ".gzip": "gzip", ".bz2": "bzip2", ".bzip2": "bzip2", ".xz": "xz"}
_SUFFIX = re.compile(rf"(?:{'|'.join(map(re.escape, _KINDS))})\Z", re.IGNORECASE | re.ASCII)
_FOREIGN_SUFFIX = re.compile(
    r"\.(?:7z|br|bz|lz[4o]?|lzma|rar|sz|tar|t[bglx]z|tbz2|tzst|z|zip|zlib|zstd?)\Z", re.IGNORECASE
)
_PADDING = re.compile(rb"\0*+")
_SLICE_BYTES = 2**14


class Compressor(Protocol):
    def compress(self, data: bytes, /) -> bytes: ...
    def flush(self) -> bytes: ...


class _Decompressor(Protocol):
    eof: bool
    unused_data: bytes

    def decompress(self, data: bytes, limit: int, /) -> bytes: ...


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


def _open_stream(kind: str) -> tuple[_Decompressor, type[Exception]]:
    """A decompressor, and what it raises on damaged data."""
    module = _module(kind, f"this Python cannot read {kind} files: unpack it first")
    if kind == "gzip":
        return module.decompressobj(wbits=16 + module.MAX_WBITS), module.error
    if kind == "bzip2":
        return module.BZ2Decompressor(), OSError
    return module.LZMADecompressor(), module.LZMAError


def inner_name(name: str) -> str:
    """The name of what a compressed file holds."""
    return _SUFFIX.sub("", name)


def compressor_for(name: str) -> Compressor | None:
    """The compressor that a file's name asks for, or None. No name may belie its content."""
    inner = inner_name(name)
    suffix = name[len(inner) :]
    if foreign := _FOREIGN_SUFFIX.search(inner) or _SUFFIX.search(inner):
        raise FileError(f"cannot write {quote(foreign[0] + suffix)} files: use .gz, .bz2 or .xz")
    if not suffix:
        return None
    kind = _KINDS[suffix.lower()]
    module = _module(kind, f"this Python cannot write {kind} files")
    if kind == "gzip":
        return cast("Compressor", module.compressobj(wbits=16 + module.MAX_WBITS))
    return cast(
        "Compressor", module.BZ2Compressor() if kind == "bzip2" else module.LZMACompressor()
    )


def pack(pieces: Iterable[bytes], compressor: Compressor) -> Iterator[bytes]:
    yield from map(compressor.compress, pieces)
    yield compressor.flush()


def _module(kind: str, refusal: str) -> ModuleType:
    try:
        return import_module(_MODULES[kind])
    except ImportError:
        raise FileError(refusal) from None
