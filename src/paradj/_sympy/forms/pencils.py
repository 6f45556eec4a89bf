"""Expressions of degree one in a single symbol, with rational or Gaussian coefficients."""

from collections.abc import Callable
from functools import cache
from math import gcd, lcm
from typing import cast

from flint import fmpq, fmpq_poly, fmpz_poly
from sympy import Expr, I, Mul, S

from paradj import _driver
from paradj._bridge import binding
from paradj._domains import clearing
from paradj._domains.polynomials import pencils
from paradj._domains.polynomials.gaussian_fractions import Denominator, Gaussian, Polynomial
from paradj._domains.polynomials.univariate import Univariate
from paradj._errors import SingularMatrixError
from paradj._matrix import Dense, Rows
from paradj._options import Options
from paradj._polynomial_types import Poly, Terms
from paradj._problem import Problem, Result
from paradj._sympy.expressions import integer_sums
from paradj._sympy.expressions.generators import Generators
from paradj._sympy.zeros.unknowns import is_independent

# Below this order the general route has less overhead, unless there are fractions to cancel.
MIN_UNDIVIDED_ORDER = 5

_FRACTIONS = clearing.Fractions[Gaussian[fmpq_poly], Polynomial, int](
    1,
    lambda x: lcm(int(x.real.denom()), int(x.imaginary.denom())),
    lcm,
    lambda x, scale: Gaussian((x.real * scale).numer(), (x.imaginary * scale).numer()),
)


def compute(
    problem: Problem[Expr], generators: Generators, options: Options
) -> Result[Expr] | None:
    """Return expanded sums, or if divided cancelled fractions. None for any other entries."""
    if not problem.operation.divides and problem.order < MIN_UNDIVIDED_ORDER:
        return None
    symbols = [x for x in generators.index if x is not I]
    if len(symbols) != 1 or not is_independent(symbols[0]):
        return None
    if generators.precision or options.method != "auto":
        return None
    if not (binding.AVAILABLE or (problem.operation.divides and I in generators.index)):
        return None  # The general route gives the same forms, but cancels no Gaussian factor.
    form = _Form(generators, symbols[0])
    terms = problem.map(cache(generators.to_terms))
    if form.degree(terms.A.rows) != 1 or form.degree(terms.right_rows) > problem.order:
        return None

    cleared, factors, total = clearing.clear(terms.map(form.read), _FRACTIONS)
    result = _in_parts(cleared.undivided(), I in generators.index, options)
    if result is None:
        return None
    rows, det = result.matrix.rows, result.determinant
    write = form.fractions_over(det()) if problem.operation.divides else form.write_scaled
    matrix = [[write(x, *factor) for x, factor in zip(row, factors, strict=True)] for row in rows]
    return Result(Dense(matrix, problem.columns), lambda: form.write_scaled(det(), 1, total))


def _in_parts(
    problem: Problem[Polynomial], is_complex: bool, options: Options
) -> Result[Polynomial] | None:
    if not binding.AVAILABLE:
        return _by_substitution(problem, options)
    real = problem.map(lambda x: cast("Poly", x.real))
    if not is_complex:
        zero = cast("Poly", fmpz_poly())
        return _driver.cramer(Univariate(zero), real, options).map(lambda x: _joined(x, zero))
    parts = pencils.of_gaussian_parts(
        [real, problem.map(lambda x: cast("Poly", x.imaginary))], options
    )
    if parts is None:
        return None
    a, b = parts
    rows = [list(map(_joined, *pair)) for pair in zip(a.matrix.rows, b.matrix.rows, strict=True)]
    return Result.of(Dense(rows), _joined(a.determinant(), b.determinant()))


class _IntegerPolynomials(_driver.Domain[fmpz_poly, fmpz_poly]):
    name, zero, one = "integer polynomials", fmpz_poly(), fmpz_poly([1])


def _by_substitution(problem: Problem[Polynomial], options: Options) -> Result[Polynomial]:
    """Without the kernel, i is written as a power of x above the degree 2n - 1 of any result."""
    step = 2 * problem.order

    def in_parts(f: fmpz_poly) -> Polynomial:
        parts, coefficients = [fmpz_poly() for _ in range(4)], f.coeffs()
        for k, start in enumerate(range(0, len(f), step)):
            parts[k % 4] += fmpz_poly(coefficients[start : start + step])
        return Gaussian(parts[0] - parts[2], parts[1] - parts[3])

    packed = problem.map(lambda x: x.real + x.imaginary.left_shift(step))
    return _driver.cramer(_IntegerPolynomials(), packed, options).map(in_parts)


