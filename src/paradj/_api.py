"""The public functions: they check the arguments and pass the matrix to its container."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from operator import index
from typing import Any, get_args

from flint import fmpz_mat

from paradj._bridge import binding, integer_calls
from paradj._containers import container_of
from paradj._core import CallersState, StandardState
from paradj._options import Method, Options, Progress
from paradj._pure.ring import Ring
from paradj._rings import Request

_SYMPY_METHODS = ("bareiss", "bareis", "berkowitz", "bird", "det_lu", "domain-ge", "laplace", "lu")
_METHODS: dict[str, Any] = {name: name for name in get_args(Method)}
_METHODS |= dict.fromkeys(_SYMPY_METHODS, "auto")


def adjugate(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
) -> Any:
    """Return the exact adjugate of the square matrix `A`, singular or not.

    >>> adjugate([[1, 2], [3, 4]])
    [[4, -2], [-3, 1]]

    Args:
        A: A sequence of rows, a NumPy array of shape (..., n, n), a SciPy sparse matrix, or a
            matrix of SymPy or python-flint. It is not changed, and the result is of its kind.
        method: "auto", "paradj", "multimodular", "outer-product" or "division-free".
            SymPy's method names mean "auto".
        modulus: Compute modulo this integer, which is at least 2 and need not be prime.
        ring: Exact division for entries of your own type; see `Ring`.
        threads: The most threads to use. By default OpenMP decides.
        progress: True for a bar, or a function that is called with (done, total).

    Raises:
        ValueError: The matrix is not square, an entry is not finite, or the method does not fit.
        TypeError: An entry is unusable, or the entries are not in one commutative ring.
    """
    return _compute(A, method, modulus, ring, threads, progress, False)[0]


def adj_det(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
) -> tuple[Any, Any]:
    """Return the adjugate and the determinant of `A`. The arguments are those of `adjugate`.

    >>> adj_det([[1, 2], [3, 4]])
    ([[4, -2], [-3, 1]], -2)
    """
    return _compute(A, method, modulus, ring, threads, progress, True)


def cofactor_matrix(
    A: Any,
    method: str = "auto",
    *,
    modulus: int | None = None,
    ring: Ring[Any] | None = None,
    threads: int | None = None,
    progress: bool | Progress | None = None,
) -> Any:
    """Return the transpose of the adjugate of `A`. The arguments are those of `adjugate`.

    >>> cofactor_matrix([[1, 2], [3, 4]])
    [[4, -3], [-2, 1]]
    """
    adj = _compute(A, method, modulus, ring, threads, progress, False)[0]
    return container_of(A).transpose(adj)


def _compute(
    A: Any, method: Any, modulus: Any, ring: Any, threads: Any, progress: Any, with_det: bool
) -> tuple[Any, Any]:
    options = _options(method, threads)

    # A small fmpz_mat takes the kernel a microsecond, less than finding its container would.
    if (
        type(A) is fmpz_mat
        and modulus is ring is progress is None
        and binding.serves(options)
        and A.nrows() == A.ncols()
    ):
        return integer_calls.adj_det(A, options)  # type: ignore[return-value]  # None is for lists.

    if modulus is not None:
        modulus = _integer("modulus", modulus, 2)
    if ring is not None:
        _check_ring(ring, modulus)
    container = container_of(A)
    if progress is True:
        with _progress_bar() as report:
            return _compute(A, method, modulus, ring, threads, report, with_det)
    if callable(progress):
        options = options._replace(progress=partial(_report_to, progress))
    elif progress is not None and progress is not False:
        raise TypeError(f"progress must be a bool or a function, got {type(progress).__name__}")
    with StandardState():
        adj, det = container.adj_det(A, Request(options, modulus, ring))
        return adj, det() if with_det else None


def _report_to(progress: Progress, done: int, total: int) -> None:
    with CallersState():
        progress(done, total)


@lru_cache(maxsize=64, typed=True)
def _options(method: Any, threads: Any) -> Options:
    if not isinstance(method, str):
        raise TypeError(f"method must be a string, got {type(method).__name__}")
    if method.lower() not in _METHODS:
        names = ", ".join(map(repr, get_args(Method)))
        raise ValueError(f"unknown method {method!r}; expected {names} or one of SymPy's")
    if threads is not None:
        threads = _integer("threads", threads, 1)
    return Options(_METHODS[method.lower()], threads)


def _integer(name: str, value: Any, least: int) -> int:
    if isinstance(value, bool) or not hasattr(value, "__index__"):
        raise TypeError(f"{name} must be an integer, got {type(value).__name__}")
    if index(value) < least:
        raise ValueError(f"{name} must be at least {least}, got {value}")
    return index(value)


def _check_ring(ring: Any, modulus: int | None) -> None:
    if modulus is not None:
        raise ValueError("give modulus= or ring=, not both")
    missing = [name for name in ("zero", "one", "is_zero", "exact_div") if not hasattr(ring, name)]
    if missing:
        raise TypeError(f"ring is not a paradj.Ring: it lacks {', '.join(missing)}")


@contextmanager
def _progress_bar() -> Iterator[Progress]:
    from tqdm import tqdm

    # The units of work differ from route to route, so only the share and the times are shown.
    with tqdm(total=1, desc="adjugate", bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
        bar.update(bar.total - bar.n)
