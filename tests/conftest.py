import random

import pytest

from paradj import _core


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
