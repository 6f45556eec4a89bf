"""`patch_sympy`, which puts the seams in front of SymPy's own methods.

A seam is called as `seam(form, matrix, *args, **kwargs)`, where `form` is the argument of
`patch_sympy`. It returns the result, or `NotImplemented` to leave the call to SymPy.
"""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, Self, get_args

from paradj._options import Form

Seam = Callable[..., Any]

_lock = Lock()
_originals: dict[tuple[Any, str], Any] = {}
_form: Form | None = None


class Patch:
    """A handle on the patch. Leaving its `with` block restores the state before the call."""

    def __init__(self, was_patched: bool, earlier_form: Form | None) -> None:
        self._was_patched = was_patched
        self._earlier_form = earlier_form

    def undo(self) -> None:
        """Give SymPy its own methods back, however many times it was patched."""
        with _lock:
            while _originals:
                (owner, name), original = _originals.popitem()
                setattr(owner, name, original)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        global _form
        if self._was_patched:
            _form = self._earlier_form
        else:
            self.undo()


def patch_sympy(*, form: Form | None = None) -> Patch:
    """Make SymPy use paradj, at once and in every thread, until `.undo()` is called on the result.

    It serves the determinants, inverses, solutions, cofactors and adjugates of the matrix classes
    and of `DomainMatrix`. The result also works in a `with` statement.

    Args:
        form: By default, a call is served where the result is SymPy's own. With "auto", "nested"
            or "expanded", all commutative entries are served, in that form and equal in value.
            The latest call decides.
    """
    global _form
    if form is not None and form not in get_args(Form):
        raise ValueError(f"unknown form {form!r}; expected 'auto', 'expanded', 'nested' or None")
    from paradj._sympy import domain_seams, matrix_seams

    with _lock:
        patch = Patch(bool(_originals), _form)
        _form = form
        if not _originals:
            for (owner, name), seam in (matrix_seams.SEAMS | domain_seams.SEAMS).items():
                if name in vars(owner):  # The methods differ between versions of SymPy.
                    original = _originals[owner, name] = vars(owner)[name]
                    setattr(owner, name, _in_front_of(original, seam))
    return patch


def _in_front_of(original: Callable[..., Any], seam: Seam) -> Callable[..., Any]:
    @wraps(original)
    def method(self: Any, *args: Any, **kwargs: Any) -> Any:
        result = seam(_form, self, *args, **kwargs)
        return original(self, *args, **kwargs) if result is NotImplemented else result

    return method