def _joined(real: Poly, imaginary: Poly) -> Polynomial:
    return cast("Polynomial", Gaussian(real, imaginary))


class _Form:
    """Between the terms of the generators and pairs of FLINT's polynomials."""

    def __init__(self, generators: Generators, symbol: Expr) -> None:
        self._generators = generators
        self._place = generators.index[symbol]

        @cache
        def monomials(length: int, part: int) -> list[tuple[int, ...]]:
            return [tuple(part if x is I else k for x in generators.index) for k in range(length)]

        self._monomials = monomials
        self._powers = cache(lambda length: [symbol**k for k in range(length)])

    def degree(self, rows: Rows[Terms]) -> int:
        return max((m[self._place] for row in rows for terms in row for m in terms), default=0)

    def read(self, terms: Terms) -> Gaussian[fmpq_poly]:
        x = Gaussian(fmpq_poly(), fmpq_poly())
        for monomial, c in terms.items():
            power = monomial[self._place]
            x[sum(monomial) - power][power] = c
        return x

    def write(self, x: Polynomial | Gaussian[fmpq_poly]) -> Expr:
        if not x.imaginary and type(x.real) is fmpz_poly:
            built = integer_sums.build(list(map(int, x.real.coeffs())), self._powers(len(x.real)))
            if built is not None:
                return built
        terms = {}
        for part, f in (0, x.real), (1, x.imaginary):
            coefficients = map(int, f.coeffs()) if type(f) is fmpz_poly else f.coeffs()
            pairs = zip(self._monomials(len(f), part), coefficients, strict=True)
            terms.update({monomial: c for monomial, c in pairs if c})
        return self._generators.from_terms(cast("Terms", terms))

    def write_scaled(self, x: Polynomial, multiplier: int, divisor: int) -> Expr:
        if multiplier == divisor:
            return self.write(x)
        return self.write(Gaussian(*(fmpq_poly(f) * fmpq(multiplier, divisor) for f in x)))

    def fractions_over(self, det: Polynomial) -> Callable[[Polynomial, int, int], Expr]:
        """Return the function that writes multiplier·x/(divisor·det) in lowest terms."""
        if det.degree() < 0:
            raise SingularMatrixError
        denominator = Denominator(det)
        written: list[tuple[Polynomial, Expr]] = []

        def reciprocal(q: Polynomial) -> Expr:
            for other, expression in written:
                if other == q:
                    return expression
            written.append((q, 1 / self.write(q)))
            return written[-1][1]

        def fraction(x: Polynomial, multiplier: int, divisor: int) -> Expr:
            if x.degree() < 0:
                return S.Zero
            p, q = denominator.cancel(x)
            if q.degree() == 0:
                return self.write_scaled(
                    p.times_conjugate(q), multiplier, divisor * int(q.norm()[0])
                )
            p, q = _normalised(p, q, multiplier, divisor)
            a, b = self.write(p), reciprocal(q)
            if a.is_Add and b.is_Pow:  # Nothing combines, and `Mul` would hash both.
                return Mul._from_args((a, b) if a.compare(b) < 0 else (b, a), True)
            return a * b

        return fraction


def _normalised(p: Polynomial, q: Polynomial, multiplier: int, divisor: int) -> list[Polynomial]:
    """Leave coprime integers, no common factor I, and a positive leading term in q."""
    if multiplier == divisor and not q.imaginary and q.real.leading_coefficient() == 1:
        return [p, q]
    if not p.real and not q.real:
        p, q = Gaussian(p.imaginary, p.real), Gaussian(q.imaginary, q.real)
    sides = (p, multiplier), (q, divisor)
    unit = gcd(*(int(f.content()) * factor for x, factor in sides for f in x))
    leading = q.coefficient(q.degree())
    unit *= 1 if (leading.imaginary or leading.real) > 0 else -1
    return [Gaussian(*(f * factor // unit for f in x)) for x, factor in sides]
