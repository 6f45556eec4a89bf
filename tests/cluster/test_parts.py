"""The solves in parts. The graph is laid out for many threads, and run on this one."""

import pickle
from math import prod

import dask
import pytest
from flint import fmpz_mat
from integer_matrices import (
    WORKING_PRIMES,
    dense,
    diagonal,
    expected,
    hadamard,
    laplacian,
    of_rank,
    shuffled,
    symmetric,
    transposed,
    with_smith_form,
)

import paradj.distributed
from paradj._cluster import graph, solves, tasks

P, Q, R = WORKING_PRIMES[:3]


@pytest.fixture
def parts_of(monkeypatch):
    """Checks the result on five threads, and gives the summaries of all the parts that ran."""
    monkeypatch.setattr(dask.system, "CPU_COUNT", 5)
    monkeypatch.setattr(graph, "_LEAST_PART_BITS", 1)
    monkeypatch.setattr(graph, "_TILES_PER_THREAD", 0)

    def checked(rows):
        summaries = []

        def summary_of(part):
            summaries.append(part and part.summary)
            return summaries[-1]

        monkeypatch.setattr(solves, "summary_of", summary_of)
        with dask.config.set(scheduler="synchronous"):
            array, det = paradj.distributed.adj_det(rows)
            assert (array.compute().tolist(), det) == expected(rows)
        return summaries

    return checked


@pytest.mark.parametrize(
    ("build", "nullity"),
    [
        (dense, 0),
        (symmetric, 0),
        (laplacian, 1),
        (lambda rng, n: of_rank(rng, n, n - 1), 1),
        (lambda rng, n: of_rank(rng, n, n - 2), 2),
    ],
)
def test_each_thread_lifts_its_share_modulo_its_own_prime(build, nullity, rng, parts_of):
    rows = build(rng, 20)
    parts, share = parts_of(rows), solves.bits_to_lift(tasks.Input(rows)) / 5
    assert {part.prime for part in parts} == set(WORKING_PRIMES[:5])
    assert all(part.pivots.nullity == nullity for part in parts)
    assert all(share <= part.bits < share + 25 for part in parts)


@pytest.mark.parametrize(
    "factors",
    [[Q], [prod(WORKING_PRIMES[:20])], [P * R] * 3, [0, Q], [0, P * Q, P], [0, 0, P]],
)
def test_primes_that_divide_the_invariant_factors(factors, rng, parts_of):
    parts_of(with_smith_form(rng, 7, factors))


@pytest.mark.parametrize("factors", [[P**9], [P**9, P**9], [0, Q**9], [prod([P, Q, R]) ** 5]])
def test_a_part_that_sees_too_low_a_rank_is_left_out(factors, rng, parts_of):
    parts = parts_of(shuffled(rng, diagonal([*factors, 3, 1])))
    assert len({part.pivots.nullity for part in parts if part}) > 1


def test_parts_with_other_pivots_are_not_joined(rng, parts_of):
    """P divides the last entry of the kernel vector, so modulo P another column is spare."""
    rows = [[a, a + P * b, c, b] for a, b, c in dense(rng, 4, columns=3)]
    for matrix in rows, transposed(rows):
        assert len({part.pivots for part in parts_of(matrix) if part}) > 1


def test_the_sign_of_each_spare_row_and_column(rng, parts_of):
    block = dense(rng, 2, 200)
    for i, j in (0, 0), (0, 1), (1, 2), (2, 0):
        rows = [[*row[:j], 0, *row[j:]] for row in block]
        rows.insert(i, [0, 0, 0])
        assert {part.pivots.spare for part in parts_of(rows)} == {(i, j)}


def test_one_part_proves_a_low_rank(rng, parts_of):
    assert all(part.modulus == 0 for part in parts_of(of_rank(rng, 30, 1)))


def test_determinants_that_reach_their_bound(parts_of):
    for bits in (23, 24, 25):
        parts_of([[x * (2**bits - 1) for x in row] for row in hadamard(4)])


@pytest.mark.parametrize("bits", [0, 7, 8, 15, 16, 31, 32, 62, 63])
def test_the_input_travels_unchanged(bits):
    rows = [[2**bits - 1, 1 - 2**bits], [0, 2**bits // 2]]
    arrived = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(tasks.Input(rows)))))
    assert (arrived.matrix, arrived.bounds) == (fmpz_mat(rows), tasks.Input(rows).bounds)
