"""The reference page is current, and each public docstring has an example that holds."""

import doctest
import inspect
import runpy
from pathlib import Path

import pytest

import paradj

DOCS = Path(__file__).parent.parent / "docs"
NAMES = [name for name in paradj.__all__ if name != "__version__"]
FUNCTIONS = [name for name in NAMES if inspect.isfunction(getattr(paradj, name))]


def check_example(value):
    names = {name: getattr(paradj, name) for name in NAMES}
    examples = doctest.DocTestParser().get_doctest(value.__doc__, names, value.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert failed == 0 < attempted


def test_the_page_is_current():
    pytest.importorskip("distributed")
    page = runpy.run_path(str(DOCS / "make_reference.py"))["page"]()
    assert (DOCS / "reference.md").read_text("utf-8") == page, "run docs/make_reference.py"


@pytest.mark.parametrize("name", NAMES)
def test_example(name):
    check_example(getattr(paradj, name))


def test_distributed_example():
    pytest.importorskip("distributed")
    from paradj.distributed import adj_det

    check_example(adj_det)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_each_argument_is_described(name):
    function = getattr(paradj, name)
    arguments = inspect.getdoc(function).partition("Args:\n")[2].partition("\n\n")[0]
    described = [line.split(":")[0].strip() for line in arguments.splitlines() if line[4] != " "]
    assert described == list(inspect.signature(function).parameters)
