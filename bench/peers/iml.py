"""IML as a peer, through ctypes: it solves A·N = D·B by p-adic lifting."""

import ctypes
from ctypes import byref, c_int, c_long, c_ulong, c_void_p
from ctypes.util import find_library
from time import perf_counter

import numpy as np

from bench.check import ModularCase
from bench.stopwatch import Sampler
from bench.worker import Call, MissingError

RIGHT_SOLUTION = 102
WORD_ENTRY_BITS = 31
"""Up to here IML's faster routine, for entries that are C longs, is used."""


class Mpz(ctypes.Structure):
    _fields_ = (("allocated", c_int), ("size", c_int), ("limbs", c_void_p))


def version() -> str | None:
    """The library and its BLAS. IML has no version number to ask for."""
    library = find_library("iml")
    return library and f"{library} on {find_library('openblas') or 'the BLAS it is linked to'}"


def _library(threads: int) -> ctypes.CDLL:
    if not find_library("iml"):
        raise MissingError("libiml is not installed")
    if openblas := find_library("openblas"):
        # Loaded first and globally, it serves IML in place of the slower BLAS that Debian links.
        ctypes.CDLL(openblas, ctypes.RTLD_GLOBAL).openblas_set_num_threads(threads)
    return ctypes.CDLL(find_library("iml"))


def nullspace_sampler(A: np.ndarray, threads: int) -> Sampler:
    """Time one call for a sample. Its basis is freed after the clock has stopped."""
    iml, (height, width) = _library(threads), A.shape
    entries = (c_long * A.size)(*A.ravel().tolist())
    iml.nullspaceLong.restype = c_long

    def sample(duration: float) -> float:
        basis, start = ctypes.POINTER(Mpz)(), perf_counter()
        nullity = iml.nullspaceLong(c_long(height), c_long(width), entries, byref(basis))
        seconds = perf_counter() - start
        for k in range(width * nullity):
            iml.__gmpz_clear(byref(basis[k]))
        ctypes.CDLL(None).free(basis)
        return seconds

    return sample


def prepare(case: ModularCase, threads: int, with_det: bool) -> Call:
    """IML has no determinant, so `with_det` adds the time of python-flint's."""
    iml = _library(threads)
    remainder = iml.__gmpz_fdiv_ui
    remainder.restype = c_ulong

    def integers(values: list[int]) -> ctypes.Array:
        array = (Mpz * len(values))()
        for slot, value in zip(array, values, strict=True):
            iml.__gmpz_init_set_str(byref(slot), f"{value:x}".encode(), 16)
        return array

    n = case.matrix.nrows()
    entries = [int(entry) for entry in case.matrix.entries()]
    if max(entry.bit_length() for entry in entries) <= WORD_ENTRY_BITS:
        solve, matrix = iml.nonsingSolvMM, (c_long * n**2)(*entries)
    else:
        solve, matrix = iml.nonsingSolvLlhsMM, integers(entries)
    if case.call == "solve":
        right = integers([int(entry) for entry in case.right.entries()])
    else:
        right = integers([int(i == j) for i in range(n) for j in range(n)])
    columns = len(right) // n
    numerators, denominator = integers([0] * len(right)), integers([0])
    scale = case.det if case.call == "adjugate" else 1

    def reset() -> None:
        for slot in numerators:
            iml.__gmpz_clear(byref(slot))
            iml.__gmpz_init(byref(slot))

    def run() -> int:
        solve(RIGHT_SOLUTION, c_long(n), c_long(columns), matrix, right, numerators, denominator)
        return case.matrix.det() if with_det else scale

    def is_right(factor: int) -> bool:
        prime = c_ulong(case.prime)
        residues = [remainder(byref(slot), prime) for slot in numerators]
        digest = case.digest([residues[i : i + columns] for i in range(0, len(right), columns)])
        return case.matches(
            digest * int(factor) * pow(remainder(denominator, prime), -1, case.prime)
        )

    return Call(run, is_right, reset=reset)
