"""Checks a result where it lies, by one number: uᵀ·X·v modulo a prime, for random u and v.

The expected value never involves an adjugate or an inverse. For every A, singular or not,
uᵀ·adj(A)·v = -det [[A, v], [uᵀ, 0]].
"""

import secrets
from collections import defaultdict
from math import prod
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz, fmpz_mat, fmpz_poly, nmod, nmod_mat


def fresh_prime() -> int:
    """A random 61-bit prime that is 1 modulo 4, so that the imaginary unit has an image."""
    while True:
        candidate = 1 << 60 | secrets.randbits(58) << 2 | 1
        if fmpz(candidate).is_prime():
            return candidate


class Case:
    """An input matrix, or a NumPy stack of them, with the means to check its adjugate."""

    def __init__(self, matrix: Any) -> None:
        self.matrix = matrix
        self.prime = matrix.modulus() if isinstance(matrix, nmod_mat) else fresh_prime()
        self.variables: dict[Any, int] = defaultdict(self._draw)
        self.is_stack = isinstance(matrix, np.ndarray)
        layers = matrix.tolist() if self.is_stack else [self._reduce(matrix).tolist()]
        order = len(layers[0])
        self.u = [self._draw() for _ in range(order)]
        self.v = [self._draw() for _ in range(order)]
        self._weights = [self._draw() for _ in layers] if self.is_stack else [1]
        self.det = int(nmod_mat(layers[0], self.prime).det())
        self.expected = self._weigh([-self._bordered_det(rows) for rows in layers])

    def is_adjugate(self, result: Any) -> bool:
        if not self.is_stack:
            return self.digest(result) == self.expected
        if len(result) != len(self._weights):
            return False
        if isinstance(result, np.ndarray):
            total = np.tensordot(np.array(self._weights, object), result, 1).tolist()
        else:
            terms = [weight * layer for weight, layer in zip(self._weights, result, strict=True)]
            total = sum(terms[1:], terms[0])
        return self.digest(total) == self.expected

    def matches(self, digest: int, scale: int = 1) -> bool:
        """Whether `scale` times a matrix with this digest is the adjugate."""
        return (digest * scale - self.expected) % self.prime == 0

    def digest(self, matrix: Any) -> int:
        left, right = nmod_mat([self.u], self.prime), nmod_mat([self.v], self.prime).transpose()
        return int((left * self._reduce(matrix) * right)[0, 0])

    def _draw(self) -> int:
        return 1 + secrets.randbelow(self.prime - 1)

    def _weigh(self, values: list[nmod]) -> int:
        return int(sum(w * value for w, value in zip(self._weights, values, strict=True)))

    def _bordered_det(self, rows: list[list[Any]]) -> nmod:
        bordered = [[*row, entry] for row, entry in zip(rows, self.v, strict=True)]
        return nmod_mat([*bordered, [*self.u, 0]], self.prime).det()

    def _reduce(self, matrix: Any) -> nmod_mat:
        if isinstance(matrix, nmod_mat):
            return matrix
        if isinstance(matrix, fmpz_mat):
            return nmod_mat(matrix, self.prime)
        if isinstance(matrix, fmpq_mat):
            numerator, denominator = matrix.numer_denom()
            return nmod_mat(numerator, self.prime) / nmod(denominator, self.prime)
        rows = matrix if isinstance(matrix, list) else matrix.tolist()
        return nmod_mat([[self._residue(entry) for entry in row] for row in rows], self.prime)

    def _residue(self, entry: Any) -> nmod:
        """The image of an integer, a polynomial or a SymPy expression, at random variables."""
        if isinstance(entry, int | fmpz):
            return nmod(entry, self.prime)
        if isinstance(entry, fmpz_poly):
            return nmod(entry(self.variables["x"]), self.prime)
        if entry.is_Rational:
            return nmod(entry.p, self.prime) / entry.q
        if entry.is_Symbol:
            return nmod(self.variables[entry], self.prime)
        if entry.is_Add or entry.is_Mul:
            return (sum if entry.is_Add else prod)(map(self._residue, entry.args))
        if entry.is_Pow and entry.exp.is_Integer:
            return self._residue(entry.base) ** int(entry.exp)
        if entry**2 == -1:
            return nmod(-1, self.prime).sqrt()
        raise TypeError(f"cannot reduce {entry!r} modulo a prime")
