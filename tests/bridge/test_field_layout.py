"""A python-flint whose `fq_default` the kernel cannot read."""

import pytest
from flint import fq_default_ctx

import paradj
from paradj import _core
from paradj._bridge import binding, field_calls


@pytest.mark.skipif(not binding.AVAILABLE, reason="only the kernel reads the layout")
def test_an_unknown_layout_warns_once_and_the_result_is_right(monkeypatch, request):
    field = fq_default_ctx(5, 3)
    z, one = field.gen(), field.one()
    monkeypatch.setattr(_core, "bind_fields", lambda samples: False)
    field_calls._is_bound.cache_clear()
    request.addfinalizer(field_calls._is_bound.cache_clear)
    with pytest.warns(RuntimeWarning, match="pure Python.*fq_default.*python-flint") as caught:
        for _ in range(2):
            assert paradj.det([[z, one, z], [one, z, one], [one, one, z]]) == z**3 - z**2 - z + 1
    assert len(caught) == 1
