"""mpmath's floats, of which SymPy's RR and CC are made, at the precision of their context."""

from collections.abc import Set
from typing import Any

from mpmath.ctx_mp_python import _mpc, _mpf

from paradj import _driver
from paradj._domains.algebraic import complex_numbers
from paradj._domains.floats import exact
from paradj._domains.floats.machine import are_floats
from paradj._domains.floats.rounding import from_mpf, round_to_bits
from paradj._options import Options
from paradj._polynomial_types import Terms
from paradj._problem import Problem, Result


class MpmathFloats(_driver.Reduction[Any]):
    """Rounds to the highest precision among the contexts of the entries."""

    name = "mpmath's floats"

    def __init__(self, types: Set[type]) -> None:
        self._is_complex = any(issubclass(kind, (_mpc, complex)) for kind in types)

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        contexts = (x.context for x in problem.entries() if isinstance(x, (_mpf, _mpc)))
        context = max(contexts, key=lambda context: context.prec)

        def rounded(terms: Terms) -> _mpf | _mpc:
            parts = (round_to_bits(x, context.prec) for x in complex_numbers.parts(terms))
            real, imaginary = map(context.mpf, parts)
            return context.mpc(real, imaginary) if self._is_complex or imaginary else real

        numbers = problem.read(_to_terms)
        return _driver.run(complex_numbers.COMPLEX_NUMBERS, numbers, options).map(rounded)


def domain_for(types: Set[type]) -> MpmathFloats | None:
    others = {kind for kind in types if not issubclass(kind, (_mpf, _mpc))}
    return MpmathFloats(types) if others != types and are_floats(others) else None


def _to_terms(x: Any) -> Terms:
    if not isinstance(x, (_mpf, _mpc)):
        return exact.to_terms(x)
    return complex_numbers.of(*(from_mpf(part._mpf_) for part in (x.real, x.imag)))
