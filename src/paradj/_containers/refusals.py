"""What no container accepts, and how to convert it."""

from collections.abc import Iterable, Mapping, Set
from os import PathLike

from paradj._libraries import library_of
from paradj._subclasses import arithmetic_owner, library_base

# The first method that a class has is named. Those that keep integers exact come first: a frame's
# `to_numpy` rounds them if its columns differ in type.
_METHODS = (
    *("as_explicit", "iter_rows", "to_pylist", "to_list", "tolist"),
    *("toarray", "todense", "to_numpy", "numpy"),
)
_CALLS = {"iter_rows": "list(M.iter_rows())", "to_pylist": "M.to_pandas()"}
_TO_PLAIN = {"numpy": "numpy.asarray(A)", "scipy": "A.toarray()", "flint": "A.tolist()"}


def require_plain_arithmetic(kind: type) -> None:
    """Refuse a class of matrices or of rows that overrides the arithmetic of its entries."""
    if arithmetic_owner(kind) and (conversion := _TO_PLAIN.get(library_of(library_base(kind)))):
        raise TypeError(
            f"{kind.__name__} overrides the arithmetic of {library_base(kind).__name__}; pass "
            f"{conversion} to compute with the bare numbers, or lists of entries that have the "
            "arithmetic"
        )


def advice(kind: type) -> str:
    """Say what to pass for a matrix M of this class. Nothing of the caller's is run."""
    if issubclass(kind, (str, bytes, bytearray, PathLike)):
        return (
            "text is not parsed and files are not opened: pass rows of numbers, such as "
            "[[1, 2], [3, 4]], or give the file to the paradj command"
        )
    if library_of(kind) == "dask":
        return "for such an M, pass M.compute()"
    if method := next((name for name in _METHODS if callable(getattr(kind, name, None))), None):
        return f"for such an M, pass {_CALLS.get(method, f'M.{method}()')}"
    if any(hasattr(kind, name) for name in ("__array__", "__array_interface__")):
        return "for such an M, pass numpy.asarray(M)"
    if issubclass(kind, Mapping):
        return (
            "for a mapping M of rows, pass list(M.values()); for one of entries, "
            "[[M.get((i, j), 0) for j in range(n)] for i in range(n)]"
        )
    if issubclass(kind, Set):
        return "a set has no order, so put its members in a list"
    if issubclass(kind, Iterable):
        return "for such an M, pass [list(row) for row in M], or list(M) if it is a vector"
    return "pass a list of rows, such as [[1, 2], [3, 4]], or [[x]] for a single entry"


def advice_for_row(kind: type) -> str:
    if issubclass(kind, (str, bytes, bytearray)):
        return "split text, and convert each entry with int or Fraction"
    if issubclass(kind, Mapping):
        return "pass list(row.values())"
    if issubclass(kind, Iterable) or hasattr(kind, "tolist"):
        return "pass list(row)"
    return "group the entries in rows, as in [[1, 2], [3, 4]]"
