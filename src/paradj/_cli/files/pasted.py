"""A matrix as mathematical software prints or takes it: from the groups of `tokens` to rows."""

import re
from itertools import chain, pairwise

from paradj._cli.files import tokens
from paradj._cli.files.entries import Gaussian, Matrix, check_exponents, parse_entry, symbol_hint
from paradj._cli.files.errors import ELIDED, ELLIPSIS, FileError, place, quote
from paradj._cli.files.sizes import SIZE_LINE, NoSizeLineError, reshape, without_size_line
from paradj._cli.files.spellings import plain
from paradj._cli.files.text import uncommented_lines
from paradj._cli.files.tokens import Group, Token, fault
from paradj._cli.files.wanted import Wanted

Cells = list[list[str]]

_PROMPT = r"(?:julia>|sage:|>>>?|octave:\d++>|gp ?>|\?|In ?\[\d++\]:=?) .*+\n"
_TITLE = r"[^\W\d_][\w ,.:;'-]*+\n"
_NAME = (
    r"(?:Out\[\d++\](?://\w++)?[=:]|(?:\\\w++\{\w++\}|[^\W\d]\w*+)(?:_\{\w++\}|\^\{-1\})? *+:?=)"
)
_PREAMBLE = re.compile(
    rf"(?:\s++|{_PROMPT}|{_TITLE}|{tokens.DECORATION}|{_NAME})*+"
    r"(?:(?:Any|Big[A-Z]\w++|(?:U?Int|Float|ComplexF)\d*+|(?:Rational|Complex)\{[\w{}]++)(?=\[))?"
)
_OPENING = re.compile(rf"[\[{{⎡]|\(++[^()\n,]*+,|{tokens.CALL}|{tokens.ENVIRONMENT}")
_JULIA_HEADING = re.compile(r"(\d{1,18})(?:[×x](\d{1,18})|-element) [A-Za-z].*:[ \t]*\n")
# The reader of tables would skip the first or the last entries of these as text.
_NO_TABLE = re.compile(
    rf"(?:[\[{{(]\s*+){{32}}|(?:{tokens.ENVIRONMENT})(?s:.*?)\\\\"
    r"|(?:[\w.]++\()?[\[{](?: *+-?\.?\d[-+\d.,;eE/ \t]*+\n|\n[^][{}]*+(?<=\d)[]}]\)?;?\s*+\Z)"
)
_TALL_BRACKETS = str.maketrans("⎡⎣⎤⎦", "[[]]")
_TALL_SIDES = re.compile("⎢(.*)⎥")
_TRAILING_COMMENT = re.compile(r"(?<=[\s;])[%#](?! *+[\d(]|N/A|[A-Z/0]++[!?]).*")
_CONTINUATION = re.compile(r"(?<=[\d,;\[])( *+)\.\.\. *+\n")

_WORD = r"(?:\([^()]*+\)|\S)++"
# Spaces part entries, but not beside an operator that has them on both sides, or in 1.0 E-5.
_CELL = rf"{_WORD}(?:\s++(?:[-+*]|//?)\s++{_WORD}| (?=E[+-]?\d){_WORD})*+"
_CELLS = re.compile(_CELL)
# NumPy pads a real part: 1. +2.j is one entry, where MATLAB's 1 +2i is two.
_NUMPY_CELLS = re.compile(rf"-?\d++\.\d*+ ++[+-]\d++\.\d*+(?:e[+-]\d++)?j|{_CELL}")
# NumPy wraps at 75 columns, so a line that it has wrapped fills more than half of them.
_WRAPPED_LINE = re.compile(r"^.{38}", re.MULTILINE)


def recognises(text: str) -> bool:
    text, start = _trim(text)
    return bool(
        _OPENING.match(text, start) or _JULIA_HEADING.match(text, start) or SIZE_LINE.match(text)
    )


def is_no_table(text: str) -> bool:
    return bool(_NO_TABLE.match(*_trim(text)))


