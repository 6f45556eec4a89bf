"""The value of SymPy's `count_ops` for long sums and their quotients, without building anything."""

from typing import Any

from sympy import Function, Mul, S, count_ops, exp, fraction


class OperationCounter:
    """Remembers what each factor counts."""

    def __init__(self) -> None:
        self._factors: dict[Any, tuple[bool, int] | None] = {}

    def __call__(self, expr: Any) -> int:
        if expr.is_Add:
            counts, negatives = zip(*map(self._unsigned, expr.args), strict=True)
            return len(counts) - 1 + int(sum(counts)) + all(negatives)
        if expr.is_Mul and not expr.as_coeff_Mul()[0].is_negative:
            p, q = fraction(expr)
            if q is not S.One and not p.is_Integer:
                return 1 + self(p) + self(q)
        return int(count_ops(expr))

    def _unsigned(self, term: Any) -> tuple[int, bool]:
        """Count a term without its sign, and tell whether that is a minus."""
        factors = Mul.make_args(term)
        c, factors = (factors[0], factors[1:]) if factors[0].is_Number else (S.One, factors)
        known = [self._factors.get(x) or self._factor(x) for x in factors]
        if not c.is_Rational or not all(known):
            is_negative = bool(c.is_negative)
            return count_ops(-term if is_negative else term), is_negative
        divisors = sum(x[0] for x in known if x)
        multipliers = len(known) - divisors + (abs(c.p) != 1)
        within = sum(x[1] for x in known if x)
        return within + max(multipliers - 1, 0) + divisors + (c.q != 1), c.p < 0

    def _factor(self, x: Any) -> tuple[bool, int] | None:
        """Whether it divides, and its count; None unless it is a power of a symbol or function."""
        base, e = x.as_base_exp()
        is_plain = base.is_Symbol or (isinstance(base, Function) and not isinstance(base, exp))
        if is_plain and e.is_Integer and (power := base ** abs(e)).as_base_exp()[0] == base:
            self._factors[x] = e.p < 0, count_ops(power)
        return self._factors.get(x)
