"""From a file's entries, through the public functions, to what a writer takes."""

from collections.abc import Callable, Iterable
from typing import Any

from flint import fmpq_mat, fmpq_poly, fmpz, fmpz_mat

import paradj
from paradj._cli.files.entries import Entry, Gaussian, Matrix, Real, Result, field_of, narrow
from paradj._cli.files.errors import FileError, place
from paradj._containers.sparse_rows import SparseRows
from paradj._pure.dense import transpose

Square = Matrix | SparseRows
Keywords = dict[str, Any]

_ZERO, _ONE = fmpz(0), fmpz(1)


def det(matrix: Square, keywords: Keywords) -> Result:
    if _is_complex(matrix):
        return scalar(_at_i(paradj.det(_map(_to_polynomial, matrix), **keywords)))
    operand = matrix if isinstance(matrix, SparseRows) else to_flint(matrix)
    return scalar(_entry(paradj.det(operand, **keywords)))


def adjugate(matrix: Matrix, keywords: Keywords) -> Result:
    if _is_complex(matrix):
        rows = paradj.adjugate(_map(_to_polynomial, matrix), **keywords)
        return _result([[_at_i(x) for x in row] for row in rows])
    return _real_result(paradj.adjugate(to_flint(matrix), **keywords))


def inv(matrix: Matrix, keywords: Keywords) -> Result:
    if _is_complex(matrix):
        indices = range(len(matrix))
        identity: Matrix = [[_ONE if i == j else _ZERO for j in indices] for i in indices]
        return _result(_solve(matrix, identity, keywords))
    return _real_result(paradj.inv(to_flint(matrix), **keywords))


def solve(matrix: Square, right: Matrix, keywords: Keywords, by_columns: bool) -> Result:
    """The solution has the shape of `right`, which may be a vector in one row."""
    is_row = len(right) != order_of(matrix)
    solution = _solve(matrix, transpose(right) if is_row else right, keywords)
    result = _result(transpose(solution) if is_row else solution)
    return result._replace(lines=zip(*result.lines, strict=True)) if by_columns else result


def scalar(value: Entry) -> Result:
    return _result([[value]])


def order_of(matrix: Square) -> int:
    return len(_rows(matrix))


def to_flint(matrix: Matrix) -> Any:
    kind: Any = fmpz_mat if field_of(matrix) == "integer" else fmpq_mat
    # FLINT aborts where it cannot allocate, so let Python ask for as much first.
    bytes(16 * sum(map(len, matrix)))
    return kind(matrix) if matrix else kind(0, 0)


def reduce(matrix: Square, modulus: int) -> None:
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
                row[k] = residue(
                    x, i, matrix.pattern[i][k] if isinstance(matrix, SparseRows) else k
                )


def _solve(matrix: Square, right: Matrix, keywords: Keywords) -> Matrix:
    if _is_complex(matrix):
        stacked: Matrix = [
            list(part) for row in right for part in zip(*map(_parts, row), strict=True)
        ]
        halves = _solve(_as_real(matrix), stacked, keywords)
        return list(map(_join, halves[::2], halves[1::2]))
    if _is_complex(right):
        side_by_side: Matrix = [[part for x in row for part in _parts(x)] for row in right]
        return [_join(row[::2], row[1::2]) for row in _solve(matrix, side_by_side, keywords)]
    if isinstance(matrix, SparseRows):
        rows = paradj.solve(matrix, right, **keywords)
    else:
        rows = paradj.solve(to_flint(matrix), to_flint(right), **keywords).tolist()
    return [[_entry(x) for x in row] for row in rows]


def _as_real(matrix: Square) -> Square:
    """With [[a, -b], [b, a]] for a + b·i. Its determinant is |det|², and a band stays a band."""
    rows: Matrix = []
    for row in _rows(matrix):
        parts = list(map(_parts, row))
        rows += [x for a, b in parts for x in (a, -b)], [x for a, b in parts for x in (b, a)]
    if not isinstance(matrix, SparseRows):
        return rows
    pattern = [[2 * j + k for j in row for k in (0, 1)] for row in matrix.pattern for _ in (0, 1)]
    return SparseRows(rows, pattern)


def _parts(x: Entry) -> tuple[Real, Real]:
    return x if isinstance(x, Gaussian) else (x, _ZERO)


def _join(real: Iterable[Any], imag: Iterable[Any]) -> list[Entry]:
    return list(map(narrow, real, imag))


def _to_polynomial(x: Entry) -> fmpq_poly:
    """a + b·i as a + b·x. The adjugate and the determinant commute with putting i back for x."""
    return fmpq_poly(list(_parts(x)))


def _at_i(polynomial: fmpq_poly) -> Entry:
    remainder = polynomial % fmpq_poly([1, 0, 1])
    return narrow(remainder[0], remainder[1])


def _rows(matrix: Square) -> Matrix:
    return matrix.rows if isinstance(matrix, SparseRows) else matrix


def _is_complex(matrix: Square) -> bool:
    return field_of(_rows(matrix)) == "complex"


def _map(convert: Callable[[Entry], Any], matrix: Square) -> Any:
    rows = [[convert(x) for x in row] for row in _rows(matrix)]
    return SparseRows(rows, matrix.pattern) if isinstance(matrix, SparseRows) else rows


def _entry(x: Any) -> Entry:
    """A sparse matrix with no entry has no type to give its result, which is then an int."""
    return fmpz(x) if isinstance(x, int) else narrow(x)


def _real_result(matrix: Any) -> Result:
    if isinstance(matrix, fmpq_mat):
        return _result([[narrow(x) for x in row] for row in matrix.tolist()])
    indices = range(matrix.nrows())
    stream = ([matrix[i, j] for j in indices] for i in indices)
    return Result((len(indices), len(indices)), "integer", stream)


def _result(rows: Matrix) -> Result:
    return Result((len(rows), len(rows[0]) if rows else 0), field_of(rows), rows)
