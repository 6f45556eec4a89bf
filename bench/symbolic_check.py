"""Sizes and checks of SymPy's and SymEngine's expressions, which may be huge as trees."""

import secrets
from collections import defaultdict
from collections.abc import Callable
from functools import cache
from math import prod
from typing import Any

from flint import acb, acb_mat, ctx, nmod_poly
from sympy import Basic, Float, fraction

from bench.check import Case, fresh_prime

PRECISION = 512
# Of the largest error over the largest entry. Everyone may round a matrix's floats in each step.
EXACT_TOLERANCE, FLOAT_TOLERANCE = 1e-50, 1e-8


def _entries(result: Any) -> list[Any]:
    return [x for row in result.tolist() for x in row] if hasattr(result, "tolist") else [result]


def _fold(roots: list[Any], combine: Callable[[Any, list[Any]], Any]) -> list[Any]:
    """Call `combine` once for each shared node, with the values of its arguments."""
    known: dict[Any, Any] = {}

    def value(x: Any) -> Any:
        # SymPy compares equal expressions as trees. SymEngine makes a new object for each look.
        key = id(x) if isinstance(x, Basic) else x
        if key not in known:
            known[key] = combine(x, [value(argument) for argument in x.args])
        return known[key]

    return [value(x) for x in roots]


def distinct_nodes(result: Any) -> int:
    """The number of different subexpressions in all the entries, atoms included."""
    numbers: dict[Any, int] = {}

    def number(x: Any, arguments: list[int]) -> int:
        head = getattr(x, "name", type(x)) if arguments else x
        return numbers.setdefault((head, *arguments), len(numbers))

    _fold(_entries(result), number)
    return len(numbers)


def is_cancelled(result: Any) -> bool:
    """Whether each entry is a quotient of polynomials that are coprime on a random line."""
    prime = fresh_prime()
    line = cache(lambda x: nmod_poly([secrets.randbelow(prime) for _ in range(2)], prime))

    def restricted(x: Any, arguments: list[nmod_poly]) -> nmod_poly:
        if x.is_Integer or x.is_Symbol:
            return line(x) if x.is_Symbol else nmod_poly([x.p % prime], prime)
        if x.is_Add or x.is_Mul:
            return (sum if x.is_Add else prod)(arguments)
        if x.is_Pow and x.exp.is_Integer and x.exp > 0:
            return arguments[0] ** x.exp.p
        raise TypeError

    try:
        parts = _fold([part for x in _entries(result) for part in fraction(x)], restricted)
    except TypeError:
        return False
    return all(p.gcd(q).degree() == 0 for p, q in zip(parts[::2], parts[1::2], strict=True))


class SymbolicCase(Case):
    """Compares a result at a random point with Arb's, for the matrix at that point."""

    def right_side(self, rows: list[list[int]]) -> Any:
        return type(self.matrix)(rows)

    def prepare_check(self) -> None:
        self._point: dict[str, float] = defaultdict(lambda: 2 + secrets.randbits(40) / 2**40)
        self._tolerance = FLOAT_TOLERANCE if self.matrix.has(Float) else EXACT_TOLERANCE
        with ctx.workprec(PRECISION):
            A, *right = (acb_mat(*M.shape, self._values(M)) for M in self.operands)
            if self.call == "det":
                self._expected = [A.det()]
            elif self.call == "solve":
                self._expected = A.solve(*right).entries()
            else:
                self._expected = (A.inv() * (A.det() if self.call == "adjugate" else 1)).entries()

    def is_right(self, result: Any) -> bool:
        with ctx.workprec(PRECISION):
            bound = self._tolerance * max(abs(x).mid() for x in self._expected)
            pairs = zip(self._values(result), self._expected, strict=True)
            return all(abs(x - y) < bound for x, y in pairs)

    def _values(self, result: Any) -> list[acb]:
        return _fold(_entries(result), self._value)

    def _value(self, x: Any, arguments: list[acb]) -> acb:
        kind = type(x).__name__
        if x.is_Add or x.is_Mul:
            return (sum if x.is_Add else prod)(arguments)
        if x.is_Pow:
            return arguments[0] ** arguments[1]
        if x.is_Rational or x.is_Integer:
            return acb(int(x.p)) / int(x.q)
        if isinstance(x, Float):  # It may be wider than Python's.
            sign, mantissa, exponent, _ = x._mpf_
            return (-1) ** sign * int(mantissa) * acb(2) ** exponent
        if x.is_Number:
            return acb(float(x))
        if kind == "Exp1":
            return acb(1).exp()
        if kind in ("sin", "cos", "exp"):
            return getattr(arguments[0], kind)()
        return acb(self._point[str(x)])  # A symbol, or an unknown function of time.
