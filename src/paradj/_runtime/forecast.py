"""A floating-point forecast of an adjugate's size, to refuse a hopeless job before it starts.

Hadamard's bound would also refuse large matrices with small answers. This is no proof either way:
what it lets through, the kernel still books as it goes.
"""

from __future__ import annotations

import math
from random import Random
from typing import TYPE_CHECKING

import paradj._core as _core
from paradj._runtime.memory_limits import Limit

if TYPE_CHECKING:  # NumPy takes longer to import than all the rest.
    import numpy as np
    from flint import fmpz_mat
    from numpy.typing import NDArray

# OpenBLAS aborts if it cannot map its buffers.
_BLAS_ADDRESS_SPACE = 160 << 20

# Past this condition number, doubles tell nothing.
_CONDITION_BITS = 44
# The random right sides that show the norm of an inverse.
_PROBES = 4


def most_result_bytes(n: int, entry_bits: int) -> int:
    return n**3 * (entry_bits + n.bit_length()) // 8


def can_forecast(n: int, limit: Limit) -> bool:
    return 128 * n * n + _BLAS_ADDRESS_SPACE * limit.counts_address_space <= limit.available


def require_room(
    matrix: fmpz_mat | list[list[int]],
    n: int,
    entry_bits: int,
    copies: float,
    limit: Limit,
    *,
    only_if_regular: bool = False,
) -> None:
    """Raises MemoryError if that many copies of the adjugate clearly exceed the limit.

    The columns are added up only until they do, which for a hopeless job is a small part of them.
    """
    room = limit.available / copies
    if most_result_bytes(n, entry_bits) < room or not can_forecast(n, limit):
        return
    import numpy as np

    with np.errstate(all="ignore"):
        bordered = _BorderedMatrix(matrix, n)
        most = n * n * (bordered.usual_bits + 2 * _CONDITION_BITS) / 8
        if not most > room:
            return
        order = np.array(Random(0).sample(range(n), n))
        first = math.ceil(1.25 * n * room / most)
        counted, needed = 0, 0.0
        for columns in filter(len, (order[:first], order[first:])):
            needed += bordered.adjugate_bytes(columns, only_if_regular)
            counted += len(columns)
            if needed > room:
                raise limit.exceeded_by(copies * needed * n / counted)


class _BorderedMatrix:
    """M = [A b; cᵀ 0] in doubles, for random b and c, and A with its lines scaled by powers of two.

    If M⁻¹ = [X u; vᵀ w], then adj A = det M·(w·X - u·vᵀ). Unlike det A·A⁻¹, this holds at rank
    n - 1 too, where the adjugate is as large as ever.
    """

    def __init__(self, matrix: fmpz_mat | list[list[int]], n: int) -> None:
        import numpy as np

        self.M = np.zeros((n + 1, n + 1), order="F")
        A, exponents = np.empty((n, n)), np.empty((n, n), np.int64)
        _core.split_entries(matrix, A, exponents)
        self.row_bits = exponents.max(axis=1)
        exponents -= self.row_bits[:, None]
        self.column_bits = exponents.max(axis=0, where=A != 0, initial=-self.row_bits.max())
        exponents -= self.column_bits
        # What is dropped is far below the rounding errors, and would slow down as subnormals.
        A[exponents < -200] = 0
        np.ldexp(A, exponents.astype(np.intc), out=self.M[:n, :n])

        rng = Random(0)
        noise = np.reshape([rng.gauss() for _ in range((2 + _PROBES) * (n + 1))], (n + 1, -1))
        self.M[:n, n], self.M[n, :n] = noise[:n, :2].T / math.sqrt(n)
        self.probes = noise[:, 2:]
        scale = self.row_bits.sum() + self.column_bits.sum()
        self.det_bits = np.linalg.slogdet(self.M).logabsdet / math.log(2) + scale
        self.usual_bits = self.det_bits - scale / n

    def adjugate_bytes(self, columns: NDArray[np.intp], only_if_regular: bool) -> float:
        """The size of these columns of adj A, leaving out what doubles cannot tell from zero."""
        import numpy as np

        n, count = len(self.M) - 1, len(columns)
        units = np.zeros((n + 1, count + 1))
        units[[*columns, n], range(count + 1)] = 1
        try:
            solved = np.linalg.solve(self.M, np.hstack([units, self.probes]))
        except np.linalg.LinAlgError:
            return 0
        condition = np.linalg.norm(self.M, 1) * np.linalg.norm(solved, 1)
        if not condition < 2**_CONDITION_BITS:
            return 0
        X, u, v, w = solved[:n, :count], solved[:n, count], solved[n, :count], solved[n, count]
        largest = np.abs(solved[:, : count + 1]).max()
        error = largest * condition * 2**-52
        if only_if_regular and abs(w) <= error:
            return 0
        magnitudes = np.abs(w * X - np.outer(u, v))
        certain = magnitudes > error * (abs(w) + np.abs(X) + np.abs(u)[:, None] + np.abs(v))
        bits = np.log2(magnitudes) + self.det_bits
        bits -= self.column_bits[:, None] + self.row_bits[columns]
        return float(bits[certain].clip(min=0).sum() / 8)
