"""The public functions. Each is one form of the same question, which `_call` puts to a ring."""

from typing import Any

from paradj._call import NO_COLUMNS, call
from paradj._containers import container_of
from paradj._options import Progress
from paradj._pure.ring import Ring


def adjugate(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    times: Any = None,
    form: str = "expanded",
) -> Any:
    """Return the exact adjugate of the square matrix `A`, singular or not.

    >>> adjugate([[1, 2], [3, 4]])
    [[4, -2], [-3, 1]]

    Args:
        A: A sequence of rows, a NumPy array of shape (..., n, n), a SciPy sparse matrix, a
            DataFrame, a SymPy array, or a matrix of SymPy, SymEngine, mpmath or python-flint.
            It is not changed, and the result is of its kind.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
            SymPy's method names mean "auto".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: Exact division for entries of your own type; see `Ring`.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        times: A matrix B with n rows, or a vector. The result is then adj(A)·B, in the shape of
            B, and the adjugate itself is not built. Nothing is divided, so A may be singular.
        form: For symbolic expressions: "expanded"; "nested", which keeps sums of products of the
            entries as given; or "auto", which expands while the result stays short.

    Raises:
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    return call(A, times, method, modulus, ring, threads, progress, form, "adjugate")[0]


def adj_det(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    times: Any = None,
    form: str = "expanded",
) -> tuple[Any, Any]:
    """Return the adjugate and the determinant of `A`. The arguments are those of `adjugate`.

    >>> adj_det([[1, 2], [3, 4]])
    ([[4, -2], [-3, 1]], -2)
    >>> adj_det([[1, 2], [3, 4]], times=[1, 1])
    ([2, -2], -2)
    """
    return call(A, times, method, modulus, ring, threads, progress, form, "adj_det")


def cofactor_matrix(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "expanded",
) -> Any:
    """Return the transpose of the adjugate of `A`. The arguments are those of `adjugate`.

    >>> cofactor_matrix([[1, 2], [3, 4]])
    [[4, -3], [-2, 1]]
    """
    adj = call(A, None, method, modulus, ring, threads, progress, form, "adjugate")[0]
    return container_of(A).transpose(adj)


def det(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> Any:
    """Return the exact determinant of `A`. The arguments are those of `adjugate`.

    >>> det([[1, 2], [3, 4]])
    -2
    """
    return call(A, NO_COLUMNS, method, modulus, ring, threads, progress, form, "det")[1]


def inv(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> Any:
    """Return the inverse of `A`: in lowest terms, or for floats correctly rounded.

    >>> inv([[1, 2], [3, 4]])[1]
    [Fraction(3, 2), Fraction(-1, 2)]

    The arguments are those of `adjugate`.

    Raises:
        SingularMatrixError: The determinant is zero or, among residues, not a unit. A matrix of
            SymPy raises SymPy's own exception.
        TypeError: The entries' ring has no type for fractions; `adj_det` serves it.
    """
    return call(A, None, method, modulus, ring, threads, progress, form, "inv")[0]


def solve(
    A: Any,
    B: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> Any:
    """Return the X with A·X = B, for a square `A`. The arguments and errors are those of `inv`.

    >>> solve([[1, 2], [3, 4]], [1, 0])
    [Fraction(-2, 1), Fraction(3, 2)]

    `B` is a matrix with n rows or a vector of length n, in any container. The result has the kind
    of `A` and the shape of `B`. Stacks broadcast as in `numpy.linalg.solve`. If both have
    pandas' labels, `B` is aligned on the index of `A`, and the result is indexed by its columns.
    """
    if B is None:
        raise TypeError("the right side is None; expected a matrix or a vector")
    return call(A, B, method, modulus, ring, threads, progress, form, "solve")[0]
