"""python-flint's multivariate polynomials can be changed, and are read without a copy."""

from random import Random

import flint
import pytest

import paradj

NAMES = "x", "y"
CONTEXTS = [
    flint.fmpz_mpoly_ctx.get(NAMES, "lex"),
    flint.fmpq_mpoly_ctx.get(NAMES, "lex"),
    flint.nmod_mpoly_ctx.get(NAMES, modulus=101, ordering="lex"),
    flint.fmpz_mod_mpoly_ctx.get(NAMES, modulus=2**89 - 1, ordering="lex"),
]


def arrow(context, n):
    random, (x, y) = Random(n), context.gens()
    return [
        [
            (random.randint(1, 9) * x + y + random.randint(1, 9)) * int(i == j or i * j == 0)
            for j in range(n)
        ]
        for i in range(n)
    ]


@pytest.mark.parametrize("context", CONTEXTS)
@pytest.mark.parametrize("method", ["auto", "division-free", "multimodular"])
@pytest.mark.parametrize("n", [1, 2, 3, 8])
def test_no_result_is_an_entry_or_another_result(context, method, n):
    A = arrow(context, n)
    B = [row[:1] for row in arrow(context, n)]
    adjugate, det = paradj.adj_det(A, method=method)
    numerators, again = paradj.adj_det(A, times=B, method=method)
    objects = [det, again, paradj.det(A, method=method)]
    objects += [x for rows in (A, B, adjugate, numerators) for row in rows for x in row]
    assert len(set(map(id, objects))) == len(objects)
    assert arrow(context, n) == A


@pytest.mark.parametrize("n", [8, 12, 24, 25])
def test_the_determinant_of_an_arrow_follows_its_recurrence(n):
    A = arrow(CONTEXTS[0], n)
    det, diagonal = A[0][0], 1
    for k in range(1, n):
        det, diagonal = det * A[k][k] - A[0][k] * A[k][0] * diagonal, diagonal * A[k][k]
    assert paradj.det(A) == det


def test_an_entry_of_another_context_is_refused():
    A = arrow(CONTEXTS[0], 3)
    A[2][1] = flint.fmpz_mpoly_ctx.get(("u", "v"), "lex").constant(0)
    with pytest.raises(TypeError, match="not in one ring"):
        paradj.det(A)
