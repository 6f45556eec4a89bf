"""The public functions. Each checks its arguments, and puts one operation through the pipeline."""

from typing import Any

from paradj._arguments import request_of, with_progress_bar
from paradj._options import Progress, Request
from paradj._pipeline import compute
from paradj._problem import (
    ADJUGATE,
    CHARPOLY,
    DETERMINANT,
    INVERSE,
    NULLSPACE,
    NUMERATORS,
    PARTICULAR,
    RANK,
    RREF,
    SOLUTION,
    Operation,
)
from paradj._registry import container_of
from paradj._ring import Ring
from paradj._runtime.meter import WHOLE, Meter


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

    The adjugate is the transposed matrix of cofactors, so A·adj(A) = det(A)·I. The result is of the
    kind of `A`, which may come from NumPy, pandas, python-flint, galois, SymPy, SymEngine or
    mpmath. A sparse matrix of SciPy gives a NumPy array. Floats are correctly rounded.

    >>> adjugate([[1, 2], [3, 4]])
    [[4, -2], [-3, 1]]

    Args:
        A: A square matrix: a list of rows, an array or a stack of them, or a library's matrix.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        times: A matrix B with n rows, or a vector. Then adj(A)·B takes the place of the adjugate,
            in the shape of B. Nothing is divided, so `A` may be singular.
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    request = request_of(method, modulus, ring, threads, progress, form)
    operation = ADJUGATE if times is None else NUMERATORS
    return (_with_bar if progress is True else compute)(operation, A, times, request)[0]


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
    """Return the exact adjugate and determinant of the square matrix `A`, singular or not.

    Their quotient is the inverse, so the pair also serves in rings that have no fractions. The
    adjugate is of the kind of `A`.

    >>> adj_det([[1, 2], [3, 4]])
    ([[4, -2], [-3, 1]], -2)
    >>> adj_det([[1, 2], [3, 4]], times=[1, 1])
    ([2, -2], -2)

    Args:
        A: A square matrix: a list of rows, an array or a stack of them, or a library's matrix.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        times: A matrix B with n rows, or a vector. Then adj(A)·B takes the place of the adjugate,
            in the shape of B. Nothing is divided, so `A` may be singular.
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    request = request_of(method, modulus, ring, threads, progress, form)
    operation = ADJUGATE if times is None else NUMERATORS
    return (_with_bar if progress is True else compute)(operation, A, times, request, True)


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
    """Return the exact cofactors of the square matrix `A`, as a matrix of its kind.

    Entry (i, j) is the determinant of `A` without row i and column j, negated if i + j is odd. The
    result is the transpose of the adjugate.

    >>> cofactor_matrix([[1, 2], [3, 4]])
    [[4, -3], [-2, 1]]

    Args:
        A: A square matrix: a list of rows, an array or a stack of them, or a library's matrix.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    request = request_of(method, modulus, ring, threads, progress, form)
    adj = (_with_bar if progress is True else compute)(ADJUGATE, A, None, request)[0]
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
    """Return the determinant of the square matrix `A`: exact, or for floats correctly rounded.

    A stack of shape (..., n, n) gives an array of shape (...).

    >>> det([[1, 2], [3, 4]])
    -2
    >>> det([[1, 2], [3, 4]], modulus=7)
    5

    Args:
        A: A square matrix: a list of rows, an array or a stack of them, or a library's matrix.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    request = request_of(method, modulus, ring, threads, progress, form)
    return (_with_bar if progress is True else compute)(DETERMINANT, A, None, request)[1]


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
    """Return the inverse of the square matrix `A`: in lowest terms, or correctly rounded.

    The result is of the kind of `A`. Integers give fractions, and floats give floats.

    >>> inv([[1, 2], [3, 4]])[1]
    [Fraction(3, 2), Fraction(-1, 2)]
    >>> inv([[1.0, 2.0], [3.0, 4.0]])
    [[-2.0, 1.0], [1.5, -0.5]]

    Args:
        A: A square matrix: a list of rows, an array or a stack of them, or a library's matrix.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        SingularMatrixError: The determinant is zero or, among residues, not a unit. A matrix of
            SymPy raises SymPy's own exception.
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or its ring has no type for fractions; use `adj_det` then.
    """
    request = request_of(method, modulus, ring, threads, progress, form)
    return (_with_bar if progress is True else compute)(INVERSE, A, None, request)[0]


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
    """Return the X with A·X = B, for a square `A`: in lowest terms, or correctly rounded.

    The result has the kind of `A` and the shape of `B`. Stacks broadcast as in
    `numpy.linalg.solve`. If both have pandas' labels, `B` is aligned on the index of `A`, and the
    result is indexed by its columns. For a singular or rectangular `A`, use `linsolve`.

    >>> solve([[1, 2], [3, 4]], [1, 0])
    [Fraction(-2, 1), Fraction(3, 2)]

    Args:
        A: A square matrix: a list of rows, an array or a stack of them, or a library's matrix.
        B: A matrix with as many rows as `A`, or a vector of that length, in any container.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        SingularMatrixError: The determinant is zero or, among residues, not a unit. A matrix of
            SymPy raises SymPy's own exception.
        ValueError: A shape is wrong, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or its ring has no type for fractions; use `adj_det` then.
    """
    if B is None:
        raise TypeError("the right side is None; expected a matrix or a vector")
    request = request_of(method, modulus, ring, threads, progress, form)
    return (_with_bar if progress is True else compute)(SOLUTION, A, B, request)[0]


def rank(
    A: Any,
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
) -> int:
    """Return the exact rank of `A`, which has any shape.

    Floats stand for their exact values. For noisy data, use `numpy.linalg.matrix_rank`.

    >>> rank([[1, 2, 3], [2, 4, 6]])
    1

    Args:
        A: One matrix of any shape: a list of rows, an array, or a library's matrix.
        modulus: Compute modulo this prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).

    Raises:
        ValueError: The modulus is not prime, or an entry is not finite.
        TypeError: An entry is unusable, or has no test for zero; `ring=` gives it one.
    """
    request = request_of("auto", modulus, ring, threads, progress, "auto")
    return len((_with_bar if progress is True else compute)(RANK, A, None, request)[1])


def rref(
    A: Any,
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> tuple[Any, tuple[int, ...]]:
    """Return the reduced row echelon form of `A`, in its kind and shape, and the pivot columns.

    Integers give fractions in lowest terms, and floats are correctly rounded.

    >>> R, pivots = rref([[2, 1, 0], [4, 2, 1]])
    >>> R[0], pivots
    ([Fraction(1, 1), Fraction(1, 2), Fraction(0, 1)], (0, 2))

    Args:
        A: One matrix of any shape: a list of rows, an array, or a library's matrix.
        modulus: Compute modulo this prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The modulus is not prime, or an entry is not finite.
        TypeError: An entry is unusable, or its ring has no test for zero or no type for fractions.
    """
    request = request_of("auto", modulus, ring, threads, progress, form)
    R, pivots = (_with_bar if progress is True else compute)(RREF, A, None, request)
    return R, tuple(pivots)


def nullspace(
    A: Any,
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> Any:
    """Return a matrix of the kind of `A` whose columns are a basis of the x with A·x = 0.

    There is a column for each free unknown, in order, which is zero at the other free unknowns.
    Over a field, and for SymPy's `Matrix`, its own is 1. Over the integers and polynomial rings the
    column has no common factor, and that entry or its leading coefficient is positive. With `ring=`
    no factor is taken out.

    >>> nullspace([[3, 0, -1, 0], [8, 0, 0, -2], [0, 2, -2, -1]])
    [[1], [5], [3], [4]]

    Args:
        A: One matrix of any shape: a list of rows, an array, or a library's matrix.
        modulus: Compute modulo this prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The modulus is not prime, or an entry is not finite.
        TypeError: An entry is unusable, or has no test for zero; `ring=` gives it one.
    """
    request = request_of("auto", modulus, ring, threads, progress, form)
    return (_with_bar if progress is True else compute)(NULLSPACE, A, None, request)[0]


def linsolve(
    A: Any,
    B: Any,
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> tuple[Any, Any]:
    """Return every solution of A·X = B: the X whose free unknowns are 0, and the nullspace.

    X has the kind of `A`, and is a vector if `B` is one. Each other solution adds to it a
    combination of the columns of the second result, which is `nullspace(A)`.

    >>> linsolve([[1, 1], [2, 2]], [3, 6])
    ([Fraction(3, 1), Fraction(0, 1)], [[-1], [1]])

    Args:
        A: One matrix of any shape: a list of rows, an array, or a library's matrix.
        B: A matrix with as many rows as `A`, or a vector of that length, in any container.
        modulus: Compute modulo this prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        InconsistentSystemError: There is no solution.
        ValueError: The shapes do not match, the modulus is not prime, or an entry is not finite.
        TypeError: An entry is unusable, or its ring has no test for zero or no type for fractions.
    """
    if B is None:
        raise TypeError("the right side is None; expected a matrix or a vector")
    request = request_of("auto", modulus, ring, threads, progress, form)
    if progress is not True:
        return _all_solutions(A, B, request)
    with with_progress_bar(request, "linsolve") as reporting:
        return _all_solutions(A, B, reporting)


def charpoly(
    A: Any,
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    form: str = "auto",
) -> list[Any]:
    """Return the coefficients of det(x·I - A), the leading 1 first, in any commutative ring.

    They are exact, or for floats correctly rounded, and have the type of the determinant.

    >>> charpoly([[1, 2], [3, 4]])
    [1, -5, -2]

    Args:
        A: One square matrix: a list of rows, an array, or a library's matrix.
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: A `Ring`, which gives exact division and a test for zero to entries of your own type.
        threads: The most threads to use. By default as many as there are free CPUs.
        progress: True for a bar, or a function that is called with (done, total).
        form: For symbolic entries: "expanded", "nested", or "auto" to expand only short results.

    Raises:
        ValueError: The matrix is not square, or an entry is not finite.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    request = request_of("auto", modulus, ring, threads, progress, form)
    return list((_with_bar if progress is True else compute)(CHARPOLY, A, None, request)[1])


def _all_solutions(A: Any, B: Any, request: Request) -> tuple[Any, Any]:
    if request.options.progress is None:
        X, pivots = compute(PARTICULAR, A, B, request)
        empty = container_of(A).empty_nullspace(A, len(pivots))
        return X, compute(NULLSPACE, A, None, request)[0] if empty is None else empty
    meter = Meter(request.options.progress, 2 * WHOLE)

    def half(operation: Operation, right: Any) -> Any:
        options = request.options.reporting_to(meter.part(WHOLE))
        return compute(operation, A, right, request._replace(options=options))[0]

    return half(PARTICULAR, B), half(NULLSPACE, None)


def _with_bar(
    operation: Operation, A: Any, B: Any, request: Request, with_determinant: bool = False
) -> tuple[Any, Any]:
    titles = {DETERMINANT: "det", INVERSE: "inv", SOLUTION: "solve"}
    adjugate = "adj_det" if with_determinant else "adjugate"
    title = titles.get(operation, adjugate if operation.is_cramers else operation.name.lower())
    with with_progress_bar(request, title) as reporting:
        return compute(operation, A, B, reporting, with_determinant)
