"""Gaussian integers, by the modular kernel.

Modulo a prime p ≡ 1 (mod 4), -1 has square roots ±r, and the images of a + bi under i ↦ ±r give
a and b. Packing would carry every power of i up to n, and so take n/2 times the memory and more.
Entries are polynomials in i of degree at most 1, as in `polynomials`.
"""

from collections.abc import Iterator
from itertools import count
from math import isqrt, prod

from flint import fmpz, fmpz_mat, nmod, nmod_mat

from paradj._bridge import binding, memory_guard
from paradj._options import Options
from paradj._pure.meter import metered
from paradj._pure.ring import Rows
from paradj._rings import modular
from paradj._rings.result import Result

# Each prime costs a pass over the input and the result, so very long entries are better packed.
MAX_ENTRY_BITS = 4096
PRIME_BITS = 62


def suits(rows: Rows, options: Options) -> bool:
    return (
        binding.AVAILABLE
        and options.method in ("auto", "multimodular")
        and all(c.bit_length() <= MAX_ENTRY_BITS for row in rows for x in row for c in x.values())
    )


def adj_det(rows: Rows, options: Options) -> Result:
    n = len(rows)
    real, imaginary = (fmpz_mat([[x.get((k,), 0) for x in row] for row in rows]) for k in (0, 1))
    hadamard = prod(isqrt(sum(c * c for x in row for c in x.values())) + 1 for row in rows)
    coefficients = sum(len(x) for row in rows for x in row)
    memory_guard.require(3 * coefficients * hadamard.bit_length() // 8)  # Two sums and one summand.
    primes = list(_primes_with_product_above(2 * hadamard))
    modulus = prod(primes)

    # Both parts of the adjugate and of the determinant, in one row, summed by Chinese remainders.
    sums = fmpz_mat(1, 2 * (n * n + 1))
    silent = options._replace(progress=None)
    for p in metered(primes, options.progress):
        root = nmod(-1, p).sqrt()
        a, b = nmod_mat(real, p), nmod_mat(imaginary, p) * root
        plus, plus_det = modular.adj_det_of_nmod_mat(a + b, silent)
        minus, minus_det = modular.adj_det_of_nmod_mat(a - b, silent)
        weight = 1 / nmod(2 * (modulus // p), p)
        residues = []
        for sign, factor in ((1, weight), (-1, weight / root)):
            residues += ((plus + minus * sign) * factor).entries()
            residues.append((plus_det + minus_det * sign) * factor)
        sums += fmpz_mat([list(map(int, residues))]) * (modulus // p)

    parts = [modular.balanced(int(x), modulus) for x in sums.entries()]
    pairs = zip(parts[: n * n + 1], parts[n * n + 1 :], strict=True)
    *flat, det = ({(k,): c for k, c in enumerate(pair) if c} for pair in pairs)
    return Result.of([flat[i * n : (i + 1) * n] for i in range(n)], det)


def _primes_with_product_above(bound: int) -> Iterator[int]:
    product = 1
    for candidate in count(2**PRIME_BITS - 3, -4):
        if fmpz(candidate).is_prime():
            yield candidate
            product *= candidate
            if product > bound:
                return
