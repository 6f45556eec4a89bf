"""SymPy's expressions as polynomials, in which `sin(x)`, `sqrt(2)` or `1/x` is a variable.

Putting the values back is a ring homomorphism, so hidden relations among them do no harm.
"""

from functools import cached_property, reduce
from operator import add, mul
from typing import Any

from flint import fmpq
from sympy import AccumBounds, Expr, Float, Integer, Order, Pow, Rational, S

from paradj._errors import TooManyTermsError
from paradj._rings import floats, fraction_types
from paradj._routes import polynomials
from paradj._routes.algebraic import Relation
from paradj._routes.polynomials import Terms
from paradj._sympy import inner_floats, radicals, sums
from paradj._sympy.wide_sums import WideSumBuilder

_FRACTION = fraction_types.builder(Rational)
# A shorter polynomial is built again, as looking for an equal one would add too much.
_MIN_SHARED_TERMS = 32
_NOT_FINITE = (S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity)


class Generators:
    """The variables of some expressions. All must be scanned before any is converted."""

    def __init__(self, *, of_fractions: bool = False) -> None:
        self._of_fractions = of_fractions  # Whose floats come from denominators, and are wide.
        self.index: dict[Any, int] = {}
        self.precision = 0  # That of the widest Float, in bits.
        self._powers: dict[Any, tuple[int, int]] = {}
        self._written: dict[Any, list[tuple[Any, Any]]] = {}

    def scan(self, expr: Any) -> None:
        """Collect the variables of `expr`, or say why it is not in a commutative ring."""
        if not isinstance(expr, Expr):
            raise TypeError("expected a number or an expression")
        if expr.is_Rational or expr in self._powers:
            return
        if not expr.is_commutative:
            raise TypeError("it does not commute")
        if expr.is_Float:
            floats.from_mpf(expr._mpf_)
            self.precision = max(self.precision, expr._prec)
        elif expr.is_Add or expr.is_Mul:
            for argument in expr.args:
                self.scan(argument)
        elif sums.is_expandable_power(expr):
            self.scan(expr.base)
        elif expr in _NOT_FINITE:
            raise ValueError(f"{expr} is not finite")
        elif isinstance(expr, (Order, AccumBounds)):
            raise TypeError(f"{expr} stands for a set of values")
        else:
            generator, exponent = _as_power(expr)
            self._powers[expr] = self.index.setdefault(generator, len(self.index)), exponent

    @cached_property
    def hold_floats(self) -> bool:
        """Whether a variable has a float inside, as exp(0.1*x) and 1/(x + 0.1) do."""
        return inner_floats.precision_of(self.index) > 0

    @cached_property
    def roots(self) -> dict[int, tuple[int, Any]]:
        """The variables with a relation xₖ^degree = value, as {k: (degree, value)}."""
        roots: dict[int, tuple[int, Any]] = {}
        for x, k in self.index.items():
            if x is S.ImaginaryUnit:
                roots[k] = 2, -1
            elif x.is_Pow and x.base.is_Integer and x.exp.is_Rational and x.exp.p == 1:
                roots[k] = x.exp.q, x.base.p
        return roots

    @cached_property
    def relations(self) -> list[Relation]:
        """The same for `algebraic`. A root that is written in others never occurs, as if zero."""
        relations: list[Relation] = [()] * len(self.index)
        for k, (degree, value) in self.roots.items():
            relations[k] = (0,) if k in self._dependent else (-value, *[0] * (degree - 1))
        return relations

    @cached_property
    def _dependent(self) -> dict[int, Any]:
        """Square roots as products of others, where that cannot change the form of a result."""
        roots = self.roots
        if self.precision or self._of_fractions or any(d > 2 for d, _ in roots.values()):
            return {}
        found = radicals.dependent_square_roots({k: a for k, (_, a) in roots.items() if a > 0})
        return {
            k: reduce(mul, map(self.context.gen, others), self.context.constant(fmpq(1, divisor)))
            for k, (others, divisor) in found.items()
        }

    @cached_property
    def context(self) -> Any:
        return polynomials.context_of(len(self.index), has_fractions=True)

    def to_polynomial(self, expr: Any) -> Any:
        """Return an `fmpq_mpoly`."""
        if expr.is_Rational or expr.is_Float:
            return self.context.constant(to_fmpq(expr))
        if expr.is_Add or expr.is_Mul:
            return reduce(add if expr.is_Add else mul, map(self.to_polynomial, expr.args))
        if expr in self._powers:
            k, exponent = self._powers[expr]
            return (self._dependent.get(k) or self.context.gen(k)) ** exponent
        return self.to_polynomial(expr.base) ** expr.exp.p

    def require_short(self, expr: Any, budget: int) -> Any:
        """As `to_polynomial`, but give up before a product that could pass the budget of terms."""
        is_power = sums.is_expandable_power(expr) and expr.base.is_Add
        if not (expr.is_Add or expr.is_Mul or is_power):
            return self.to_polynomial(expr)
        parts = [self.require_short(x, budget) for x in ([expr.base] if is_power else expr.args)]
        if expr.is_Add:
            return reduce(add, parts)
        total, *factors = parts * expr.exp.p if is_power else parts
        for factor in factors:
            if len(total) * len(factor) > budget:
                raise TooManyTermsError
            total *= factor
        return total

    def to_reduced(self, expr: Any) -> Any:
        return self.reduced(self.to_polynomial(expr))

    def to_terms(self, expr: Any) -> Terms:
        return polynomials.terms_of(self.to_reduced(expr))

    def reduced(self, polynomial: Any) -> Any:
        """Apply the relations of the roots to an `fmpq_mpoly`."""
        degrees = polynomial.degrees() if self.roots else ()
        for k, (degree, value) in self.roots.items():
            if degrees[k] >= degree:
                polynomial %= polynomial.context().gen(k) ** degree - value
        return polynomial

    def to_expression(self, polynomial: Any) -> Any:
        """Return the expanded expression. If there were floats, round each coefficient once."""
        polynomial = self.reduced(polynomial)
        if len(polynomial) < _MIN_SHARED_TERMS:
            return self.from_terms(polynomials.terms_of(polynomial))
        # A symmetric matrix has most of its cofactors twice. The polynomials have no hash.
        key = len(polynomial), polynomial.degrees(), polynomial.leading_coefficient()
        similar = self._written.setdefault(key, [])
        for other, expr in similar:
            if other == polynomial:
                return expr
        similar.append((polynomial, self.from_terms(polynomials.terms_of(polynomial))))
        return similar[-1][1]

    def from_terms(self, terms: Terms) -> Any:
        """As `to_expression`, for terms that are reduced."""
        if self.precision:
            return self._sum({m: self._rounded(c, any(m)) for m, c in terms.items()})
        return self._sum({m: to_rational(c) for m, c in terms.items()})

    def to_number(self, c: Any) -> Any:
        """As `to_expression`, for a constant."""
        return self._rounded(c, has_factors=False) if c and self.precision else to_rational(c)

    def _rounded(self, c: Any, has_factors: bool) -> Any:
        if has_factors and abs(c) == 1:  # Write x, not 1.0*x.
            return to_rational(c)
        mantissa, exponent = floats.round_to_bits(c, self.precision)
        size = abs(mantissa)
        return Float._new((int(mantissa < 0), size, exponent, size.bit_length()), self.precision)

    @cached_property
    def _sum(self) -> Any:
        values = list(self.index)
        if self.hold_floats or (self._of_fractions and self.precision):
            precision = self.precision or inner_floats.precision_of(values)
            return WideSumBuilder(values, precision, nest_symbols=self._of_fractions)
        return sums.SumBuilder(values)


def to_rational(c: Any) -> Any:
    return (
        Integer(c) if type(c) is int else _from_lowest_terms(int(c.numerator), int(c.denominator))
    )


def _from_lowest_terms(p: int, q: int) -> Any:
    return Integer(p) if q == 1 else _FRACTION(p, q)


def to_fmpq(number: Any) -> fmpq:
    """Read a rational or a float, or a sum, product or power of such that was left unevaluated."""
    if number.is_Rational:
        return fmpq(number.p, number.q)
    if number.is_Float:
        return floats.from_mpf(number._mpf_)
    if number.is_Pow:
        return to_fmpq(number.base) ** int(number.exp)
    return reduce(add if number.is_Add else mul, map(to_fmpq, number.args))


def _as_power(expr: Any) -> tuple[Any, int]:
    """Write b^(p/q) as (b^(±1/q))^|p|, which holds on the principal branch."""
    if expr.is_Pow and expr.exp.is_Rational:
        p, q = expr.exp.p, expr.exp.q
        return Pow(expr.base, Rational(1 if p > 0 else -1, q)), abs(p)
    return expr, 1
