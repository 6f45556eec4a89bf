"""mpmath's floats, of which SymPy's RR and CC are made, at the precision of their context."""

from typing import Any

from mpmath.ctx_mp_python import _mpc, _mpf

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import floats
from paradj._routes import complex_numbers, polynomials


def accepts(types: set[type]) -> bool:
    others = {kind for kind in types if not issubclass(kind, (_mpf, _mpc))}
    return others != types and floats.accepts(others)


def answer(question: Question, types: set[type], options: Options) -> Answer:
    contexts = (x.context for x in question.entries() if isinstance(x, (_mpf, _mpc)))
    context = max(contexts, key=lambda context: context.prec)
    is_complex = any(issubclass(kind, (_mpc, complex)) for kind in types)

    def rounded(terms: polynomials.Terms) -> Any:
        parts = (floats.round_to_bits(terms.get((k,), 0), context.prec) for k in (0, 1))
        real, imaginary = map(context.mpf, parts)
        return context.mpc(real, imaginary) if is_complex or imaginary else real

    return complex_numbers.answer(question.read(_to_terms), options).map(rounded)


def _to_terms(x: Any) -> polynomials.Terms:
    if not isinstance(x, (_mpf, _mpc)):
        return floats.to_terms(x)
    return complex_numbers.of(*(floats.from_mpf(part._mpf_) for part in (x.real, x.imag)))
