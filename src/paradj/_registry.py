"""Which container serves a matrix, and which domain its entries. Both are remembered by type.

Each is listed with the library that it needs, and is loaded only for objects of that library.
"""

from functools import lru_cache
from typing import Any

from paradj import _driver
from paradj._bridge.small_steps import Step, step_for
from paradj._containers.container import AnyDomain, Container
from paradj._containers.refusals import advice
from paradj._domains.generic import OwnOperators, OwnRing
from paradj._domains.residues import NumbersModulo
from paradj._libraries import libraries_behind, library_of, load
from paradj._matrix import Array
from paradj._options import Options, Request
from paradj._problem import Problem, Result
from paradj._subclasses import arithmetic_owner, overrides_arithmetic

# Each module has a `CONTAINER`. The first that accepts the matrix is taken.
_CONTAINERS = (
    ("builtins", "_containers.sequences"),
    ("flint", "_containers.flint_matrices"),
    ("sympy", "_sympy.containers.matrices"),
    ("galois", "_containers.galois_arrays"),
    ("numpy", "_containers.numpy_arrays"),
    ("scipy", "_containers.scipy_sparse"),
    ("paradj", "_containers.sparse_rows"),
    ("pandas", "_containers.pandas_frames"),
    ("symengine", "_symengine.matrices"),
    ("sympy", "_sympy.containers.arrays"),
    ("mpmath", "_mpmath.matrices"),
)
# Each module has a function `domain_for(types)`, which is given the types of all the entries, and
# returns None if they are not its own. The first domain is taken.
_DOMAINS = (
    ("galois", "_domains.galois_fields"),
    ("symengine", "_symengine.entries"),
    ("builtins", "_domains.integers"),
    ("builtins", "_domains.rationals"),
    ("builtins", "_domains.floats.machine"),
    ("flint", "_domains.flint_elements"),
    ("sympy", "_sympy.domains.elements"),
    ("sympy", "_sympy.domains.expressions"),
    ("mpmath", "_mpmath.entries"),
)
# Few enough that classes which are made in a loop are freed.
_REMEMBERED_TYPES = 256

_containers: dict[type, Container] = {}
# The compiled steps, for those of the remembered types that have one.
small_steps: dict[type, Step] = {}


def container_of(matrix: object) -> Container:
    return _containers.get(type(matrix)) or _find_container(matrix)


def domain_of(problem: Problem[Any], request: Request) -> AnyDomain:
    """Return the domain that the caller has named, or else that of the entries."""
    if problem.stack and any(map(_is_stack_of_objects, (problem.A, problem.B))):
        return _EachInItsOwnDomain(request)
    if request.ring is not None:
        return OwnRing(request.ring)
    types = problem.types()
    if request.modulus is not None:
        if any("symengine" in libraries_behind(kind) for kind in types):
            entries = load("_symengine.entries", "symengine").domain_for(types, request.modulus)
            return entries or NumbersModulo(types, request.modulus)
        return NumbersModulo(types, request.modulus)
    return _domain_for(types)


def _find_container(matrix: object) -> Container:
    kind: type = type(matrix)
    for library, name in _CONTAINERS:
        if library in libraries_behind(kind):
            container: Container = load(name, library).CONTAINER
            if container.accepts(matrix):
                if len(_containers) >= _REMEMBERED_TYPES:
                    _containers.clear()
                if step := step_for(kind):
                    small_steps[kind] = step
                return _containers.setdefault(kind, container)
    raise TypeError(f"expected a matrix, got {kind.__name__}; {advice(kind)}")


@lru_cache(maxsize=_REMEMBERED_TYPES)
def _domain_for(types: frozenset[type]) -> AnyDomain:
    libraries = {"builtins"}.union(*map(libraries_behind, types))
    # A class that computes for itself must not pass for its base, so only a domain that is listed
    # for its own package is asked.
    owners = {library_of(arithmetic_owner(k) or k) for k in types if overrides_arithmetic(k)}
    for library, name in _DOMAINS:
        if library in libraries and owners <= {library} - {"builtins"}:
            domain: AnyDomain | None = load(name, library).domain_for(types)
            if domain is not None:
                return domain
    return OwnOperators()


def _is_stack_of_objects(matrix: object) -> bool:
    return isinstance(matrix, Array) and bool(matrix.stack) and matrix.held.dtype.kind == "O"


class _EachInItsOwnDomain(_driver.Reduction[Any]):
    """The matrices of a stack of objects need not be over one ring."""

    name = "objects"

    def __init__(self, request: Request) -> None:
        self._request = request

    def reduce(self, problem: Problem[Any], options: Options) -> Result[Any]:
        return _driver.run(domain_of(problem, self._request), problem, options)
