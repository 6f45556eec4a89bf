"""A ring of your own: Z[√-5], which has neither unique factorisation nor greatest common divisors.

Entries with +, - and * are enough. A `ring=` with exact division turns on the paper's recursion.
"""

from dataclasses import dataclass

import paradj


@dataclass(frozen=True)
class Number:
    """a + b√-5"""

    a: int
    b: int = 0

    def __add__(self, other):
        return Number(self.a + other.a, self.b + other.b)

    def __sub__(self, other):
        return Number(self.a - other.a, self.b - other.b)

    def __mul__(self, other):
        return Number(self.a * other.a - 5 * self.b * other.b, self.a * other.b + self.b * other.a)

    def __repr__(self):
        return f"{self.a}{self.b:+}√-5" if self.b else str(self.a)


class QuadraticIntegers:
    zero, one = Number(0), Number(1)

    def is_zero(self, x):
        return x == self.zero

    def exact_div(self, x, y):
        norm = y.a**2 + 5 * y.b**2
        product = x * Number(y.a, -y.b)
        return Number(product.a // norm, product.b // norm)


# The leading 2×2 block is singular, since 2·3 = (1+√-5)(1-√-5), so the recursion has to pivot.
A = [
    [Number(2), Number(1, 1), Number(0)],
    [Number(1, -1), Number(3), Number(1)],
    [Number(1), Number(0, 1), Number(4)],
]

adj, det = paradj.adj_det(A, ring=QuadraticIntegers())
print("adjugate:", adj)
print("determinant:", det)
print("the same without division:", paradj.adj_det(A) == (adj, det))
