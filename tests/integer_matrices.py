"""Seeded families of integer matrices, and an oracle for orders beyond cofactor expansion."""

from math import comb, prod

import oracle
from flint import fmpz, fmpz_mat

# The kernel works modulo the largest primes below this.
WORKING_PRIMES = [p for p in range(2**24 - 17, 2**24 - 1000, -1) if fmpz(p).is_prime()]


def as_lists(matrix):
    return [[int(x) for x in row] for row in matrix.tolist()]


def expected(rows):
    """(adjugate, det) by cofactors, or by FLINT's inverse, null spaces and one cofactor."""
    n = len(rows)
    if n <= 5:
        return oracle.adj_det(rows)
    A = fmpz_mat(rows)
    if det := A.det():
        return as_lists((A.inv() * det).numer_denom()[0]), int(det)
    (right, nullity), (left, _) = A.nullspace(), A.transpose().nullspace()
    if nullity > 1:
        return [[0] * n for _ in range(n)], 0
    x, y = ([int(basis[k, 0]) for k in range(n)] for basis in (right, left))
    i, j = (next(k for k in range(n) if vector[k]) for vector in (x, y))
    minor = fmpz_mat([row[:i] + row[i + 1 :] for k, row in enumerate(rows) if k != j]).det()
    cofactor = (-1) ** (i + j) * int(minor)
    return [[cofactor * a * b // (x[i] * y[j]) for b in y] for a in x], 0


def dense(rng, n, bits=8, density=1.0, columns=None):
    return [
        [
            rng.randrange(-(1 << bits - 1), 1 << bits - 1) if rng.random() < density else 0
            for _ in range(n if columns is None else columns)
        ]
        for _ in range(n)
    ]


def product(left, right):
    return as_lists(fmpz_mat(left) * fmpz_mat(right))


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def shuffled(rng, rows):
    return transposed(rng.sample(transposed(rng.sample(rows, len(rows))), len(rows)))


def diagonal(entries):
    return [[x * (i == j) for j in range(len(entries))] for i, x in enumerate(entries)]


def of_rank(rng, n, rank, bits=4, density=1.0):
    if rank <= 0:
        return diagonal([0] * n)
    return product(dense(rng, n, bits, density, rank), dense(rng, rank, bits, density, n))


def masked(rng, n, keep, bits=8):
    rows = dense(rng, n, bits)
    return [[x if keep(i, j) else 0 for j, x in enumerate(row)] for i, row in enumerate(rows)]


def network(rng, n, bits=3, links=3):
    """It is irreducible, and elimination fills it in, so that a dense block is left."""
    rows = [[0] * n for _ in range(n)]
    for i, row in enumerate(rows):
        for j in [i, (i + 1) % n, *rng.sample(range(n), links)]:
            row[j] = rng.choice([-1, 1]) * rng.randint(1, 2**bits)
    return rows


def unimodular(rng, n):
    def triangle():
        return [[int(i == j) or (j < i) * rng.randint(-2, 2) for j in range(n)] for i in range(n)]

    return product(triangle(), transposed(triangle()))


def with_smith_form(rng, n, factors):
    middle = diagonal(([*factors] + [1] * n)[:n])
    return product(product(unimodular(rng, n), middle), unimodular(rng, n))


def symmetric(rng, n):
    rows = dense(rng, n)
    return [[rows[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]


def laplacian(rng, n, directed=False):
    rows = diagonal([0] * n)
    for i in range(1, n):
        for j in {i - 1, rng.randrange(i), rng.randrange(i)}:
            rows[i][j], rows[j][i] = -1, -rng.randint(1, 3) if directed else -1
    for i, row in enumerate(rows):
        row[i] = -sum(row)
    return rows


def hadamard(n):
    """Sylvester's matrix, which meets Hadamard's bound when n is a power of two."""
    return [[(-1) ** (i & j).bit_count() for j in range(n)] for i in range(n)]


def with_line_factors(rng, n):
    r, c = ([rng.choice([1, 6, 2**40, 10**9 + 7]) for _ in range(n)] for _ in range(2))
    return product(product(diagonal(r), dense(rng, n)), diagonal(c))


def with_long_row(rng, n, entries):
    rows = dense(rng, n)
    row = rng.choice(rows)
    for j in rng.sample(range(n), entries):
        row[j] = rng.getrandbits(1000 + 20 * n) * rng.choice([-1, 1])
    return rows


def with_singular_block(rng, n):
    rows = masked(rng, n, lambda i, j: i % 3 == j % 3)
    rows[-1] = rows[max(n - 4, 0)][:]
    return rows


FAMILIES = {
    "dense": dense,
    "sparse": lambda rng, n: dense(rng, n, density=min(1, 5 / n)),
    "zero-one": lambda rng, n: [[rng.randrange(2) for _ in range(n)] for _ in range(n)],
    "identity": lambda rng, n: diagonal([1] * n),
    "permutation": lambda rng, n: shuffled(rng, diagonal([1] * n)),
    "shift": lambda rng, n: [[int(j == i + 1) for j in range(n)] for i in range(n)],
    "upper": lambda rng, n: masked(rng, n, lambda i, j: i <= j),
    "lower": lambda rng, n: masked(rng, n, lambda i, j: i >= j),
    "tridiagonal": lambda rng, n: masked(rng, n, lambda i, j: abs(i - j) <= 1),
    "block-triangular": lambda rng, n: masked(rng, n, lambda i, j: i // 7 <= j // 7),
    "block-diagonal": lambda rng, n: shuffled(rng, masked(rng, n, lambda i, j: i // 7 == j // 7)),
    "singular-block": with_singular_block,
    "symmetric": symmetric,
    "rank n-1": lambda rng, n: of_rank(rng, n, n - 1),
    "rank n-2": lambda rng, n: of_rank(rng, n, n - 2),
    "low rank": lambda rng, n: of_rank(rng, n, n // 3),
    "zero": lambda rng, n: diagonal([0] * n),
    "laplacian": laplacian,
    "directed laplacian": lambda rng, n: shuffled(rng, laplacian(rng, n, directed=True)),
    "unimodular": unimodular,
    "pascal": lambda rng, n: [[comb(i + j, i) for j in range(n)] for i in range(n)],
    "vandermonde": lambda rng, n: [[(i + 1) ** j for j in range(n)] for i in range(n)],
    "hadamard": lambda rng, n: hadamard(n),
    "multiple": lambda rng, n: [[6 * x for x in row] for row in dense(rng, n)],
    "line factors": with_line_factors,
    "long entry": lambda rng, n: with_long_row(rng, n, 1),
    "long row": lambda rng, n: with_long_row(rng, n, n),
    "long column": lambda rng, n: transposed(with_long_row(rng, n, n)),
    "invariant factors": lambda rng, n: with_smith_form(rng, n, [6**20, 6**9] + [6] * (n // 2)),
    "det of working primes": lambda rng, n: with_smith_form(rng, n, [prod(WORKING_PRIMES[:9])]),
    "low rank mod primes": lambda rng, n: with_smith_form(rng, n, [prod(WORKING_PRIMES[:3])] * 3),
    "zero mod primes": lambda rng, n: with_smith_form(rng, n, [prod(WORKING_PRIMES[:2])] * n),
    "singular, lower mod p": lambda rng, n: with_smith_form(rng, n, [0, WORKING_PRIMES[0]]),
    "det 1 mod primes": lambda rng, n: with_smith_form(rng, n, [1 + prod(WORKING_PRIMES[:6])]),
}
TYPICAL_FAMILIES = ["dense", "sparse", "block-triangular", "rank n-1", "rank n-2", "multiple"]
