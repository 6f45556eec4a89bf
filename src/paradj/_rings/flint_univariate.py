"""python-flint's polynomials in one variable, over the integers, the rationals or a modulus."""

from math import lcm
from typing import Any

from flint import fmpq_poly, fmpz_mod_poly, fmpz_poly, nmod_poly

from paradj._bridge import binding
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._routes import clearing, polynomials, univariate

KINDS = (fmpz_poly, fmpq_poly, nmod_poly, fmpz_mod_poly)

# The longest entry counts as dense if it has at most this many powers for each of its terms.
MAX_POWERS_PER_TERM = 8

_FRACTIONS = clearing.Fractions(
    1, lambda f: int(f.denom()), lcm, lambda f, scale: f.numer() * (scale // f.denom())
)


def zero_if_alike(question: Question, types: set[type]) -> Any:
    """Return the zero if the entries are polynomials of one ring as they stand, and else None."""
    kind: Any = next(iter(types))
    if len(types) > 1 or kind not in KINDS:
        return None
    if hasattr(kind, "modulus") and len(set(map(kind.modulus, question.entries()))) > 1:
        return None
    first = next(question.entries())
    return first - first


def answer(question: Question, zero: Any, options: Options) -> Answer:
    """The entries are in the ring of `zero`, and nothing is divided."""
    if not binding.serves(options) or _is_sparse(max(question.entries(), key=len)):
        return _answer_by_terms(question, zero, options)
    if not isinstance(zero, fmpq_poly):
        return univariate.answer(question, options)
    cleared, factors, total = clearing.clear(question, _FRACTIONS)
    rows, det = univariate.answer(cleared, options)
    divisors = [divisor for _, divisor in factors]
    return Answer(
        [list(map(fmpq_poly, row, divisors)) for row in rows], lambda: fmpq_poly(det(), total)
    )


def _is_sparse(f: Any) -> bool:
    return len(f) > MAX_POWERS_PER_TERM * sum(1 for c in f.coeffs() if c != 0)


def _answer_by_terms(question: Question, zero: Any, options: Options) -> Answer:
    """As polynomials in any number of variables, which have the routes for few terms."""
    has_fractions = isinstance(zero, fmpq_poly)
    modulus = int(zero.modulus()) if hasattr(zero, "modulus") else 0
    context = polynomials.context_of(1, modulus, has_fractions=has_fractions)

    def read(f: Any) -> Any:
        coefficients = f.coeffs() if has_fractions else map(int, f.coeffs())
        return context.from_dict({(k,): c for k, c in enumerate(coefficients) if c})

    def build(polynomial: Any) -> Any:
        f = -zero
        for (k,), c in zip(polynomial.monoms(), polynomial.coeffs(), strict=True):
            f[int(k)] = c if has_fractions else int(c)
        return f

    return polynomials.answer(question.map(read), context, options).map(build)
