"""Pencils: matrices A + x·E of degree one, such as x·I - A.

The determinant is a characteristic polynomial, and Horner's rule gives adj·B from it. Each
function returns None for a question that it leaves to the routes for any degree.
"""

from itertools import chain
from typing import Any

from flint import fmpz, fmpz_mat, fmpz_poly, nmod, nmod_mat, nmod_poly

from paradj._bridge import binding, memory_guard, pencil_calls
from paradj._bridge.ordering import order
from paradj._options import Options
from paradj._pure.meter import metered
from paradj._pure.permutation import Permutation
from paradj._question import Answer, Question
from paradj._rings import modular
from paradj._routes import ordering

# Below this order a dense image is cheap, whatever the pattern.
MIN_SPARSE_ORDER = 128
# A sparse elimination at one point costs, in dense products, this much for a row and for a product.
SPARSE_ROW_COST, SPARSE_PRODUCT_COST = 100, 4
# Evaluation wins below these orders: the first for few columns or Horner's rule on digits, the
# second for more columns than half the order.
MIN_ORDERS = {"integers": (7, 32), "short prime": (12, 96), "word prime": (10, 10)}


def answer(question: Question, zero: Any, options: Options) -> Answer | None:
    """For lists of `fmpz_poly` or `nmod_poly`, in the ring of `zero`. Nothing is divided."""
    if type(zero) not in (fmpz_poly, nmod_poly) or not _suits([question], options):
        return None
    prime = int(zero.modulus()) if type(zero) is nmod_poly else 0
    if not _pays(question, prime) or (prime and not fmpz(prime).is_prime()):
        return None
    if prime >= pencil_calls.PRIME_LIMIT:
        return _answer_modulo_word(question, zero, options)
    results = _answer_in_kernel([question], zero, prime, options)
    return results[0] if results else None


def answer_gaussian(real: Question, imaginary: Question, options: Options) -> list[Answer] | None:
    """For the two parts of a question over the Gaussian integers, as `fmpz_poly`."""
    parts = [real, imaginary]
    return _answer_in_kernel(parts, fmpz_poly(), 0, options) if _suits(parts, options) else None


def _suits(parts: list[Question], options: Options) -> bool:
    if not binding.AVAILABLE or options.method not in ("auto", "multimodular"):
        return False
    entries = chain.from_iterable(row for part in parts for row in part.A)
    if max(map(len, entries), default=0) != 2:
        return False
    length, columns = _right_shape(parts)
    return length <= 2 or length * columns <= len(parts[0].A)


def _right_shape(parts: list[Question]) -> tuple[int, int]:
    """The powers of x and the columns in B. Each power is solved for as a column of its own."""
    B = parts[0].B
    if not B:
        return 1, len(parts[0].A) if B is None else 0
    return max([1, *(len(x) for part in parts for row in part.B for x in row)]), len(B[0])


def _pays(question: Question, prime: int) -> bool:
    n, (length, columns) = len(question.A), _right_shape([question])
    kind = "word prime" if prime >= pencil_calls.PRIME_LIMIT else "short prime"
    for_few, for_many = MIN_ORDERS[kind if prime else "integers"]
    if n < for_few:
        return False
    if n < for_many and 2 * length * columns > n:
        first_row = [f[1] for f in question.A[0] if len(f) > 1]
        return not prime and question.B is None and first_row in ([1], [-1])
    return not _is_narrow(question)


def _is_narrow(question: Question) -> bool:
    """Whether a sparse elimination at each of enough points costs less than a dense image."""
    n = len(question.A)
    rows = ordering.sparse_rows(question, lambda x: not x) if n >= MIN_SPARSE_ORDER else None
    if rows is None:
        return False
    found = order([sorted({i, *row}) for i, row in enumerate(rows)])
    assert found is not None
    work = ordering.elimination_work(Permutation.of(*found[:2]).apply_to_sparse(rows), question.B)
    points = 1 + sum(any(len(x) > 1 for x in row.values()) for row in rows)
    return points * (SPARSE_ROW_COST * n + SPARSE_PRODUCT_COST * work) < n**3


def _answer_in_kernel(
    parts: list[Question], zero: Any, prime: int, options: Options
) -> list[Answer] | None:
    n, (length, columns) = len(parts[0].A), _right_shape(parts)
    memory_guard.require(32 * len(parts) * n * n)
    B = None
    if parts[0].B is not None:
        right = [int(x[k]) for part in parts for row in part.B for x in row for k in range(length)]
        B = fmpz_mat(len(parts) * n, length * columns, right)
    flat = pencil_calls.answer([part.dense(zero).A for part in parts], B, zero, prime, options)
    if flat is None:
        return None
    size = n * columns * length + 1
    return [
        _arranged(parts[0], flat[start : start + size - 1], flat[start + size - 1], length)
        for start in range(0, len(flat), size)
    ]


def _arranged(question: Question, entries: list[Any], det: Any, length: int) -> Answer:
    """Join the columns that belong to the powers of x in B, and cut the entries into rows."""
    if question.is_for_det:
        return Answer.of([], det)
    joined = entries[::length] if length > 1 else entries
    for k in range(1, length):
        joined = [x + y.left_shift(k) for x, y in zip(joined, entries[k::length], strict=True)]
    n = len(question.A)
    width = len(joined) // n
    return Answer.of([joined[i * width : (i + 1) * width] for i in range(n)], det)


def _answer_modulo_word(question: Question, zero: Any, options: Options) -> Answer | None:
    """The same expansion as the kernel's, on FLINT's matrices. None if both points are singular."""
    n, prime, (length, columns) = len(question.A), zero.modulus(), _right_shape([question])
    memory_guard.require(64 * n * n * (2 + length * columns))
    entries = list(chain.from_iterable(question.dense(zero).A))
    A, E = (nmod_mat(n, n, [x[k] for x in entries], prime) for k in (0, 1))
    silent = options._replace(progress=None)
    for s in 0, prime // 3:
        adjugate, det = modular.answer_of_matrices(Question(A + E * s), silent)
        if scale := nmod(det(), prime):
            break
    else:
        return None

    N = adjugate * E * (-1 / scale)
    c, y = N.charpoly().coeffs()[::-1], nmod_poly([-s, 1], prime)
    layers = [adjugate]
    if question.B is not None:
        right = [x[k] for row in question.B for x in row for k in range(length)]
        layers = [adjugate * nmod_mat(n, length * columns, right, prime)]
    for k in metered(range(1, n), options.progress):
        layers.append(N * layers[-1] + layers[0] * c[k])
    series = zip(*(layer.entries() for layer in layers), strict=True)
    found = (nmod_poly(list(coefficients), prime) for coefficients in series)
    shifted = [f(y) if s else f for f in found]
    return _arranged(question, shifted, nmod_poly(c, prime)(y) * scale, length)
