"""GF(2^k) in packed words, and arrays modulo a working prime, on every instruction set."""

from random import Random

import numpy as np
import oracle
import pytest
from flint import fmpz_mod_poly_ctx, fq_default_ctx, nmod_mat

import paradj
from paradj._bridge.small_field_calls import SmallField, compute
from paradj._matrix import Array
from paradj._options import Options
from paradj._problem import ADJUGATE, DETERMINANT, INVERSE, NUMERATORS, SOLUTION, Problem

OPTIONS = Options(threads=2)


def polynomial_of(degree):
    coefficients = fq_default_ctx(2, degree).modulus().coeffs() if degree > 1 else [1, 1]
    return sum(int(c) << k for k, c in enumerate(coefficients))


def times(a, b, polynomial):
    """The product of arrays of elements, by shifts."""
    degree, total = polynomial.bit_length() - 1, 0
    a, b = np.asarray(a, np.int64), np.asarray(b, np.int64)
    for k in range(degree):
        total = total ^ a * (b >> k & 1)
        a = a << 1 ^ (a >> degree - 1) * polynomial
    return total


def product(A, B, polynomial):
    return np.array([np.bitwise_xor.reduce(times(row[:, None], B, polynomial)) for row in A])


def run(operation, polynomial, A, B=None):
    problem = Problem(operation, Array(A), None if B is None else Array(B))
    result = compute(SmallField(2, polynomial), problem, OPTIONS)
    return result and (result.matrix.held, result.determinant())


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 5, 8, 9, 16, 17, 31, 32])
def test_small_matrices_against_the_definition(degree, instruction_set):
    random, polynomial = Random(degree), polynomial_of(degree)
    bits = [polynomial >> k & 1 for k in range(degree + 1)]
    field = fq_default_ctx(modulus=fmpz_mod_poly_ctx(2)(bits))

    def elements(array):
        return [[field([x >> k & 1 for k in range(degree)]) for x in row] for row in array.tolist()]

    for n, share in [(1, 1), (2, 0.5), (5, 1), (6, 0.3), (7, 0.4), (7, 0.3), (9, 0.9)]:
        draw = [random.getrandbits(degree) * (random.random() < share) for _ in range(n * (n + 2))]
        A, B = np.hsplit(np.reshape(draw, (n, n + 2)), [n])
        adjugate, det = oracle.adj_det(elements(A), field.zero(), field.one())
        X, d = run(ADJUGATE, polynomial, A)
        assert (elements(X), elements(np.array([[d]]))) == (adjugate, [[det]])
        Y = run(NUMERATORS, polynomial, A, B)[0]
        assert elements(Y) == oracle.times(adjugate, elements(B), field.zero())


@pytest.mark.parametrize("defect", [0, 1, 2])
@pytest.mark.parametrize(
    ("degree", "n"), [(1, 530), (2, 270), (3, 140), (8, 130), (13, 70), (32, 35)]
)
def test_matrices_of_several_panels(degree, n, defect, instruction_set):
    """A = L·D·U has the adjugate adj(U)·adj(D)·adj(L), and its rows and columns are shuffled."""
    random, f = np.random.default_rng(n + defect), polynomial_of(degree)
    L, U = (
        part(random.integers(0, 2**degree, (n, n)), k) for part, k in [(np.tril, -1), (np.triu, 1)]
    )
    identity = np.eye(n, dtype=int)
    D, det = random.integers(1, 2**degree, n), 1
    for x in D[defect > 0 :]:
        det = int(times(det, x, f))
    D[: defect > 0], D[1 : 1 + (defect > 1)] = 0, 0
    rows, columns = random.permutation(n), random.permutation(n)
    dtype = np.min_scalar_type(2**degree - 1)
    A = product(times(L + identity, D, f), U + identity, f)[rows][:, columns].astype(dtype)
    B = random.integers(0, 2**degree, (n, 3)).astype(dtype)

    X, d = run(ADJUGATE, f, A)
    assert d == run(DETERMINANT, f, A)[1] == (0 if defect else det)
    assert (run(NUMERATORS, f, A, B)[0] == product(X, B, f)).all()
    if defect:
        assert run(INVERSE, f, A) is run(SOLUTION, f, A, B) is None
        # The first column of U's inverse is a unit vector, and so is the first row of L's.
        expected = det * (defect == 1) * np.outer(columns == 0, rows == 0)
        assert (expected == X).all()
    else:
        inverse = run(INVERSE, f, A)[0]
        assert (product(A, inverse, f) == identity).all()
        assert (times(inverse, det, f) == X).all()
        assert (run(SOLUTION, f, A, B)[0] == product(inverse, B, f)).all()


@pytest.mark.parametrize("prime", [2, 3, 251, 65521])
@pytest.mark.parametrize("dtype", [bool, np.int8, np.uint8, ">i4", np.int64, np.uint64])
def test_any_integer_array_modulo_a_prime(prime, dtype):
    random, n = np.random.default_rng(prime), 75
    while True:
        low, high = (0, 2) if dtype is bool else (-(2**63), 2**63)
        A, b = np.hsplit(random.integers(low, high, (n, 2 * n + 2)).astype(dtype)[:, ::2], [n])
        M, c = (nmod_mat([list(map(int, row)) for row in x.tolist()], prime) for x in (A, b))
        assert paradj.det(A, modulus=prime) == int(M.det())
        if M.det():
            break
    for ours, theirs in (
        (paradj.inv(A, modulus=prime), M.inv()),
        (paradj.solve(A, b, modulus=prime), M.solve(c)),
    ):
        assert ours.dtype == object
        assert type(ours[0, 0]) is int
        assert nmod_mat(ours.tolist(), prime) == theirs


@pytest.mark.parametrize("n", [40, 150])
def test_every_way_to_say_gf2(n):
    galois, sparse = pytest.importorskip("galois"), pytest.importorskip("scipy.sparse")
    from sympy import GF
    from sympy.polys.matrices import DomainMatrix

    random, field = np.random.default_rng(n), fq_default_ctx(2)
    # Adding one row to another keeps the determinant.
    A = np.eye(n, dtype=np.uint8)[random.permutation(n)]
    for i in range(n):
        A[i] ^= A[(i + random.integers(1, n)) % n]
    b = random.integers(0, 2, (n, 1), dtype=np.uint8)
    rows, right = A.tolist(), b.tolist()
    expected = [int(x) for x in nmod_mat(rows, 2).solve(nmod_mat(right, 2)).entries()]
    solutions = [
        paradj.solve(rows, right, modulus=2),
        paradj.solve(sparse.csr_array(A), b, modulus=2),
        paradj.solve(nmod_mat(rows, 2), right).tolist(),
        paradj.solve(galois.GF2(A), galois.GF2(b)),
        paradj.solve([list(map(field, row)) for row in rows], right),
        paradj.solve(*(DomainMatrix.from_list(x, GF(2)) for x in (rows, right))).to_list(),
    ]
    for solution in solutions:
        assert [int(x) for (x,) in solution] == expected
