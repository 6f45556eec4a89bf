"""FLINT's multivariate polynomials, and the choice of a route for them.

Every other finitely generated ring is a quotient of a ring of polynomials, and is lifted to it.
"""

from math import comb, lcm, prod
from typing import Any

from flint import (
    fmpq,
    fmpq_mpoly,
    fmpq_mpoly_ctx,
    fmpz_mod_mpoly_ctx,
    fmpz_mpoly_ctx,
    nmod_mpoly_ctx,
)

from paradj._bridge import binding
from paradj._options import Options
from paradj._pure import minors
from paradj._pure.ring import Rows
from paradj._question import Answer, Question
from paradj._routes import clearing, exact_division
from paradj._routes.kronecker import Packing

# From exponents to non-zero coefficients, each an int or an `fmpq`: the form of other libraries.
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


def answer(question: Question, context: Any, options: Options) -> Answer:
    """Take and return polynomials of `context`, of any of the four kinds. Nothing is divided."""
    result = answer_of_terms(question.map(terms_of), context.nvars(), options)
    return result.map(lambda x: from_terms(x, context))


def context_of(variables: int, modulus: int = 0, *, has_fractions: bool = False) -> Any:
    names = "x", variables
    if not modulus:
        return (fmpq_mpoly_ctx if has_fractions else fmpz_mpoly_ctx).get(names, "lex")
    kind = nmod_mpoly_ctx if modulus < 2**64 else fmpz_mod_mpoly_ctx
    return kind.get(names, modulus=modulus, ordering="lex")


def answer_of_terms(question: Question, variables: int, options: Options) -> Answer:
    """As `answer`, with int coefficients if the entries have no denominators."""
    cleared, factors, total = clearing.clear(question, _FRACTIONS)
    result = _answer_over_integers(cleared.dense({}), variables, options)

    divisors = [divisor for _, divisor in factors]
    if {total, *divisors} == {1}:
        return result
    rows, det = result
    return Answer(
        [list(map(_divide, row, divisors)) for row in rows], lambda: _divide(det(), total)
    )


def reduce_roots(polynomial: Any, roots: dict[int, tuple[int, Any]]) -> Any:
    """Apply the relations xₖ^degree = value, given as {k: (degree, value)}, to an `fmpq_mpoly`."""
    degrees = polynomial.degrees() if roots else ()
    for k, (degree, value) in roots.items():
        if degrees[k] >= degree:
            polynomial %= polynomial.context().gen(k) ** degree - value
    return polynomial


def terms_of(polynomial: Any) -> Terms:
    coefficients = polynomial.coeffs()
    if not isinstance(polynomial, fmpq_mpoly):
        coefficients = map(int, coefficients)
    monomials = (tuple(map(int, monomial)) for monomial in polynomial.monoms())
    return dict(zip(monomials, coefficients, strict=True))


def from_terms(terms: Terms, context: Any) -> Any:
    if hasattr(context, "modulus"):
        # from_dict would keep a term whose coefficient is a multiple of the modulus.
        modulus = int(context.modulus())
        terms = {monomial: r for monomial, c in terms.items() if (r := c % modulus)}
    return context.from_dict(terms)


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
