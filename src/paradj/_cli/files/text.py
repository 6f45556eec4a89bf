"""From bytes to clean lines: the one place that knows of encodings, line ends and comments."""

import codecs
import re

from paradj._cli.files.errors import FileError

# The mark of UTF-32 LE begins with that of UTF-16 LE, so it is tried first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_FOREIGN_FILES = {
    (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"): "a workbook or an archive: save the matrix as CSV",
    (b"\x1f\x8b", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"): (
        "compressed twice, or not by gzip, bzip2 or xz: unpack it first"
    ),
}
# Not Unicode's NFKC, which would turn 2² into 22.
_TO_ASCII = {
    **{ord(sign) + 0xFEE0: ord(sign) for sign in "0123456789+-./,;[]"},  # full-width forms
    **dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2212\ufe63"), ord("-")),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f\u202a\u202b\u202c\ufeff")),  # invisible
}
_UNICODE_BREAK = re.compile("[\x85\u2028\u2029]")
# A spreadsheet's #DIV/0! or #N/A is a damaged entry, and opens no comment.
COMMENT_LINE = re.compile(r"\s*(?:#(?!N/A|[A-Z/0]+[!?])|%|//|```)")


def decode(data: bytes) -> str:
    """The text of a file, with \\n for CR and CR LF, and ASCII for look-alike signs."""
    for signatures, kind in _FOREIGN_FILES.items():
        if data.startswith(signatures):
            raise FileError(f"the file is {kind}")
    if data.startswith(b"ustar", 257) and b"\0" in data[:257]:
        raise FileError("the file is a tar archive: extract the matrix first")
    text = _decode(data)
    if "\0" in text:
        raise FileError("the file is not text: it holds NUL characters")
    if not text.isascii():
        text = text.translate(_TO_ASCII)
    return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def _decode(data: bytes) -> str:
    encoding = _marked_encoding(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            raise FileError(f"byte {error.start + 1} is not valid {error.encoding}") from None
    # Numbers are ASCII in every legacy code page, so a wrong guess garbles only labels.
    return data.decode("cp1252", errors="replace")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the zero half of each ASCII character.
    head = data[:4096]
    for zero_half, encoding in (head[1::2], "utf-16-le"), (head[::2], "utf-16-be"):
        if 2 * zero_half.count(0) > len(zero_half):
            return encoding
    return None


def readings(text: str) -> list[str]:
    """`text` with \\n for Unicode's line breaks; then, if it differs, with comments left whole.

    Such a break may end a comment, or may have been pasted into it.
    """
    if text.isascii() or not _UNICODE_BREAK.search(text):
        return [text]
    broken = _UNICODE_BREAK.sub("\n", text)
    whole = "\n".join(
        _UNICODE_BREAK.sub(" " if COMMENT_LINE.match(line) else "\n", line)
        for line in text.split("\n")
    )
    has_entries = any(map(str.strip, uncommented_lines(whole)))
    return [broken, whole] if has_entries and whole != broken else [broken]


def uncommented_lines(text: str) -> list[str]:
    """The lines of `text`. Comments become empty, so that the others keep their numbers."""
    return ["" if COMMENT_LINE.match(line) else line for line in text.split("\n")]
