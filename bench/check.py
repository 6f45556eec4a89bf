"""An input with its call, and the check of a result where it lies, by one number modulo a prime.

The expected value never involves an adjugate or an inverse. For every A, singular or not,
uᵀ·adj(A)·v = -det [[A, v], [uᵀ, 0]]. With random u and w, and v = B·w, that gives uᵀ·X·w for
X = adj(A)·B. The adjugate has B = I, and the inverse and a solution are X over det A.
"""

import secrets
from abc import ABC, abstractmethod
from collections import defaultdict
from math import gcd
from typing import Any

from flint import fmpq, fmpq_mat, fmpz, fmpz_mat, nmod, nmod_mat

DIVIDING_CALLS = ("inv", "solve")
SAMPLED_ENTRIES = 64


def fresh_prime() -> int:
    """A random 61-bit prime that is 1 modulo 4, so that the imaginary unit has an image."""
    while True:
        candidate = 1 << 60 | secrets.randbits(58) << 2 | 1
        if fmpz(candidate).is_prime():
            return candidate


class Case(ABC):
    """`call` names a function of paradj. The right side of "solve" is given as rows of integers."""

    def __init__(
        self, matrix: Any, call: str = "adjugate", right: Any = None, family: str = ""
    ) -> None:
        self.matrix, self.call, self.family = matrix, call, family
        self.right = right and self.right_side(right)
        self.operands = (matrix, self.right) if right else (matrix,)
        self.keywords: dict[str, Any] = {}  # For paradj, such as a modulus.
        self.prepare_check()

    def right_side(self, rows: list[list[int]]) -> Any:
        """These integers in the container that goes with the matrix."""
        return rows

    @abstractmethod
    def prepare_check(self) -> None:
        """Work out once, before the workers fork, what every check needs."""

    @abstractmethod
    def is_right(self, result: Any) -> bool: ...


class ModularCase(Case):
    """For a ring that maps to the integers modulo a prime. A subclass extends `residue`."""

    def prepare_check(self) -> None:
        self.prime = self.choose_prime()
        self.variables: dict[Any, int] = defaultdict(self.draw)
        image = self.reduce(self.matrix)
        self.order, self.det = image.nrows(), self.determinant(image)
        self.u = [self.draw() for _ in range(self.order)]
        if self.right is None:
            self.v = self.w = [self.draw() for _ in range(self.order)]
        else:
            right = self.reduce(self.right)
            self.w = [self.draw() for _ in range(right.ncols())]
            self.v = (right * self._column(self.w)).entries()
        self.expected = self.det if self.call == "det" else self.expected_digest(image.tolist())

    def is_right(self, result: Any) -> bool:
        if self.call == "det":
            return self.matches(int(self.residue(result)))
        return self.matches(self.digest(result)) and self._is_in_lowest_terms(result)

    def matches(self, digest: int) -> bool:
        """Whether the right result has this digest. That of a determinant is its residue."""
        scale = self.det if self.call in DIVIDING_CALLS else 1
        return scale != 0 and (digest * scale - self.expected) % self.prime == 0

    def digest(self, matrix: Any) -> int:
        product = self.residues([self.u]) * self.reduce(matrix) * self._column(self.w)
        return int(product[0, 0])

    def expected_digest(self, rows: list[list[Any]]) -> int:
        bordered = [[*row, entry] for row, entry in zip(rows, self.v, strict=True)]
        return -self.determinant(self.residues([*bordered, [*self.u, 0]])) % self.prime

    def residues(self, rows: list[list[Any]]) -> nmod_mat:
        return nmod_mat(rows, self.prime)

    def determinant(self, image: nmod_mat) -> int:
        return int(image.det())

    def choose_prime(self) -> int:
        return fresh_prime()

    def draw(self) -> int:
        return 1 + secrets.randbelow(self.prime - 1)

    def reduce(self, matrix: Any) -> nmod_mat:
        if isinstance(matrix, nmod_mat):
            return matrix
        if isinstance(matrix, fmpz_mat):
            return nmod_mat(matrix, self.prime)
        if isinstance(matrix, fmpq_mat):
            numerator, denominator = matrix.numer_denom()
            return nmod_mat(numerator, self.prime) / nmod(denominator, self.prime)
        rows = matrix if isinstance(matrix, list) else matrix.tolist()
        return nmod_mat([[self.residue(entry) for entry in row] for row in rows], self.prime)

    def residue(self, entry: Any) -> nmod:
        if isinstance(entry, int | fmpz | fmpq | nmod):
            return nmod(0, self.prime) + entry
        return nmod(entry.numerator, self.prime) / entry.denominator

    def _column(self, values: list[int]) -> nmod_mat:
        return self.residues([values]).transpose()

    def _is_in_lowest_terms(self, matrix: Any) -> bool:
        """On a sample. The residue of a fraction cannot show that, and its type need not check."""
        for _ in range(SAMPLED_ENTRIES if self.call in DIVIDING_CALLS else 0):
            i, j = secrets.randbelow(self.order), secrets.randbelow(len(self.w))
            entry = matrix[i][j] if isinstance(matrix, list) else matrix[i, j]
            p, q = int(getattr(entry, "numerator", 1)), int(getattr(entry, "denominator", 1))
            if q < 1 or gcd(p, q) != 1:
                return False
        return True
