"""The checks of the public functions' arguments."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from operator import index
from typing import Any, get_args

from paradj._core import CallersState
from paradj._options import Form, Method, Options, Progress, Request

_SYMPY_METHODS = ("bareiss", "bareis", "berkowitz", "bird", "det_lu", "domain-ge", "laplace", "lu")
_METHODS: dict[str, Method] = {name: name for name in get_args(Method)}
_METHODS.update(dict.fromkeys(_SYMPY_METHODS, "auto"))


def request_of(
    method: Any, modulus: Any, ring: Any, threads: Any, progress: Any, form: Any
) -> Request:
    request = _plain_request(method, threads, form)
    if modulus is ring is progress is None:
        return request
    if modulus is not None:
        modulus = _integer("modulus", modulus, 2)
    if ring is not None:
        _check_ring(ring, modulus)
    options = request.options
    if callable(progress):
        options = options.reporting_to(partial(_report_to, progress))
    elif progress is not None and not isinstance(progress, bool):
        raise TypeError(f"progress must be a bool or a function, got {type(progress).__name__}")
    return Request(options, modulus, ring)


@contextmanager
def with_progress_bar(request: Request, title: str) -> Iterator[Request]:
    from tqdm import tqdm

    # The units of work differ from route to route, so only the share and the times are shown.
    with tqdm(total=1, desc=title, bar_format="{l_bar}{bar}| {elapsed}<{remaining}") as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield request._replace(options=request.options.reporting_to(report))
        bar.update(bar.total - bar.n)


def _report_to(progress: Progress, done: int, total: int) -> None:
    with CallersState():
        progress(done, total)


@lru_cache(maxsize=64, typed=True)
def _plain_request(method: Any, threads: Any, form: Any) -> Request:
    if not isinstance(method, str):
        raise TypeError(f"method must be a string, got {type(method).__name__}")
    if method.lower() not in _METHODS:
        names = ", ".join(map(repr, get_args(Method)))
        raise ValueError(f"unknown method {method!r}; expected {names} or one of SymPy's")
    if threads is not None:
        threads = _integer("threads", threads, 1)
    if form not in get_args(Form):
        raise ValueError(f"unknown form {form!r}; expected 'auto', 'expanded' or 'nested'")
    options = Options(_METHODS[method.lower()], threads, form=form)
    return Request(options, is_plain=options.method == "auto")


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
