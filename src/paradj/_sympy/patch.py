"""`patch_sympy`, which sends SymPy's own adjugate methods through the public functions."""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, Self

from paradj._api import adj_det, adjugate, cofactor_matrix

_lock = Lock()
_originals: dict[tuple[type, str], Any] = {}


class Patch:
    """A handle on the patch. Leaving its `with` block restores the state before the call."""

    def __init__(self, was_patched: bool) -> None:
        self._was_patched = was_patched

    def undo(self) -> None:
        """Give SymPy its own methods back, however many times it was patched."""
        with _lock:
            while _originals:
                (owner, name), original = _originals.popitem()
                setattr(owner, name, original)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if not self._was_patched:
            self.undo()


def patch_sympy() -> Patch:
    """Make SymPy use paradj, at once and in every thread, until `.undo()` is called on the result.

    It replaces `adjugate` and `cofactor_matrix` of the matrix classes, and `adjugate` and
    `adj_det` of `DomainMatrix`. The result also works in a `with` statement.
    """
    from sympy import MatrixBase
    from sympy.polys.matrices import DomainMatrix

    replacements: dict[tuple[type, str], Callable[..., Any]] = {
        (MatrixBase, "adjugate"): adjugate,
        (MatrixBase, "cofactor_matrix"): cofactor_matrix,
        (DomainMatrix, "adjugate"): adjugate,
        (DomainMatrix, "adj_det"): adj_det,
    }
    with _lock:
        was_patched = bool(_originals)
        if not was_patched:
            for (owner, name), ours in replacements.items():
                original = _originals[owner, name] = vars(owner)[name]
                setattr(owner, name, _with_fallback(ours, original))
    return Patch(was_patched)


def _with_fallback(ours: Callable[..., Any], original: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(original)
    def method(self: Any, *args: Any, **kwargs: Any) -> Any:
        try:
            return ours(self, *args, **kwargs)
        except (TypeError, ValueError):
            pass  # SymPy gives its own answer to what paradj refuses, or its own error.
        return original(self, *args, **kwargs)

    return method
