"""From a file's entries, through the public functions, to what a writer takes."""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import TypedDict, TypeVar, cast

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz, fmpz_mat

import paradj
from paradj._cli.files.entries import Entry, Gaussian, Matrix, Real, Result, field_of, narrow
from paradj._cli.files.errors import FileError, place
from paradj._matrix import Sparse
from paradj._pure.dense import transpose

Operand = Matrix | Sparse[Entry]
T = TypeVar("T")

_ZERO, _ONE = fmpz(0), fmpz(1)


class Keywords(TypedDict):
    modulus: int | None
    threads: int | None
    progress: bool | None


class MethodKeywords(Keywords):
    method: str


def det(matrix: Operand, keywords: MethodKeywords) -> Result:
    if _is_complex(matrix):
        return scalar(_at_i(paradj.det(_map(_to_polynomial, matrix), **keywords)))
    return scalar(_entry(paradj.det(_real(matrix), **keywords)))


def adjugate(matrix: Matrix, keywords: MethodKeywords) -> Result:
    if _is_complex(matrix):
        rows = paradj.adjugate(_map(_to_polynomial, matrix), **keywords)
        return _result([[_at_i(x) for x in row] for row in rows])
    return _real_result(paradj.adjugate(to_flint(matrix), **keywords))


def inv(matrix: Matrix, keywords: MethodKeywords) -> Result:
    if _is_complex(matrix):
        indices = range(len(matrix))
        identity: Matrix = [[_ONE if i == j else _ZERO for j in indices] for i in indices]
        return _result(_solve(matrix, identity, keywords))
    return _real_result(paradj.inv(to_flint(matrix), **keywords))


def solve(matrix: Operand, right: Matrix, keywords: MethodKeywords) -> Result:
    """The solution has the shape of `right`, which may be a vector in one row."""
    is_row = len(right) != height_of(matrix)
    solution = _solve(matrix, transpose(right) if is_row else right, keywords)
    return _result(transpose(solution) if is_row else solution)


