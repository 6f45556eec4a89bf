"""From the groups of `tokens` to rows of cells."""

import re
from itertools import chain, pairwise

from paradj._cli.files.entries import Gaussian, symbol_hint
from paradj._cli.files.errors import FileError, quote
from paradj._cli.files.sizes import reshape
from paradj._cli.files.spellings import Cells, parse_cells
from paradj._cli.files.tokens import Group, Token, fault
from paradj._cli.files.wanted import Wanted

_WORD = r"(?:\([^()]*+\)|\S)++"
# Spaces part entries, but not beside an operator that has them on both sides, or in 1.0 E-5.
_CELL = rf"{_WORD}(?:\s++(?:[-+*]|//?)\s++{_WORD}| (?=E[+-]?\d){_WORD})*+"
_CELLS = re.compile(_CELL)
# NumPy pads a real part: 1. +2.j is one entry, where MATLAB's 1 +2i is two.
_NUMPY_CELLS = re.compile(rf"-?\d++\.\d*+ ++[+-]\d++\.\d*+(?:e[+-]\d++)?j|{_CELL}")
# NumPy wraps at 75 columns, so a line that it has wrapped fills more than half of them.
_WRAPPED_WIDTH = 38


class RowFinder:
    """Finds the rows in a group."""

    def __init__(self, text: str, wanted: Wanted) -> None:
        self._text = text
        self._order, self._has_any_shape = wanted.order, wanted.has_any_shape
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
                    isinstance(x, Gaussian) for row in parse_cells(rows) for x in row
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

        The entries and their order are the same either way, so only one shape can be the wanted,
        unless any shape is.
        """
        height = len(lines[0]) if self._order is None else self._order
        if len(lines) == height and len(set(map(len, lines))) == 1:
            return False
        kinds = [item.kind for item in group.items]
        if ("comma", "line") in pairwise(kinds):
            if self._has_any_shape and "row" not in kinds and len(set(map(len, lines))) == 1:
                cause = "the lines may be rows or one wrapped row; end each row with a semicolon"
                raise self._fault(group, cause)
            return True
        if self._order is None or "comma" in kinds or "row" in kinds:
            return False
        return self._text.find("\n", group.start) - group.start >= _WRAPPED_WIDTH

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
