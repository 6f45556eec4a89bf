"""What the driver needs to know about a ring. There are two ways to serve one.

A `Domain` computes on its elements. It states its arithmetic, and may offer routes that are faster
than the generic algorithms. A `Reduction` maps a problem to another domain, and the result back.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from operator import add, floordiv, mul, neg, sub
from typing import Generic, Protocol, TypeAlias, TypeVar, cast

from paradj._errors import no_fractions
from paradj._matrix import Matrix, SparseRow
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure.pivots import Pivots, first_pivots
from paradj._ring import Element, Ring

T = TypeVar("T")
Q = TypeVar("Q")

# An algorithm. It returns None if the problem divides and the matrix is singular.
Route: TypeAlias = Callable[[Problem[T], Options], Result[T] | Result[Q] | None]

# A matrix is worth ordering if at most this share of its entries is not zero. A determinant gains
# as soon as there are two blocks, and the other results only from a narrow profile.
SHARE_WORTH_BLOCKS, SHARE_WORTH_ORDERING = 3 / 4, 1 / 8


class Domain(Ring[T], Protocol[T, Q]):
    """A commutative ring with elements of type T, whose quotients have type Q.

    A subclass sets `name`, `zero` and `one`. Every other member has a default. The defaults, and
    the generic algorithms, compute with the elements' `+`, `-` and `*`.
    """

    name: str
    zero: T
    one: T
    # Without exact division, or with zero divisors, only the division-free algorithm is left.
    has_exact_division: bool = True
    # Whether `division_by` is defined, so that there are inverses and solutions.
    has_fractions: bool = False
    # Whether the quotients are elements again, so that a nullspace is scaled to 1.
    is_field: bool = False
    # Whether `is_zero` may be asked of the entries, to find the blocks of x·I - A.
    has_zero_test: bool = True

    def is_zero(self, a: T, /) -> bool:
        """The echelon form also asks this of quotients."""
        return not a

    def exact_div(self, a: T, b: T, /) -> T:
        return cast("T", floordiv(a, b))

    def division_by(self, determinant: T) -> Callable[[T], Q]:
        """Return the map to lowest terms. The determinant is not zero.

        Raise SingularMatrixError if nothing can be divided by it all the same.
        """
        raise no_fractions(self.name)

    def negate(self, a: T) -> T:
        return cast("T", sub(self.zero, a))

    def negate_quotient(self, a: Q) -> Q:
        return cast("Q", neg(a))  # type: ignore[arg-type]

    def product(self, factors: Iterable[T], options: Options) -> T:
        """Multiply one or more elements, into an object that is none of them."""
        return reduce(mul, factors, self.one)

    def dot(self, u: list[T], v: list[T], options: Options) -> T:
        """Return the sum of products. It is asked only of a domain that has a `size`."""
        return reduce(add, map(mul, u, v), self.zero)

    def polynomial_product(self, f: list[T], g: list[T], options: Options) -> list[T]:
        """Multiply two monic polynomials, which are given with their leading 1 first."""
        product = [self.zero] * (len(f) + len(g) - 1)
        for i, a in enumerate(f):
            for j, b in enumerate(g):
                product[i + j] = add(product[i + j], mul(a, b))
        return product

    def size(self, a: T) -> int:
        """Return a length that adds up in products, such as a degree, or 0 if there is none."""
        return 0

    def nonzero_rows(self, problem: Problem[T]) -> list[SparseRow[T]] | None:
        """Return the rows of A if it has so many zeros that ordering it pays, and else None."""
        share = SHARE_WORTH_BLOCKS if problem.operation is DETERMINANT else SHARE_WORTH_ORDERING
        room = problem.order**2 * (share if problem.A.pattern is None else 1)
        has_own_test = type(self).is_zero is not Domain.is_zero
        return problem.A.sparse_rows(self.is_zero if has_own_test else None, room)

    def affordable_products(self, problem: Problem[T]) -> int:
        """Return how many products of these entries take no longer than the domain's own route."""
        return 0

    def route(self, problem: Problem[T], options: Options) -> Route[T, Q] | None:
        """Return the domain's own algorithm for this operation and method, if it has one."""
        return None

    def unsplit_charpoly_route(self, problem: Problem[T]) -> Route[T, Q] | None:
        """Return an algorithm that takes less than the search for blocks would save, if any."""
        return None

    def charpoly_route(self, problem: Problem[T], options: Options) -> Route[T, Q] | None:
        """Return an algorithm that is faster than Berkowitz's, if the domain has one."""
        return None

    def echelon_route(self, problem: Problem[T], options: Options) -> Route[T, Q] | None:
        """Return the domain's own elimination, if that is faster than Cramer's rule."""
        return None

    def pivot_guesses(self, problem: Problem[T], options: Options) -> Iterator[Pivots]:
        """Yield submatrices of A that are proved regular, and are likely those of the echelon form.

        They come from images of A, such as its residues. The driver asks until one is right.
        """
        if not self.has_exact_division:
            raise TypeError(
                f"the {problem.operation.value} needs a test for zero and exact division, "
                "which these entries lack; give them with ring="
            )
        yield first_pivots(cast("Ring[Element]", self), cast("Matrix[Element]", problem.A), options)

    def scaled_solution(self, problem: Problem[T], options: Options) -> Result[T] | None:
        """For a regular A, return any X and d ≠ 0 with A·X = d·B, if that beats the numerators."""
        return None

    def primitive(self, column: list[T]) -> list[T]:
        """Divide out the common factor, and make the last entry, which is not zero, positive."""
        return column


class Reduction(Generic[T]):
    """Entries that are served by mapping them to another domain, through `driver.run`."""

    name: str

    def reduce(self, problem: Problem[T], options: Options) -> Result[T]:
        """Serve any operation on one matrix."""
        raise NotImplementedError

    def reduce_stack(self, problem: Problem[T], options: Options) -> Result[T] | None:
        """Serve a whole stack at once, or return None to have `reduce` called on each matrix."""
        return None
