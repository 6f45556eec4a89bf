"""SymEngine's expressions as SymPy's, and back.

The libraries' own conversions walk shared subexpressions as trees, which takes exponential time on
a nested result, and pass long floats through decimal text, which changes their last bits.
"""

import math
import sys
from collections.abc import Sequence

import symengine
import sympy
from mpmath.libmp import from_float, from_man_exp
from symengine.lib import symengine_wrapper as engine
from sympy.core.function import AppliedUndef

from paradj._domains import rationals
from paradj._sympy.expressions import conversion, graphs

# These have one name, and the same arguments, in both libraries. So have the known functions.
_ALIKE = frozenset(
    {"Add", "Mul", "Pow", "Derivative", "Max", "Min", "And", "Or", "Not", "Xor"}
    | {"Equality", "Unequality", "LessThan", "StrictLessThan"}
)


class Translation:
    """Converts each distinct node once, and gives back the very symbols that it was given."""

    def __init__(self) -> None:
        self._in_sympy: graphs.Folded[sympy.Basic] = {}
        self._in_symengine: graphs.Folded[symengine.Basic] = {}
        self._originals: dict[sympy.Basic, symengine.Basic] = {}

    def to_sympy(self, x: object) -> sympy.Basic:
        if not isinstance(x, symengine.Basic):
            return conversion.from_number(x)
        if isinstance(x, symengine.Number):
            return _sympy_number(x)
        # SymEngine makes a new Python object at each visit, but compares addresses first.
        return graphs.fold(x, self._in_sympy, _symengine_parts, self._sympy_node, lambda x: x)

    def to_symengine(self, x: sympy.Basic) -> symengine.Basic:
        return graphs.fold(x, self._in_symengine, self._sympy_parts, self._symengine_node)

    def _sympy_node(self, x: symengine.Basic, parts: list[sympy.Basic]) -> sympy.Basic:
        if isinstance(x, symengine.Number):
            return _sympy_number(x)
        if isinstance(x, engine.UnevaluatedExpr):
            return parts[0]
        if x.is_Mul and len(parts) == 2 and _would_round(*parts):
            return sympy.Mul(*parts, evaluate=False)
        if not parts:
            expr = x._sympy_()
        elif isinstance(x, engine.FunctionSymbol):
            expr = sympy.Function(x.get_name())(*parts)
        elif isinstance(x, engine.Piecewise):
            expr = sympy.Piecewise(*zip(parts[::2], parts[1::2], strict=True))
        else:
            expr = getattr(sympy, type(x).__name__)(*parts)
        if x.is_Symbol or not (expr.is_Atom or _is_arithmetic(expr) or _is_arithmetic(x)):
            self._originals.setdefault(expr, x)
        return expr

    def _sympy_parts(self, x: sympy.Basic) -> Sequence[sympy.Basic]:
        if _is_arithmetic(x) or isinstance(x, sympy.exp):
            return x.args  # type: ignore[no-any-return]
        if not x.args or x in self._originals:
            return ()
        if isinstance(x, sympy.Piecewise):
            return [part for pair in x.args for part in pair]
        return x.args if isinstance(x, AppliedUndef) or _is_in_both(x, x.is_Function) else ()

    def _symengine_node(self, x: sympy.Basic, parts: list[symengine.Basic]) -> symengine.Basic:
        if x.is_Rational:
            return symengine.Integer(x.p) / symengine.Integer(x.q)
        if x.is_Float:
            return _symengine_float(x)
        if not parts:
            return self._originals[x] if x in self._originals else symengine.sympify(x)
        if isinstance(x, AppliedUndef):
            return symengine.Function(x.name)(*parts)
        if isinstance(x, sympy.Piecewise):
            return symengine.Piecewise(*zip(parts[::2], parts[1::2], strict=True))
        return getattr(engine, type(x).__name__)(*parts)


def _is_arithmetic(x: sympy.Basic | symengine.Basic) -> bool:
    return bool(x.is_Add or x.is_Mul or x.is_Pow)


def _would_round(a: sympy.Basic, b: sympy.Basic) -> bool:
    """SymPy multiplies a number into a sum, which SymEngine leaves as a product."""
    return bool(a.is_Number and b.is_Add) and any(
        x.as_coeff_Mul()[0].is_Float for x in (a, *b.args)
    )


def _is_in_both(x: object, is_function: bool) -> bool:
    name = type(x).__name__
    return name in _ALIKE or (is_function and hasattr(sympy, name) and hasattr(engine, name))


def _symengine_parts(x: symengine.Basic) -> Sequence[symengine.Basic]:
    if isinstance(x, engine.PyFunction):  # It wraps one of SymPy's.
        return ()
    is_special = isinstance(x, (engine.FunctionSymbol, engine.Piecewise, engine.UnevaluatedExpr))
    return x.args if is_special or _is_in_both(x, isinstance(x, engine.Function)) else ()


def _sympy_number(x: symengine.Number) -> sympy.Basic:
    if isinstance(x, engine.ComplexBase):
        return _sympy_number(x.real_part()) + sympy.I * _sympy_number(x.imaginary_part())
    if isinstance(x, engine.Rational):
        return conversion.from_number(rationals.to_fmpq(x))
    if isinstance(x, engine.RealDouble):
        return sympy.Float(float(x), precision=sys.float_info.mant_dig)
    return _from_mpfr(x) if isinstance(x, engine.Float) else x._sympy_()


def _from_mpfr(x: engine.RealMPFR) -> sympy.Basic:
    """SymEngine does not show the mantissa, but a power of two scales the float to it exactly."""
    precision = int(x.get_prec())
    if not math.isfinite(size := float(symengine.log(abs(x))) / math.log(2)):
        return sympy.Float(float(x), precision=precision)  # Zero, infinite or NaN.
    if abs(size) > 4 * rationals.MAX_DECIMAL_EXPONENT:
        raise ValueError(f"the exponent is beyond ±{rationals.MAX_DECIMAL_EXPONENT}")
    # The logarithm is itself rounded to `precision` bits, so it errs by less than |size|.
    shift = precision + 2 + int(abs(size) * 2.0 ** (2 - precision)) - int(size)
    mantissa = int(symengine.floor(x * symengine.Integer(2) ** shift))
    return sympy.Float._new(from_man_exp(mantissa, -shift), precision)


def _symengine_float(x: sympy.Float) -> symengine.Number:
    """A double if that holds the value and its precision."""
    value = float(x)
    is_double = x._prec <= sys.float_info.mant_dig and from_float(value) == x._mpf_
    if is_double or not symengine.have_mpfr:
        return symengine.RealDouble(value)
    sign, mantissa, exponent, _ = x._mpf_
    whole = engine.RealMPFR(-1 if sign else 1, x._prec) * symengine.Integer(int(mantissa))
    return whole * symengine.Integer(2) ** exponent
