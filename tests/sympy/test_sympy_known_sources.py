"""An unknown SymPy loses only the patched methods whose source has changed."""

import inspect
from random import Random

import pytest
import sympy
from sympy import ZZ_I
from sympy.polys.matrices import DomainMatrix, rref

import paradj
from paradj import _pipeline
from paradj._sympy.patch import known_sources

RANDOM = Random(0)
ROWS = [[ZZ_I(RANDOM.randint(-9, 9), RANDOM.randint(1, 9)) for _ in range(21)] for _ in range(20)]
A = DomainMatrix(ROWS, (20, 21), ZZ_I)
CALLS = {
    "det": lambda: A[:, :20].det(),
    "rref_den": lambda: A.rref_den(),
    "solve_den": lambda: A[:, :20].solve_den(A[:, 20:]),
}


@pytest.fixture
def edit(monkeypatch):
    """Play a later SymPy, in the source of which a text can be replaced."""

    def replace(old, new):
        read = inspect.getsource
        assert any(old in read(f) for f in (rref.sdm_rref_den, DomainMatrix.solve_den_rref))
        monkeypatch.setattr(inspect, "getsource", lambda f: read(f).replace(old, new))

    monkeypatch.setattr(sympy, "__version__", "1.130.dev")
    known_sources.is_unchanged.cache_clear()
    yield replace
    known_sources.is_unchanged.cache_clear()


def served(monkeypatch):
    """Return the calls that reach paradj. The patched `rref_den` may not serve the others."""
    seen, names, compute = [], set(), _pipeline.compute
    monkeypatch.setattr(_pipeline, "compute", lambda *a: seen.append(a) or compute(*a))
    for name, call in CALLS.items():
        expected = call()
        with paradj.patch_sympy(), monkeypatch.context() as inner:
            if name != "rref_den":
                inner.setattr(rref, "_dm_rref_den_FF", inspect.unwrap(rref._dm_rref_den_FF))
            assert call() == expected
        names |= {name} if seen else set()
        seen.clear()
    return names


@pytest.mark.kernel
@pytest.mark.parametrize(
    ("old", "new", "lost"),
    [
        ("def ", "def  ", set()),
        ("Examples", "Some examples", set()),
        ("xden = denom", "xden = denom  # A comment.", set()),
        ("solve_den_rref(self, b)", "solve_den_rref(self, b: object)", set()),
        ("xden = denom", "xden: object = denom", set()),
        ("xden = denom", "xden = -denom", {"solve_den"}),
        ("key=min", "key=max", {"solve_den", "rref_den"}),
    ],
)
def test_only_a_change_of_the_code_loses_a_method(old, new, lost, edit, monkeypatch):
    edit(old, new)
    assert served(monkeypatch) == CALLS.keys() - lost


def test_a_function_that_is_gone_counts_as_changed(edit, monkeypatch):
    monkeypatch.delattr(DomainMatrix, "solve_den_rref")
    assert known_sources.is_unchanged("rref_den")
    assert not known_sources.is_unchanged("solve_den")


@pytest.mark.parametrize(("version", "is_trusted"), [("1.14.0", True), ("1.15.0", False)])
def test_without_source_only_a_known_version_is_trusted(version, is_trusted, edit, monkeypatch):
    def unreadable(function):
        raise OSError("could not get source code")

    with monkeypatch.context() as frozen:
        frozen.setattr(sympy, "__version__", version)
        frozen.setattr(inspect, "getsource", unreadable)
        assert known_sources.is_unchanged("solve_den") == is_trusted
