"""Shared fixtures, and the split between a quick run and `pytest --thorough`."""

import gc
import random
import re

import pytest
import without_posix  # noqa: F401

from paradj import _core
from paradj._bridge import binding

MARKERS = [
    "kernel: is skipped without the compiled kernel, as is a `method` that only the kernel has",
    "thorough: runs only with --thorough",
    "thorough_except(**values): without --thorough, these parameters take only these values",
]
INSTRUCTION_SETS = ["avx512", "avx2", "portable"]
WIDEST = _core.instruction_set().removesuffix("+ifma") if binding.AVAILABLE else None

collect_ignore = [] if binding.AVAILABLE else ["bridge", "cluster", "kernel"]


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the longer sweeps")


def pytest_configure(config):
    for marker in MARKERS:
        config.addinivalue_line("markers", marker)
    config.addinivalue_line("filterwarnings", "ignore:paradj was installed without")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """The imported libraries stay to the end, so the garbage collector need not walk them."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


def is_quick(item):
    return not item.get_closest_marker("thorough") and all(
        item.callspec.params[name] in values
        for marker in item.iter_markers("thorough_except")
        for name, values in marker.kwargs.items()
    )


def needs_kernel(item):
    """So do the kernel's own methods, and the examples of `paradj.distributed`."""
    given = item.callspec.params if hasattr(item, "callspec") else {}
    if item.originalname == "test_python_sessions":
        return re.search(">>> .*distributed", given["page"].read_text("utf-8"))
    return (
        item.get_closest_marker("kernel")
        or given.get("method") in ("multimodular", "outer-product")
        or item.name == "test_distributed_example"
    )


def pytest_collection_modifyitems(config, items):
    if not config.getoption("thorough"):
        config.hook.pytest_deselected(items=[item for item in items if not is_quick(item)])
        items[:] = filter(is_quick, items)
    for item in items:
        if not binding.AVAILABLE and needs_kernel(item):
            item.add_marker(pytest.mark.skip(reason="needs the compiled kernel"))


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name."""
    return random.Random(request.node.name)


def running_on(name):
    if not binding.AVAILABLE:
        pytest.skip("needs the compiled kernel")
    before = _core.instruction_set()
    if not _core.select_instruction_set(name):
        pytest.skip(f"this CPU has no {name}")
    yield name
    _core.select_instruction_set(before)


@pytest.fixture(params=INSTRUCTION_SETS)
def every_instruction_set(request):
    yield from running_on(request.param)


@pytest.fixture(
    params=[
        pytest.param(name, marks=() if name == WIDEST else pytest.mark.thorough)
        for name in INSTRUCTION_SETS
    ]
)
def instruction_set(request):
    """The widest that the CPU has, and the others too with --thorough."""
    yield from running_on(request.param)
