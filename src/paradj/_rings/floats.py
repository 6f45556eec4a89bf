"""Floats and complex floats of Python and NumPy: the exact result, rounded once."""

from functools import cache
from typing import Any

from flint import fmpq

from paradj._options import Options
from paradj._question import Answer, Convert, Question
from paradj._rings import rationals
from paradj._rings.subclasses import library_of
from paradj._routes import complex_numbers, polynomials

# A sparse matrix with less than one entry in this many places keeps to the exact, sparse route.
MOST_SPARSE = 32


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
    if found := _answer_in_the_kernel(question, types, dtype, options):
        X, det = found
        if from_numpy:
            return Answer(list(map(list, X)) if X.size else [], det)
        return Answer(X.tolist() if X.size else [], lambda: det().item())
    result = exact_answer(question, dtype, options).map(rounding_to(dtype))
    return result if from_numpy else result.map(dtype.type.item)


def exact_answer(question: Question, dtype: Any, options: Options) -> Answer:
    """In `fmpq`, or in `Terms` for a complex dtype."""
    if dtype.kind == "c":
        return complex_numbers.answer(question.read(to_terms), options)
    return rationals.answer_of_fmpq(question.read(_to_fmpq), options)


@cache
def rounding_to(dtype: Any) -> Convert:
    """The function that takes an entry of `exact_answer` to a NumPy scalar."""
    import numpy as np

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

    return rounded_complex if dtype.kind == "c" else rounded


def _answer_in_the_kernel(
    question: Question, types: set[type], dtype: Any, options: Options
) -> Answer | None:
    """None unless the entries are finite doubles, and fill enough of the matrix."""
    import numpy as np

    from paradj._bridge import float_calls
    from paradj._rings import float_arrays

    if not float_calls.serves(dtype, options) or not all(map(_is_machine_number, types)):
        return None
    if question.pattern and len(question.A) ** 2 > MOST_SPARSE * sum(map(len, question.A)):
        return None
    if question.B and not question.B[0]:
        return None
    if integers := {kind for kind in types if not _is_float(kind)}:
        sizes = (abs(int(x)) for x in question.entries() if type(x) in integers)
        if max(sizes) > float_calls.LARGEST_EXACT_INTEGER:
            return None
    A, B, divided, _ = question.dense(0)
    wide = complex if dtype.kind == "c" else float
    arrays = [np.array(rows, wide) for rows in (A, B) if rows]
    if not all(np.isfinite(array).all() for array in arrays):
        return None
    return float_arrays.answer(arrays[0], arrays[1] if B else B, options, divided, dtype)


def _is_machine_number(kind: type) -> bool:
    return kind in (float, complex, int, bool) or kind.__module__ == "numpy"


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
