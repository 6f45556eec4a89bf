"""The sign of the denominator that SymPy's fraction-free elimination ends with.

It sorts the rows by their first non-zero column, and takes for each in turn the first column that
is left non-zero by the rows before. Its last pivot is the determinant in that order of rows and
columns. Each choice is proved here: an entry is zero by the pattern or by an exact minor, and
non-zero by its image modulo a prime or by an exact minor.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from itertools import count
from math import prod
from random import Random
from typing import cast

from flint import fmpq, fmpz, nmod, nmod_mat, nmod_poly
from sympy.polys.domains.domain import Domain
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.dfm import DFM

from paradj._domains import residues
from paradj._domains.algebraic.numbers import Relation
from paradj._matrix import Rows
from paradj._pure.permutation import is_odd
from paradj._sympy.domains import sides
from paradj._sympy.domains.coefficients import Element
from paradj._sympy.domains.lifts import lift_of
from paradj._sympy.patch.library_calls import compute

# Minors that prove a zero, beyond which SymPy had better do the elimination itself.
MAX_ZERO_MINORS = 8
# In a smaller field, too many points are roots of some minor.
MIN_POINTS = 2**10
# Past this order, a dense image of a sparse matrix is no longer cheap.
MAX_GUESS_ORDER = 128
_SHORT_PRIME = 2**24 - 3
_NO_IMAGE = nmod_poly([], 2)


def denominator_sign(A: DomainMatrix) -> int | None:
    """Return None if the matrix is singular, or left undecided.

    The domain is integral, and any extension is of ZZ or QQ: others lift with no relation.
    """
    n, stored = A.shape[0], A.rep.to_sdm()
    if len(stored) < n:
        return None
    order = sorted(range(n), key=lambda i: min(stored[i]))
    prime, rows = _images([stored[i] for i in order], A.domain)
    images = [nmod_poly(row, prime) for row in rows]
    is_exact = bool(images) and A.domain.is_FiniteField
    zero_minors = 0
    # A row is a mask of what may be non-zero, and a polynomial with the columns as exponents.
    pivots: dict[int, tuple[int, nmod_poly]] = {}
    for k, i in enumerate(order):
        mask, image = sum(1 << j for j in stored[i]), images[k] if images else _NO_IMAGE
        while mask:
            j = (mask & -mask).bit_length() - 1
            if j in pivots:
                mask |= pivots[j][0]
                if images:
                    image -= pivots[j][1] * image[j]
            elif images and image[j]:
                break
            elif images and not image:
                return None  # Singular, unless the point was unlucky.
            elif not is_exact:
                if compute("det", A.extract(order[: k + 1], [*pivots, j])):
                    images = []  # The point was unlucky.
                    break
                if (zero_minors := zero_minors + 1) > MAX_ZERO_MINORS:
                    return None
            mask ^= 1 << j
        if not mask:
            return None
        pivots[j] = mask, (image * (1 / image[j]) if images else image)
    return 1 if is_odd(order) == is_odd(list(pivots)) else -1


def seems_singular(A: DomainMatrix) -> bool:
    """A cheap guess, by an image modulo a prime. Without one, the answer is no."""
    if type(A.rep) is DFM:
        held = A.rep.rep
        if A.domain.is_FiniteField:
            return not held.det()
        return not nmod_mat(held.numer_denom()[0] if A.domain.is_QQ else held, _SHORT_PRIME).det()
    n, stored = A.shape[0], A.rep.to_sdm()
    if len(stored) < n:
        return True
    if n > MAX_GUESS_ORDER and 8 * A.nnz() < n * n:
        return False
    prime, rows = _images(list(stored.values()), A.domain)
    return bool(rows) and not nmod_mat(rows, prime).det()


def _images(rows: list[dict[int, Element]], domain: Domain) -> tuple[int, Rows[int | nmod]]:
    """Return a word prime and the rows there: none if there is no map, or an entry has a pole."""
    found = _homomorphism(domain)
    if found is None:
        return 0, []
    prime, image = found
    images = []
    for row in rows:
        dense: list[int | nmod] = [0] * len(rows)
        try:
            for j, x in row.items():
                dense[j] = image(x)
        except ZeroDivisionError:
            return 0, []
        images.append(dense)
    return prime, images


def _homomorphism(domain: Domain) -> tuple[int, Callable[[Element], int | nmod]] | None:
    if domain.is_FractionField:
        if (inner := _homomorphism(domain.get_ring())) is None:
            return None
        of_ring = cast("Callable[[Element], nmod]", inner[1])
        return inner[0], lambda x: of_ring(x.numer) / of_ring(x.denom)
    lift, characteristic = lift_of(domain), sides.characteristic(domain)
    if lift is None or characteristic >= residues.WORD:
        return None
    if lift.relations and 0 < characteristic < MIN_POINTS:
        return None
    prime, point = _point(tuple(lift.relations), characteristic)
    if domain.is_ZZ or domain.is_FiniteField:
        return prime, int
    zero = nmod(0, prime)
    if domain.is_QQ:
        return prime, lambda x: (zero + int(x.numerator)) / int(x.denominator)

    @cache
    def monomial(exponents: tuple[int, ...]) -> nmod:
        return prod((x**e for x, e in zip(point, exponents, strict=True) if e), start=zero + 1)

    def number(c: int | fmpq) -> int | nmod:
        return (zero + c.p) / c.q if isinstance(c, fmpq) else c

    return prime, lambda x: sum((monomial(m) * number(c) for m, c in lift.split(x).items()), zero)


@lru_cache(maxsize=16)
def _point(relations: tuple[Relation, ...], characteristic: int) -> tuple[int, list[nmod]]:
    """Return a prime, and a value for each variable that satisfies its relation."""
    random = Random(0)
    primes = (p for p in count(2**30 + 1, 2) if fmpz(p).is_prime())
    while True:  # A positive share of the primes splits all the relations.
        prime, point = characteristic or next(primes), []
        for relation in relations:
            if not relation:
                point.append(nmod(random.randrange(prime), prime))
            elif all(c.denominator % prime for c in relation):
                coefficients = [nmod(c.numerator, prime) / c.denominator for c in relation]
                point += [root for root, _ in nmod_poly([*coefficients, 1], prime).roots()[:1]]
        if len(point) == len(relations):
            return prime, point
