"""One public call: its arguments are checked, and its matrices passed to their container."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from operator import index
from typing import Any, Literal, get_args

from flint import fmpz_mat, fmpz_mod_mat, nmod_mat

from paradj._bridge import binding, integer_calls
from paradj._containers import container_of
from paradj._containers.right_side import NO_COLUMNS, RightSide
from paradj._core import CallersState, StandardState, adj_det_in_words, det_in_words
from paradj._options import Form, Method, Options, Progress
from paradj._question import Question
from paradj._rings import Request, modular

__all__ = ["NO_COLUMNS", "call"]

Name = Literal["adjugate", "adj_det", "det", "inv", "solve"]

_SYMPY_METHODS = ("bareiss", "bareis", "berkowitz", "bird", "det_lu", "domain-ge", "laplace", "lu")
_METHODS: dict[str, Any] = {name: name for name in get_args(Method)}
_METHODS |= dict.fromkeys(_SYMPY_METHODS, "auto")


def call(
    A: Any,
    B: Any,
    method: Any,
    modulus: Any,
    ring: Any,
    threads: Any,
    progress: Any,
    form: Any,
    name: Name,
) -> tuple[Any, Any]:
    """Return the matrix that the function of this name gives and, if it needs that, det A."""
    options = _options(method, threads, form)
    divided = name in ("inv", "solve")

    # A small fmpz_mat takes the kernel a microsecond, less than finding its container would.
    is_plain = type(A) is fmpz_mat and modulus is ring is progress is None and binding.AVAILABLE
    if is_plain and not divided and options.method == "auto":
        if B is NO_COLUMNS and (small := det_in_words(A)) is not None:
            return [], small
        if B is None and A.nrows() == A.ncols() and (both := adj_det_in_words(A)):
            return both
    if (
        is_plain
        and binding.serves(options)
        and A.nrows() == A.ncols()
        and (B is None or B is NO_COLUMNS or (type(B) is fmpz_mat and B.nrows() == A.nrows()))
    ):
        question = Question(A, [] if B is NO_COLUMNS else B, divided)
        return integer_calls.answer(question, options)  # type: ignore[return-value]  # Never None.
    if (
        type(A) in (nmod_mat, fmpz_mod_mat)
        and modulus is ring is progress is None
        and (B is None or B is NO_COLUMNS or type(B) is type(A))
        and (pair := modular.answer_if_small(A, [] if B is NO_COLUMNS else B, divided, options))
    ):
        return pair

    if modulus is not None:
        modulus = _integer("modulus", modulus, 2)
    if ring is not None:
        _check_ring(ring, modulus)
    container = container_of(A)
    if progress is True:
        with _progress_bar(name) as report:
            return call(A, B, method, modulus, ring, threads, report, form, name)
    if callable(progress):
        options = options._replace(progress=partial(_report_to, progress))
    elif progress is not None and progress is not False:
        raise TypeError(f"progress must be a bool or a function, got {type(progress).__name__}")
    with StandardState():
        right = B if B is None or B is NO_COLUMNS else RightSide.of(B)
        matrix, det = container.answer(A, right, divided, Request(options, modulus, ring))
        return matrix, det() if name in ("adj_det", "det") else None


def _report_to(progress: Progress, done: int, total: int) -> None:
    with CallersState():
        progress(done, total)


@lru_cache(maxsize=64, typed=True)
def _options(method: Any, threads: Any, form: Any) -> Options:
    if not isinstance(method, str):
        raise TypeError(f"method must be a string, got {type(method).__name__}")
    if method.lower() not in _METHODS:
        names = ", ".join(map(repr, get_args(Method)))
        raise ValueError(f"unknown method {method!r}; expected {names} or one of SymPy's")
    if threads is not None:
        threads = _integer("threads", threads, 1)
    if form not in get_args(Form):
        raise ValueError(f"unknown form {form!r}; expected 'auto', 'expanded' or 'nested'")
    return Options(_METHODS[method.lower()], threads, form=form)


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
def _progress_bar(name: str) -> Iterator[Progress]:
    from tqdm import tqdm

    # The units of work differ from route to route, so only the share and the times are shown.
    with tqdm(total=1, desc=name, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
        bar.update(bar.total - bar.n)
