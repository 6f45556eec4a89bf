"""Determinants and inverses of expressions in the very form that SymPy gives them.

Each function returns NotImplemented where that form depends on the path that SymPy takes.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from sympy import Expr, S
from sympy.core.evalf import pure_complex
from sympy.polys.domains import EXRAW
from sympy.polys.matrices import DomainMatrix

from paradj import _api
from paradj._sympy import forms
from paradj._sympy.costs import MAX_FORMULA_ORDER
from paradj._sympy.generators import to_rational
from paradj._sympy.sums import SumBuilder

# SymPy cancels no expression of fewer than six operations. In lowest terms such a one has at most
# these terms above and below the line together, as 1/(a + b) + 1/(c + d) has.
MAX_UNCANCELLED_TERMS = 8


def entries_of(matrix: Any) -> list[Any]:
    """Return those that are not zero."""
    return [x for row in matrix._rep.to_sdm().values() for x in row.values()]


def is_rational(matrix: Any) -> bool:
    if not matrix._rep.domain.is_EXRAW:
        return True
    rows = matrix._rep.to_sdm().values()
    return all(getattr(x, "is_Rational", False) for row in rows for x in row.values())


def is_gaussian(matrix: Any) -> bool:
    """Whether each entry is written a + b*I with rational a and b."""
    return is_rational(matrix) or all(map(_is_gaussian_number, entries_of(matrix)))


def _is_gaussian_number(x: Any) -> bool:
    parts = isinstance(x, Expr) and pure_complex(x, or_real=True)
    return bool(parts and parts[0].is_Rational and parts[1].is_Rational)


def det(matrix: Any) -> Any:
    """Match Bareiss's method on an irreducible block, or the formulas of orders 2 and 3.

    Their last step is `dotprodsimp`, which expands, and then cancels unless little is left.
    """
    if is_gaussian(matrix):
        return _api.det(matrix)
    if not forms.has_only_symbols(entries_of(matrix)):
        return NotImplemented
    held = matrix.to_DM()
    domain = held.domain
    # Bareiss's method puts the sign of its row swaps outside a quotient.
    if not domain.is_Composite or (domain.is_FractionField and matrix.rows > MAX_FORMULA_ORDER):
        return NotImplemented
    value, write = _api.det(held), _writer(domain.symbols)
    if domain.is_FractionField:
        p, q = value.numer, value.denom
        return write(p) / write(q) if len(p) + len(q) > MAX_UNCANCELLED_TERMS else NotImplemented
    # Of polynomials only a constant can be left uncancelled, as x/(x + 1) + 1/(x + 1) is.
    return NotImplemented if value and value.is_ground and matrix.rows > 2 else write(value)


def inverse(held: Any) -> Any:
    """Match the inverse of a `DomainMatrix` in its field, whose lowest terms are unique."""
    domain = held.domain
    if domain.is_ZZ_I or domain.is_QQ_I:
        return _api.inv(held).to_Matrix()
    if not domain.is_Composite or not (domain.domain.is_ZZ or domain.domain.is_QQ):
        return NotImplemented
    write = _writer(domain.symbols)
    reciprocal = cache(lambda q: S.One / write(q))
    rows = {
        i: {j: write(x.numer) * reciprocal(x.denom) for j, x in row.items()}
        for i, row in _api.inv(held).to_sdm().items()
    }
    return DomainMatrix(rows, held.shape, EXRAW).to_Matrix()


def _writer(generators: tuple[Any, ...]) -> Callable[[Any], Any]:
    """Return `as_expr` for polynomials, or a faster equal."""
    if not all(x.is_Symbol for x in generators):
        return lambda p: p.as_expr()
    build = SumBuilder(list(generators))
    return lambda p: build({m: to_rational(c) for m, c in p.items()})
