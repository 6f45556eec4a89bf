"""SymPy's expressions as entries, among which Python's numbers may stand."""

from collections.abc import Iterable, Set

from sympy import Basic, Expr

from paradj import _driver
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._sympy.expressions.conversion import from_number
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.forms import choice


class Expressions(_driver.Reduction[Expr]):
    name = "SymPy's expressions"

    def __init__(self, has_other_numbers: bool = False) -> None:
        self._has_other_numbers = has_other_numbers

    def reduce(self, problem: Problem[Expr], options: Options) -> Result[Expr]:
        return choice.compute(
            problem.map(from_number) if self._has_other_numbers else problem, options
        )


EXPRESSIONS = Expressions()


def domain_for(types: Set[type]) -> Expressions | None:
    are_sympys = [issubclass(kind, Basic) for kind in types]
    return Expressions(not all(are_sympys)) if any(are_sympys) else None


def has_inner_floats(entries: Iterable[Expr]) -> bool:
    generators = Generators()
    for x in entries:
        generators.scan(x)
    return generators.hold_floats
