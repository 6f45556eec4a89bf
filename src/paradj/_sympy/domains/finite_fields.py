"""SymPy's finite extensions of GF(p), where they are fields, as python-flint's."""

from functools import lru_cache
from itertools import dropwhile
from operator import not_

from flint import fmpz, fmpz_mod_poly_ctx, fq_default, fq_default_ctx
from sympy.polys.agca.extensions import ExtensionElement
from sympy.polys.domains.domain import Domain
from sympy.polys.polyclasses import DMP

from paradj import _driver
from paradj._domains import residues
from paradj._domains.finite_fields import FiniteField
from paradj._options import Options
from paradj._problem import Problem, Result


def compute_if_field(
    domain: Domain, problem: Problem[ExtensionElement], options: Options
) -> Result[ExtensionElement] | None:
    """None for any other domain, and for a named method, which takes them as polynomials."""
    if not getattr(domain, "is_FiniteExtension", False) or options.method != "auto":
        return None
    ground = domain.domain
    if not ground.is_FiniteField:
        return None
    context = _context(int(ground.mod), tuple(_rising(domain.mod)))
    if context is None:
        return None

    def element(x: fq_default) -> ExtensionElement:
        coefficients = [ground(int(c)) for c in dropwhile(not_, reversed(x.to_list()))]
        return ExtensionElement(domain.ring.new(coefficients), domain)

    elements = problem.map(lambda x: context(_rising(x.rep)))  # type: ignore[arg-type]
    return _driver.run(FiniteField(context), elements, options).map(element)


def _rising(polynomial: DMP) -> list[int]:
    return [int(c) for c in reversed(polynomial.to_list())]


@lru_cache(maxsize=16)
def _context(p: int, coefficients: tuple[int, ...]) -> fq_default_ctx | None:
    if p >= residues.WORD or not fmpz(p).is_prime():  # Proving a long prime could take minutes.
        return None
    modulus = fmpz_mod_poly_ctx(p)(list(coefficients))
    if modulus.degree() < 2 or not modulus.is_irreducible():
        return None
    return fq_default_ctx(modulus=modulus.monic())
