"""Polynomials with rational coefficients, and the choice of a route for them.

Every other finitely generated ring is a quotient of such a ring, and is lifted to it. An entry
here is a dict from tuples of exponents to non-zero coefficients, each an int or an `fmpq`.
"""

from math import comb, lcm, prod
from typing import Any

from flint import fmpq, fmpz_mpoly, fmpz_mpoly_ctx

from paradj._bridge import binding
from paradj._options import Options
from paradj._pure import minors
from paradj._pure.ring import Rows
from paradj._rings.result import Result, map_entries
from paradj._routes import exact_division, gaussian
from paradj._routes.kronecker import Packing

Terms = dict[tuple[int, ...], Any]

# Packing wins while it has at most this many slots for each term that the result can have:
# the first figure if the rival keeps few minors (dense order 9), and else the second.
MAX_SLOTS_PER_TERM = 3, 12
FEW_MINORS = 2**10
# Past this size of the packed result, not even a named method packs sparse entries.
MAX_SPARSE_PACKED_BYTES = 2**28
# Shared minors beat elimination while they are at most this many: dense order 13.
MAX_MINORS = 2**14


def adj_det(rows: Rows, variables: int, options: Options, *, imaginary: bool = False) -> Result:
    """Return polynomials, with int coefficients if the entries have no denominators.

    `imaginary` says that the only variable is √-1, and gives results of degree at most 1.
    """
    scales = [lcm(*(int(c.denominator) for x in row for c in x.values())) for row in rows]
    cleared = [
        [{monomial: int(c * scale) for monomial, c in x.items()} for x in row]
        for row, scale in zip(rows, scales, strict=True)
    ]
    if imaginary and gaussian.suits(cleared, options):
        result = gaussian.adj_det(cleared, options)
    else:
        result = _adj_det_over_integers(cleared, variables, options)
        if imaginary:
            result = result.map(lambda x: reduce_roots(x, {0: (2, -1)}))

    total = prod(scales)
    if total == 1:
        return result
    adj, det = result
    divisors = [total // scale for scale in scales]
    return Result([list(map(_divide, row, divisors)) for row in adj], lambda: _divide(det(), total))


def reduce_roots(terms: Terms, roots: dict[int, tuple[int, Any]]) -> Terms:
    """Apply the relations xₖ^degree = value, given as {k: (degree, value)}."""
    if all(monomial[k] < degree for k, (degree, _) in roots.items() for monomial in terms):
        return terms
    reduced: Terms = {}
    for monomial, c in terms.items():
        exponents = list(monomial)
        for k, (degree, value) in roots.items():
            power, exponents[k] = divmod(exponents[k], degree)
            c = c * value**power
        key = tuple(exponents)
        reduced[key] = reduced.get(key, 0) + c
    return {monomial: c for monomial, c in reduced.items() if c}


def terms_of(polynomial: Any, coefficient: Any = int) -> Terms:
    """Read one of python-flint's multivariate polynomials."""
    pairs = zip(polynomial.monoms(), polynomial.coeffs(), strict=True)
    return {tuple(map(int, monomial)): coefficient(c) for monomial, c in pairs}


def _divide(terms: Terms, divisor: int) -> Terms:
    return {monomial: fmpq(c, divisor) for monomial, c in terms.items()}


def _adj_det_over_integers(rows: Rows, variables: int, options: Options) -> Result:
    method, n = options.method, len(rows)
    needs_kernel = method in ("multimodular", "outer-product")
    if needs_kernel or binding.serves(options):
        packing = Packing(rows, variables)
        if _packing_wins(packing, rows, variables):
            return packing.adj_det(rows, options)
        if needs_kernel:
            if n * n * packing.slots * packing.slot_bytes > MAX_SPARSE_PACKED_BYTES:
                raise ValueError(
                    f"method {method!r} packs polynomials into integers, "
                    "and these are too sparse for that; use 'auto'"
                )
            return packing.adj_det(rows, options)

    context = fmpz_mpoly_ctx.get(("x", variables), "lex")
    ring = exact_division.FloorDivisionRing(context.constant(0))
    entries: list[list[fmpz_mpoly]] = map_entries(context.from_dict, rows)
    if method == "auto" and minors.count_is_within(MAX_MINORS, rows):
        return Result.of(*minors.adj_det(entries, ring, options.progress)).map(terms_of)
    return exact_division.adj_det(entries, ring, options).map(terms_of)


def _packing_wins(packing: Packing, rows: Rows, variables: int) -> bool:
    terms = _most_terms(rows, variables)
    always, at_most = (ratio * terms for ratio in MAX_SLOTS_PER_TERM)
    if always < packing.slots <= at_most:
        return not minors.count_is_within(FEW_MINORS + 4 * len(rows) ** 2, rows)
    return packing.slots <= always


def _most_terms(rows: Rows, variables: int) -> int:
    """Bound the terms of a minor: each is a product of one monomial from every row."""
    monomials = [set().union(*row) or {(0,) * variables} for row in rows]
    degree = sum(max(map(sum, row)) for row in monomials)
    distinct = len(set().union(*monomials))
    return min(
        prod(map(len, monomials)),
        comb(distinct + len(rows), len(rows)),
        comb(degree + variables, variables),
    )
