"""Large sparse matrices over Z[√a], such as the Gaussian integers, by sparse elimination.

Modulo a prime at which a has square roots ±r, the images of x + y·√a under √a ↦ ±r give x and y.
"""

from collections.abc import Iterator
from itertools import compress, count
from math import prod

from flint import fmpz, fmpz_mat, nmod

from paradj._bridge import memory_guard
from paradj._options import Options
from paradj._pure.dense import column_count
from paradj._pure.meter import metered
from paradj._question import Answer, Question
from paradj._rings import modular

PRIME_BITS = 62
# What an entry of A costs for each of the kernel's primes, which are 2.6 times as many.
ENTRY_CYCLES = 13_000


def wins(question: Question, dense_image_cycles: float) -> bool:
    if question.B is None or dense_image_cycles < ENTRY_CYCLES * len(question.A):
        return False
    entries = sum(sum(map(bool, row)) for row in question.A)
    return ENTRY_CYCLES * entries * (1 + column_count(question.B) / 4) < dense_image_cycles


def answer(question: Question, a: int, bits: int, options: Options) -> Answer:
    """The entries need not be reduced. The answer's coefficients are below 2^bits in magnitude."""
    n, width = len(question.A), column_count(question.B)
    size = n * width + 1
    memory_guard.require(6 * size * bits // 8)  # Two sums and one summand.
    question, silent = _with_pattern(question), options._replace(progress=None)

    def image(root: int, p: int) -> fmpz_mat:
        reduced = question.map(lambda x: sum(c * pow(root, k, p) for (k,), c in x.items()) % p)
        rows, det = modular.answer(reduced, p, silent)
        return fmpz_mat([[*(x for row in rows for x in row), det()]])

    primes = list(_split_primes(a, bits + 1))
    modulus = prod(primes)
    sums = [fmpz_mat(1, size), fmpz_mat(1, size)]
    for p in metered(primes, options.progress):
        root, others = int(nmod(a, p).sqrt()), modulus // p
        plus, minus = image(root, p), image(-root, p)
        sums[0] += (plus + minus) * (others * pow(2 * others, -1, p))
        sums[1] += (plus - minus) * (others * pow(2 * others * root, -1, p))

    parts = ([modular.balanced(int(x), modulus) for x in part.entries()] for part in sums)
    *flat, det = ({(k,): c for k, c in enumerate(x) if c} for x in zip(*parts, strict=True))
    rows = [] if question.is_for_det else [flat[i * width : (i + 1) * width] for i in range(n)]
    return Answer.of(rows, det)


def _with_pattern(question: Question) -> Question:
    if question.pattern:
        return question
    pattern = [list(compress(count(), row)) for row in question.A]
    return question._replace(A=[list(filter(None, row)) for row in question.A], pattern=pattern)


def _split_primes(a: int, bits: int) -> Iterator[int]:
    """Yield primes at which a ≠ 0 is a square, until their product reaches 2^bits."""
    covered, candidates = 0, count(2**PRIME_BITS - 1, -2)
    while covered < bits:
        p = next(candidates)
        if fmpz(p).is_prime() and pow(a, p // 2, p) == 1:
            yield p
            covered += PRIME_BITS - 1
