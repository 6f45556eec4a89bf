"""adj(A)·B and det A in any commutative ring, from `+`, `-` and `*` alone.

Berkowitz's algorithm gives the characteristic polynomial, and the Cayley–Hamilton theorem turns
that into the adjugate. Leading coefficients 1 are left implicit, so no unit element is needed.
"""

from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._problem import ADJUGATE, Problem, Result
from paradj._pure.dense import dot, multiply, negate
from paradj._ring import E, Ring
from paradj._runtime.meter import Meter


def cramer(ring: Ring[E], problem: Problem[E], options: Options) -> Result[E]:
    """It takes O(n⁴) operations, and of the ring only `zero`, and `one` at orders 0 and 1."""
    n, width, zero = problem.order, problem.columns, ring.zero
    A, B, is_adjugate = (
        problem.A.dense(zero).rows,
        problem.right_rows,
        problem.operation is ADJUGATE,
    )
    if n < 2:
        Meter(options.progress, 1).finish()
        X = [[ring.one]] * n if is_adjugate else [list(row) for row in B]
        return Result.of(Dense(X, width), A[0][0] if n else ring.one)

    by_columns = not is_adjugate and width <= n
    products = (n - 1) * width if by_columns else (n - 2) * n + (0 if is_adjugate else width)
    meter = Meter(options.progress, sum(k**3 for k in range(n)) + products * n**2)
    *coefficients, constant = _characteristic_polynomial(A, zero, meter)
    if by_columns:
        X = _evaluate_on_columns(coefficients, A, B, meter) if width else B
    else:
        X = _evaluate(coefficients, A, meter)
        X = X if is_adjugate else multiply(X, B, meter)
    if n % 2:
        return Result.of(Dense(X), zero - constant)
    return Result.of(Dense(negate(X, zero)), constant)


def charpoly(ring: Ring[E], problem: Problem[E], options: Options) -> Result[E]:
    meter = Meter(options.progress, max(sum(k**3 for k in range(problem.order)), 1))
    coefficients = _characteristic_polynomial(problem.A.dense(ring.zero).rows, ring.zero, meter)
    meter.finish()
    return Result.of_coefficients([ring.one, *coefficients])


def _evaluate(coefficients: list[E], A: Rows[E], meter: Meter) -> Rows[E]:
    """Return Aᵏ + c₁Aᵏ⁻¹ + … + cₖI by Horner's rule."""
    X = _add_to_diagonal(A, coefficients[0])
    for c in coefficients[1:]:
        X = _add_to_diagonal(multiply(A, X, meter), c)
    return X


def _evaluate_on_columns(coefficients: list[E], A: Rows[E], B: Rows[E], meter: Meter) -> Rows[E]:
    """Return the same times B, with no product of square matrices."""
    X = B
    for c in coefficients:
        pairs = zip(multiply(A, X, meter), B, strict=True)
        X = [[x + c * b for x, b in zip(u, v, strict=True)] for u, v in pairs]
    return X


def _characteristic_polynomial(rows: Rows[E], zero: E, meter: Meter) -> list[E]:
    """Return [c₁, …, cₙ] with det(xI - A) = xⁿ + c₁xⁿ⁻¹ + … + cₙ."""
    c: list[E] = []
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


def _add_to_diagonal(rows: Rows[E], scalar: E) -> Rows[E]:
    return [[*row[:i], row[i] + scalar, *row[i + 1 :]] for i, row in enumerate(rows)]
