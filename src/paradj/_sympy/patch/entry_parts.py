"""What the entries of a `Matrix` are made of. A shared subexpression is visited only once."""

from collections.abc import Sequence

from sympy import Expr, MatrixBase, cos, cosh, sin, sinh

from paradj._sympy.expressions import graphs
from paradj._sympy.patch.own_forms import entries_of

_PARTNERS = {sin: cos, sinh: cosh}


def is_arithmetic(x: Expr) -> bool:
    return bool(x.is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer))


def parts(*matrices: MatrixBase) -> set[Expr]:
    """Return the sums, products and powers, and the numbers, symbols and functions in them."""
    return set(graphs.distinct(_expressions(matrices), _operands))


def has_floats(*matrices: MatrixBase) -> bool:
    return any(x.is_Float for x in graphs.distinct(_expressions(matrices)))


def has_identities(found: set[Expr]) -> bool:
    """Whether cos² + sin² = 1 or cosh² - sinh² = 1 relates two of these parts."""
    return any(x.func in _PARTNERS and _PARTNERS[x.func](*x.args) in found for x in found)


def _operands(x: Expr) -> Sequence[Expr]:
    return x.args if is_arithmetic(x) else ()


def _expressions(matrices: tuple[MatrixBase, ...]) -> list[Expr]:
    return [x for matrix in matrices if matrix._rep.domain.is_EXRAW for x in entries_of(matrix)]
