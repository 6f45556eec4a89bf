"""Quotients of polynomials, by clearing the denominators of each row.

The polynomials may be of any type with `gcd` and an exact `//`: SymPy's or python-flint's.
"""

from collections.abc import Callable
from functools import reduce
from operator import mul
from typing import Any

from paradj._pure.ring import Rows
from paradj._rings.result import Result


def adj_det(rows: Rows, solve: Callable[[Rows], Result]) -> Result:
    """Take and return (numerator, denominator) pairs; the results are not in lowest terms.

    `solve` gives the adjugate and determinant of a matrix of polynomials.
    """
    scales = [reduce(_lcm, (q for _, q in row)) for row in rows]
    adj, det = solve([[p * (s // q) for p, q in row] for row, s in zip(rows, scales, strict=True)])
    total = reduce(mul, scales)
    divisors = [total // scale for scale in scales]
    return Result([list(zip(row, divisors, strict=True)) for row in adj], lambda: (det(), total))


def _lcm(a: Any, b: Any) -> Any:
    return a * (b // a.gcd(b))
