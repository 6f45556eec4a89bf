"""Large sparse matrices over Z[√a], such as the Gaussian integers, by sparse elimination.

Modulo a prime at which a has square roots ±r, the images of x + y·√a under √a ↦ ±r give x and y.
"""

from collections.abc import Iterator
from itertools import count
from math import prod
from operator import not_

from flint import fmpz, fmpz_mat, nmod

from paradj import _driver
from paradj._domains.residues import Residues, balanced
from paradj._matrix import Dense, Sparse
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import Problem, Result
from paradj._runtime import memory_guard
from paradj._runtime.meter import metered

PRIME_BITS = 62
# What an entry of A costs for each of the kernel's primes, which are 2.6 times as many.
ENTRY_CYCLES = 13_000


def wins(problem: Problem[Terms], dense_image_cycles: float) -> bool:
    if problem.operation.gives_whole_matrix or dense_image_cycles < ENTRY_CYCLES * problem.order:
        return False
    entries = sum(map(bool, problem.A.entries()))
    return ENTRY_CYCLES * entries * (1 + problem.columns / 4) < dense_image_cycles


def cramer(a: int, bits: int, problem: Problem[Terms], options: Options) -> Result[Terms]:
    """The entries need not be reduced. The result's coefficients are below 2^bits in magnitude."""
    n, width = problem.order, problem.columns
    size = n * width + 1
    memory_guard.require(6 * size * bits // 8)  # Two sums and one summand are held.
    problem = problem.with_matrices(Sparse.of(problem.A.nonzero_rows(not_)), problem.B)

    def image(root: int, p: int) -> fmpz_mat:
        reduced = problem.map(lambda x: sum(int(c) * pow(root, k, p) for (k,), c in x.items()) % p)
        result = _driver.cramer(Residues(p), reduced, options.reporting_to(None))
        return fmpz_mat([[*result.matrix.entries(), result.determinant()]])

    primes = list(_split_primes(a, bits + 1))
    modulus = prod(primes)
    sums = [fmpz_mat(1, size), fmpz_mat(1, size)]
    for p in metered(primes, options.progress):
        root, others = int(nmod(a, p).sqrt()), modulus // p
        plus, minus = image(root, p), image(-root, p)
        sums[0] += (plus + minus) * (others * pow(2 * others, -1, p))
        sums[1] += (plus - minus) * (others * pow(2 * others * root, -1, p))

    parts = ([balanced(int(x), modulus) for x in part.entries()] for part in sums)
    flat: list[Terms] = [{(k,): c for k, c in enumerate(x) if c} for x in zip(*parts, strict=True)]
    det = flat.pop()
    return Result.of(Dense.of_flat(flat, n, width), det)


def _split_primes(a: int, bits: int) -> Iterator[int]:
    """Yield primes at which a ≠ 0 is a square, until their product reaches 2^bits."""
    covered, candidates = 0, count(2**PRIME_BITS - 1, -2)
    while covered < bits:
        p = next(candidates)
        if fmpz(p).is_prime() and pow(a, p // 2, p) == 1:
            yield p
            covered += PRIME_BITS - 1
