"""mpmath's floats, of which SymPy's RR and CC are made, at the precision of their context."""

from typing import Any

from mpmath.ctx_mp_python import _mpc, _mpf

from paradj._options import Options
from paradj._pure.ring import Rows
from paradj._rings import floats
from paradj._rings.entries import read_entries
from paradj._rings.result import Result
from paradj._routes import polynomials


def accepts(types: set[type]) -> bool:
    others = {kind for kind in types if not issubclass(kind, (_mpf, _mpc))}
    return others != types and floats.accepts(others)


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    contexts = (x.context for row in rows for x in row if isinstance(x, (_mpf, _mpc)))
    context = max(contexts, key=lambda context: context.prec)
    is_complex = any(issubclass(kind, (_mpc, complex)) for kind in types)

    def rounded(terms: polynomials.Terms) -> Any:
        parts = (floats.round_to_bits(terms.get((k,), 0), context.prec) for k in (0, 1))
        real, imaginary = map(context.mpf, parts)
        return context.mpc(real, imaginary) if is_complex or imaginary else real

    exact = read_entries(_to_terms, rows)
    has_imaginary_parts = any((1,) in x for row in exact for x in row)
    return polynomials.adj_det(exact, 1, options, imaginary=has_imaginary_parts).map(rounded)


def _to_terms(x: Any) -> polynomials.Terms:
    if not isinstance(x, (_mpf, _mpc)):
        return floats.to_terms(x)
    parts = (floats.from_mpf(part._mpf_) for part in (x.real, x.imag))
    return {(k,): c for k, c in enumerate(parts) if c}
