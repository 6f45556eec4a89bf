"""Division in algebraic fields and finite extensions: one inverse, and then only products."""

from flint import fmpq_poly
from sympy.polys.polyclasses import ANP
from sympy.polys.polyerrors import NotInvertible

from paradj._domains import rationals
from paradj._errors import SingularMatrixError, no_fractions
from paradj._problem import Result
from paradj._sympy.domains.coefficients import Convert, Element, from_fmpq


def divide(result: Result[Element]) -> Result[Element]:
    """Divide by the determinant, in the domain of the elements."""
    if not (det := result.determinant()):
        raise SingularMatrixError
    if isinstance(det, ANP) and det.dom.is_QQ:
        return result.map(_algebraic_division(det))
    try:
        inverse = det**-1
    except NotInvertible:
        raise SingularMatrixError("the determinant is a zero divisor") from None
    except (NotImplementedError, ValueError):
        raise no_fractions("an extension of a ring with zero divisors") from None
    return result.map(lambda x: x * inverse)


def _algebraic_division(det: ANP) -> Convert:
    modulus = _polynomial(det.mod_to_list())
    common, inverse, _ = _polynomial(det.to_list()).xgcd(modulus)
    if not common.is_one():
        raise SingularMatrixError("the determinant is a zero divisor")

    def quotient(x: ANP) -> ANP:
        product = _polynomial(x.to_list()) * inverse % modulus
        return ANP([from_fmpq(c) for c in reversed(product.coeffs())], det.mod, det.dom)

    return quotient


def _polynomial(coefficients: list[Element]) -> fmpq_poly:
    return fmpq_poly([rationals.to_fmpq(c) for c in reversed(coefficients)])
