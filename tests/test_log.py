"""The "paradj" logger names each call's domain, structure and route."""

import logging

import numpy as np
import pytest
from flint import fmpz_poly

import paradj


def messages(caplog, call, *arguments, **keywords):
    with caplog.at_level(logging.DEBUG, "paradj"):
        call(*arguments, **keywords)
    return [record.getMessage() for record in caplog.records]


@pytest.mark.parametrize(
    ("matrix", "domain"),
    [
        ([[2, 1], [1, 3]], "the caller's integers"),
        (np.eye(50, dtype=int), "integers"),
        (np.eye(3), "floats"),
        (np.eye(40), "floats"),
    ],
)
def test_each_step_is_named(caplog, matrix, domain):
    found = messages(caplog, paradj.inv, matrix)
    assert any(f"inverse of order {len(matrix)}: domain {domain}, structure " in x for x in found)
    assert all(", route " in x for x in found)


def test_the_structure_and_a_named_method_are_named(caplog):
    triangular = [[fmpz_poly([i, j, 1]) * (i <= j) for j in range(50)] for i in range(50)]
    assert "50 irreducible blocks" in "".join(messages(caplog, paradj.det, triangular))
    found = messages(caplog, paradj.det, [[1, 2], [3, 4]], "division-free")
    assert found[-1].endswith("route _pure.division_free.cramer")


def test_nothing_is_logged_by_default(caplog):
    paradj.det([[2**99, 1], [1, 3]])
    assert not caplog.records
