"""Integer matrices on which the kernel's guesses are false, built from its primes and its noise."""

from functools import cache
from itertools import islice, pairwise
from math import isqrt, prod

import numpy as np
from flint import fmpz
from integer_matrices import dense, diagonal, product, unimodular, with_smith_form

WORKING_LIMIT = 2**24 - 16
RETRY_LIMIT = 15 * 2**20


@cache
def primes_below(limit, count):
    return tuple(islice((p for p in range(limit - 1, 1, -2) if fmpz(p).is_prime()), count))


def working_primes(count):
    return primes_below(WORKING_LIMIT, count)


def retry_primes(count):
    """Those that are searched when the rank modulo the first working prime proves too low."""
    return primes_below(RETRY_LIMIT, count)


def noise(start, stop):
    """The kernel's `pa_noise` at these indices."""

    def value(index):
        mixed = (index + 1) * 0x9E3779B97F4A7C15 % 2**64
        for _ in range(2):
            mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93 % 2**64
        byte = (mixed >> 56) - 128
        return byte + (byte >= 0)

    return [value(index) for index in range(start, stop)]


def noise_vectors(n):
    """The vectors b and c with which the kernel probes a matrix of order n."""
    return noise(0, n), noise(n, 2 * n)


def dot(x, y):
    return sum(a * b for a, b in zip(x, y, strict=True))


def plus_outer_products(rows, terms):
    """Adds scale·x·yᵀ for each (scale, x, y)."""
    for scale, x, y in terms:
        rows = [
            [entry + scale * a * b for entry, b in zip(row, y, strict=True)]
            for row, a in zip(rows, x, strict=True)
        ]
    return rows


def with_sign(sign, rows):
    """Multiplies the determinant by ±1."""
    return [[sign * x for x in rows[0]], *rows[1:]]


# Determinants that look like others


