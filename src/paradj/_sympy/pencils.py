"""Expressions of degree one in a single symbol, with rational or Gaussian coefficients."""

from functools import cache
from math import gcd, lcm
from typing import Any

from flint import fmpq, fmpq_poly, fmpz_poly
from sympy import I, Mul, S, Symbol

from paradj._bridge import binding
from paradj._errors import SingularMatrixError
from paradj._options import Options
from paradj._question import Answer, Question
from paradj._routes import clearing, pencils, univariate
from paradj._routes.gaussian_fractions import Denominator, Gaussian
from paradj._sympy import integer_sums
from paradj._sympy.generators import Generators

# Below this order the general route has less overhead, unless there are fractions to cancel.
MIN_UNDIVIDED_ORDER = 5

_FRACTIONS = clearing.Fractions(
    1,
    lambda x: lcm(int(x.real.denom()), int(x.imaginary.denom())),
    lcm,
    lambda x, scale: Gaussian((x.real * scale).numer(), (x.imaginary * scale).numer()),
)


def answer(question: Question, generators: Generators, options: Options) -> Answer | None:
    """Return expanded sums, or if divided cancelled fractions. None for any other entries."""
    if not question.divided and len(question.A) < MIN_UNDIVIDED_ORDER:
        return None
    symbols = [x for x in generators.index if x is not I]
    if len(symbols) != 1 or type(symbols[0]) is not Symbol or symbols[0].is_zero:
        return None
    if generators.precision or options.method != "auto" or not binding.AVAILABLE:
        return None
    form = _Form(generators, symbols[0])
    terms = question.map(cache(generators.to_terms))
    if form.degree(terms.A) != 1 or form.degree(terms.B or []) > len(question.A):
        return None

    cleared, factors, total = clearing.clear(terms.map(form.read), _FRACTIONS)
    result = _answer_in_parts(cleared.undivided(), I in generators.index, options)
    if result is None:
        return None
    rows, det = result
    write = form.fractions_over(det()) if question.divided else form.write_scaled
    matrix = [[write(x, *factor) for x, factor in zip(row, factors, strict=True)] for row in rows]
    return Answer(matrix, lambda: form.write_scaled(det(), 1, total))


def _answer_in_parts(question: Question, is_complex: bool, options: Options) -> Answer | None:
    real = question.map(lambda x: x.real)
    if not is_complex:
        zero = fmpz_poly()
        return univariate.answer(real, options).map(lambda x: Gaussian(x, zero))
    parts = pencils.answer_gaussian(real, question.map(lambda x: x.imaginary), options)
    if parts is None:
        return None
    a, b = parts
    rows = [list(map(Gaussian, *pair)) for pair in zip(a.matrix, b.matrix, strict=True)]
    return Answer.of(rows, Gaussian(a.determinant(), b.determinant()))


class _Form:
    """Between the terms of the generators and pairs of FLINT's polynomials."""

    def __init__(self, generators: Generators, symbol: Any) -> None:
        self._generators = generators
        self._place = generators.index[symbol]

        @cache
        def monomials(length: int, part: int) -> list[tuple[int, ...]]:
            return [tuple(part if x is I else k for x in generators.index) for k in range(length)]

        self._monomials = monomials
        self._powers = cache(lambda length: [symbol**k for k in range(length)])

    def degree(self, rows: Any) -> int:
        return max((m[self._place] for row in rows for terms in row for m in terms), default=0)

    def read(self, terms: Any) -> Gaussian:
        x = Gaussian(fmpq_poly(), fmpq_poly())
        for monomial, c in terms.items():
            power = monomial[self._place]
            x[sum(monomial) - power][power] = c
        return x

    def write(self, x: Gaussian) -> Any:
        if not x.imaginary and type(x.real) is fmpz_poly:
            built = integer_sums.build(list(map(int, x.real.coeffs())), self._powers(len(x.real)))
            if built is not None:
                return built
        terms = {}
        for part, f in enumerate(x):
            coefficients = map(int, f.coeffs()) if type(f) is fmpz_poly else f.coeffs()
            pairs = zip(self._monomials(len(f), part), coefficients, strict=True)
            terms.update({monomial: c for monomial, c in pairs if c})
        return self._generators.from_terms(terms)

    def write_scaled(self, x: Gaussian, multiplier: int, divisor: int) -> Any:
        if multiplier == divisor:
            return self.write(x)
        return self.write(Gaussian(*(fmpq_poly(f) * fmpq(multiplier, divisor) for f in x)))

    def fractions_over(self, det: Gaussian) -> Any:
        """Return the function that writes multiplier·x/(divisor·det) in lowest terms."""
        if det.degree() < 0:
            raise SingularMatrixError
        denominator = Denominator(det)
        written: list[tuple[Gaussian, Any]] = []

        def reciprocal(q: Gaussian) -> Any:
            for other, expression in written:
                if other == q:
                    return expression
            written.append((q, 1 / self.write(q)))
            return written[-1][1]

        def fraction(x: Gaussian, multiplier: int, divisor: int) -> Any:
            if x.degree() < 0:
                return S.Zero
            p, q = denominator.cancel(x)
            if q.degree() == 0:
                return self.write_scaled(p.times_conjugate(q), multiplier, divisor * q.norm()[0])
            p, q = _normalised(p, q, multiplier, divisor)
            a, b = self.write(p), reciprocal(q)
            if a.is_Add and b.is_Pow:  # Nothing combines, and `Mul` would hash both.
                return Mul._from_args((a, b) if a.compare(b) < 0 else (b, a), True)
            return a * b

        return fraction


def _normalised(p: Gaussian, q: Gaussian, multiplier: int, divisor: int) -> list[Gaussian]:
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
