"""Complex numbers with rational parts, as `Terms` in the one variable √-1."""

from flint import fmpq

from paradj import _driver
from paradj._domains.algebraic.numbers import IMAGINARY, AlgebraicNumbers
from paradj._domains.rationals import RATIONALS
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import Problem, Result


def parts(x: Terms) -> tuple[fmpq, fmpq]:
    return fmpq(x.get((0,), 0)), fmpq(x.get((1,), 0))


def of(*values: fmpq) -> Terms:
    return {(k,): c for k, c in enumerate(values) if c}


class _ComplexNumbers(_driver.Reduction[Terms]):
    name = "complex rationals"

    def reduce(self, problem: Problem[Terms], options: Options) -> Result[Terms]:
        if any((1,) in x for x in problem.entries()):
            return _driver.run(AlgebraicNumbers([IMAGINARY]), problem, options)
        return _driver.run(RATIONALS, problem.map(lambda x: parts(x)[0]), options).map(of)


COMPLEX_NUMBERS = _ComplexNumbers()
