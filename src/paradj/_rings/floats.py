"""Floats and complex floats of Python and NumPy: exact arithmetic, then one rounding."""

from typing import Any

from flint import fmpq

from paradj._options import Options
from paradj._question import Answer, Question
from paradj._rings import rationals
from paradj._rings.subclasses import library_of
from paradj._routes import complex_numbers, polynomials


def accepts(types: set[type]) -> bool:
    # SymPy's numbers make the matrix SymPy's.
    return all(
        _is_float(kind) or (rationals.is_rational(kind) and library_of(kind) != "sympy")
        for kind in types
    )


def answer(question: Question, types: set[type], options: Options) -> Answer:
    """Round to the widest float type among the entries. Exact entries are not rounded first."""
    import numpy as np

    floats = {kind for kind in types if _is_float(kind)}
    from_numpy = {kind for kind in floats if issubclass(kind, np.generic)}
    builtin = {complex if issubclass(kind, complex) else float for kind in floats - from_numpy}
    dtype = np.result_type(*from_numpy, *builtin)
    info = np.finfo(dtype)
    real, precision, least_exponent = info.dtype.type, info.nmant + 1, info.minexp - info.nmant

    def rounded(x: Any) -> Any:
        mantissa, exponent = round_to_bits(x, precision, least_exponent)
        # The product is exact unless it overflows, which NumPy then reports in its usual way.
        value = np.ldexp(real(mantissa), min(exponent, info.maxexp))
        return value if mantissa or x >= 0 else -value

    def rounded_complex(x: polynomials.Terms) -> Any:
        parts = [rounded(x.get((k,), 0)) for k in (0, 1)]
        return np.array(parts, real).view(dtype)[0]

    if dtype.kind == "c":
        result = complex_numbers.answer(question.read(to_terms), options).map(rounded_complex)
    else:
        result = rationals.answer_of_fmpq(question.read(_to_fmpq), options).map(rounded)
    return result if from_numpy else result.map(dtype.type.item)


def suits_arrays(A: Any, B: Any) -> bool:
    """Whether `answer_of_arrays` serves these arrays, or the layers of these stacks."""
    arrays = [A] if B is None or type(B) is list else [A, B]
    kinds = {array.dtype.kind for array in arrays}
    return all(array.size for array in arrays) and bool(kinds & set("fc")) and "O" not in kinds


def answer_of_arrays(A: Any, B: Any, divided: bool, options: Options) -> Answer:
    """For two-dimensional arrays, in an array. B may also be None or [], as in a `Question`."""
    import numpy as np

    def rows_of(array: Any) -> Any:
        return list(map(list, array)) if array.dtype.kind in "fc" else array.tolist()

    question = Question(rows_of(A), rows_of(B) if isinstance(B, np.ndarray) else B, divided)
    rows, det = answer(question, question.types(), options)
    return Answer(np.array(rows) if rows else np.empty((0, 0), A.dtype), det)


def round_to_bits(x: Any, precision: int, least_exponent: int | None = None) -> tuple[int, int]:
    """Return (m, e) such that m·2^e is the float nearest to the rational x, ties to even."""
    p, q = int(x.numerator), int(x.denominator)
    size = abs(p)
    exponent = size.bit_length() - q.bit_length()
    exponent += (size >> exponent if exponent >= 0 else size << -exponent) >= q
    exponent -= precision  # Now 2^(precision-1) ≤ |x| / 2^exponent < 2^precision.
    if least_exponent is not None:
        exponent = max(exponent, least_exponent)
    size, q = (size, q << exponent) if exponent >= 0 else (size << -exponent, q)
    mantissa, remainder = divmod(size, q)
    mantissa += 2 * remainder + (mantissa & 1) > q
    return (-mantissa if p < 0 else mantissa), exponent


def from_mpf(value: tuple[int, Any, int, int]) -> fmpq:
    """Read mpmath's (sign, mantissa, exponent, bit count), which SymPy's floats also hold."""
    sign, mantissa, exponent, bits = value
    if not mantissa and bits:
        raise ValueError("NaN and infinity have no adjugate")
    if abs(exponent + bits) > 4 * rationals.MAX_DECIMAL_EXPONENT:
        raise ValueError(f"the exponent is beyond ±{rationals.MAX_DECIMAL_EXPONENT}")
    size = int(mantissa) * fmpq(2) ** int(exponent)
    return -size if sign else size


def to_terms(x: Any) -> polynomials.Terms:
    parts = (x.real, x.imag) if _is_float(type(x)) else (x,)
    return complex_numbers.of(*map(_to_fmpq, parts))


def _is_float(kind: type) -> bool:
    return issubclass(kind, (float, complex)) or any(
        base.__name__ == "inexact" and base.__module__ == "numpy" for base in kind.__mro__
    )


def _to_fmpq(x: Any) -> fmpq:
    if type(x) is not float and not _is_float(type(x)):
        return rationals.to_fmpq(x)
    try:
        return fmpq(*x.as_integer_ratio())
    except (OverflowError, ValueError):
        raise ValueError(f"{x} is not finite") from None
