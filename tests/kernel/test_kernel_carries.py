"""The signs, carries and batches of the reconstruction, on entries at the edges of their limbs."""

import pytest
from flint import fmpz_mat
from plain_problems import task_of

EDGES = {unit * k - below for unit in (24, 30, 64) for k in range(1, 9) for below in (0, 1, 2)}


def edges(longest):
    """Carries that run through every digit, in entries from zero up to the longest."""
    powers = [2**bits for bits in sorted({0, *EDGES, longest}) if bits <= longest]
    return [sign * (power + step) for power in powers for step in (-1, 0, 1) for sign in (1, -1)]


def adjugate_times(A, B):
    task = task_of(A, "multimodular", 1, B)
    task.run()
    return task.result()[0]


@pytest.mark.parametrize("longest", [20, 47, 70, 190, 520, 3100])
def test_entries_at_the_edges_of_digits_and_limbs(longest, rng, instruction_set):
    """With det A = 1, adj(A)·A·X is X. The widths give batches of every size."""
    n = 12
    lower = fmpz_mat(n, n, [int(i >= j) for i in range(n) for j in range(n)])
    A = lower * lower.transpose()
    for columns in (7, 10, 24, 29, 43):
        X = fmpz_mat(n, columns, rng.choices(edges(longest), k=n * columns))
        X[0, 0] = -(2**longest)
        assert adjugate_times(A, A * X) == X
        A_rows, B_rows, X_rows = ([list(map(int, r)) for r in M.tolist()] for M in (A, A * X, X))
        assert adjugate_times(A_rows, B_rows) == X_rows
