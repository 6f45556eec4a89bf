"""SymPy's finite extensions of GF(p), where they are fields, as python-flint's."""

from functools import lru_cache
from itertools import dropwhile
from operator import not_
from typing import Any

from flint import fmpz, fmpz_mod_poly_ctx, fq_default, fq_default_ctx
from sympy.polys.agca.extensions import ExtensionElement

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import finite_fields, modular


def answer_if_field(domain: Any, question: Question, options: Options) -> Answer | None:
    """None for any other domain, and for a named method, which takes them as polynomials."""
    if not getattr(domain, "is_FiniteExtension", False) or options.method != "auto":
        return None
    ground = domain.domain
    if not ground.is_FiniteField:
        return None
    context = _context(int(ground.mod), tuple(_rising(domain.mod)))
    if context is None:
        return None

    def element(x: Any) -> Any:
        coefficients = [ground(int(c)) for c in dropwhile(not_, reversed(x.to_list()))]
        return ExtensionElement(domain.ring.new(coefficients), domain)

    elements = question.map(lambda x: context(_rising(x.rep)))
    if not any(elements.A):  # A sparse matrix of zeros would not tell its field.
        return None
    return finite_fields.answer(elements, {fq_default}, options).map(element)


def _rising(polynomial: Any) -> list[int]:
    return [int(c) for c in reversed(polynomial.to_list())]


@lru_cache(maxsize=16)
def _context(p: int, coefficients: tuple[int, ...]) -> Any:
    if p >= modular.WORD or not fmpz(p).is_prime():  # Proving a long prime could take minutes.
        return None
    modulus = fmpz_mod_poly_ctx(p)(list(coefficients))
    if modulus.degree() < 2 or not modulus.is_irreducible():
        return None
    return fq_default_ctx(modulus=modulus.monic())
