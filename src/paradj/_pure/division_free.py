"""The adjugate in any commutative ring, from `+`, `-` and `*` alone.

Berkowitz's algorithm gives the characteristic polynomial, and the Cayley–Hamilton theorem turns
that into the adjugate. Leading coefficients 1 are left implicit, so no unit element is needed.
"""

from typing import Any

from paradj._options import Progress
from paradj._pure.dense import dot, multiply, negate, times
from paradj._pure.meter import Meter
from paradj._pure.ring import Rows


def adj_det(rows: Rows, zero: Any, one: Any, progress: Progress | None = None) -> tuple[Rows, Any]:
    """Return the adjugate and determinant in O(n⁴) operations. Only orders 0 and 1 use `one`."""
    n = len(rows)
    meter = Meter(progress, sum(k**3 for k in range(n)) + (n - 2) * n**3)
    if n < 2:
        meter.finish()
        return ([[one]], rows[0][0]) if n else ([], one)

    *coefficients, constant = _characteristic_polynomial(rows, zero, meter)
    horner = _add_to_diagonal(rows, coefficients[0])
    for coefficient in coefficients[1:]:
        horner = _add_to_diagonal(multiply(rows, horner, meter), coefficient)
    return (horner, zero - constant) if n % 2 else (negate(horner, zero), constant)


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


def cramer(
    A: Rows, B: Rows | None, zero: Any, one: Any, progress: Progress | None = None
) -> tuple[Rows, Any]:
    """Return adj(A)·B and det A. None is the identity, and [] asks for the determinant alone."""
    adj, det = adj_det(A, zero, one, progress)
    return (B if B and len(A) == 1 else times(adj, B)), det
