"""The optional libraries. Code that needs one is loaded only for objects of that library."""

import sys
from functools import cache, lru_cache
from importlib import import_module
from types import ModuleType

# The version that an error asks for, if a library lacks a name that paradj imports from it.
_OLDEST = {
    "galois": "0.1",
    "mpmath": "1.1",
    "pandas": "1.0",
    "scipy": "1.8",
    "symengine": "0.9",
    "sympy": "1.13",
}


def library_of(kind: type) -> str:
    return (kind.__module__ or "").partition(".")[0]  # SymPy's Function("f") has None.


@lru_cache(maxsize=256)
def libraries_behind(kind: type) -> frozenset[str]:
    """Return the libraries of this class and of all its bases, which include "builtins"."""
    return frozenset(map(library_of, kind.__mro__))


@cache
def load(name: str, library: str) -> ModuleType:
    """Import a module of paradj that needs this library, or say which version that takes."""
    try:
        return import_module(f"paradj.{name}")
    except ImportError as error:
        if library not in _OLDEST or not sys.modules.get(library):
            raise
        found = getattr(sys.modules[library], "__version__", "an unknown version")
        raise ImportError(
            f"paradj needs {library} {_OLDEST[library]} or later for this call, and cannot use "
            f"{found} ({error}); run: pip install --upgrade {library}",
            name=library,
        ) from None
