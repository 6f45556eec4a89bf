"""The kernel itself rounds solutions whose entries decay without limit, and large dense ones."""

from fractions import Fraction

import numpy as np
import pytest
from flint import fmpq, fmpq_mat

import paradj
from paradj._bridge import float_calls
from paradj._matrix import Array
from paradj._options import Options
from paradj._problem import ADJUGATE, INVERSE, SOLUTION, Problem


def chain(n, diagonal, above=-1, below=-1):
    return diagonal * np.eye(n) + above * np.eye(n, k=1) + below * np.eye(n, k=-1)


def normal(rng, shape, dtype):
    A = rng.standard_normal(shape)
    return A + 1j * rng.standard_normal(shape) if dtype is complex else A


def distances(A):
    return abs(np.subtract(*np.indices(A.shape)))


def fading(A, bits, width=np.inf):
    return A * 2.0 ** (-bits * distances(A)) * (distances(A) <= width)


# Each is made from a normal matrix, whose first entry gives the chains their phase.
DECAYING = {
    "chain": lambda A: chain(len(A), 4.1e9 * A[0, 0]),
    "steep chain": lambda A: chain(len(A), 1e200 * A[0, 0]),
    "imaginary diagonal": lambda A: chain(len(A), 4.1e9j if A.dtype.kind == "c" else -4.1e9),
    "one-sided": lambda A: chain(len(A), 3e11 * A[0, 0], below=0),
    "ring": lambda A: chain(len(A), 1e20 * A[0, 0]) + 0.7 * np.eye(len(A), k=len(A) - 1),
    "band": lambda A: fading(A, 40.0, 3),
    "shuffled band": lambda A: np.random.default_rng(0).permutation(fading(A, 40.0, 2))[:, ::-1],
    "dense": lambda A: fading(A, 35.0),
    "subnormal links": lambda A: np.where(distances(A) == 0, A, fading(A, 1060.0, 1)),
}


def in_kernel(operation, A, B=None):
    """The real order must be above 64, up to which the kernel would finish exactly."""
    problem = Problem(operation, Array(A), None if B is None else Array(B))
    return float_calls.rounded(problem, A.dtype, Options(threads=2)).X


def exactly(A):
    return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in A.tolist()])


def rounded(X):
    """Python's quotient of integers is correctly rounded, with the sign of what underflows."""
    return np.array([[int(x.p) / int(x.q) for x in row] for row in X.tolist()])


def solution(A, B):
    if A.dtype.kind != "c":
        return rounded(exactly(A).solve(exactly(B)))
    M = exactly(np.block([[A.real, -A.imag], [A.imag, A.real]]))
    X = np.empty(B.shape, complex)
    X.real, X.imag = np.split(rounded(M.solve(exactly(np.vstack([B.real, B.imag])))), 2)
    return X


@pytest.mark.thorough_except(family=["chain", "imaginary diagonal", "one-sided"])
@pytest.mark.parametrize(("n", "dtype"), [(66, float), (33, complex)])
@pytest.mark.parametrize("family", DECAYING)
def test_decaying_entries_against_fractions(family, n, dtype):
    rng = np.random.default_rng(n)
    A = DECAYING[family](normal(rng, (n, n), dtype))
    B = np.eye(n, dtype=dtype)[:, [0, n // 2, 1]]
    B[:, 2] = normal(rng, n, dtype) * 2.0 ** (900 - 30.0 * np.arange(n))
    expected, inverse = solution(A, B), in_kernel(INVERSE, A)
    assert not np.isnan(inverse).any()
    assert inverse[:, [0, n // 2]].tobytes() == expected[:, :2].tobytes()
    assert in_kernel(SOLUTION, A, B).tobytes() == expected.tobytes()


def test_a_whole_inverse_against_its_closed_form(instruction_set):
    """The entries are products of two leading minors, over the determinant."""
    n, diagonal = 90, -12345.678
    minors = [Fraction(1), Fraction(diagonal)]
    while len(minors) <= n:
        minors.append(minors[1] * minors[-1] - minors[-2])
    expected = np.empty((n, n))
    for j in range(n):
        last = minors[n - 1 - j] / minors[n]
        expected[j, : j + 1] = expected[: j + 1, j] = [x * last for x in minors[: j + 1]]
    assert np.signbit(expected[expected == 0]).any()
    assert in_kernel(INVERSE, chain(n, diagonal)).tobytes() == expected.tobytes()


def test_exact_powers_pass_through_the_tie_below_the_least_subnormal(instruction_set):
    A = chain(70, 2.0**25, above=1, below=0)
    first_row = [(-1) ** k / 2 ** (25 * k + 25) for k in range(70)]
    assert in_kernel(INVERSE, A)[0].tobytes() == np.array(first_row).tobytes()


@pytest.mark.parametrize(("n", "phase"), [(66, 1), (33, 0.6 + 0.8j)])
def test_an_adjugate_that_decays(n, phase):
    A = chain(n, 1.1 * phase, above=1e-11 * phase, below=3e-12 * phase)
    assert in_kernel(ADJUGATE, A).tobytes() == paradj.adjugate(A, "multimodular").tobytes()


@pytest.mark.parametrize(("n", "dtype"), [(67, float), (35, complex)])
@pytest.mark.parametrize("digits", [0, 8, 11, 13])
def test_dense_solutions_on_both_sides_of_the_bound_in_norm(digits, n, dtype):
    rng = np.random.default_rng([n, digits])
    U, _, V = np.linalg.svd(normal(rng, (n, n), dtype))
    A, B = U * np.logspace(0, -digits, n) @ V, normal(rng, (n, 2), dtype)
    assert in_kernel(SOLUTION, A, B).tobytes() == solution(A, B).tobytes()


def test_zeros_by_structure_get_the_entrywise_bounds():
    rng = np.random.default_rng(0)
    A, B = np.tril(normal(rng, (70, 70), float)) + 9 * np.eye(70), np.eye(70)[:, [30]]
    assert in_kernel(SOLUTION, A, B).tobytes() == solution(A, B).tobytes()


@pytest.mark.parametrize("dtype", [float, complex])
def test_a_large_system_with_a_known_solution(dtype, instruction_set):
    """3·A·X = A·N holds exactly in doubles, so X is N/3."""
    rng = np.random.default_rng(0)
    A, N = (np.round(normal(rng, shape, dtype) * 2**18) for shape in [(331, 331), (331, 9)])
    assert in_kernel(SOLUTION, 3 * A, A @ N).tobytes() == (N.view(float) / 3).tobytes()
