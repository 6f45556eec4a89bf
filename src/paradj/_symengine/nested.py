"""Nested results built from SymEngine's own nodes, by the routes that nest SymPy's."""

from collections.abc import Iterable
from typing import Any

from symengine import Add, Basic, Integer, Mul, Rational, sympify

from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._symengine.balls import Point
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.expressions.symengine_translation import Translation
from paradj._sympy.forms import choice, expanded, nested
from paradj._sympy.forms.nodes import Nodes, Product

_ZERO = Integer(0)


def _spread(x: Basic) -> Basic:
    """Multiply a lone number into a sum, as SymPy does. Else s - s would not become zero."""
    if type(x) is Mul and len(parts := x.args) == 2:
        number, rest = parts
        if type(rest) is Add and isinstance(number, Rational):
            return Add(*(number * term for term in rest.args))
    return x


class _Nodes(Nodes):
    zero, one = _ZERO, Integer(1)
    total = staticmethod(Add)

    @staticmethod
    def product(*factors: Basic) -> Basic:
        return _spread(Mul(*factors))

    @staticmethod
    def is_zero(x: Basic) -> bool:
        return type(x) is type(_ZERO)

    def sum(self, products: Iterable[Product]) -> Basic:
        terms = [-(a * b) if negated else a * b for negated, a, b in products]
        return self.shared(Add(*map(_spread, terms)))


def compute(problem: Problem[Any], options: Options) -> Result[Basic]:
    """Entries go to SymPy only if they may be expanded, or if `Point` cannot judge them."""
    if options.form == "nested" and problem.operation.is_cramers and _needs_no_sympy(problem):
        return _nested(problem.map(sympify), options)
    translation = Translation()

    def nest(translated: Problem[Any], generators: Generators, options: Options) -> Result[Basic]:
        if generators.precision or generators.hold_floats:  # Only SymPy's floats are widened.
            return choice.in_nested_form(translated, generators, options)
        own = problem.map(lambda x: x if isinstance(x, Basic) else back(translation.to_sympy(x)))
        result = _nested(own, options)
        if problem.operation.divides:
            expanded.require_regular(translated, generators, options)
        return result

    def back(x: Any) -> Basic:
        return x if isinstance(x, Basic) else translation.to_symengine(x)

    return choice.compute(problem.read(translation.to_sympy), options, nest).map(back)


def _needs_no_sympy(problem: Problem[Any]) -> bool:
    point = Point()
    if not (all(map(point.knows, problem.entries())) and point.has_unknowns):
        return False  # Numbers alone are expanded.
    return not problem.operation.divides or point.is_regular(problem.A.dense(_ZERO).rows)


def _nested(problem: Problem[Basic], options: Options) -> Result[Basic]:
    result = nested.cramer(problem.undivided().map(_spread), options, _Nodes())
    if not problem.operation.divides:
        return result
    if _Nodes.is_zero(det := result.determinant()):
        raise SingularMatrixError
    reciprocal = 1 / det
    return result.map(lambda x: _spread(x * reciprocal))
