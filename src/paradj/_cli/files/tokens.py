"""The tokenizer for matrices as programs print them: text to nested groups. Nothing is evaluated.

Every notation is brackets around entries, with marks between the entries and between the rows.
"""

import re
from typing import NamedTuple

from paradj._cli.files.errors import MAX_DEPTH, FileError, quote

# Stands for a line end that does not end a row, and still counts as a line.
CONTINUED = "\v"

# Calls that only wrap their rows. Any other name is a symbol.
CALL = (
    r"(?:\w++\.)?(?:array|[Mm]atrix|(?:Imm|M)utable(?:Dense)?Matrix|Mat|fmp[zq]_mat|[Vv]ector)\("
    r"\s*+(?:(?:ZZ|QQ),\s*+)?(?:(?P<rows>\d{1,18}),\s*+(?P<columns>\d{1,18}),\s*+(?=\[))?"
)
ENVIRONMENT = (
    r"\\begin\{(?:[pbBv]?(?:small)?matrix\}|[pbBv]?matrix\*\}(?:\[[lcr]\])?"
    r"|(?:array|tabular)\}\s*+\{[^{}]*+\})|\\pmatrix\{"
)
DECORATION = (
    r"\$|\\[][(),;! ]|\\(?:left|right) ?[][().|]|\\(?:hline|displaystyle|q?quad)\b"
    r"|\\(?:begin|end)\{(?:equation|displaymath)\*?\}"
)
# Keywords that leave the entries as they are written.
_KEYWORD = (
    r",\s*+(?:(?:dtype|datatype) ?= ?[\w.'\"<>]++|shape=\([\d, ]*+\)"
    r"|storage ?= ?rectangular|order ?= ?(?:Fortran|C)_order|shape ?= ?\[\])"
)
_BRACED = r"\{(?:[^{}]|\{[^{}]*+\})*+\}"
_ENTRIES = (
    r"(?:[^][{}(),;&$\\\n]++|\\\*"
    rf"|\\(?!(?:begin|end|left|right|cr|hline|q?quad)\b)[A-Za-z]++(?: ?{_BRACED}){{0,2}}"
    rf"|(?<=[_^]){_BRACED}|(?<=\w)\([^][()]*+\)|\([^][(),\n]*+(?<=[jI])\)"
    r"|\(-?\d++/\d++\)(?=\*I))++"
)
_TOKEN = re.compile(
    rf"(?P<blank>[^\S\n]++|{DECORATION}|{_KEYWORD})"
    rf"|(?P<call>{CALL})|(?P<latex>{ENVIRONMENT})|(?P<entries>{_ENTRIES})"
    r"|(?P<bracket>[\[{(])|(?P<close>[]})]|\\end\{\w++\*?\})"
    r"|(?P<comma>[,&])|(?P<row>;|\\\\(?:\[[\d.]++[a-z]{2}\])?|\\cr)|(?P<line>\n)|(?P<stray>.)"
)
_CLOSERS = {"[": "]", "{": "}", "(": ")"}


class Token(NamedTuple):
    kind: str
    text: str
    start: int


class Group(NamedTuple):
    """What stands between two brackets. Its kind is "call", "latex", or the opening bracket."""

    kind: str
    closer: str
    start: int
    items: list["Token | Group"]
    size: tuple[int, int] | None = None


def parse(text: str, start: int) -> Group:
    """The text from `start` on, as a group of the kind "file"."""
    stack = [Group("file", "", start, [])]
    for match in _TOKEN.finditer(text, start):
        kind, group = str(match.lastgroup), stack[-1]
        if kind in ("call", "latex", "bracket"):
            if len(stack) > MAX_DEPTH:
                raise fault(text, match.start(), "the brackets are nested too deeply")
            stack.append(_open(match))
            group.items.append(stack[-1])
        elif kind == "close" and match[0] == group.closer:
            stack.pop()
        elif kind in ("close", "stray"):
            raise fault(text, match.start(), f"{quote(match[0])} is out of place")
        elif kind != "blank":
            group.items.append(Token(kind, match[0].rstrip(), match.start()))
    if len(stack) > 1:
        cause = f"the file is cut short: no {stack[-1].closer} closes what opens here"
        raise fault(text, stack[-1].start, cause)
    return stack[0]


def _open(match: re.Match[str]) -> Group:
    if match["bracket"]:
        return Group(match[0], _CLOSERS[match[0]], match.start(), [])
    if match["call"]:
        size = (int(match["rows"]), int(match["columns"])) if match["rows"] else None
        return Group("call", ")", match.start(), [], size)
    name = re.search(r"\{.*?\}", match[0])
    return Group("latex", rf"\end{name[0]}" if name else "}", match.start(), [])


def fault(text: str, position: int, cause: str) -> FileError:
    line = 1 + text.count("\n", 0, position) + text.count(CONTINUED, 0, position)
    return FileError(f"line {line}: {cause}")
