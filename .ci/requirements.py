"""Prints requirements from pyproject.toml, one on each line.

The argument is "test" for all that the tests need, "oldest" for the same at their lower bounds,
or "oldest-build" for the build's tools at theirs.
"""

import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

SETTINGS = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())


def of_extra(name: str) -> Iterator[str]:
    for requirement in SETTINGS["project"]["optional-dependencies"][name]:
        if own := re.fullmatch(r"paradj\[(.*)\]", requirement):
            for other in own[1].split(","):
                yield from of_extra(other)
        else:
            yield requirement


def oldest(requirements: list[str]) -> list[str]:
    return [requirement.replace(">=", "==") for requirement in requirements]


if __name__ == "__main__":
    test = [*SETTINGS["project"]["dependencies"], *of_extra("test")]
    build = SETTINGS["build-system"]["requires"]
    lists = {"test": test, "oldest": oldest(test), "oldest-build": oldest(build)}
    print(*lists[sys.argv[1]], sep="\n")
