"""`patch_sympy`, which puts paradj's methods in front of SymPy's own.

A patched method is called as `method(form, matrix, *args, **kwargs)`, where `form` is the argument
of `patch_sympy`. It returns the result, or `NotImplemented` to leave the call to SymPy.
"""

from collections.abc import Callable
from functools import wraps
from threading import Lock
from typing import Any, Self, get_args

from paradj._libraries import load
from paradj._options import Form

PatchedMethod = Callable[..., Any]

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

    It serves the determinants, inverses, solutions, cofactors, adjugates, echelon forms and
    characteristic polynomials of the matrix classes and of `DomainMatrix`, and `solve` and
    `linsolve` on linear equations. The result also works in a `with` statement.

    >>> from sympy import Matrix
    >>> with patch_sympy():
    ...     Matrix([[1, 2], [3, 4]]).inv().tolist()
    [[-2, 1], [3/2, -1/2]]

    Args:
        form: By default, a call is served where the result is SymPy's own. With "auto", "nested"
            or "expanded", all commutative entries are served, in that form and equal in value.
            The latest call decides.
    """
    global _form
    if form is not None and form not in get_args(Form):
        raise ValueError(f"unknown form {form!r}; expected 'auto', 'expanded', 'nested' or None")
    of_domain_matrix = load("_sympy.patch.domain_methods", "sympy")
    echelons = load("_sympy.patch.domain_echelons", "sympy")
    of_matrix = load("_sympy.patch.matrix_methods", "sympy")

    with _lock:
        patch = Patch(bool(_originals), _form)
        _form = form
        if not _originals:
            for (owner, name), method in (
                of_matrix.PATCHED_METHODS
                | of_domain_matrix.PATCHED_METHODS
                | echelons.PATCHED_METHODS
            ).items():
                if name in vars(owner):  # The methods differ between versions of SymPy.
                    original = _originals[owner, name] = vars(owner)[name]
                    setattr(owner, name, _in_front_of(original, method))
    return patch


def _in_front_of(original: Callable[..., Any], method: PatchedMethod) -> Callable[..., Any]:
    @wraps(original)
    def combined(self: Any, *args: Any, **kwargs: Any) -> Any:
        result = method(_form, self, *args, **kwargs)
        return original(self, *args, **kwargs) if result is NotImplemented else result

    return combined
