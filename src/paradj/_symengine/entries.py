"""SymEngine's expressions as entries, which take SymPy's routes. Rationals need no SymPy."""

from collections.abc import Set
from numbers import Complex
from typing import Any

from symengine import Basic, Integer

from paradj import _driver
from paradj._domains import integers, rationals
from paradj._domains.generic import OwnOperators
from paradj._domains.residues import NumbersModulo
from paradj._driver import echelon
from paradj._libraries import load
from paradj._options import Options
from paradj._problem import Problem, Result
from paradj._subclasses import derives_from, overrides_arithmetic


class Entries(_driver.Reduction[Any]):
    name = "SymEngine's expressions"

    def __init__(self, types: Set[type], modulus: int | None = None) -> None:
        self._types, self._modulus = types, modulus

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        types, problem = self._types, echelon.in_a_field(problem)
        if self._modulus is not None:
            return _driver.run(NumbersModulo(types, self._modulus), problem, options).map(_rational)
        if integers.are_integers(types) and not problem.operation.divides:
            return _driver.cramer(integers.INTEGERS, problem.map(int), options).map(Integer)
        if rationals.are_rationals(types):
            fractions = problem.read(rationals.to_fmpq)
            return _driver.run(rationals.RATIONALS, fractions, options).map(_rational)
        try:
            _require_sympy()
        except ImportError:
            if problem.operation.divides or problem.operation.is_echelon:
                raise
            return _driver.run(OwnOperators(), problem, options)
        return load("_symengine.nested", "sympy").compute(problem, options)  # type: ignore[no-any-return]


def domain_for(types: Set[type], modulus: int | None = None) -> Entries | None:
    """SymPy's entries make the matrix SymPy's."""
    others = {kind for kind in types if not issubclass(kind, Basic)}
    is_served = others != types and all(_is_number(k) and not _is_sympys(k) for k in others)
    return Entries(types, modulus) if is_served else None


def to_entry(x: Any) -> Any:
    """Convert numbers and SymPy's expressions only: `sympify` would parse a string."""
    if isinstance(x, Basic):
        return x
    if rationals.is_rational(type(x)):
        return _rational(x)
    if not _is_number(type(x)) and not _is_sympys(type(x)):
        raise TypeError("a SymEngine matrix holds numbers and expressions only; pass A.tolist()")
    translation = _translation()
    return translation.to_symengine(translation.to_sympy(x))


def _is_number(kind: type) -> bool:
    return rationals.is_rational(kind) or (
        issubclass(kind, Complex) and not overrides_arithmetic(kind)
    )


def _is_sympys(kind: type) -> bool:
    return derives_from(kind, "sympy", "Expr")


def _rational(x: Any) -> Any:
    fraction = rationals.to_fmpq(x)
    return Integer(int(fraction.p)) / Integer(int(fraction.q))


def _translation() -> Any:
    _require_sympy()
    return load("_sympy.expressions.symengine_translation", "sympy").Translation()


def _require_sympy() -> None:
    try:
        import sympy  # noqa: F401
    except ImportError:
        raise ImportError(
            "these SymEngine entries need SymPy: pip install sympy",
            name="sympy",
        ) from None