def rank(matrix: Operand, keywords: Keywords) -> Result:
    if _is_complex(matrix):
        return scalar(fmpz(paradj.rank(_real(_as_real(matrix)), **keywords) // 2))
    return scalar(fmpz(paradj.rank(_real(matrix), **keywords)))


def rref(matrix: Operand, keywords: Keywords) -> Result:
    if _is_complex(matrix):
        return _result(_as_complex(_entries(paradj.rref(_real(_as_real(matrix)), **keywords)[0])))
    return _result(_entries(paradj.rref(_real(matrix), **keywords)[0]))


def nullspace(matrix: Operand, keywords: Keywords) -> Result:
    if not _is_complex(matrix):
        return _result(_entries(paradj.nullspace(_real(matrix), **keywords)))
    basis = _entries(paradj.nullspace(_real(_as_real(matrix)), **keywords))
    # Over the integers each column comes scaled, and its free unknown is its last entry not zero.
    scales = [cast("Real", basis[i][k]) for k, i in enumerate(_free_unknowns(basis))]
    unit: Matrix = [
        [fmpq(cast("Real", x)) / scale for x, scale in zip(row, scales, strict=True)]
        for row in basis
    ]
    return _result(_as_complex(unit))


def linsolve(matrix: Operand, right: Matrix, keywords: Keywords) -> tuple[Result, list[int]]:
    """As `solve`: the solution whose free unknowns are 0, and which those are."""
    free: list[int] = []

    def particular(A: Operand, B: Matrix) -> Matrix:
        X, basis = paradj.linsolve(*_system(A, B), **keywords)
        free.extend(_free_unknowns(_entries(basis)))
        return _entries(X)

    is_row = len(right) != height_of(matrix)
    solution = _by_real_systems(particular, matrix, transpose(right) if is_row else right)
    result = _result(transpose(solution) if is_row else solution)
    return result, [j // 2 for j in free[::2]] if _is_complex(matrix) else free


def charpoly(matrix: Operand, keywords: Keywords) -> Result:
    if _is_complex(matrix):
        polynomials = paradj.charpoly(_map(_to_polynomial, matrix), **keywords)
        return _result([[_at_i(x) for x in polynomials]])
    return _result([[_entry(x) for x in paradj.charpoly(_real(matrix), **keywords)]])


def scalar(value: Entry) -> Result:
    return _result([[value]])


def height_of(matrix: Operand) -> int:
    return len(_rows(matrix))


def to_flint(matrix: Matrix) -> fmpz_mat | fmpq_mat:
    kind = fmpz_mat if field_of(matrix) == "integer" else fmpq_mat
    # FLINT aborts where it cannot allocate, so let Python ask for as much first.
    bytes(16 * sum(map(len, matrix)))
    return kind(cast("list[list[fmpz]]", matrix)) if matrix else kind(0, 0)


def reduce(matrix: Operand, modulus: int) -> None:
    """Turn the fractions into residues. Done here, so that an error can name the file."""

    def residue(x: Entry, i: int, j: int) -> Entry:
        where = place(i + 1, j + 1)
        if isinstance(x, Gaussian):
            raise FileError(f"{where}: a complex number cannot be used with --modulus")
        if x.denominator.gcd(modulus) != 1:
            raise FileError(f"{where}: the denominator has no inverse modulo --modulus")
        return x.numerator * pow(int(x.denominator), -1, modulus) % modulus

    for i, row in enumerate(_rows(matrix)):
        for k, x in enumerate(row):
            if not isinstance(x, fmpz):
                row[k] = residue(x, i, matrix.pattern[i][k] if isinstance(matrix, Sparse) else k)


def _real(matrix: Operand) -> fmpz_mat | fmpq_mat | Sparse[Entry]:
    """A real matrix, in the kind that the library reads fastest."""
    return matrix if isinstance(matrix, Sparse) else to_flint(matrix)


def _system(matrix: Operand, right: Matrix) -> tuple[object, object]:
    return _real(matrix), right if isinstance(matrix, Sparse) else to_flint(right)


def _solve(matrix: Operand, right: Matrix, keywords: MethodKeywords) -> Matrix:
    return _by_real_systems(
        lambda A, B: _entries(paradj.solve(*_system(A, B), **keywords)), matrix, right
    )


def _by_real_systems(
    solver: Callable[[Operand, Matrix], Matrix], matrix: Operand, right: Matrix
) -> Matrix:
    if _is_complex(matrix):
        stacked: Matrix = [
            list(part) for row in right for part in zip(*map(_parts, row), strict=True)
        ]
        halves = solver(_as_real(matrix), stacked)
        return list(map(_join, halves[::2], halves[1::2]))
    if _is_complex(right):
        side_by_side: Matrix = [[part for x in row for part in _parts(x)] for row in right]
        return [_join(row[::2], row[1::2]) for row in solver(matrix, side_by_side)]
    return solver(matrix, right)


def _free_unknowns(basis: Matrix) -> list[int]:
    """A column of a nullspace ends at its free unknown, as only earlier pivots depend on that."""
    return [max(i for i, x in enumerate(column) if x) for column in zip(*basis, strict=True)]


def _as_real(matrix: Operand) -> Operand:
    """With [[a, -b], [b, a]] for a + b·i. Its determinant is |det|², and a band stays a band.

    This keeps products, and takes a reduced echelon form to one. As that form is unique, it
    commutes with reducing, and each pivot and each free unknown becomes a pair.
    """
    rows: Matrix = []
    for row in _rows(matrix):
        parts = list(map(_parts, row))
        rows += [x for a, b in parts for x in (a, -b)], [x for a, b in parts for x in (b, a)]
    if not isinstance(matrix, Sparse):
        return rows
    pattern = [[2 * j + k for j in row for k in (0, 1)] for row in matrix.pattern for _ in (0, 1)]
    return Sparse(rows, pattern, 2 * matrix.shape[1])


def _as_complex(rows: Matrix) -> Matrix:
    """The inverse of `_as_real`."""
    return [_join(a[::2], b[::2]) for a, b in zip(rows[::2], rows[1::2], strict=True)]


def _parts(x: Entry) -> tuple[Real, Real]:
    return x if isinstance(x, Gaussian) else (x, _ZERO)


def _join(real: Iterable[Entry], imag: Iterable[Entry]) -> list[Entry]:
    return list(map(narrow, cast("Iterable[Real]", real), cast("Iterable[Real]", imag)))


def _to_polynomial(x: Entry) -> fmpq_poly:
    """a + b·i as a + b·x. The adjugate and the determinant commute with putting i back for x."""
    return fmpq_poly(list(_parts(x)))


def _at_i(polynomial: fmpq_poly) -> Entry:
    remainder = polynomial % fmpq_poly([1, 0, 1])
    return narrow(remainder[0], remainder[1])


def _rows(matrix: Operand) -> Matrix:
    return matrix.rows if isinstance(matrix, Sparse) else matrix


def _is_complex(matrix: Operand) -> bool:
    return field_of(_rows(matrix)) == "complex"


def _map(convert: Callable[[Entry], T], matrix: Operand) -> list[list[T]] | Sparse[T]:
    rows = [[convert(x) for x in row] for row in _rows(matrix)]
    return Sparse(rows, matrix.pattern) if isinstance(matrix, Sparse) else rows


def _entry(x: int | Fraction | Real) -> Entry:
    """A sparse matrix with no entry has no type to give its result, which is then Python's."""
    if isinstance(x, int | Fraction):
        x = fmpq(x.numerator, x.denominator)
    return narrow(x)


def _entries(matrix: fmpz_mat | fmpq_mat | list[list[Real]]) -> Matrix:
    rows = matrix if isinstance(matrix, list) else matrix.tolist()
    return [[_entry(x) for x in row] for row in rows]


def _real_result(matrix: fmpz_mat | fmpq_mat) -> Result:
    if isinstance(matrix, fmpq_mat):
        return _result(_entries(matrix))
    indices = range(matrix.nrows())
    stream = ([matrix[i, j] for j in indices] for i in indices)
    return Result((len(indices), len(indices)), "integer", stream)


def _result(rows: Matrix) -> Result:
    return Result((len(rows), len(rows[0]) if rows else 0), field_of(rows), rows)
