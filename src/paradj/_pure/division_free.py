"""adj(A)·B and det A in any commutative ring, from `+`, `-` and `*` alone.

Berkowitz's algorithm gives the characteristic polynomial, and the Cayley–Hamilton theorem turns
that into the adjugate. Leading coefficients 1 are left implicit, so no unit element is needed.
"""

from typing import Any

from paradj._options import Progress
from paradj._pure.dense import column_count, dot, multiply, negate, times
from paradj._pure.meter import Meter
from paradj._pure.ring import Rows


def cramer(
    A: Rows, B: Rows | None, zero: Any, one: Any, progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone.

    It takes O(n⁴) operations. Only orders 0 and 1 use `one`.
    """
    n, width = len(A), column_count(B)
    if n < 2:
        Meter(progress, 1).finish()
        return ([[one]] if B is None else [list(row) for row in B], A[0][0]) if n else ([], one)

    by_columns = B is not None and width <= n
    products = (n - 1) * width if by_columns else (n - 2) * n + width
    meter = Meter(progress, sum(k**3 for k in range(n)) + products * n**2)
    *coefficients, constant = _characteristic_polynomial(A, zero, meter)
    if B is not None and by_columns:
        X = B and _evaluate_on_columns(coefficients, A, B, meter)
    else:
        X = times(_evaluate(coefficients, A, meter), B, meter)
    return (X, zero - constant) if n % 2 else (negate(X, zero), constant)


def _evaluate(coefficients: list[Any], A: Rows, meter: Meter) -> Rows:
    """Return Aᵏ + c₁Aᵏ⁻¹ + … + cₖI by Horner's rule."""
    X = _add_to_diagonal(A, coefficients[0])
    for c in coefficients[1:]:
        X = _add_to_diagonal(multiply(A, X, meter), c)
    return X


def _evaluate_on_columns(coefficients: list[Any], A: Rows, B: Rows, meter: Meter) -> Rows:
    """Return the same times B, with no product of square matrices."""
    X = B
    for c in coefficients:
        pairs = zip(multiply(A, X, meter), B, strict=True)
        X = [[x + c * b for x, b in zip(u, v, strict=True)] for u, v in pairs]
    return X


def _characteristic_polynomial(rows: Rows, zero: Any, meter: Meter) -> list[Any]:
    """Return [c₁, …, cₙ] with det(xI - A) = xⁿ + c₁xⁿ⁻¹ + … + cₙ."""
    c: list[Any] = []
    for k, row in enumerate(rows):
        # Bordering the leading block M by this row and its column multiplies the polynomial by
        # the series x - t₀ - t₁/x - …, where t₀ is the corner and tᵢ = row·Mⁱ⁻¹·column.
        t = [row[k]]
        column = [above[k] for above in rows[:k]]
        for i in range(k):
            if i:
                column = [dot(above, column) for above in rows[:k]]
            t.append(dot(row, column))
            meter.advance(k * k)
        c.append(zero)
        c = [c[i] - (t[i] + dot(c, t[i - 1 :: -1]) if i else t[0]) for i in range(k + 1)]
    return c


def _add_to_diagonal(rows: Rows, scalar: Any) -> Rows:
    return [[*row[:i], row[i] + scalar, *row[i + 1 :]] for i, row in enumerate(rows)]
