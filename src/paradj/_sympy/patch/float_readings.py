"""How SymPy reads floats, which a patched call must follow.

Where `inv` finds a domain such as RR[s], it takes each float for a short fraction: 0.1 is 1/10.
Every other call computes with the binary values, and rounds at each step. Those errors cannot be
reproduced, so paradj takes such a call only if they decide nothing.
"""

from collections.abc import Callable
from functools import cache, partial
from math import prod
from random import Random
from typing import cast

from flint import nmod, nmod_mat
from mpmath.libmp import from_man_exp, mpf_pos
from sympy import RR, Expr, Float, MatrixBase, S
from sympy.core.function import Application
from sympy.polys.matrices import DomainMatrix

from paradj._sympy.patch.entry_parts import has_identities, is_arithmetic, parts

# A float with this many trailing zero bits, as 0.5 and 12.25 have, was not rounded.
MIN_SPARE_BITS = 16
_PRIME = 2**61 - 1


def as_fractions(matrix: MatrixBase) -> DomainMatrix | None:
    """Return the DomainMatrix with floats if `inv` reads them as fractions, and else None."""
    functions = (part for part in parts(matrix) if isinstance(part, Application))
    taken = [x for function in functions for x in function.free_symbols]
    if len(taken) > len(set(taken)):
        return None  # SymPy has no domain for these, but expands all entries to find that out.
    held = matrix.to_DM()
    return held if held.domain.is_Composite and not held.domain.is_Exact else None


def unless_rounding_decides(
    call: Callable[[*tuple[MatrixBase, ...]], MatrixBase | Expr],
    operands: tuple[MatrixBase, ...],
    divisor: Callable[[MatrixBase], Expr] | None,
) -> MatrixBase | Expr:
    """Return NotImplemented if a term of the result is what is left of a cancellation.

    SymPy may round such a term to zero, and then has another degree, pole or rank. It shows in a
    second result, for floats that are moved in their last places. `divisor` gives the
    determinant of the first operand, if the call divides by it and it may cancel from the result.
    """
    found = parts(*operands)
    if has_identities(found) or any(
        x.args and not is_arithmetic(x) and x.has(Float) for x in found
    ):
        # Relations among the functions leave such terms in any result, and in SymPy's too.
        return NotImplemented if _seems_singular(operands[0]) else call(*operands)
    floats = [x for x in found if x.is_Float]
    moved = {x: y for x in floats if (y := _moved(x)) is not x}
    if not moved:
        return call(*operands)
    others = [matrix.xreplace(moved) for matrix in operands]
    # The floats moved by 2^(-4p/5), so a cancellation of about half the bits still passes.
    outline = partial(_outline, bits=min(x._prec for x in floats) // 4 + 1)
    if divisor and outline(divisor(operands[0])) != outline(divisor(others[0])):
        return NotImplemented
    result = call(*operands)
    return result if outline(result) == outline(call(*others)) else NotImplemented


def _moved(x: Float) -> Float:
    """Floats that differ by a sign or a power of two move alike, as they also cancel exactly."""
    sign, mantissa, exponent, bits = x._mpf_
    spare = x._prec - bits
    if spare >= MIN_SPARE_BITS or not mantissa:
        return x
    # The hash of a tuple keeps no linear relation among the mantissas.
    mantissa = (mantissa << spare) + hash((int(mantissa), 0)) % 2 ** (x._prec // 5) + 1
    value = from_man_exp(-mantissa if sign else mantissa, exponent - spare, x._prec)
    return Float._new(value, x._prec)


def _outline(result: MatrixBase | Expr, bits: int) -> list[int]:
    """Hash each expression with its numbers rounded, whatever the order of terms and factors."""

    @cache
    def of(x: Expr) -> int:
        if x.is_Float or x.is_Rational:
            return hash(mpf_pos(x._as_mpf_val(2 * bits), bits, "n"))
        if not (x.is_Add or x.is_Mul):
            return hash((x.func, *map(of, x.args)) if x.is_Pow else x)
        hashes = sorted(map(of, x.args))
        if x.is_Mul:  # One result may have x where the other has 1.0*x.
            hashes = [h for h in hashes if h != of(S.One)]
        return hashes[0] if len(hashes) == 1 else hash((x.func, *hashes))

    return list(map(of, result.flat() if isinstance(result, MatrixBase) else [result]))


def _seems_singular(matrix: MatrixBase) -> bool:
    """Guess at a point modulo a prime, with floats as fractions and functions as variables."""
    random = Random(0)

    @cache
    def image(x: Expr) -> nmod:
        if x.is_Float or x.is_Rational:
            p, q = RR.to_rational(RR.from_sympy(x)) if x.is_Float else (x.p, x.q)
            return nmod(int(p), _PRIME) / int(q)
        if not is_arithmetic(x):
            return nmod(random.randrange(_PRIME), _PRIME)
        if x.is_Pow:
            k: int = x.exp.p
            return image(x.base) ** k if k > 0 else 1 / image(x.base) ** -k
        return cast("nmod", (sum if x.is_Add else prod)(map(image, x.args)))

    try:
        return not nmod_mat(matrix.rows, matrix.cols, list(map(image, matrix.flat())), _PRIME).det()
    except ZeroDivisionError:
        return True
