"""Stacks of float matrices of orders 1 to 8, bit for bit against cofactors in fractions."""

import warnings
from fractions import Fraction
from functools import cache, partial

import numpy as np
import oracle
import pytest
from flint import fmpq, fmpq_poly

import paradj
from paradj._domains.floats import stacks as float_stacks

ORDERS = (1, 2, 3, 4)
DTYPES = (np.float64, np.float32, np.float16)


def nearest(x, dtype):
    info = np.finfo(dtype)
    size = abs(x)
    exponent = size.numerator.bit_length() - size.denominator.bit_length()
    exponent -= size < Fraction(2) ** exponent
    unit = Fraction(2) ** (max(exponent, info.minexp) - info.nmant)
    size = round(size / unit) * unit
    value = float(size) if size <= float(info.max) else np.inf
    return -value if x < 0 else value


def rounded(values, dtype):
    return np.frompyfunc(lambda x: nearest(x, dtype), 1, 1)(values).astype(dtype)


def exact(A, B):
    """The adjugates, their products with B, and the determinants, as fractions."""
    to_fraction = np.frompyfunc(Fraction, 1, 1)
    pairs = [oracle.adj_det(rows, Fraction(0), Fraction(1)) for rows in to_fraction(A).tolist()]
    adj, det = (np.array(part, object) for part in zip(*pairs, strict=True))
    return adj, adj @ to_fraction(B), det


def assert_same(found, expected):
    assert (found.dtype, found.shape) == (expected.dtype, expected.shape)
    assert found.tobytes() == expected.tobytes()


