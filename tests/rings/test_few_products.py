"""Tiny and very sparse problems, which are expanded on the entries' own operators."""

from fractions import Fraction

import numpy as np
import oracle
import pytest
from flint import fmpq_mat, fmpz_mat, fmpz_poly

import paradj
from paradj._core import Expansion


@pytest.mark.parametrize("density", [0.2, 0.5, 1])
def test_any_pattern_against_cofactors(rng, density):
    zero = fmpz_poly()
    for n in [*range(1, 7)] * 8:
        A, B = (
            [
                [fmpz_poly([rng.randint(-3, 3), 1]) * (rng.random() < density) for _ in range(k)]
                for _ in range(n)
            ]
            for k in (n, 2)
        )
        adjugate, det = oracle.adj_det(A, zero, zero + 1)
        assert Expansion(A, False, 512).evaluate(zero)[1] == det == paradj.det(A)
        assert paradj.adj_det(A) == (adjugate, det)
        X, found = paradj.adj_det(A, times=B)
        assert (X, found) == (oracle.times(adjugate, B, zero), det)
        objects = [found, *(x for rows in (X, A, B) for row in rows for x in row)]
        assert len(set(map(id, objects))) == len(objects)


def test_a_long_triangle_takes_one_product_a_row():
    rows = [[(i + j + 1) * (i <= j) for j in range(63)] for i in range(63)]
    expansion = Expansion(rows, False, 63)
    assert expansion.evaluate(0)[1] == fmpz_mat(rows).det()
    assert not Expansion([[1] * 9] * 9, False, 512).is_planned


@pytest.mark.parametrize("n", [1, 2, 3, 4, 5, 9, 16])
@pytest.mark.parametrize("kind", [list, np.array, fmpz_mat, float, np.float32, complex])
def test_the_compiled_step_agrees_with_the_layers(rng, kind, n):
    """A call with progress takes the layers. The first of each type finds the step."""

    def held(rows):
        if kind is float:
            return [list(map(float, row)) for row in rows]
        return np.array(rows, kind) if kind in (np.float32, complex) else kind(rows)

    def same(a, b):
        if isinstance(a, tuple):
            return all(map(same, a, b))
        if isinstance(a, np.ndarray):
            return a.dtype == b.dtype and same(a.tolist(), b.tolist())
        return type(a) is type(b) and a == b and (type(a) is not list or all(map(same, a, b)))

    rows = [[rng.randint(-9, 9) + 90 * (i == j) for j in range(n)] for i in range(n)]
    A, B = held(rows), held([row[:2] for row in rows[::-1]])
    calls = [(f, (A,), {}) for f in (paradj.det, paradj.inv, paradj.adj_det, paradj.det)]
    for right in [B] if kind is fmpz_mat else [B, A[0]]:
        calls += [(paradj.solve, (A, right), {}), (paradj.adj_det, (A,), {"times": right})]
    for call, operands, keywords in calls:
        layered = call(*operands, **keywords, progress=lambda done, total: None)
        assert same(call(*operands, **keywords), layered)
    if n > 1:
        with pytest.raises(paradj.SingularMatrixError):
            paradj.inv(held([rows[0], *rows[:-1]]))


def test_tiny_fractions_at_every_rank(rng):
    for n, repeated in (1, 0), (2, 0), (2, 1), (4, 0), (4, 1), (4, 2), (7, 0):
        rows = [
            [Fraction(rng.randint(1, 99), rng.randint(1, 9)) for _ in range(n)] for _ in range(n)
        ]
        rows[1 : 1 + repeated] = [rows[0]] * repeated
        assert paradj.adj_det(rows) == oracle.adj_det(rows, Fraction(0), Fraction(1))
    with pytest.raises(paradj.SingularMatrixError):
        paradj.solve(fmpq_mat([[1, 2], [2, 4]]), [1, 1])
