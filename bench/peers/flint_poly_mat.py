"""FLINT's `fmpz_poly_mat` and `nmod_poly_mat`, which python-flint holds but does not wrap."""

import ctypes
import sys
from collections.abc import Iterator
from typing import Any

import flint
from flint import fmpz_poly, nmod_poly

from bench.check import Case
from bench.worker import Call, Contestant, on_threads

_WORD = ctypes.sizeof(ctypes.c_long)


def _value_of(polynomial: Any) -> ctypes.c_void_p:
    """python-flint keeps the C struct at the end of its object."""
    words = 6 if isinstance(polynomial, nmod_poly) else 3
    return ctypes.c_void_p(id(polynomial) + type(polynomial).__basicsize__ - words * _WORD)


class _Matrix:
    def __init__(self, order: int, like: Any) -> None:
        self._library = ctypes.CDLL(sys.modules[fmpz_poly.__module__].__file__)
        self.order, self.zero = order, like * 0
        self.struct = (ctypes.c_long * 8)()
        modulus = [ctypes.c_ulong(like.modulus())] if isinstance(like, nmod_poly) else []
        self.call("mat_init", self.struct, ctypes.c_long(order), ctypes.c_long(order), *modulus)

    def call(self, name: str, *arguments: Any) -> None:
        getattr(self._library, f"{type(self.zero).__name__}_{name}")(*arguments)

    def entry(self, i: int, j: int) -> ctypes.c_void_p:
        words = 6 if isinstance(self.zero, nmod_poly) else 3
        return ctypes.c_void_p(self.struct[0] + (i * self.order + j) * words * _WORD)

    def read(self, i: int, j: int) -> Any:
        polynomial = -self.zero
        self.call("set", _value_of(polynomial), self.entry(i, j))
        return polynomial


def _prepare(case: Case, threads: int) -> Call:
    """The inverse comes as ±adj A over ±det A. Moving the entries is off the clock."""
    flint.ctx.threads = threads
    n, first = len(case.matrix), case.matrix[0][0]
    A, X, denominator = _Matrix(n, first), _Matrix(n, first), first * 0
    for i, row in enumerate(case.matrix):
        for j, polynomial in enumerate(row):
            A.call("set", A.entry(i, j), _value_of(polynomial))

    def is_right(_: None) -> bool:
        return any(
            case.is_right([[sign * X.read(i, j) for j in range(n)] for i in range(n)])
            for sign in (1, -1)
        )

    if case.call == "det":
        return Call(
            lambda: A.call("mat_det", _value_of(denominator), A.struct),
            lambda _: case.is_right(denominator),
        )
    return Call(lambda: A.call("mat_inv", X.struct, _value_of(denominator), A.struct), is_right)


def contestants(case: Case, threads: int) -> Iterator[Contestant]:
    routine = {"adjugate": "inv", "det": "det"}.get(case.call)
    if routine:
        name = f"FLINT {type(case.matrix[0][0]).__name__}_mat_{routine}"
        yield Contestant(on_threads(name, threads), lambda: _prepare(case, threads))
