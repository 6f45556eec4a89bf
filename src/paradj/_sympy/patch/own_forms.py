"""Determinants and inverses of expressions in the very form that SymPy gives them.

Each function returns NotImplemented where that form depends on the path that SymPy takes.
"""

from collections.abc import Callable
from functools import cache

from sympy import Expr, MatrixBase, S
from sympy.core.evalf import pure_complex
from sympy.polys.domains import EXRAW
from sympy.polys.domains.domain import Domain
from sympy.polys.matrices import DomainMatrix
from sympy.polys.rings import PolyElement

from paradj._sympy.domains.coefficients import Element
from paradj._sympy.expressions.generators import to_rational
from paradj._sympy.expressions.graphs import has_only_symbols
from paradj._sympy.expressions.sums import SumBuilder
from paradj._sympy.patch.costs import MAX_FORMULA_ORDER
from paradj._sympy.patch.library_calls import compute

# SymPy cancels no expression of fewer than six operations. In lowest terms such a one has at most
# these terms above and below the line together, as 1/(a + b) + 1/(c + d) has.
MAX_UNCANCELLED_TERMS = 8


def entries_of(matrix: MatrixBase) -> list[Expr]:
    """Return those that are not zero."""
    return [x for row in matrix._rep.to_sdm().values() for x in row.values()]


def is_rational(matrix: MatrixBase) -> bool:
    if not matrix._rep.domain.is_EXRAW:
        return True
    rows = matrix._rep.to_sdm().values()
    return all(getattr(x, "is_Rational", False) for row in rows for x in row.values())


def is_gaussian(matrix: MatrixBase) -> bool:
    """Whether each entry is written a + b*I with rational a and b."""
    return is_rational(matrix) or all(map(_is_gaussian_number, entries_of(matrix)))


def _is_gaussian_number(x: Expr) -> bool:
    parts = isinstance(x, Expr) and pure_complex(x, or_real=True)
    return bool(parts and parts[0].is_Rational and parts[1].is_Rational)


def det(matrix: MatrixBase) -> Expr:
    """Match Bareiss's method on an irreducible block, or the formulas of orders 2 and 3.

    Their last step is `dotprodsimp`, which expands, and then cancels unless little is left.
    """
    if is_gaussian(matrix):
        return compute("det", matrix)
    if not has_only_symbols(entries_of(matrix)):
        return NotImplemented
    held = matrix.to_DM()
    domain = held.domain
    # Bareiss's method puts the sign of its row swaps outside a quotient.
    if not domain.is_Composite or (domain.is_FractionField and matrix.rows > MAX_FORMULA_ORDER):
        return NotImplemented
    value, write = compute("det", held), _writer(domain.symbols)
    if domain.is_FractionField:
        p, q = value.numer, value.denom
        return write(p) / write(q) if len(p) + len(q) > MAX_UNCANCELLED_TERMS else NotImplemented
    # Of polynomials only a constant can be left uncancelled, as x/(x + 1) + 1/(x + 1) is.
    return NotImplemented if value and value.is_ground and matrix.rows > 2 else write(value)


def inverse(held: DomainMatrix) -> MatrixBase:
    """Match the inverse of a `DomainMatrix` in its field, whose lowest terms are unique."""
    domain = held.domain
    if domain.is_ZZ_I or domain.is_QQ_I:
        return compute("inv", held).to_Matrix()
    if not domain.is_Composite or not (domain.domain.is_ZZ or domain.domain.is_QQ):
        return NotImplemented
    write = _writer(domain.symbols)
    reciprocal = cache(lambda q: S.One / write(q))
    rows = {
        i: {j: write(x.numer) * reciprocal(x.denom) for j, x in row.items()}
        for i, row in compute("inv", held).to_sdm().items()
    }
    return DomainMatrix(rows, held.shape, EXRAW).to_Matrix()


def rounded_inverse(exact: DomainMatrix, domain: Domain, budget: int | None) -> MatrixBase:
    """Invert a `DomainMatrix`, and round the coefficients of its lowest terms to those of `domain`.

    SymPy divides the adjugate and the determinant by a monic gcd, so each denominator has the
    leading coefficient of the determinant.
    """
    det = compute("det", exact, form="expanded", budget=budget)
    inverse = compute("inv", exact, form="expanded", budget=budget)
    ground, field = exact.domain.domain, inverse.domain
    leading = det.LC if exact.domain.is_PolynomialRing else ground.one
    leading = abs(leading) if ground.is_QQ else leading
    ring = domain.get_ring().ring if domain.is_FractionField else domain.ring

    @cache
    def write(p: PolyElement, divisor: Element) -> Expr:
        scale = leading / ground.convert_from(divisor, field.domain)
        terms = {m: ground.convert_from(c, field.domain) * scale for m, c in p.items()}
        return ring.from_dict(terms, ground).as_expr()

    rows = {
        i: {j: write(x.numer, x.denom.LC) / write(x.denom, x.denom.LC) for j, x in row.items()}
        for i, row in inverse.to_sdm().items()
    }
    return DomainMatrix(rows, exact.shape, EXRAW).to_Matrix()


def _writer(generators: tuple[Expr, ...]) -> Callable[[PolyElement], Expr]:
    """Return `as_expr` for polynomials, or a faster equal."""
    if not all(x.is_Symbol for x in generators):
        return lambda p: p.as_expr()
    build = SumBuilder(list(generators))
    return lambda p: build({m: to_rational(c) for m, c in p.items()})
