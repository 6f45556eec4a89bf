"""The forecast of an adjugate's size, against the size of the exact one."""

import re

import numpy as np
import pytest
from flint import fmpz_mat
from integer_matrices import FAMILIES, dense, of_rank

import paradj
from paradj import _core
from paradj._runtime import forecast, memory_limits

ORDER = 40


def with_scaled_lines(rng, n):
    rows, columns = ([rng.getrandbits(rng.randrange(1, 1500)) | 1 for _ in range(n)] for _ in "rc")
    A = dense(rng, n, 20)
    return [
        [r * x * c for x, c in zip(row, columns, strict=True)]
        for r, row in zip(rows, A, strict=True)
    ]


def with_a_repeated_row(rng, n):
    A = dense(rng, n, 60)
    return [*A[:-1], A[0]]


def with_one_long_line(rng, n):
    return [*dense(rng, n, 8)[:-1], dense(rng, n, 3000)[0]]


def triangular(rng, n):
    return [[x * (i <= j) for j, x in enumerate(row)] for i, row in enumerate(dense(rng, n, 60))]


FORESEEN = {
    "words": lambda rng, n: dense(rng, n, 60),
    "longer than doubles": lambda rng, n: dense(rng, n, 1100),
    "corank one": lambda rng, n: of_rank(rng, n, n - 1),
    "scaled lines": with_scaled_lines,
    "a long line": with_one_long_line,
    "a repeated row": with_a_repeated_row,
}
OTHERS = {
    "triangular": triangular,
    "corank two": lambda rng, n: of_rank(rng, n, n - 2),
    "zero": lambda rng, n: [[0] * n for _ in range(n)],
    **FAMILIES,
}


def adjugate_bytes(rows):
    return sum(x.bit_length() for row in paradj.adjugate(rows) for x in row) / 8


def require_room(matrix, available, monkeypatch):
    monkeypatch.setattr(forecast, "can_forecast", lambda n, limit: True)
    A = fmpz_mat(matrix)
    bits = max(x.bit_length() for x in A.entries())
    forecast.require_room(matrix, A.nrows(), bits, 1, memory_limits.Limit(available, "a test"))


@pytest.mark.parametrize("family", FORESEEN | OTHERS)
def test_what_fits_is_not_refused(family, rng, monkeypatch):
    rows = (FORESEEN | OTHERS)[family](rng, ORDER)
    assert require_room(rows, int(adjugate_bytes(rows)) + 1, monkeypatch) is None


@pytest.mark.parametrize("kind", [list, fmpz_mat])
@pytest.mark.parametrize("family", FORESEEN)
def test_what_does_not_fit_is_refused(family, kind, rng, monkeypatch):
    rows = FORESEEN[family](rng, ORDER)
    with pytest.raises(MemoryError):
        require_room(kind(rows), int(0.9 * adjugate_bytes(rows)), monkeypatch)


def test_a_hopeless_job_is_refused_on_a_few_columns_with_its_whole_need(rng, monkeypatch):
    rows, widths, solve = dense(rng, 80, 60), [], np.linalg.solve
    size = adjugate_bytes(rows)
    monkeypatch.setattr(np.linalg, "solve", lambda M, B: widths.append(B.shape[1]) or solve(M, B))
    with pytest.raises(MemoryError) as caught:
        require_room(rows, int(size / 10), monkeypatch)
    assert sum(widths) <= 20
    mebibytes = float(re.search(r"needs about (\S+) MiB", str(caught.value))[1])
    assert mebibytes * 2**20 == pytest.approx(size, rel=0.01)


@pytest.mark.parametrize("kind", [list, fmpz_mat, np.array, lambda rows: np.array([rows])])
@pytest.mark.parametrize("call", [paradj.adjugate, paradj.inv])
def test_the_refusal_comes_before_the_start(call, kind, rng, monkeypatch):
    monkeypatch.setenv(memory_limits.OVERRIDE, "10M")
    with pytest.raises(MemoryError) as caught:
        call(kind(dense(rng, 160, 60)))
    assert caught.traceback[-1].name == "require_room"


def test_a_singular_matrix_is_called_so_though_its_adjugate_would_not_fit(rng, monkeypatch):
    rows, steps = of_rank(rng, 300, 299), []
    monkeypatch.setenv(memory_limits.OVERRIDE, "20M")
    with pytest.raises(MemoryError):
        paradj.adjugate(rows, progress=lambda *step: steps.append(step))
    assert not steps
    with pytest.raises(paradj.SingularMatrixError):
        paradj.inv(rows)


@pytest.mark.parametrize("kind", [list, fmpz_mat])
def test_entries_are_split_into_fractions_and_exponents(kind):
    rows = [[0, -1, 3], [2**62, -(2**63), 5 << 2000], [-(2**62) + 2**20, -7 << 70, 2**61]]
    fractions, exponents = np.empty((3, 3)), np.empty((3, 3), np.int64)
    _core.split_entries(kind(rows), fractions, exponents)
    assert exponents.tolist() == [[x.bit_length() for x in row] for row in rows]
    assert fractions.tolist() == [[x / 2 ** x.bit_length() for x in row] for row in rows]
    with pytest.raises(ValueError, match="shape"):
        _core.split_entries(kind(rows), fractions[:2], exponents)