def read(text: str, wanted: Wanted) -> Matrix:
    text = _TRAILING_COMMENT.sub("", "\n".join(uncommented_lines(text)))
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
    reader = _Reader(text, wanted)
    if heading:
        cells = reshape(reader.lines(file), int(heading[1]), int(heading[2] or 1))
    else:
        cells = reader.file(file)
    matrix = _parse(cells)
    for i, row in enumerate(matrix, 1):
        if len(row) != len(matrix[0]):
            where = place(i, min(len(row), len(matrix[0])) + 1)
            raise FileError(f"{where}: the row has {len(row)} entries, and row 1 {len(matrix[0])}")
    wanted.check_shape(len(matrix), len(matrix[0]) if matrix else 0)
    return matrix


def _read_sized(text: str, wanted: Wanted) -> Matrix:
    try:
        lines = _Reader(text, wanted).lines(tokens.parse(text, 0))
    except FileError:
        raise NoSizeLineError from None
    return _parse(without_size_line(lines, wanted))


def _trim(text: str) -> tuple[str, int]:
    """The text without its comment lines, and where its matrix starts."""
    text = "\n".join(uncommented_lines(text))
    return text, _end_of_preamble(text)


def _end_of_preamble(text: str) -> int:
    preamble = _PREAMBLE.match(text)
    return preamble.end() if preamble else 0


def _parse(cells: Cells) -> Matrix:
    matrix: Matrix = []
    spelt: Cells = []
    try:
        for row in cells:
            spelt.append([])
            spelt[-1].extend(map(plain, row))
    except FileError as error:
        raise FileError(f"{place(len(spelt), len(spelt[-1]) + 1)}: {error}") from None
    check_exponents(" ".join(chain.from_iterable(spelt)))
    try:
        for row in spelt:
            matrix.append([])
            matrix[-1].extend(map(parse_entry, row))
    except FileError as error:
        raise FileError(f"{place(len(matrix), len(matrix[-1]) + 1)}: {error}") from None
    return matrix


