"""The mass matrix of a pendulum in SymEngine, against SymEngine's own LU elimination.

That divides by its pivots, and proves nothing about them.
"""

from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from typing import Any

from sympy.core.cache import clear_cache

import paradj
from bench.duel import Case, Race
from bench.settings import Settings
from bench.symbolic_matrices import pendulum


def _inverse(links: int, form: str, settings: Settings) -> Race | None:
    if find_spec("symengine") is None:
        return None
    import symengine

    A = symengine.Matrix(pendulum(links).tolist())
    unknowns = sorted(A.atoms(symengine.FunctionSymbol) | A.free_symbols, key=str)
    point = {x: 1 + k / 7 for k, x in enumerate(unknowns)}

    def cleared(call: Callable[[], Any]) -> Any:
        clear_cache()
        return call()

    def agree(X: Any, Y: Any) -> bool:
        pairs = zip(X.xreplace(point), Y.xreplace(point), strict=True)
        return all(abs(float(x - y)) < 1e-9 for x, y in pairs)

    ours = partial(paradj.inv, A, form=form, threads=settings.threads)
    return Race(partial(cleared, ours), partial(cleared, partial(A.inv, "LU")), agree)


CASES = [
    Case(
        f"inv, SymEngine's pendulum {links + 1}, {form}",
        "SymEngine",
        None,
        partial(_inverse, links, form),
    )
    for links in (5, 7)
    for form in ("nested", "auto")
]
