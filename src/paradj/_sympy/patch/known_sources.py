"""Whether SymPy still has the code whose undocumented choices a patched method repeats.

The denominator of a fraction-free elimination is such a choice. The code is recognised by a digest
of its syntax, so a new SymPy loses only the methods that rest on a function which has changed.
"""

import ast
import inspect
from functools import cache
from hashlib import sha256
from operator import attrgetter
from textwrap import dedent

import sympy
from sympy.polys import matrices

# These were read by hand, and are trusted even where they are installed without their source.
_KNOWN_VERSIONS = "1.13.", "1.14."

# By their names within `sympy.polys.matrices`.
_ELIMINATION = {
    "rref._dm_rref_den_FF": "bf7a2d2a6efd2602",
    "rref._dm_rref_den_FF_sparse": "c2a0625b930f3ae4",
    "rref.sdm_rref_den": "ee45707bf633d6d8",
}
DIGESTS = {
    "rref_den": _ELIMINATION,
    "solve_den": {
        **_ELIMINATION,
        "DomainMatrix.solve_den": "c85918064973d507",
        "DomainMatrix.solve_den_rref": "3a5bf8dc6013bcac",
        "DomainMatrix.rref_den": "d3c2cc806fd97650",
        "rref._dm_rref_den": "a6e779b78cf025f2",
        "rref._dm_rref_choose_method": "3113516e888d6878",
    },
}


@cache
def is_unchanged(method: str) -> bool:
    return sympy.__version__.startswith(_KNOWN_VERSIONS) or all(
        digest(name) == known for name, known in DIGESTS[method].items()
    )


def digest(name: str) -> str | None:
    """Return None if the function is gone, or its source cannot be read."""
    try:
        tree = ast.parse(dedent(inspect.getsource(attrgetter(name)(matrices))))
    except (AttributeError, OSError, SyntaxError, TypeError):
        return None
    return sha256(repr(_essence(tree)).encode()).hexdigest()[:16]


def _essence(node: object) -> object:
    """Leave out docstrings and annotations, and the empty fields that differ between Pythons."""
    if isinstance(node, list):
        return [_essence(x) for x in node if not _does_nothing(x)]
    if isinstance(node, ast.AnnAssign) and node.value:
        return _essence(ast.Assign([node.target], node.value))
    if not isinstance(node, ast.AST):
        return node
    return type(node).__name__, [
        (field, _essence(value))
        for field, value in sorted(ast.iter_fields(node))
        if field not in ("annotation", "returns") and value not in (None, [])
    ]


def _does_nothing(node: object) -> bool:
    if isinstance(node, ast.AnnAssign):
        return node.value is None
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