class _Reader:
    """Finds the rows in a group."""

    def __init__(self, text: str, wanted: Wanted) -> None:
        self._text = text
        self._order = wanted.order
        self._cells = _CELLS if ";" in text else _NUMPY_CELLS

    def file(self, file: Group) -> Cells:
        """One matrix, one transposed vector, or one bracketed row a line."""
        items = [x for x in file.items if isinstance(x, Group) or x.text not in ("", ";", ",")]
        match items:
            case [Group() as only] | [Group() as only, Token(text="." | ":")]:
                return self._matrix(only)
            case [Group() as only, Token(text="'" | ".'" | "~") as mark]:
                rows = self._rows(only, by_lines=False)
                conjugated = mark.text == "'" and any(
                    isinstance(x, Gaussian) for row in _parse(rows) for x in row
                )
                if len(rows) != 1 or conjugated:
                    raise self._fault(mark, "a transpose is not evaluated")
                return [[cell] for cell in rows[0]]
        for before, item in pairwise(file.items):
            if isinstance(before, Group) and isinstance(item, Group):
                raise self._fault(item, "brackets stand side by side, with none around them")
        return self._nested_rows(file)

    def lines(self, file: Group) -> Cells:
        """Rows with no brackets."""
        return self._rows(file, by_lines=True)

    def _matrix(self, group: Group) -> Cells:
        groups = [item for item in group.items if isinstance(item, Group)]
        if group.kind == "call" and groups:
            for item in group.items:
                if item is not groups[0] and item.kind not in ("line", "comma"):
                    raise self._fault(item, "the call holds more than the rows of a matrix")
            cells = self._matrix(groups[0])
            if group.size and all(len(row) == 1 for row in cells):
                cells = [list(chain.from_iterable(cells))]
            return reshape(cells, *group.size) if group.size else cells
        if groups:
            return self._nested_rows(group)

        rows = self._rows(group, by_lines=group.kind == "[")
        if group.kind == "latex":
            return rows
        if group.kind == "[" and len(rows) > 1 and self._is_wrapped(group, rows):
            rows = self._rows(group, by_lines=False)
        if group.kind == "call" and sum(map(len, rows)) > 1:
            raise self._fault(group, "the call holds no brackets with rows")
        is_vector = len(rows) == 1 and self._order is not None
        return [[cell] for cell in rows[0]] if is_vector else rows

    def _is_wrapped(self, group: Group, lines: Cells) -> bool:
        """Whether the line ends in `group` are not those of rows.

        The entries and their order are the same either way, so only one shape can be the wanted.
        """
        height = len(lines[0]) if self._order is None else self._order
        if len(lines) == height and len(set(map(len, lines))) == 1:
            return False
        kinds = [item.kind for item in group.items]
        return ("comma", "line") in pairwise(kinds) or (
            self._order is not None
            and not {"comma", "row"} & set(kinds)
            and bool(_WRAPPED_LINE.search(self._text))
        )

    def _nested_rows(self, outer: Group) -> Cells:
        self._check_no_entries(outer)
        kinds = {item.kind for item in outer.items}
        if ({"comma", "row"} <= kinds and outer.kind != "file") or outer.kind == "latex":
            raise self._fault(outer, "a matrix of blocks is not put together")
        cells = []
        for item in outer.items:
            if isinstance(item, Group):
                rows = self._rows(item, by_lines=False)
                if len(rows) > 1 or item.kind in ("call", "latex"):
                    raise self._fault(item, "a row is due here, not another matrix")
                if item.kind == "(" and all(x.kind != "comma" for x in item.items):
                    raise self._fault(item, "parentheses with no comma are no row")
                cells.append(rows[0] if rows else [])
        return cells

    def _check_no_entries(self, group: Group) -> None:
        """Beside brackets, text is most often the name of a function."""
        for item in group.items:
            if isinstance(item, Token) and item.kind == "entries":
                cause = f"{quote(item.text)} stands outside the rows, and nothing is evaluated"
                raise self._fault(item, cause + symbol_hint(item.text))

    def _rows(self, group: Group, by_lines: bool) -> Cells:
        marks = {"latex": ("&", "\\"), "[": (",", ";")}.get(group.kind, (",",))
        rows: list[list[Token]] = [[]]
        for item in group.items:
            if isinstance(item, Group):
                raise self._nesting_fault(group, item)
            if item.kind in ("comma", "row") and not item.text.startswith(marks):
                raise self._fault(item, f"{quote(item.text)} is out of place")
            if item.kind == "row" or (by_lines and item.kind == "line"):
                rows.append([])
            elif item.kind != "line":
                rows[-1].append(item)
        return [self._row(row, spaced=group.kind in ("[", "file")) for row in rows if row]

    def _nesting_fault(self, group: Group, inner: Group) -> FileError:
        texts = (x.text for g in (group, inner) for x in g.items if isinstance(x, Token))
        hint = next(filter(None, map(symbol_hint, texts)), "")
        cause = "the brackets are nested too deeply for rows of numbers, and nothing is evaluated"
        return self._fault(inner, cause + hint)

    def _row(self, row: list[Token], spaced: bool) -> list[str]:
        """The cells between the commas or, if there are none and `spaced` is set, the spaces."""
        if spaced and all(token.kind == "entries" for token in row):
            return [cell for token in row for cell in self._cells.findall(token.text)]
        cells: list[list[str]] = [[]]
        for token in row:
            if token.kind == "comma":
                cells.append([])
            elif spaced and " " in token.text:
                cells[-1] += self._cells.findall(token.text)
            else:
                cells[-1].append(token.text)
        if row[-1].text == ",":
            cells.pop()
        if spaced and (mixed := next((cell for cell in cells if len(cell) > 1), None)):
            text = " ".join(mixed)
            cause = f"{quote(text)} is ambiguous: both commas and spaces part this row"
            raise self._fault(row[0], cause + symbol_hint(text))
        return [" ".join(cell) for cell in cells]

    def _fault(self, item: Token | Group, cause: str) -> FileError:
        return fault(self._text, item.start, cause)
