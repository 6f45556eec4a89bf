"""Decides whether an algebraic number is zero, by a bound on how small it can otherwise be.

The proof is under "Hidden zeros" in docs/proofs/expressions.md.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from fractions import Fraction
from math import ceil, lcm, perm, prod
from typing import NamedTuple, cast

import sympy
from flint import acb, arb, fmpz
from sympy import AlgebraicNumber, CRootOf, Expr, I, Mul, S, acos, acot, asin, atan, cos, exp, sec

from paradj._matrix import Rows
from paradj._sympy.expressions import graphs
from paradj._sympy.expressions.generators import to_fmpq
from paradj._sympy.zeros import ball_rules
from paradj._sympy.zeros.balls import Point

# The most bits for one number. Arb's determinant gets fewer, and so takes seconds at most.
MAX_BITS = 2**20
FIRST_BITS = 256

_CIRCULAR = sympy.cos, sympy.sin, sympy.tan, sympy.cot, sympy.sec, sympy.csc
_CONJUGATING = sympy.conjugate, sympy.re, sympy.im, sympy.Abs
_CONSTANTS = {S.GoldenRatio: 2, S.TribonacciConstant: 3}  # Their degrees. Both are below 2.

_Angles = list[tuple[Fraction, Expr]]  # Multiples of π, and of inverse circular functions.


class _Size(NamedTuple):
    """The number is U/(q·L), with algebraic integers whose conjugates are at most 2^u and 2^l."""

    u: int
    q: int = 1
    l: int = 0  # noqa: E741


_UNIT = _Size(0)


class _TooLarge(Exception):
    """No precision that can be afforded would reach the bound."""


class AlgebraicNumbers:
    """Measures expressions, and bounds the degree of one field that holds them all."""

    def __init__(self) -> None:
        self._sizes: graphs.Folded[_Size | None] = {}
        self._unity = 2  # The field has the roots of unity of this order.
        self._integers: dict[int, int] = {}  # The degree of the root that it has of each.
        self._roots: dict[Hashable, int] = {}  # The same for other numbers.
        self._indices: defaultdict[tuple[int, ...], set[int]] = defaultdict(set)  # By polynomial.
        self._conjugates = False
        self._radicands: list[tuple[Expr, _Size]] = []  # Inner ones first; not yet looked at.
        self._real: set[int] = set()
        self._points: dict[int, Point] = {}

    def holds(self, expr: Expr) -> bool:
        """Whether it is an algebraic number, of a kind and a size that can be decided."""
        return self._measure(expr) is not None

    def is_singular(self, rows: Rows[Expr]) -> bool | None:
        """Return None unless all entries are such numbers, and the precision can be afforded."""
        if not all(self.holds(x) for row in rows for x in row):
            return None
        try:
            sizes = cast("Rows[_Size]", [list(map(self._measure, row)) for row in rows])
            size = _product(list(map(_sum, sizes)))
            self._find_real_radicands()
        except _TooLarge:
            return None
        return self._is_zero(rows, size, self._conjugates)

    def _find_real_radicands(self) -> None:
        """A ball across the negative axis has roots on both sides, however small it is."""
        for x, size in self._radicands:
            z = self._point(FIRST_BITS).value(x)
            if z.imag.contains(0) and not (z.imag.is_zero() or z.real > 0):
                part = sympy.im(x, evaluate=False)
                if self._is_zero([[part]], _half_sum(size, size), conjugates=True):
                    self._real.add(id(x))
                    self._points.clear()
        self._radicands.clear()

    def _is_zero(self, rows: Rows[Expr], size: _Size, conjugates: bool) -> bool | None:
        gap = size.u * (self._degree(conjugates) - 1) + _bits(size.q) + size.l
        bits, limit = FIRST_BITS, 2 * MAX_BITS // max(len(rows), 2)
        while bits <= limit:
            ball: acb = self._point(bits).determinant(rows)
            if ball.is_finite() and not ball.contains(0):
                return False
            if gap > limit or (bits > 64 * (gap + FIRST_BITS)):  # Then a ball does not shrink.
                break
            if abs(ball) < arb((1, -gap)):
                return True
            bits *= 2
        return None

    def _point(self, bits: int) -> Point:
        if bits not in self._points:
            self._points[bits] = Point(0, bits, real=self._real)
        return self._points[bits]

    def _degree(self, conjugates: bool) -> int:
        copies = 2 if conjugates else 1
        factors: dict[int, int] = {}  # √2, √3 and √6 lie in the field of the roots of 2 and 3.
        for a, k in self._integers.items():
            for p, _ in fmpz(a).factor_smooth(12) if a.bit_length() <= FIRST_BITS else [(a, 1)]:
                factors[int(p)] = lcm(factors.get(int(p), 1), k)
        indexed = (
            perm(len(f) - 1, min(copies * len(indices), len(f) - 1))
            for f, indices in self._indices.items()
        )
        return int(
            (int(fmpz(self._unity).euler_phi()) if self._unity <= MAX_BITS**2 else self._unity)
            * min(prod(factors.values()), prod(self._integers.values()))
            * prod(indexed)
            * prod(self._roots.values()) ** copies
        )

    def _measure(self, expr: Expr) -> _Size | None:
        return graphs.fold(expr, self._sizes, _parts, self._checked_size)

    def _checked_size(self, node: Expr, parts: list[_Size | None]) -> _Size | None:
        try:
            return None if None in parts else self._size(node, cast("list[_Size]", parts))
        except _TooLarge:
            return None

    def _size(self, node: Expr, parts: list[_Size]) -> _Size | None:
        if node.is_Rational or node.is_Float:
            value = to_fmpq(node)
            return _Size(_bits(int(value.p)), int(value.q))
        if node.is_Add or node.is_Mul:
            return _sum(parts) if node.is_Add else _product(parts)
        if node.is_Pow and node.exp.is_Rational:
            self._adjoin_radical(node.base, parts[0], node.exp.q)
            return _power(parts[0], Fraction(node.exp.p, node.exp.q))
        if node is I:
            self._adjoin_unity(4)
            return _UNIT
        if isinstance(node, sympy.NumberSymbol) and node in _CONSTANTS:
            self._adjoin_root(node, _CONSTANTS[node])
            return _Size(1)
        if isinstance(node, CRootOf):
            self._indices[f := ball_rules.coefficients_of(node)].add(node.index)
            return _of_root(f)
        if isinstance(node, AlgebraicNumber):
            root, *c = parts
            terms = (_product([x, _power(root, Fraction(k))]) for k, x in enumerate(c[::-1]))
            return _sum([_UNIT, *terms])
        if isinstance(node, _CONJUGATING):
            return self._conjugated(node, parts[0])
        if (angles := _angles_of(node)) is not None:
            return self._circular(node, angles, parts)
        return None

    def _conjugated(self, node: Expr, x: _Size) -> _Size:
        self._conjugates = True
        self._adjoin_unity(4)
        if isinstance(node, sympy.Abs):
            self._adjoin_root(("modulus", id(node)), 2)
            return _power(_product([x, x]), Fraction(1, 2))
        return x if isinstance(node, sympy.conjugate) else _half_sum(x, x)

    def _circular(self, node: Expr, angles: _Angles, parts: list[_Size]) -> _Size:
        """Measure w = exp(iθ), and then the function as a fraction in w."""
        factors, arguments = [], iter(parts)
        if not isinstance(node, (cos, sec, exp)) or parts:
            self._adjoin_unity(4)
        for multiple, angle in angles:
            if angle is S.Pi:
                self._adjoin_unity((multiple / 2).denominator)
                continue
            a = next(arguments)
            if isinstance(angle, (acos, asin)):  # exp(i·acos a) = a + i·√(1 - a²)
                w = _sum([a, _power(_sum([_UNIT, _product([a, a])]), Fraction(1, 2))])
            else:  # exp(2i·atan a) = (1 + ia)/(1 - ia)
                w = _power(_quotient(_sum([_UNIT, a]), _sum([_UNIT, a])), Fraction(1, 2))
            self._adjoin_root(("angle", angle), 2 * multiple.denominator)
            factors.append(_power(w, multiple))
        w = _product(factors)
        if isinstance(node, exp):
            return w
        wave = _half_sum(w, _quotient(_UNIT, w))
        if isinstance(node, (cos, sympy.sin)):
            return wave
        return _quotient(_UNIT if isinstance(node, (sec, sympy.csc)) else wave, wave)

    def _adjoin_radical(self, base: Expr, size: _Size, degree: int) -> None:
        if degree == 1:
            return
        if not base.is_Rational:
            self._adjoin_root(("radical", base), degree)
            self._radicands.append((base, size))
            return
        if base.p < 0:
            self._adjoin_unity(2 * degree)
        for a in {abs(base.p), base.q} - {0, 1}:
            self._integers[a] = lcm(self._integers.get(a, 1), degree)

    def _adjoin_root(self, name: Hashable, degree: int) -> None:
        self._roots[name] = lcm(self._roots.get(name, 1), degree)

    def _adjoin_unity(self, order: int) -> None:
        self._unity = lcm(self._unity, order)


def _parts(node: Expr) -> Sequence[Expr]:
    if node.is_Add or node.is_Mul or isinstance(node, _CONJUGATING):
        return node.args  # type: ignore[no-any-return]
    if node.is_Pow and node.exp.is_Rational:
        return [node.base]
    if isinstance(node, AlgebraicNumber):
        return [node.root, *node.coeffs()]
    return [angle.args[0] for _, angle in _angles_of(node) or () if angle is not S.Pi]


def _angles_of(node: Expr) -> _Angles | None:
    is_exponential = isinstance(node, exp)
    if is_exponential or isinstance(node, _CIRCULAR):
        return _angles(node.args[0], is_exponential)
    return None


def _angles(expr: Expr, is_imaginary: bool) -> _Angles | None:
    """Read a rational combination of angles, or I times one."""
    found: _Angles = []
    for term in sympy.Add.make_args(expr):
        c, rest = term.as_coeff_Mul(rational=True)
        factors = [x for x in Mul.make_args(rest) if x is not I]
        if len(factors) != 1 or len(Mul.make_args(rest)) != 1 + is_imaginary:
            return None
        (x,) = factors
        is_angle = x is S.Pi or isinstance(x, (acos, asin, atan, acot))
        inner = [(Fraction(1), x)] if is_angle else _angles(x, False) if x.is_Add else None
        if inner is None:
            return None
        found += [(Fraction(c.p, c.q) * multiple, angle) for multiple, angle in inner]
    return found


def _bits(a: int) -> int:
    """Return the least b ≥ 0 with |a| ≤ 2^b."""
    return max(abs(a) - 1, 0).bit_length()


def _bounded(size: _Size) -> _Size:
    if max(size.u, _bits(size.q), size.l) > MAX_BITS:
        raise _TooLarge
    return size


def _sum(terms: list[_Size]) -> _Size:
    q, below = lcm(*(x.q for x in terms)), sum(x.l for x in terms)
    largest = max(x.u + _bits(q // x.q) + below - x.l for x in terms)
    return _bounded(_Size(largest + _bits(len(terms)), q, below))


def _product(factors: list[_Size]) -> _Size:
    q = prod(x.q for x in factors)
    return _bounded(_Size(sum(x.u for x in factors), q, sum(x.l for x in factors)))


def _half_sum(a: _Size, b: _Size) -> _Size:
    return _product([_Size(0, 2), _sum([a, b])])


def _quotient(a: _Size, b: _Size) -> _Size:
    return _product([a, _power(b, Fraction(-1))])


def _power(x: _Size, exponent: Fraction) -> _Size:
    """With c = ⌈r⌉, (U/qL)^r is U^r·(qL)^(c - r) over (qL)^c, on any branch."""
    below = _bits(x.q) + x.l
    if exponent < 0:
        return _power(_Size(below, 1, x.u), -exponent)
    c = ceil(exponent)
    if c * below > MAX_BITS:
        raise _TooLarge
    return _bounded(_Size(ceil(exponent * x.u + (c - exponent) * below), x.q**c, x.l * c))


def _of_root(f: tuple[int, ...]) -> _Size:
    """A root times the leading coefficient is an algebraic integer, within Fujiwara's bound."""
    leading, *others = reversed(f)
    powers = (Fraction(_bits(a) + i * _bits(leading), i + 1) for i, a in enumerate(others))
    return _Size(1 + ceil(max(powers)), abs(leading))
