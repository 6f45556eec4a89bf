"""Gaussian integers, by the modular kernel.

Modulo a prime p ≡ 1 (mod 4), -1 has square roots ±r, and the images of a + bi under i ↦ ±r give
a and b. Packing would carry every power of i up to n, and so take n/2 times the memory and more.
Entries are polynomials in i of degree at most 1, as in `polynomials`.
"""

from collections.abc import Callable, Iterator
from itertools import count
from math import isqrt, prod
from typing import Any

from flint import fmpz, fmpz_mat, nmod, nmod_mat

from paradj._bridge import binding, memory_guard
from paradj._options import Options
from paradj._pure.meter import metered
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._rings import modular

# Each prime costs a pass over the input and the result, so very long entries are better packed.
MAX_ENTRY_BITS = 4096
PRIME_BITS = 62


def suits(question: Question, options: Options) -> bool:
    return (
        binding.AVAILABLE
        and options.method in ("auto", "multimodular")
        and all(c.bit_length() <= MAX_ENTRY_BITS for x in question.entries() for c in x.values())
    )


def answer(question: Question, options: Options) -> Answer:
    n, B = len(question.A), question.B
    width = n if B is None else len(B[0]) if B else 0
    bound = prod(isqrt(sum(c * c for x in row for c in x.values())) + 1 for row in question.A)
    bound *= sum(abs(c) for row in B or () for x in row for c in x.values()) or 1
    coefficients = sum(len(x) for row in (question.A if B is None else B) for x in row)
    memory_guard.require(3 * coefficients * bound.bit_length() // 8)  # Two sums and one summand.
    primes = list(_primes_with_product_above(2 * bound))
    modulus = prod(primes)
    image = _sparse_images(question, options) if question.pattern else _images(question, options)

    # Both parts of the matrix and of the determinant, in one row, summed by Chinese remainders.
    size = n * width + 1
    sums = fmpz_mat(1, 2 * size)
    for p in metered(primes, options.progress):
        root = nmod(-1, p).sqrt()
        (plus, plus_det), (minus, minus_det) = image(root), image(-root)
        weight = 1 / nmod(2 * (modulus // p), p)
        residues: list[nmod] = []
        for sign, factor in ((1, weight), (-1, weight / root)):
            residues += ((plus + minus * sign) * factor).entries() if width else []
            residues.append((plus_det() + minus_det() * sign) * factor)
        sums += fmpz_mat([list(map(int, residues))]) * (modulus // p)

    parts = [modular.balanced(int(x), modulus) for x in sums.entries()]
    pairs = zip(parts[:size], parts[size:], strict=True)
    *flat, det = ({(k,): c for k, c in enumerate(pair) if c} for pair in pairs)
    rows = [] if question.is_for_det else [flat[i * width : (i + 1) * width] for i in range(n)]
    return Answer.of(rows, det)


def _images(question: Question, options: Options) -> Callable[[nmod], Answer]:
    """Return the function that answers, in an nmod_mat, with a root of -1 in place of i."""

    def reducer(rows: Rows | None) -> Callable[[nmod], Any]:
        if not rows:
            return lambda _: rows
        a, b = (fmpz_mat([[x.get((k,), 0) for x in row] for row in rows]) for k in (0, 1))
        return lambda root: nmod_mat(a, root.modulus()) + nmod_mat(b, root.modulus()) * root

    A, B, silent = reducer(question.A), reducer(question.B), options._replace(progress=None)
    return lambda root: modular.answer_of_matrices(Question(A(root), B(root)), silent)


def _sparse_images(question: Question, options: Options) -> Callable[[nmod], Answer]:
    def image(root: nmod) -> Answer:
        p, r = root.modulus(), int(root)
        reduced = question.map(lambda x: (x.get((0,), 0) + x.get((1,), 0) * r) % p)
        rows, det = modular.answer(reduced, p, options._replace(progress=None))
        return Answer(nmod_mat(fmpz_mat(rows), p), det)

    return image


def _primes_with_product_above(bound: int) -> Iterator[int]:
    product = 1
    for candidate in count(2**PRIME_BITS - 3, -4):
        if fmpz(candidate).is_prime():
            yield candidate
            product *= candidate
            if product > bound:
                return
