"""Polynomials with rational coefficients, and the choice of a route for them.

Every other finitely generated ring is a quotient of such a ring, and is lifted to it. An entry
here is a dict from tuples of exponents to non-zero coefficients, each an int or an `fmpq`.
"""

from math import comb, lcm, prod
from typing import Any

from flint import fmpq, fmpz_mpoly_ctx

from paradj._bridge import binding
from paradj._options import Options
from paradj._pure import minors
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._routes import clearing, exact_division, gaussian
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


_FRACTIONS = clearing.Fractions(
    1,
    lambda x: lcm(*(int(c.denominator) for c in x.values())),
    lcm,
    lambda x, scale: {monomial: int(c * scale) for monomial, c in x.items()},
)


def answer(
    question: Question, variables: int, options: Options, *, imaginary: bool = False
) -> Answer:
    """Return polynomials, with int coefficients if the entries have no denominators.

    The question is not divided. `imaginary` says that the only variable is √-1, and gives results
    of degree at most 1.
    """
    cleared, factors, total = clearing.clear(question, _FRACTIONS)
    if imaginary and gaussian.suits(cleared, options):
        result = gaussian.answer(cleared, options)
    else:
        result = _answer_over_integers(cleared.dense({}), variables, options)
        if imaginary:
            result = result.map(lambda x: reduce_roots(x, {0: (2, -1)}))

    divisors = [divisor for _, divisor in factors]
    if {total, *divisors} == {1}:
        return result
    rows, det = result
    return Answer(
        [list(map(_divide, row, divisors)) for row in rows], lambda: _divide(det(), total)
    )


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


def _answer_over_integers(question: Question, variables: int, options: Options) -> Answer:
    method, rows, n = options.method, question.A, len(question.A)
    needs_kernel = method in ("multimodular", "outer-product")
    if needs_kernel or binding.serves(options):
        packing = Packing(question, variables)
        if _packing_wins(packing, question, variables):
            return packing.answer(question, options)
        if needs_kernel:
            if n * n * packing.slots * packing.slot_bytes > MAX_SPARSE_PACKED_BYTES:
                raise ValueError(
                    f"method {method!r} packs polynomials into integers, "
                    "and these are too sparse for that; use 'auto'"
                )
            return packing.answer(question, options)

    context = fmpz_mpoly_ctx.get(("x", variables), "lex")
    ring = exact_division.FloorDivisionRing(context.constant(0))
    entries = question.map(context.from_dict)
    if method == "auto" and minors.count_is_within(MAX_MINORS, rows, question.B):
        return Answer.of(*minors.cramer(entries.A, entries.B, ring, options.progress)).map(terms_of)
    return exact_division.answer(entries, ring, options).map(terms_of)


def _packing_wins(packing: Packing, question: Question, variables: int) -> bool:
    rows = question.A
    right = {monomial for row in question.B or () for x in row for monomial in x}
    terms = _most_terms(rows, variables) * max(len(right), 1)
    always, at_most = (ratio * terms for ratio in MAX_SLOTS_PER_TERM)
    if always < packing.slots <= at_most:
        return not minors.count_is_within(FEW_MINORS + 4 * len(rows) ** 2, rows, question.B)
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
