"""The adjugate of a singular fmpz_mat as an expert would find it: kernel vectors and one minor."""

from functools import reduce

from flint import fmpz, fmpz_mat, nmod_mat

PRIME = 2**61 - 1


def _first_column(matrix: fmpz_mat | nmod_mat) -> list:
    return [matrix[k, 0] for k in range(matrix.nrows())]


def _nonzero_place(vector: list) -> int:
    return next(k for k, x in enumerate(vector) if x)


def _without(rows: list[list], i: int, j: int) -> list[list]:
    return [row[:j] + row[j + 1 :] for k, row in enumerate(rows) if k != i]


def _outer_product(x: fmpz_mat, y: fmpz_mat, i: int, j: int, cofactor: int) -> fmpz_mat:
    """The multiple of x·yᵀ that has the cofactor at (i, j), for a primitive x."""
    return x * (y.transpose() * cofactor / (x[i, 0] * y[j, 0]))


def by_null_spaces(A: fmpz_mat) -> fmpz_mat:
    right, nullity = A.nullspace()
    if nullity > 1:
        return fmpz_mat(A.nrows(), A.nrows())
    x, y = _first_column(right), _first_column(A.transpose().nullspace()[0])
    i, j = _nonzero_place(x), _nonzero_place(y)
    cofactor = (-1) ** (i + j) * fmpz_mat(_without(A.tolist(), j, i)).det()
    x, y = (fmpz_mat(len(v), 1, v) / reduce(fmpz.gcd, v) for v in (x, y))
    return _outer_product(x, y, i, j, cofactor)


def by_solving(A: fmpz_mat) -> fmpz_mat:
    """A prime shows the minor. To the peer's advantage, a low rank there is believed unproved."""
    image = nmod_mat(A, PRIME)
    right, nullity = image.nullspace()
    if nullity > 1:
        return fmpz_mat(A.nrows(), A.nrows())
    i, j = (_nonzero_place(_first_column(N)) for N in (right, image.transpose().nullspace()[0]))
    rows = A.tolist()
    minor = fmpz_mat(_without(rows, j, i))

    def kernel_vector(B: fmpz_mat, line: list, skipped: int, place: int) -> fmpz_mat:
        solution = B.solve(fmpz_mat([[x] for k, x in enumerate(line) if k != skipped]))
        numerators, denominator = solution.numer_denom()
        entries = numerators.entries()
        return fmpz_mat(A.nrows(), 1, [*entries[:place], -denominator, *entries[place:]])

    x = kernel_vector(minor, [row[i] for row in rows], j, i)
    y = kernel_vector(minor.transpose(), rows[j], i, j)
    return _outer_product(x, y, i, j, (-1) ** (i + j) * minor.det())
