"""SymPy's expressions as polynomials, in which `sin(x)`, `sqrt(2)` or `1/x` is a variable.

Putting the values back is a ring homomorphism, so hidden relations among them do no harm.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import cached_property, partial, reduce
from operator import add, mul
from typing import TypeVar

from flint import fmpq
from sympy import AccumBounds, Expr, Float, Integer, Order, Pow, Rational, S

from paradj._domains import fraction_types
from paradj._domains.algebraic.embeddings import IntegralRelation
from paradj._domains.floats.rounding import from_mpf, round_to_bits
from paradj._domains.polynomials.terms import context_of, terms_of
from paradj._errors import TooManyTermsError
from paradj._polynomial_types import Mpoly, MpolyContext, Terms
from paradj._sympy.expressions import graphs, inner_floats, radicals, sums
from paradj._sympy.expressions.wide_sums import WideSumBuilder

_FRACTION = fraction_types.builder(Rational)
# A shorter polynomial is built again, as looking for an equal one would add too much.
_MIN_SHARED_TERMS = 32
# A relation is dense, so a higher root of an integer is a variable like any other.
MAX_ROOT_DEGREE = 256
# Beyond this, the higher degree would cost a gcd more than the lost variable saves.
MAX_MERGED_POWER = 12
_NOT_FINITE = (S.NaN, S.Infinity, S.NegativeInfinity, S.ComplexInfinity)

_Value = TypeVar("_Value", fmpq, Mpoly)


class Generators:
    """The variables of some expressions. All must be scanned before any is converted."""

    def __init__(self, *, of_fractions: bool = False) -> None:
        self._of_fractions = of_fractions  # Whose floats come from denominators, and are wide.
        self.index: dict[Expr, int] = {}
        self.precision = 0  # That of the widest Float, in bits.
        self._powers: dict[Expr, tuple[int, int]] = {}
        self._scanned: dict[int, Expr] = {}
        self._polynomials: graphs.Folded[Mpoly] = {}
        self._written: dict[Hashable, list[tuple[Mpoly, Expr]]] = {}

    def scan(self, expr: Expr) -> None:
        """Collect the variables of `expr`, or say why it is not in a commutative ring."""
        if not isinstance(expr, Expr):
            raise TypeError("expected a number or an expression")
        if not expr.is_Rational:
            for node in graphs.distinct([expr], _operands, self._scanned):
                self._note(node)

    def _note(self, node: Expr) -> None:
        if not isinstance(node, Expr):
            raise TypeError("expected a number or an expression")
        if not node.is_commutative:
            raise TypeError("it does not commute")
        if node.is_Rational or _operands(node) or node in self._powers:
            return
        if node.is_Float:
            from_mpf(node._mpf_)
            self.precision = max(self.precision, node._prec)
        elif node in _NOT_FINITE:
            raise ValueError(f"{node} is not finite")
        elif isinstance(node, (Order, AccumBounds)):
            raise TypeError(f"{node} stands for a set of values")
        else:
            generator, exponent = _as_power(node)
            self._powers[node] = self.index.setdefault(generator, len(self.index)), exponent

    def merge_powers(self) -> None:
        """Read b^(m·u) as (b^u)^m where both are variables, so that a gcd finds √x in x."""
        families: dict[tuple[Expr, Expr], dict[Expr, int]] = {}
        for x, k in self.index.items():
            base, exponent = x.as_base_exp()
            c, rest = exponent.as_coeff_Mul(rational=True)
            if c > 0 and not (base.is_Number and rest is S.One):
                families.setdefault((base, rest), {})[c] = k
        merged = {}
        for family in families.values():
            least = min(family)
            for c, k in family.items():
                if (m := c / least).is_Integer and m <= MAX_MERGED_POWER:
                    merged[k] = family[least], m.p
        for node, (k, exponent) in self._powers.items():
            k, m = merged.get(k, (k, 1))
            self._powers[node] = k, m * exponent

    @cached_property
    def hold_floats(self) -> bool:
        """Whether a variable has a float inside, as exp(0.1*x) and 1/(x + 0.1) do."""
        return inner_floats.precision_of(self.index) > 0

    @cached_property
    def roots(self) -> dict[int, tuple[int, int]]:
        """The variables with a relation xₖ^degree = value, as {k: (degree, value)}."""
        roots: dict[int, tuple[int, int]] = {}
        for x, k in self.index.items():
            if x is S.ImaginaryUnit:
                roots[k] = 2, -1
            elif _is_root_of_integer(x) and x.exp.p == 1 and x.exp.q <= MAX_ROOT_DEGREE:
                roots[k] = x.exp.q, x.base.p
        return roots

    @cached_property
    def relations(self) -> list[IntegralRelation]:
        """The same for `algebraic`. A root that is written in others never occurs, as if zero."""
        relations: list[IntegralRelation] = [()] * len(self.index)
        for k, (degree, value) in self.roots.items():
            relations[k] = (0,) if k in self._dependent else (-value, *[0] * (degree - 1))
        return relations

    @cached_property
    def _dependent(self) -> dict[int, Mpoly]:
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
    def context(self) -> MpolyContext:
        return context_of(len(self.index), has_fractions=True)

    def to_polynomial(self, expr: Expr) -> Mpoly:
        if expr.is_Rational:
            return self.context.constant(to_fmpq(expr))
        return graphs.fold(expr, self._polynomials, _operands, self._polynomial)

    def require_short(self, expr: Expr, budget: int) -> Mpoly:
        """As `to_polynomial`, but give up before a product that could pass the budget of terms."""
        return graphs.fold(expr, self._polynomials, _operands, partial(self._short, budget))

    def _polynomial(self, node: Expr, operands: list[Mpoly]) -> Mpoly:
        if operands:
            return _operation(node, operands)
        if node.is_Rational or node.is_Float:
            return self.context.constant(_number(node, []))
        k, exponent = self._powers[node]
        return (self._dependent.get(k) or self.context.gen(k)) ** exponent

    def _short(self, budget: int, node: Expr, operands: list[Mpoly]) -> Mpoly:
        if not (node.is_Mul or (operands and node.is_Pow and node.base.is_Add)):
            return self._polynomial(node, operands)
        total, *factors = operands * node.exp.p if node.is_Pow else operands
        for factor in factors:
            if len(total) * len(factor) > budget:
                raise TooManyTermsError
            total *= factor
        return total

    def to_reduced(self, expr: Expr) -> Mpoly:
        return self.reduced(self.to_polynomial(expr))

    def to_terms(self, expr: Expr) -> Terms:
        return terms_of(self.to_reduced(expr))

    def reduced(self, polynomial: Mpoly) -> Mpoly:
        """Apply the relations of the roots."""
        degrees = polynomial.degrees() if self.roots else ()
        for k, (degree, value) in self.roots.items():
            if degrees[k] >= degree:
                polynomial %= polynomial.context().gen(k) ** degree - value
        return polynomial

    def to_expression(self, polynomial: Mpoly) -> Expr:
        """Return the expanded expression. If there were floats, round each coefficient once."""
        polynomial = self.reduced(polynomial)
        if len(polynomial) < _MIN_SHARED_TERMS:
            return self.from_terms(terms_of(polynomial))
        # A symmetric matrix has most of its cofactors twice. The polynomials have no hash.
        key = len(polynomial), polynomial.degrees(), polynomial.leading_coefficient()
        similar = self._written.setdefault(key, [])
        for other, expr in similar:
            if other == polynomial:
                return expr
        similar.append((polynomial, self.from_terms(terms_of(polynomial))))
        return similar[-1][1]

    def from_terms(self, terms: Terms) -> Expr:
        """As `to_expression`, for terms that are reduced."""
        if self.precision:
            return self._sum({m: self._rounded(c, any(m)) for m, c in terms.items()})
        return self._sum({m: to_rational(c) for m, c in terms.items()})

    def to_number(self, c: int | fmpq) -> Expr:
        """As `to_expression`, for a constant."""
        return self._rounded(c, has_factors=False) if c and self.precision else to_rational(c)

    def _rounded(self, c: int | fmpq, has_factors: bool) -> Expr:
        if has_factors and abs(c) == 1:  # Write x, not 1.0*x.
            return to_rational(c)
        mantissa, exponent = round_to_bits(c, self.precision)
        size = abs(mantissa)
        return Float._new((int(mantissa < 0), size, exponent, size.bit_length()), self.precision)

    @cached_property
    def _sum(self) -> Callable[[Terms], Expr]:
        values = list(self.index)
        if self.hold_floats or (self._of_fractions and self.precision):
            precision = self.precision or inner_floats.precision_of(values)
            return WideSumBuilder(values, precision, nest_symbols=self._of_fractions)
        return sums.SumBuilder(values)


def to_rational(c: int | fmpq) -> Expr:
    return (
        Integer(c) if type(c) is int else _from_lowest_terms(int(c.numerator), int(c.denominator))
    )


def _from_lowest_terms(p: int, q: int) -> Expr:
    return Integer(p) if q == 1 else _FRACTION(p, q)


def to_fmpq(number: Expr) -> fmpq:
    """Read a rational or a float, or a sum, product or power of such that was left unevaluated."""
    if number.is_Rational:
        return fmpq(number.p, number.q)
    value: fmpq = graphs.fold(number, {}, lambda x: x.args[:1] if x.is_Pow else x.args, _number)
    return value


def _number(node: Expr, operands: list[fmpq]) -> fmpq:
    if operands:
        return _operation(node, operands)
    return from_mpf(node._mpf_) if node.is_Float else fmpq(node.p, node.q)


def _operands(node: Expr) -> Sequence[Expr]:
    """Return what a sum, a product or a power that is multiplied out consists of."""
    if node.is_Add or node.is_Mul:
        return node.args  # type: ignore[no-any-return]
    return (node.base,) if sums.is_expandable_power(node) else ()


def _operation(node: Expr, operands: list[_Value]) -> _Value:
    if node.is_Pow:
        return operands[0] ** int(node.exp)
    return reduce(add if node.is_Add else mul, operands)


def _is_root_of_integer(expr: Expr) -> bool:
    return bool(expr.is_Pow and expr.base.is_Integer and expr.exp.is_Rational)


def _as_power(expr: Expr) -> tuple[Expr, int]:
    """Write b^(p/q) as (b^(±1/q))^|p|, which holds on the principal branch."""
    if not (expr.is_Pow and expr.exp.is_Rational):
        return expr, 1
    p, q = expr.exp.p, expr.exp.q
    if _is_root_of_integer(expr) and q > MAX_ROOT_DEGREE:
        return expr, 1  # With no relation to reduce by, p would only raise the degree.
    return Pow(expr.base, Rational(1 if p > 0 else -1, q)), abs(p)
