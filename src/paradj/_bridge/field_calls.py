"""The kernel's call for finite fields, and the layout in which it holds their elements."""

from collections.abc import Sequence
from functools import cache
from typing import SupportsInt

from flint import fq_default, fq_default_ctx

import paradj._core as _core
from paradj._bridge import binding
from paradj._options import Options
from paradj._runtime import memory_guard, supervise

Field = _core.PackedField

# A slot has room for at least this many products before it must be reduced modulo p. Modulo 2
# that is only a mask. Room beyond _SPARE_BITS more is of no use.
_LEAST_DEPTH, _LEAST_BINARY_DEPTH = 24, 6
_SPARE_BITS = 16
_KEPT_FIELDS = 16

# By the identity of the context, which a field keeps alive: its hash takes microseconds.
_fields: dict[int, Field] = {}


def serves(options: Options) -> bool:
    return options.method == "auto" and binding.AVAILABLE and _is_bound()


@cache
def _is_bound() -> bool:
    contexts = [fq_default_ctx(3, 2, fq_type=form) for form in ("FQ_ZECH", "FQ_NMOD", "FQ")]
    is_bound = _core.bind_fields([(context.gen(), context) for context in contexts])
    if not is_bound:
        binding.warn_of_fallback("fq_default has an unknown layout")
    return is_bound


def context_of(x: fq_default) -> fq_default_ctx | None:
    """python-flint does not tell an element's field. None if the kernel cannot either."""
    return _core.context_of(x) if binding.AVAILABLE and _is_bound() else None


def field_of(context: fq_default_ctx) -> Field:
    if (field := _fields.get(id(context))) is None:
        if len(_fields) >= _KEPT_FIELDS:
            _fields.clear()
        field = _fields[id(context)] = _lay_out(context)
    return field


def _lay_out(context: fq_default_ctx) -> Field:
    """Choose the fewest limbs, and then the widest slots that fit in them."""
    p, degree, f = int(context.prime()), context.degree(), context.modulus().monic()
    product = degree * (p - 1) ** 2
    least = (p - 1 + product * (1 + (_LEAST_BINARY_DEPTH if p == 2 else _LEAST_DEPTH))).bit_length()
    limbs = -(-((degree - 1) * least + p.bit_length()) // 64)
    bits = min(least + _SPARE_BITS, -(-least // 64) * 64)
    if degree > 1:
        bits = min(bits, (64 * limbs - p.bit_length()) // (degree - 1))
    depth = (2**bits - p) // product - 1

    def packed(coefficients: Sequence[SupportsInt], elements: int = 1) -> bytes:
        digits = "".join(f"{int(c):0{bits}b}" for c in reversed(coefficients))
        return int(digits or "0", 2).to_bytes(8 * limbs * elements, "little")

    x = f.context().gen()
    tail, reciprocal = x**degree % f, x ** (2 * degree - 2) // f
    polynomials: list[Sequence[SupportsInt]]
    polynomials = [[p], [p - 1], tail.coeffs(), reciprocal.coeffs(), [1] * degree]
    constants = b"".join(map(packed, polynomials)) + packed([1] * (2 * degree - 1), 2)
    return Field(context, bits, depth, limbs, constants)


def object_bytes(field: Field) -> int:
    """The most that an fq_default takes: an object, and an integer for each coefficient."""
    return 128 + (8 if field.has_word_prime else 64) * field.degree + field.element_bytes


def require_room(field: Field, given: int, results: int, result_bytes: int) -> None:
    """For so many entries packed, and for so many results as the caller will hold them."""
    memory_guard.require((given + results) * field.element_bytes + results * result_bytes)


def compute(
    field: Field,
    shape: tuple[int, int],
    A: bytearray,
    B: bytearray | None,
    divided: bool,
    options: Options,
) -> tuple[bytearray, bytearray]:
    """X of this shape and det A, for each matrix in A. If divided, a singular one has X = 0."""
    task = _core.FieldTask(field, *shape, A, B, divided, options.threads)
    supervise.run(task, options.progress)
    return task.result()
