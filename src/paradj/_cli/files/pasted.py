"""A matrix as mathematical software prints or takes it: what may stand around it, and the steps."""

import re

from paradj._cli.files import tokens
from paradj._cli.files.entries import Matrix
from paradj._cli.files.errors import ELIDED, ELLIPSIS, FileError
from paradj._cli.files.groups import RowFinder
from paradj._cli.files.sizes import SIZE_LINE, NoSizeLineError, reshape, without_size_line
from paradj._cli.files.spellings import parse_cells
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.tokens import fault
from paradj._cli.files.wanted import Wanted

_PROMPT = r"(?:julia>|sage:|>>>?|octave:\d++>|gp ?>|\?|In ?\[\d++\]:=?) .*+\n"
_NAME = (
    r"(?:Out\[\d++\](?://\w++)?[=:]|(?:\\\w++\{\w++\}|[^\W\d]\w*+)(?:_\{\w++\}|\^\{-1\})? *+:?=)"
)
_JULIA_TYPE = (
    r"(?:Any|Big[A-Z]\w++|(?:U?Int|Float|ComplexF)\d*+|(?:Rational|Complex)\{[\w{}]++)(?=\[)"
)
# Brackets in a title, as in "Loads [kN] (case 2)". They must not be able to hold a row of numbers.
_NO_ROW = r"(?:[^][{}()\d\n]*+|(?=[^][{}()\n]*?[^\W\d_eEdDfijIm])[^][{}()\n]*+)"
_ASIDE = rf"(?:\[{_NO_ROW}\]|\{{{_NO_ROW}\}}|\((?:{_NO_ROW}|[^][{{}}(),\n]*+)\))"
_TITLE = (
    rf"(?!{_NAME}|{tokens.CALL}|{_JULIA_TYPE})(?:{_ASIDE} *+|\d++[.)] ++|\")?"
    rf"[^\W\d_](?:[^][{{}}()*+$\\\n]++|{_ASIDE})*+\n"
    # A lone word in brackets is a title unless the next line shows it to be a row.
    r"|\[[^\W\d_]\w*+\] *+\n(?=\s*+(?!\[[^][;,\s]*+\])\S)"
)
_PREAMBLE = re.compile(
    rf"(?:\s++|{_PROMPT}|{_TITLE}|{tokens.DECORATION}|{_NAME})*+(?:{_JULIA_TYPE})?"
)
_OPENING = re.compile(rf"[\[{{⎡]|\(++[^()\n,]*+,|{tokens.CALL}|{tokens.ENVIRONMENT}")
_JULIA_HEADING = re.compile(r"(\d{1,18})(?:[×x](\d{1,18})|-element) [A-Za-z].*:[ \t]*\n")
# The reader of tables would be slow to refuse the first of these, and would skip some entries of
# the others as text.
_NO_TABLE = re.compile(
    rf"(?:(?:{tokens.ENVIRONMENT}|[\w.]*+[\[{{(])(?:\s++|[^][{{}}()\\\n]*+)){{32}}+"
    rf"|(?:{tokens.ENVIRONMENT})(?s:.*?)\\(?:\\|cr)"
    rf"|{_JULIA_HEADING.pattern}(?s:.*?)(?:\d(?://|im|f-?\d)|\u22c5)"
    r"|(?:[\w.]++\()?[\[{](?: *+-?\.?\d[-+\d.,;eE/ \t]*+\n|\n[^][{}]*+(?<=\d)[]}]\)?;?\s*+\Z)"
)
_MARKDOWN_ROW = re.compile(r"^[ \t]*+\|", re.MULTILINE)
_PARI_RESULT = re.compile(r"^%\d++ = (?=\[)", re.MULTILINE)  # It would pass for a comment.
_TALL_BRACKETS = str.maketrans("⎡⎣⎤⎦", "[[]]")
_TALL_SIDES = re.compile(r"⎢([^⎢⎥\n]*+)⎥")
_TRAILING_COMMENT = re.compile(r"(?<=[\s;])[%#](?! *+[\d(]|N/A|[A-Z/0]++[!?]).*")
_CONTINUATION = re.compile(r"(?<=[\d,;\[])( *+)\.\.\. *+\n")


def recognises(text: str) -> bool:
    text, start = _trim(text)
    if _MARKDOWN_ROW.search(text):
        return False
    return bool(
        _OPENING.match(text, start) or _JULIA_HEADING.match(text, start) or SIZE_LINE.match(text)
    )


def is_no_table(text: str) -> bool:
    return bool(_NO_TABLE.match(*_trim(text)))


def read(text: str, wanted: Wanted) -> Matrix:
    text, start = _trim(text)
    # A title's signs would mislead the steps below. Its lines stay, as messages count them.
    text = _TRAILING_COMMENT.sub("", "\n" * text.count("\n", 0, start) + text[start:])
    if "⎡" in text:
        text = _TALL_SIDES.sub(lambda row: f"[{row[1]}]" if row[1].strip() else "", text)
        text = text.translate(_TALL_BRACKETS)
    if text.count("[") == 1:
        text = _CONTINUATION.sub(tokens.CONTINUED, text)
    start = _end_of_preamble(text)
    if ellipsis := ELLIPSIS.search(text, start):
        raise fault(text, ellipsis.start(), ELIDED)
    if SIZE_LINE.match(text):
        return _read_sized(text, wanted)

    heading = _JULIA_HEADING.match(text, start)
    file = tokens.parse(text, heading.end() if heading else start)
    reader = RowFinder(text, wanted)
    if heading:
        cells = reshape(reader.lines(file), int(heading[1]), int(heading[2] or 1))
    else:
        cells = reader.file(file)
    matrix = parse_cells(cells)
    wanted.check_rows(matrix)
    return matrix


def _read_sized(text: str, wanted: Wanted) -> Matrix:
    try:
        lines = RowFinder(text, wanted).lines(tokens.parse(text, 0))
    except FileError:
        raise NoSizeLineError from None
    return parse_cells(without_size_line(lines, wanted))


def _trim(text: str) -> tuple[str, int]:
    """The text without its comment lines, and where its matrix starts."""
    text = _uncommented(text)
    return text, _end_of_preamble(text)


def _uncommented(text: str) -> str:
    return "\n".join(uncommented_lines(_PARI_RESULT.sub("", text)))


def _end_of_preamble(text: str) -> int:
    preamble = _PREAMBLE.match(text)
    return preamble.end() if preamble else 0
