"""The result of a patched call on expressions, as near to SymPy's as the form allows.

SymPy expands determinants and cancels quotients, and programs rely on that in `coeff`, `subs` and
`== 0`. So under form="auto" a result is nested only if it is too long for SymPy to reach.
"""

from contextlib import suppress
from functools import partial
from math import prod

from sympy import Expr, Float, Matrix, MatrixBase, Mul, eye
from sympy.polys.matrices import DomainMatrix

from paradj._errors import TooManyTermsError
from paradj._options import Form
from paradj._sympy.expressions import sums
from paradj._sympy.patch import costs, float_readings, own_forms
from paradj._sympy.patch.entry_parts import has_floats, has_identities, is_arithmetic, parts
from paradj._sympy.patch.library_calls import DIVIDING, Operation, compute

# SymPy cancels no expression of fewer operations.
MIN_CANCELLED_OPERATIONS = 6


def result(
    operation: Operation, form: Form | None, *operands: MatrixBase, budget: int | None = None
) -> MatrixBase | Expr:
    """Return NotImplemented if an entry is no expression, or SymPy's rounding would decide.

    Without a form the result is expanded. The budget is that of expanding; under "auto", 0 says
    that SymPy does not expand.
    """
    symbolic = (matrix for matrix in operands if matrix._rep.domain.is_EXRAW)
    if not all(isinstance(x, Expr) for matrix in symbolic for x in own_forms.entries_of(matrix)):
        return NotImplemented
    if budget is None and form == "auto":
        budget = _reachable_terms(operation, *operands)
    call = partial(_in_form, operation, form or "expanded", budget)
    if has_floats(*operands):
        if form in (None, "auto") and _is_needlessly_widened(operation, *operands):
            return NotImplemented
        divisor = partial(compute, "det") if operation == "solve" else None
        return float_readings.unless_rounding_decides(call, operands, divisor)
    return call(*operands)


def inverse_of_fractions(form: Form, held: DomainMatrix) -> MatrixBase:
    """Invert a DomainMatrix over a domain such as RR[s], whose floats stand for short fractions."""
    exact = held.convert_to(held.domain.get_exact())
    if form != "nested":
        budget = costs.REACHABLE_TERMS_OF_QUOTIENT if form == "auto" else None
        with suppress(TooManyTermsError):
            return own_forms.rounded_inverse(exact, held.domain, budget)
    return compute("inv", exact.to_Matrix(), form=form)


def _is_needlessly_widened(operation: Operation, matrix: MatrixBase, *right: MatrixBase) -> bool:
    """A float inside a function or a denominator would get more bits, which prints at length and
    hides exp(0.1*x) from `subs` and `coeff`. That is worth it only where SymPy is slow.
    """
    if matrix.rows - (operation == "adjugate") > costs.MAX_FORMULA_ORDER:
        return False
    if costs.length(matrix.values(), costs.MAX_SHORT_ROW) > costs.MAX_SHORT_ROW:
        return False
    inner = (x for x in parts(matrix, *right) if not is_arithmetic(x) or (x.is_Pow and x.exp < 0))
    return any(x.args and x.has(Float) for x in inner)


def _in_form(
    operation: Operation, form: Form, budget: int | None, *operands: MatrixBase
) -> MatrixBase | Expr:
    if form == "auto" and budget:
        with suppress(TooManyTermsError):
            return _as_by_sympy(operation, budget, *operands)
    return compute(operation, *operands, form=form, budget=budget)


def _as_by_sympy(operation: Operation, budget: int, *operands: MatrixBase) -> MatrixBase | Expr:
    """Follow SymPy's `dotprodsimp`, which expands at every depth and then cancels."""
    given = (_with_parts_expanded(matrix, operation in DIVIDING) for matrix in operands)
    found = compute(operation, *given, form="expanded", budget=budget)
    if operation in DIVIDING:
        return found
    reach = costs.REACHABLE_TERMS_OF_SUM // prod(_radicand_terms(parts(*operands)))
    if operation == "det":
        return _cancelled(found, reach)
    return found.applyfunc(partial(_cancelled, reach=reach // len(found)))


def _with_parts_expanded(matrix: MatrixBase, divides: bool) -> MatrixBase:
    """Expand what paradj would take for a variable: a function's arguments, or a high power.

    In cancelling a quotient, SymPy also writes log(4) as 2*log(2).
    """
    changed = {}
    for x in parts(matrix):
        is_high_power = (
            x.is_Pow and x.exp.is_Integer and x.exp > 0 and not sums.is_expandable_power(x)
        )
        is_variable = is_high_power or (x.args and not is_arithmetic(x))
        if is_variable and costs.expanded_terms(x) <= costs.MAX_EXPANDED_PART:
            log = divides and x.is_number
            expanded = x.expand(power_base=False, power_exp=False, log=log, basic=False)
            if expanded != x:
                changed[x] = expanded
    return matrix.xreplace(changed) if changed else matrix


def _cancelled(expr: Expr, reach: int) -> Expr:
    """Write a sum of quotients as one fraction, which is the solution of 1·x = expr."""
    if not expr.is_Add or len(expr.args) > reach or _is_too_short_to_cancel(expr):
        return expr
    factors = (x for term in expr.args for x in Mul.make_args(term))
    if not any(x.is_Pow and x.exp.is_Integer and x.exp.p < 0 for x in factors):
        return expr
    budget = costs.REACHABLE_TERMS_OF_QUOTIENT
    try:
        return compute("solve", eye(1), Matrix([expr]), form="expanded", budget=budget)[0]
    except TooManyTermsError:
        return expr


def _is_too_short_to_cancel(total: Expr) -> bool:
    least = MIN_CANCELLED_OPERATIONS
    return bool(len(total.args) <= least and total.count_ops() < least)


def _reachable_terms(operation: Operation, matrix: MatrixBase, *right: MatrixBase) -> int:
    """Return the budget for one step. The entries of a result share what SymPy can reach."""
    found, n = parts(matrix), matrix.rows
    radicands = _radicand_terms(found)
    if operation in DIVIDING:
        if has_identities(found):
            return 0  # SymPy simplifies its pivots, and only "auto" applies cos² + sin² = 1 too.
        columns = right[0].cols if right else n
        if operation == "rref":
            columns = max(matrix.cols - n, 1)
        return int(costs.REACHABLE_TERMS_OF_QUOTIENT // (columns * prod(radicands)))
    order, count = (n, 1) if operation == "det" else (n - 1, n * n)
    if order <= costs.MAX_FORMULA_ORDER:
        terms = costs.REACHABLE_TERMS_BY_FORMULA
    else:
        terms = costs.REACHABLE_TERMS_BY_ELIMINATION if operation == "det" else 0
    return int(terms // (count * prod(radicands[: order // 2])))


def _radicand_terms(found: set[Expr]) -> list[int]:
    """A root that is squared multiplies a term by these, longest first. No budget counts them."""
    radicands = {x.base for x in found if x.is_Pow and x.exp.is_Rational and x.exp.q > 1}
    return sorted(map(costs.expanded_terms, radicands), reverse=True)
