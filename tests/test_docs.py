"""The examples in the manual and in the docstrings print what they say, and the links lead on."""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from paradj import _api

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / name for name in ("README.md", "CONTRIBUTING.md", "bench/README.md")]
PAGES += sorted(ROOT.glob("docs/**/*.md"))


def pages(holding):
    found = [page for page in PAGES if holding in page.read_text("utf-8")]
    return pytest.mark.parametrize("page", found, ids=lambda page: str(page.relative_to(ROOT)))


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pages("```pycon")
def test_python_sessions(page):
    text = "\n".join(blocks(page, "pycon"))
    examples = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted


@pages("```console")
def test_shell_sessions(page):
    examples = re.split(r"^\$ ", "".join(blocks(page, "console")), flags=re.M)[1:]
    assert examples
    for example in examples:
        command, _, output = example.partition("\n")
        arguments = [sys.executable, "-m", *shlex.split(command)]
        shown = subprocess.check_output(arguments, cwd=ROOT, stderr=subprocess.STDOUT, text=True)
        assert shown == output


def test_docstrings():
    failed, attempted = doctest.testmod(_api)
    assert failed == 0 < attempted


@pages("](")
def test_links(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
