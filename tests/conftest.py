import random

import pytest

from paradj import _core


def pytest_addoption(parser):
    parser.addoption("--thorough", action="store_true", help="also run the longer sweeps")


def pytest_configure(config):
    config.addinivalue_line("markers", "thorough: a longer sweep, which runs only with --thorough")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("thorough"):
        sweeps = [item for item in items if item.get_closest_marker("thorough")]
        items[:] = [item for item in items if not item.get_closest_marker("thorough")]
        config.hook.pytest_deselected(items=sweeps)


@pytest.fixture
def rng(request):
    """A generator seeded by the test's name."""
    return random.Random(request.node.name)


@pytest.fixture(params=["avx512", "avx2", "portable"])
def instruction_set(request):
    before = _core.instruction_set()
    if not _core.select_instruction_set(request.param):
        pytest.skip(f"this CPU has no {request.param}")
    yield request.param
    _core.select_instruction_set(before)
