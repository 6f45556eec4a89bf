"""The block triangular form of a pattern, for a build without the kernel."""

from collections.abc import Iterator
from itertools import accumulate, chain

Pattern = list[list[int]]


def block_triangular_form(pattern: Pattern) -> tuple[list[int], list[int], list[int]] | None:
    """Return the order of the rows, that of the columns, and where the blocks end."""
    if (row_of := _matching(pattern)) is None:
        return None
    graph = [[row_of[j] for j in row] for row in pattern]
    blocks = [_narrowed(block, graph) for block in _strong_components(graph)][::-1]
    column_of = {i: j for j, i in row_of.items()}
    rows = list(chain.from_iterable(blocks))
    return rows, [column_of[i] for i in rows], list(accumulate(map(len, blocks)))


def _matching(pattern: Pattern) -> dict[int, int] | None:
    """Give each column a row of its own, by shortest augmenting paths from the diagonal."""
    column_of = {i: i for i, row in enumerate(pattern) if i in row}
    row_of = dict(column_of)
    for start in range(len(pattern)):
        if start in column_of:
            continue
        queue, reached_from = [start], dict[int, int]()
        for i, j in ((r, c) for r in queue for c in pattern[r] if c not in reached_from):
            reached_from[j] = i
            if j not in row_of:
                break
            queue.append(row_of[j])
        else:
            return None
        while j >= 0:
            row_of[j] = i = reached_from[j]
            column_of[i], j = j, column_of.get(i, -1)
    return row_of


def _strong_components(graph: Pattern) -> Iterator[list[int]]:
    """Tarjan's search, with no recursion. A component comes after all those that it reaches."""
    low: dict[int, int] = {}  # The lowest place on the stack that a vertex is known to reach.
    stack: list[int] = []
    path: list[tuple[int, int, Iterator[int]]] = []

    def enter(vertex: int) -> None:
        low[vertex] = len(stack)
        path.append((vertex, len(stack), iter(graph[vertex])))
        stack.append(vertex)

    for root in reversed(range(len(graph))):
        if root not in low:
            enter(root)
        while path:
            vertex, place, successors = path[-1]
            if (new := next((k for k in successors if k not in low), None)) is not None:
                enter(new)
                continue
            path.pop()
            low[vertex] = min([place, *(low[k] for k in graph[vertex])])
            if low[vertex] == place:
                yield (component := stack[place:])
                del stack[place:]
                low.update(dict.fromkeys(component, len(graph)))


def _narrowed(block: list[int], graph: Pattern) -> list[int]:
    """Take the reverse Cuthill-McKee order, if its profile is less than that of the given one."""
    given = sorted(block)
    if len(given) < 3:
        return given
    neighbours = {i: {i} for i in given}
    for i in given:
        for k in graph[i]:
            if k in neighbours:
                neighbours[i].add(k)
                neighbours[k].add(i)

    def by_levels(start: int) -> list[int]:
        order, seen = [start], {start}
        for i in order:
            order += sorted(neighbours[i] - seen, key=lambda k: (len(neighbours[k]), k))
            seen |= neighbours[i]
        return order

    def profile(order: list[int]) -> int:
        places = {i: place for place, i in enumerate(order)}
        return sum(places[i] - min(places[k] for k in neighbours[i]) for i in order)

    return min(given, by_levels(by_levels(given[0])[-1])[::-1], key=profile)
