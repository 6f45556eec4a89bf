"""A floating-point forecast of an adjugate's size, to refuse a hopeless job before it starts.

Hadamard's bound would also refuse large matrices with small answers. This is no proof either way:
what it lets through, the kernel still books as it goes.
"""

import math
from typing import Any

from paradj._bridge.memory_limits import Limit

# OpenBLAS aborts if it cannot map its buffers.
_BLAS_ADDRESS_SPACE = 160 << 20


def _scaled_rows(rows: list[list[Any]]) -> tuple[list[list[float]], list[int]]:
    shifts = [max(int(max(map(abs, row))).bit_length() - 60, 0) for row in rows]
    return [[float(int(x) >> s) for x in row] for row, s in zip(rows, shifts, strict=True)], shifts


def most_result_bytes(n: int, entry_bits: int) -> int:
    return n**3 * (entry_bits + n.bit_length()) // 8


def can_forecast(n: int, limit: Limit) -> bool:
    return 128 * n * n + _BLAS_ADDRESS_SPACE * limit.counts_address_space <= limit.available


def require_room(matrix: Any, n: int, entry_bits: int, copies: float, limit: Limit) -> None:
    """Raises MemoryError if that many copies of the adjugate clearly exceed the limit."""
    surely_fits = copies * most_result_bytes(n, entry_bits) < limit.available
    if surely_fits or not can_forecast(n, limit):
        return
    needed = copies * _result_bytes(matrix)
    if needed > limit.available:
        raise limit.exceeded_by(needed)


def _result_bytes(matrix: Any) -> float:
    """The size of the adjugate of an fmpz_mat or of lists of ints; 0 if floats cannot tell."""
    import numpy as np

    scaled, shifts = _scaled_rows(matrix if isinstance(matrix, list) else matrix.tolist())
    floats = np.array(scaled)
    with np.errstate(all="ignore"):
        try:
            inverse = np.linalg.inv(floats)
        except np.linalg.LinAlgError:
            return 0
        condition = np.linalg.norm(floats, 1) * np.linalg.norm(inverse, 1)
        if not condition < 2**44:
            return 0
        det_bits = np.linalg.slogdet(floats).logabsdet / math.log(2) + sum(shifts)
        # What is as small as the rounding errors may be an exact zero.
        magnitudes = np.abs(inverse)
        certain = magnitudes > magnitudes.max() * condition * 2**-52
        bits = np.log2(magnitudes) + det_bits - np.array(shifts)
        return float(bits[certain].clip(min=0).sum() / 8)
