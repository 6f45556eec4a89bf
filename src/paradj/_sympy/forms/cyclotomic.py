"""Expressions with roots of unity, multiplied out in their field."""

from collections.abc import Callable
from functools import cache
from math import prod

from sympy import Expr, S

from paradj import _driver
from paradj._domains.algebraic.numbers import AlgebraicNumbers, AlgebraicPolynomials
from paradj._domains.polynomials import rational_functions
from paradj._domains.polynomials.terms import terms_of
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense
from paradj._options import Options
from paradj._polynomial_types import Mpoly
from paradj._problem import Problem, Result
from paradj._sympy.expressions import squares
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.expressions.symbol_fractions import MAX_DEGREE
from paradj._sympy.expressions.unity import RootsOfUnity
from paradj._sympy.forms import budgets

# A rational denominator makes the numbers longer by the degree of the field.
MAX_RATIONALIZED_DEGREE = 32


def sum_denominators(generators: Generators) -> list[Expr]:
    """Return the variables 1/(a + b). This route clears no denominator."""
    return [x for x in generators.index if x.is_Pow and x.exp is S.NegativeOne and x.base.is_Add]


def compute(
    problem: Problem[Expr],
    field: RootsOfUnity,
    options: Options,
    require_regular: Callable[[], None],
) -> Result[Expr]:
    """`require_regular` is called before a division by what is not seen to be a unit."""
    entries, relations = problem.map(cache(field.to_polynomial)), field.relations
    if all(relations):
        numbers = _driver.cramer(AlgebraicNumbers(relations), entries.map(terms_of), options)
        result = numbers.map(field.context.from_dict)
    else:
        result = _driver.cramer(AlgebraicPolynomials(field.context, relations), entries, options)
        result = _weighed(result.map(field.reduced), field, options)
    if not problem.operation.divides:
        return result.map(field.to_expression)
    if not (det := result.determinant()):
        raise SingularMatrixError
    if (factor := _rationalizer(det, field, options)) is not None:
        result = result.map(lambda x: field.reduced(x * factor))
        det = result.determinant()
    if det.is_constant():
        return result.map(lambda x: field.to_expression(x / det))
    require_regular()

    def quotient(p: Mpoly) -> Expr:
        p, q = field.merge_reciprocals(p, det)
        if max(p.total_degree(), q.total_degree()) <= MAX_DEGREE:
            p, q = rational_functions.cancel(p, q)
        unit = rational_functions.content(p, q)
        return field.to_quotient(p / unit, q / unit)

    return result.map(quotient)


def inverse(x: Expr, field: RootsOfUnity) -> Expr | None:
    """Return None unless x is an algebraic number whose denominator can be made rational."""
    if not all(field.relations) or not (element := field.to_polynomial(x)):
        return None
    found = _rationalizer(element, field, Options(threads=1))
    return None if found is None else field.to_expression(found)


def _weighed(result: Result[Mpoly], field: RootsOfUnity, options: Options) -> Result[Mpoly]:
    """Under "auto", apply cos² + sin² = 1, and give way if nesting is better."""
    if not (weighing := budgets.weighing(options)):
        return result
    if known := list(squares.identities(field.generators)):
        one = field.context.constant(1)
        result = result.map(lambda x: squares.shortened(x, one, known)[0])
    result = Result.of(result.matrix, result.determinant())
    polynomials = [result.determinant(), *result.matrix.entries()]
    weighing.require_better(budgets.Scales(field.generators).cost(polynomials))
    return result


def _rationalizer(det: Mpoly, field: RootsOfUnity, options: Options) -> Mpoly | None:
    """Return 1/c, if the determinant is a number c times a polynomial over the rationals."""
    k, terms = field.numbers, terms_of(det)
    leading = next(iter(terms))[k:]
    number = {m[:k]: c for m, c in terms.items() if m[k:] == leading}
    zeros, relations = (0,) * len(leading), field.relations[:k]
    c = field.context.from_dict({m + zeros: x for m, x in number.items()})
    rest, remainder = divmod(det, c)
    if remainder or max(rest.degrees()[:k]) > 0:
        return None
    if prod(map(len, relations)) > MAX_RATIONALIZED_DEGREE:
        # Only a number of rational square modulus keeps its length, as c·ζ·√d does.
        conjugate = field.conjugate(c)
        norm = field.reduced(c * conjugate)
        return conjugate / norm if norm and norm.is_constant() else None
    try:
        found = AlgebraicNumbers(relations).divide(
            Result.of(Dense([[{(0,) * k: 1}]]), number), options
        )
    except SingularMatrixError:
        return None  # A zero divisor, as √2 + (⁴√2)² is, need not be zero.
    return field.context.from_dict({m + zeros: x for m, x in found.matrix.rows[0][0].items()})
