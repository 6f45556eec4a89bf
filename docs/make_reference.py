"""Write reference.md from the docstrings of the public names: `python docs/make_reference.py`."""

import inspect
import re
from pathlib import Path
from typing import Any

import paradj
import paradj.distributed

PAGE = Path(__file__).with_name("reference.md")
HEAD = """\
# Reference

<!-- Made from the docstrings by docs/make_reference.py. Edit those, and run it again. -->

This page lists every public function and class. No function changes its input.
[Types and errors](details/types.md) says which matrices are taken and what each gives back.
The string `paradj.__version__` holds the version. The examples assume this import:

```pycon
>>> from paradj import *

```"""
COLUMNS = {
    "Args:": "argument | meaning",
    "Attributes:": "member | meaning",
    "Raises:": "error | cause",
}


def public_objects() -> dict[str, Any]:
    """Return the functions and then the classes, by their names under `paradj`."""
    found = {name: getattr(paradj, name) for name in paradj.__all__ if name != "__version__"}
    found["distributed.adj_det"] = paradj.distributed.adj_det
    return dict(sorted(found.items(), key=lambda item: inspect.isclass(item[1])))


def call(name: str, function: Any) -> str:
    """Return the signature without annotations, which for a matrix only say `Any`."""
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    return f"paradj.{name}{bare}".replace("'", '"')


def markdown(paragraph: str) -> str:
    if paragraph.startswith(">>>"):
        return f"```pycon\n{paragraph}\n\n```"
    title, _, body = paragraph.partition("\n")
    if title not in COLUMNS:
        return paragraph
    items = [line.strip().split(": ", 1) for line in re.sub(r"\n {8}", " ", body).splitlines()]
    rows = [f"| `{name}` | {text} |" for name, text in items]
    return "\n".join([f"| {COLUMNS[title]} |", "| --- | --- |", *rows])


def page() -> str:
    parts = [HEAD]
    for name, value in public_objects().items():
        parts.append(f"## `{name}`")
        if not inspect.isclass(value):
            parts.append(f"`{call(name, value)}`")
        parts += map(markdown, inspect.cleandoc(value.__doc__).split("\n\n"))
    return "\n\n".join(parts) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), "utf-8")
