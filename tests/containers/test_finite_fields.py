"""Finite fields in the containers of galois and SymPy."""

import galois
import numpy as np
import oracle
import pytest
from flint import fmpz_mod_poly_ctx, fq_default_ctx
from sympy import GF, Poly, Symbol
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix

import paradj

# p, the rising coefficients of the modulus, and the label of a primitive element.
FIELDS = [(7, [0, 1], 3), (3, [1, 0, 1], 4), (2, [1, 1, *[0] * 125, 1], 2)]


class Field:
    """A field of galois, with the same one of python-flint to compute the expected values in."""

    def __init__(self, p, modulus, primitive):
        self.p, self.degree = p, len(modulus) - 1
        self.flint = fq_default_ctx(modulus=fmpz_mod_poly_ctx(p)(modulus))
        self.galois = galois.GF(p, compile="python-calculate")
        if self.degree > 1:
            self.galois = galois.GF(
                p**self.degree,
                irreducible_poly=galois.Poly(modulus[::-1], field=self.galois),
                primitive_element=primitive,
                verify=False,
                compile="python-calculate",
            )

    def random(self, rng, *shape):
        labels = [rng.randrange(self.galois.order) for _ in range(np.prod(shape))]
        return self.galois(np.array(labels, self.galois.dtypes[0]).reshape(shape))

    def elements(self, matrix):
        powers = [self.p**k for k in range(self.degree)]
        return [[self.flint([x // q % self.p for q in powers]) for x in r] for r in matrix.tolist()]

    def times(self, left, right):
        return oracle.times(left, right, self.flint(0))


@pytest.fixture(scope="module", params=FIELDS, ids=["7", "3^2", "2^127"])
def field(request):
    return Field(*request.param)


@pytest.mark.parametrize(
    ("left", "right"), [((2, 3), (2, 3)), ((2, 3), ()), ((2, 3), (3,)), ((1, 3), (2, 1))]
)
def test_stacks_broadcast(field, left, right, rng):
    A, B = field.random(rng, *left, 3, 3).swapaxes(-1, -2), field.random(rng, *right, 3, 2)
    X, dets = paradj.adj_det(A, times=B)
    assert (type(X), X.dtype, X.shape, dets.shape) == (type(A), A.dtype, (2, 3, 3, 2), left)
    assert paradj.det(A).tolist() == dets.tolist()
    A, B = (np.broadcast_to(np.asarray(M), (2, 3, *M.shape[-2:])) for M in (A, B))
    dets = field.elements(np.broadcast_to(np.asarray(dets), (2, 3)))
    for i, j in np.ndindex(2, 3):
        adj, det = oracle.adj_det(field.elements(A[i, j]), field.flint(0), field.flint(1))
        assert field.elements(X[i, j]) == field.times(adj, field.elements(B[i, j]))
        assert dets[i][j] == det


def test_a_stack_on_several_threads(field, rng):
    A = field.random(rng, 150, 3, 3)
    adj = paradj.adjugate(A, threads=3)
    assert adj[::7].tolist() == paradj.adjugate(A[::7], "division-free").tolist()


def test_a_singular_matrix_is_named(field):
    A = field.galois(np.tile(np.eye(2, dtype=int), (2, 3, 1, 1)))
    assert paradj.inv(A).tolist() == A.tolist()
    A[1, 2, 0, 0] = 0
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(1, 2\) of the stack"):
        paradj.inv(A)
    with pytest.raises(paradj.SingularMatrixError, match=r"^the matrix is singular"):
        paradj.inv(A[1, 2])


@pytest.mark.thorough_except(field=FIELDS[:2])
def test_a_large_band(field, rng):
    n = 66
    A = field.galois(np.eye(n, dtype=int))
    A[np.arange(1, n), np.arange(n - 1)] = field.random(rng, n - 1)
    X = paradj.solve(A, [[1]] * n)
    assert field.times(field.elements(A), field.elements(X)) == [[field.flint(1)]] * n
    assert int(paradj.det(A)) == 1


@pytest.mark.parametrize(("p", "modulus"), [(5, [1, 0, 2]), (2, [1, 0, 1, 1]), (5, [1, 0, 1])])
def test_extensions_in_sympy(p, modulus, rng):
    """The last is no field."""
    x = Symbol("x")
    K = FiniteExtension(Poly(modulus, x, domain=GF(p)))
    t = K.generator
    rows = [[t * t * rng.randrange(p) + t * j + rng.randrange(p) for j in range(3)] for _ in "abc"]
    for matrix in rows, [rows[0], rows[1], rows[0]], [[K.zero] * 3] * 3:
        want = oracle.adj_det(matrix, K.zero, K.one)
        adj, det = paradj.adj_det(DomainMatrix(matrix, (3, 3), K))
        assert (adj.to_list(), det) == want
        sparse = DomainMatrix(matrix, (3, 3), K).to_sparse()
        assert (paradj.adjugate(sparse).to_list(), paradj.det(sparse)) == want
    inverse = paradj.inv(DomainMatrix([[t, K.one], [K.zero, K.one]], (2, 2), K))
    assert inverse.to_list() == [[t**-1, -(t**-1)], [K.zero, K.one]]