def hard_entries(random, shape, dtype):
    """Stacks of each kind that strains the bound, the exactness or the range."""
    info = np.finfo(dtype)
    eps, tiny = float(info.eps), float(info.smallest_subnormal)

    def normal():
        return random.standard_normal(shape).astype(dtype).astype(float)

    def choice(*values):
        return random.choice(values, shape) * random.choice([1, -1], shape)

    def powers(least, greatest):
        return 2.0 ** random.integers(least, greatest, shape)

    yield normal()
    yield choice(0, 1, 2, 3)
    yield np.where(choice(0, 1), normal(), choice(0, 1))
    yield choice(0, 1, 1 + eps, 1 - eps / 2, eps / 2, eps**2, 3)  # ties, and their neighbours
    yield 1 + eps * choice(0, 1, 2, 3)
    yield normal()[:, :, :1] * normal()[:, :1]  # of rank one, but for rounding
    yield normal()[:, [0, 0, *range(2, 8)][: shape[1]]]
    yield normal()[:, :, :1] * powers(0, 2)
    yield normal() * powers(info.minexp // 6, info.maxexp // 6)
    yield choice(1, 1 + eps) * powers(info.minexp - info.nmant, info.maxexp - 1)
    yield choice(0, tiny, 3 * tiny, 0.5, 1, float(info.max))
    edge = min(808 // shape[1] - 52, -info.minexp)  # of the range that the vector loop takes
    yield choice(0, 1, 1 + eps) * choice(2.0**-edge, 2.0 ** (edge - 1))
    yield choice(1, 1 + eps, 1 + 3 * eps) * 2.0**-edge


@cache
def problem(n, dtype, height=7):
    random = np.random.default_rng(n)
    entries = np.concatenate(list(hard_entries(random, (height, n, n + 2), dtype))).astype(dtype)
    A, B = entries[..., :n], entries[..., n:]
    adj, product, det = exact(A, B)
    regular = det != 0
    divisors = det[regular, None, None]
    answers = adj, product, det, adj[regular] / divisors, product[regular] / divisors
    return A, B, regular, [rounded(answer, dtype) for answer in answers]


@cache
def complex_problem(n, dtype, height=3):
    """The oracle works in polynomials in i."""
    random, real = np.random.default_rng(n), np.finfo(dtype).dtype.type
    re, im = (np.concatenate(list(hard_entries(random, (height, n, n + 1), real))) for _ in "ri")
    hermitian = re[:height].copy(), im[:height].copy()
    hermitian[0][..., :n] += re[:height, :, :n].swapaxes(1, 2)
    hermitian[1][..., :n] -= im[:height, :, :n].swapaxes(1, 2)
    pairs = [(re, im), (re[::height], 0 * im[::height]), (re[::height], im[::-height]), hermitian]
    entries = np.concatenate([x + 1j * y for x, y in pairs]).astype(dtype)
    A, B = entries[..., :n], entries[..., n:]

    zero, one, relation = fmpq_poly(0), fmpq_poly(1), fmpq_poly([1, 0, 1])
    lift = np.frompyfunc(
        lambda z: fmpq_poly([fmpq(*x.as_integer_ratio()) for x in (z.real, z.imag)]), 1, 1
    )

    def rounded_times(rows, factor=one):
        values = [[(x * factor % relation) for x in row] for row in rows]
        return [
            [
                complex(*(nearest(Fraction(int(x[k].p), int(x[k].q)), real) for k in (0, 1)))
                for x in row
            ]
            for row in values
        ]

    answers, regular = ([], [], [], [], []), []
    for rows, right in zip(lift(A).tolist(), lift(B).tolist(), strict=True):
        adj, det = oracle.adj_det(rows, zero, one)
        product, det = oracle.times(adj, right, zero), det % relation
        found = [rounded_times(adj), rounded_times(product), rounded_times([[det]])[0][0]]
        regular.append(det != 0)
        if det != 0:
            found += [rounded_times(x, det.xgcd(relation)[1]) for x in (adj, product)]
        for answer, value in zip(answers, found, strict=False):
            answer.append(value)
    return A, B, np.array(regular), [np.array(answer, dtype) for answer in answers]


@pytest.mark.thorough_except(n=[3, 5], dtype=[np.float64])
@pytest.mark.parametrize(
    ("n", "dtype"),
    [
        *((n, dtype) for n in ORDERS for dtype in (*DTYPES, np.complex128, np.complex64)),
        *((5, dtype) for dtype in (np.float64, np.float16, np.complex64)),
        *((6, np.float64), (7, np.float32), (8, np.float32)),
    ],
)
def test_every_entry_is_correctly_rounded(n, dtype, instruction_set):
    pose = problem if dtype in DTYPES else complex_problem
    A, B, regular, (adj, product, det, inverse, solution) = (
        pose(n, dtype, 1) if n > 4 else pose(n, dtype)
    )
    with np.errstate(over="ignore"):
        assert_same(paradj.adjugate(A), adj)
        assert_same(paradj.adjugate(A, times=B), product)
        assert_same(paradj.det(A), det)
        assert_same(paradj.inv(A[regular]), inverse)
        assert_same(paradj.solve(A[regular], B[regular]), solution)


@pytest.mark.parametrize("dtype", [np.float64, np.complex128, np.float32])
@pytest.mark.parametrize("n", [5, 6, 7, 8])
def test_the_lanes_decide_dense_sparse_and_scaled_matrices(n, dtype, instruction_set, monkeypatch):
    """A single matrix of these orders takes another route, so it serves as the oracle."""
    random = np.random.default_rng(n)
    entries = random.standard_normal((9, n, n + 1, 2)).view(complex)[..., 0]
    entries = (entries if dtype is np.complex128 else entries.real).astype(dtype)
    entries[0] = np.triu(entries[0].real)
    entries[1] = np.eye(n, n + 1) + np.eye(n, n + 1, 2)
    far = 2.0 ** (np.finfo(dtype).maxexp // 4 + 20)
    entries[2, 0] *= far
    entries[2, 1] /= far
    entries[3, :, n] /= far
    A, B = entries[..., :n], entries[..., n:]
    calls = paradj.adjugate, paradj.det, paradj.inv
    expected = [*(list(map(call, A)) for call in calls), list(map(paradj.solve, A, B))]
    monkeypatch.delattr(float_stacks, "complete")
    found = [*(call(A) for call in calls), paradj.solve(A, B)]
    for stack, singles in zip(found, expected, strict=True):
        assert_same(stack, np.array(singles))


def test_threads_share_a_tall_stack():
    A, _, _, (adj, _, det, _, _) = problem(3, np.float64)
    with np.errstate(over="ignore"):
        found = paradj.adj_det(np.broadcast_to(A, (41, *A.shape)), threads=3)
    assert_same(found[0], np.broadcast_to(adj, (41, *adj.shape)))
    assert_same(found[1], np.broadcast_to(det, (41, *det.shape)))


def test_float32_is_not_rounded_twice(instruction_set):
    """The determinant is just above a tie of float32, and rounds to that tie in float64."""
    A = np.float32([[1 + 2**-12, 2**-40], [-(2**-40), 1 + 2**-12]])
    assert paradj.det(A) == np.float32(1 + 2**-11 + 2**-23)


@pytest.mark.thorough_except(kind=["f8", "c8"])
@pytest.mark.parametrize(
    ("left", "right"),
    [
        ((3, 3), (3,)),
        ((3, 3), (3, 21)),
        ((2, 2, 2), (2, 5)),
        ((9, 2, 2), (9, 2, 19)),
        ((3, 1, 4, 4), (5, 4, 1)),
        ((2, 2), (2, 1, 3, 2, 2)),
        ((5, 5), (4, 5, 9)),
    ],
)
@pytest.mark.parametrize("kind", ["f8", "f4", ">f8", "c8", "i2", "?"])
def test_broadcasting_strides_and_mixed_types(left, right, kind):
    random = np.random.default_rng(0)
    A = random.standard_normal(left[::-1]).astype(np.float32).T[..., ::-1]
    B = (9 * random.standard_normal(right)).astype(kind)
    assert_same(paradj.solve(A, B), paradj.solve(A, B, "division-free"))
    expected = paradj.adj_det(A, "division-free", times=B)
    for pair in zip(paradj.adj_det(A, times=B), expected, strict=True):
        assert_same(*pair)


@pytest.mark.parametrize(
    "B", [[1, 2], [1, 0.1], [1j, 0.1], [2**53 + 1, 2**53], [Fraction(1, 3), 1.0]]
)
@pytest.mark.parametrize("kind", ["f4", "i8"])
def test_a_list_on_the_right(B, kind):
    A = np.array([[[1, 1], [1, 2]], [[3, 1], [0, 7]]], kind)
    found, expected = paradj.solve(A, B), paradj.solve(A, B, "division-free")
    assert (found.dtype, found.tolist()) == (expected.dtype, expected.tolist())


def test_unaligned_entries():
    records = np.zeros(5, [("tag", "u1"), ("A", "f8", (2, 2))])
    records["A"] = np.arange(20).reshape(5, 2, 2)
    assert paradj.det(records["A"]).tolist() == [-2] * 5


@pytest.mark.parametrize("dtype", DTYPES)
@pytest.mark.parametrize("n", [*ORDERS, 5])
@pytest.mark.parametrize("bad", [np.nan, -np.inf])
def test_the_first_entry_that_is_not_finite_is_named(bad, n, dtype):
    A, B = np.tile(np.eye(n, dtype=dtype), (2, 3, 900, 1, 1))
    B[2, 0, 0, 0] = B[1, 7, n - 1, 0] = bad
    place = rf"matrix \(1, 7\) of the stack: entry \({n - 1}, 0\)"
    for function in (paradj.adjugate, paradj.det, paradj.inv):
        with pytest.raises(ValueError, match=rf"{place} of type {dtype.__name__}: {bad} is not"):
            function(B)
    with pytest.raises(ValueError, match=f"{place} of the right side"):
        paradj.solve(A, B)


@pytest.mark.parametrize("n", ORDERS)
def test_an_imaginary_part_that_is_not_finite_is_named(n):
    A, B = np.tile(np.eye(n, dtype=complex), (2, 9, 1, 1))
    B[8, 0, 0] = complex(1, np.inf)
    for function in (paradj.adjugate, paradj.det, partial(paradj.solve, A)):
        with pytest.raises(ValueError, match=r"matrix \(8,\) of the stack: entry \(0, 0\)"):
            function(B)


@pytest.mark.parametrize("n", [4, 6])
def test_the_first_singular_matrix_is_named(n):
    A = np.random.default_rng(0).standard_normal((3000, n, n))
    A[[1234, 2900], 3] = A[[1234, 2900], 0]
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(1234,\) of the stack: .* singular"):
        paradj.inv(A)
    with pytest.raises(np.linalg.LinAlgError, match=r"matrix \(1,\) of the stack: .* singular"):
        paradj.solve(A[1233:1235], np.zeros((n, 30)))
    with pytest.raises(paradj.SingularMatrixError, match=r"^the matrix is singular"):
        paradj.inv(A[1234])


@pytest.mark.parametrize("dtype", DTYPES)
def test_overflow_is_reported_only_for_what_was_asked(dtype):
    A = np.diag([np.finfo(dtype).max] * 2)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert_same(paradj.adjugate(A), A)
    with pytest.warns(RuntimeWarning, match="overflow"):
        assert paradj.det(A) == np.inf
    with np.errstate(over="raise"), pytest.raises(FloatingPointError):
        paradj.adj_det(A)
