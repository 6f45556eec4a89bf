"""Walks that visit each distinct node of an expression once, and without recursion.

SymPy's own walks take an expression for a tree, whose size can be exponential in that of its graph.
Nodes are told apart by their `id`, since comparing two equal ones is such a walk too.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from operator import attrgetter
from typing import TypeVar

from sympy import Basic, Expr, Symbol

V = TypeVar("V")

Parts = Callable[[Basic], Sequence[Basic]]
# Each node beside its value. Holding the node keeps its id its own.
Folded = dict[Hashable, tuple[Basic, V]]

_ARGUMENTS: Parts = attrgetter("args")


def distinct(
    roots: Iterable[Basic], parts_of: Parts = _ARGUMENTS, seen: dict[int, Basic] | None = None
) -> Iterator[Basic]:
    """Yield the nodes in preorder. Those in `seen` are passed over, and the others join it."""
    seen = {} if seen is None else seen
    waiting = list(roots)[::-1]
    while waiting:
        if id(node := waiting.pop()) not in seen:
            seen[id(node)] = node
            yield node
            waiting += parts_of(node)[::-1]


def fold(
    root: Basic,
    done: Folded[V],
    parts_of: Parts,
    build: Callable[[Basic, list[V]], V],
    key: Callable[[Basic], Hashable] = id,
) -> V:
    """Build each node's value from those of its parts, unless `done` has it."""
    waiting: list[tuple[Basic, Sequence[Basic] | None]] = [(root, None)]
    while waiting:
        node, parts = waiting.pop()
        if parts is not None:
            done[key(node)] = node, build(node, [done[key(part)][1] for part in parts])
        elif key(node) not in done:
            waiting.append((node, parts := parts_of(node)))
            waiting += [(part, None) for part in parts]
    return done[key(root)][1]


def tree_size(root: Basic, done: Folded[int]) -> int:
    """Count the nodes that a walk of SymPy's would visit."""
    return fold(root, done, _ARGUMENTS, lambda _, sizes: 1 + sum(sizes))


def has_only_symbols(entries: Iterable[Expr]) -> bool:
    """Whether all are rational functions of symbols over the rationals. Nothing is expanded."""

    def operands(x: Expr) -> Sequence[Expr]:
        return x.args if x.is_Add or x.is_Mul or (x.is_Pow and x.exp.is_Integer) else ()

    leaves = (x for x in distinct(entries, operands) if not operands(x))
    return all(x.is_Rational or (type(x) is Symbol and x.is_commutative) for x in leaves)