def with_determinant(det, n):
    """Entries of about |det|^(1/n): Horner's rule for the digits of det, as a matrix."""
    base = int(fmpz(abs(det)).root(n)) + 1
    rows = [[base * (j == i) - (j == i - 1) for j in range(n - 1)] for i in range(n)]
    digits = [abs(det) // base**i % base for i in range(n)]
    return with_sign(-1 if det < 0 else 1, [[*r, d] for r, d in zip(rows, digits, strict=True)])


def with_false_determinant(seeming, primes=18, n=8):
    """The determinant is `seeming` modulo the first primes, and they outgrow the adjugate.

    A shear of determinant 1 loosens Hadamard's bound, so that stopping early seems to pay.
    """
    across = [1, -1] + [(-1) ** j for j in range(n - 2 - n % 2)] + [0] * (n % 2)
    shear = plus_outer_products(diagonal([1] * n), [(1 << 6 * primes // n, [1] * n, across)])
    return product(shear, with_determinant(seeming + prod(working_primes(primes)), n))


@cache
def short_root_of_one(primes, free):
    """An s > 1 with s² ≡ 1 modulo the first primes, about `free` bits shorter than their product.

    It is 1 modulo all but the last `free` of them. The signs there are found by meeting in the
    middle, on s/modulus as a 64-bit fraction.
    """
    modulus = prod(working_primes(primes))
    flips = [-2 * (modulus // p) * pow(modulus // p, -1, p) for p in working_primes(primes)[-free:]]

    def subset_sums(terms):
        sums = np.zeros(1, np.uint64)
        for term in terms:
            sums = np.concatenate([sums, sums + np.uint64((term % modulus << 64) // modulus)])
        return sums

    half = free // 2
    low, high = subset_sums(flips[:half])[1:], subset_sums(flips[half:])
    order = np.argsort(high)
    partners = order[np.searchsorted(high[order], -low) % len(high)]
    best = int(np.argmin(low + high[partners]))
    chosen = best + 1 | int(partners[best]) << half
    return (1 + sum(flip for k, flip in enumerate(flips) if chosen >> k & 1)) % modulus


def looks_like_the_identity(sign=1):
    """The adjugate is that of diag(sign, 1, 1) modulo 28 primes, the determinant only modulo 4."""
    return with_sign(sign, diagonal([short_root_of_one(28, 24)] * 3))


def has_a_false_inverse(sign=1):
    """The adjugate is short modulo 150 primes, and the determinant is `sign` modulo 116.

    Five blocks of determinant s are chained, so that no route can take them apart.
    """
    s = short_root_of_one(150, 34)
    quotient, remainder = divmod(s, isqrt(s))
    block = [[isqrt(s), -remainder], [1, quotient]]
    blocks = [[block[i % 2][j % 2] * (i // 2 == j // 2) for j in range(10)] for i in range(10)]
    chain = [[int(0 <= j - i <= 1) for j in range(10)] for i in range(10)]
    return with_sign(sign, product(chain, blocks))


def congruent_to(rng, rows, primes):
    """Equal to `rows` modulo the first primes, with a long determinant and a long inverse."""
    n, modulus = len(rows), prod(working_primes(primes))
    terms = zip([modulus] * 4, diagonal([1] * n), dense(rng, 4, columns=n), strict=False)
    return plus_outer_products(rows, terms)


def seems_to_have_a_short_determinant(rng, n):
    return congruent_to(rng, unimodular(rng, n), 2)


def seems_to_have_a_short_inverse(rng, n):
    return congruent_to(rng, diagonal([2] * n), 1)


# Matrices that hide from the noise


def unseen_vectors(n):
    """n // 3 vectors that are orthogonal to b, to c and to each other: cross products."""
    b, c = noise_vectors(n)
    vectors = diagonal([0] * n)[: n // 3]
    for k, vector in enumerate(vectors):
        for turn in range(3):
            here, i, j = (3 * k + (turn + step) % 3 for step in range(3))
            vector[here] = b[i] * c[j] - b[j] * c[i]
    return vectors


def hides_its_long_entries(n, scale, links=3):
    """I + scale·b·cᵀ + N, for a nilpotent N that b and c do not see from either side.

    The determinant is 1 + scale·cᵀ·b, X·b = b and cᵀ·X = cᵀ. But X holds the powers of N, so it is
    about `links` times as long as the matrix.
    """
    chain = [(2**64, x, y) for x, y in pairwise(unseen_vectors(n)[: links + 1])]
    return plus_outer_products(diagonal([1] * n), [(scale, *noise_vectors(n)), *chain])


def hides_a_factor(n, scale, hidden):
    """The determinant is (1 + scale·cᵀ·b)·(1 + hidden·eᵀ·e); cᵀ·A⁻¹·b shows only the first."""
    e = unseen_vectors(n)[0]
    return plus_outer_products(diagonal([1] * n), [(scale, *noise_vectors(n)), (hidden, e, e)])


def repeats_the_short_row(rng, n, bits):
    """The last row is long, and the first is the noise that would take its place."""
    return [noise(3 * n, 4 * n), *dense(rng, n - 2, columns=n), *dense(rng, 1, bits, columns=n)]


# Ranks that look lower


def defeats_the_retry_primes(rng, n, nullity, retries):
    """The rank is one too low modulo the first working prime and the first retry primes."""
    factor = prod(working_primes(1) + retry_primes(retries))
    return with_smith_form(rng, n, [0] * nullity + [factor])


def rank_rises_prime_by_prime(rng, n, nullity, steps):
    """The rank is `steps` too low modulo the first prime, and each retry prime shows one more."""
    factors = [prod(working_primes(1) + retry_primes(k)) for k in range(steps)]
    return with_smith_form(rng, n, [0] * nullity + factors)


def with_false_rank(rng, n, rank, seeming, primes):
    """The rank is `seeming` modulo each of the first primes."""
    factor = prod(working_primes(primes))
    return with_smith_form(rng, n, [1] * seeming + [factor] * (rank - seeming) + [0] * (n - rank))


def with_unlucky_block(rng, n, top):
    """The left block of order n/2 from row `top` is singular only modulo the first prime."""
    rows = dense(rng, n)
    for row, start in zip(rows[top:], with_false_rank(rng, n // 2, n // 2, 1, 1), strict=False):
        row[: n // 2] = start
    return rows


# Common factors that are not


def with_false_row_factors(rng, n, sample, true_factor=1):
    """The first `sample` entries of each row share eight working primes that the rest lack."""
    primes = working_primes(8 * n)
    return [
        [
            (x or 1) * true_factor * (prod(primes[i::n]) if j < sample else 1)
            for j, x in enumerate(row)
        ]
        for i, row in enumerate(dense(rng, n))
    ]
