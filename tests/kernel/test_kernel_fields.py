"""Finite fields in the kernel, against cofactor expansion and planted answers."""

import oracle
import pytest
from flint import fmpz, fmpz_mod_poly_ctx, fq_default, fq_default_ctx, nmod

import paradj
from paradj._bridge import field_calls
from paradj._options import Options

# Every form of fq_default; elements of 1 to 5 limbs and more; slots of less and more than a limb.
FIELDS = [
    *[(p, 1, "DEFAULT") for p in (2, 7, 2**64 - 59, 2**127 - 1)],
    *[(3, 2, form) for form in ("FQ_ZECH", "FQ_NMOD", "FQ")],
    *[(7, 1, form) for form in ("FQ_ZECH", "FQ_NMOD", "FQ")],
    *[(2, degree, "DEFAULT") for degree in (2, 8, 9, 16, 21, 28, 32, 128)],
    *[(3, degree, "DEFAULT") for degree in (5, 40)],
    *[(p, 2, "DEFAULT") for p in (65521, 2**29 - 3, 2**31 - 1, 2**61 - 1, 2**64 - 59, 2**64 + 13)],
    *[(p, 3, "DEFAULT") for p in (65521, 2**61 - 1, 2**255 - 19)],
]


@pytest.fixture(scope="module", params=FIELDS, ids=lambda f: f"{f[0]:.4g}^{f[1]}-{f[2]}")
def field(request):
    p, degree, form = request.param
    return fq_default_ctx(p, degree, fq_type=0 if form == "DEFAULT" else form)


def random_matrix(field, rng, n, columns, density=1):
    p = int(field.prime())

    def entry():
        return field([rng.randrange(p) for _ in range(field.degree())])

    return [
        [entry() if rng.random() < density else field(0) for _ in range(columns)] for _ in range(n)
    ]


def check(field, A, B, adj, det):
    zero = field(0)
    product = oracle.times(adj, B, zero)
    assert paradj.adj_det(A) == (adj, det)
    assert paradj.adj_det(A, times=B) == (product, det)
    assert paradj.det(A) == det
    if det.is_zero():
        with pytest.raises(paradj.SingularMatrixError):
            paradj.solve(A, B)
    else:
        assert paradj.inv(A) == [[x / det for x in row] for row in adj]
        assert paradj.solve(A, B) == [[x / det for x in row] for row in product]


def test_the_kernel_is_bound():
    assert field_calls.serves(Options())


@pytest.mark.thorough_except(n=[3])
@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_every_rank_and_place_of_a_dependent_column(field, n, rng):
    matrices = [random_matrix(field, rng, n, n, density) for density in (1, 0.6, 0.4, 0)]
    for j in range(1, n):
        matrices.append(random_matrix(field, rng, n, n))
        for row in matrices[-1]:
            row[j] = row[j - 1] * field.gen()
    for A in matrices:
        B = random_matrix(field, rng, n, 5)
        check(field, A, B, *oracle.adj_det(A, field(0), field(1)))


@pytest.mark.parametrize("form", ["FQ_ZECH", "FQ_NMOD", "FQ"])
def test_a_modulus_that_is_not_monic(form, rng):
    field = fq_default_ctx(modulus=fmpz_mod_poly_ctx(5)([2, 2, 0, 2]), fq_type=form)
    A, B = random_matrix(field, rng, 4, 4), random_matrix(field, rng, 4, 2)
    check(field, A, B, *oracle.adj_det(A, field(0), field(1)))


def test_slots_filled_to_their_bound(field):
    """The last row of L times a column of the solution is a long sum of the largest elements."""
    n, largest = 64 if field.degree() > 1 else 40, field([-1] * field.degree())
    A = [[field(int(i == j)) for j in range(n)] for i in range(n)]
    A[-1][:-1] = [largest] * (n - 1)
    last = -largest + (n - 1) * largest**2
    assert paradj.solve(A, [-largest] * n) == [-largest] * (n - 1) + [last]


@pytest.mark.thorough_except(n=[12, 30])
@pytest.mark.parametrize(
    ("p", "degree", "n"), [(2, 16, 37), (2**61 - 1, 2, 30), (5, 1, 50), (3, 2, 12)]
)
def test_planted_factors(p, degree, n, rng):
    """A = L·U has a known determinant, which with A·X = det·I fixes the adjugate."""
    field = fq_default_ctx(p, degree)
    zero, M = field(0), random_matrix(field, rng, n, n)
    det = field(1)
    for i in range(n):
        M[i][i] = field(1) if M[i][i].is_zero() else M[i][i]
        det *= M[i][i]
    L = [[*row[:i], field(1), *[zero] * (n - 1 - i)] for i, row in enumerate(M)]
    U = [[*[zero] * i, *row[i:]] for i, row in enumerate(M)]
    A = oracle.times(L, U, zero)
    adj, found = paradj.adj_det(A, threads=3)
    assert found == det
    assert paradj.adj_det(A, threads=1) == (adj, det)
    V = random_matrix(field, rng, n, 4)
    assert oracle.times(A, oracle.times(adj, V, zero), zero) == [[det * x for x in v] for v in V]


@pytest.mark.parametrize("density", [0, 0.02, 0.11])
def test_sparse_matrices(density, rng):
    field, n = fq_default_ctx(101, 2), 66
    A, B = random_matrix(field, rng, n, n, density), random_matrix(field, rng, n, 1)
    for i in range(n * (density > 0)):
        A[i][i] += 1
    adj, det = paradj.adj_det(A)
    assert paradj.det(A) == det
    assert paradj.adj_det(A, times=B) == (oracle.times(adj, B, field(0)), det)


def test_mixed_entries_and_contexts():
    field, equal = fq_default_ctx(5, 2), fq_default_ctx(5, 2)
    z = field.gen()
    for two in 2, 2 + 5**40, fmpz(2), nmod(2, 5), equal(2):
        adj, det = paradj.adj_det([[z, two], [3, z]])
        assert (adj, det) == ([[z, field(3)], [field(2), z]], z * z - 1)
        assert {type(x) for row in adj for x in row} == {fq_default}
    other = fq_default_ctx(modulus=fmpz_mod_poly_ctx(5)([2, 0, 1]))
    with pytest.raises(TypeError, match=r"entry \(1, 0\)"):
        paradj.det([[z, z], [other.gen(), z]])
    with pytest.raises(TypeError, match="right side"):
        paradj.solve([[z]], [other.gen()])
    assert paradj.adj_det([[z]], times=[[]]) == ([[]], z)


def test_progress_can_cancel(rng):
    field = fq_default_ctx(2, 128)
    pool = random_matrix(field, rng, 1, 50)[0]
    A = [rng.choices(pool, k=200) for _ in range(200)]

    def stop(done, total):
        if 0 < done < total:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        paradj.adjugate(A, progress=stop)
