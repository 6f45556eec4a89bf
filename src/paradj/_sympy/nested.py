"""Expressions as sums of products of the entries as given, with their subexpressions shared.

There are two sizes to keep down: the distinct nodes, and the tree that they make when written out.
"""

from collections import Counter
from itertools import permutations, repeat
from operator import getitem
from typing import Any

from sympy import Add, Mul, S
from sympy.utilities.iterables import strongly_connected_components

from paradj._options import Options, Progress
from paradj._pure import minors
from paradj._pure.dense import column_count
from paradj._pure.meter import Meter, metered
from paradj._pure.permutation import is_odd
from paradj._pure.ring import Rows, SparseRow
from paradj._question import Answer, Question
from paradj._sympy import berkowitz, halving
from paradj._sympy.nodes import Nodes

# Up to this order the n! products make fewer nodes than minors do.
MAX_FLAT_ORDER = 3
# Row by row gives the fewest nodes, and serves while no result is a tree of more leaves than these:
# up to dense order 9 for a determinant alone, and 6 for more.
MAX_DET_LEAVES, MAX_LEAVES = 2 * 10**6, 4000
# Up to here SymPy's "laplace" can be waited for, and a determinant must have no more nodes.
MAX_SMALL_DET_ORDER = 16
# SymPy recurses, by several frames for each row.
MAX_DEPTH = 64
# In units of n⁴, the products past which minors give way to Berkowitz's method.
MAX_DET_PRODUCTS, MAX_SOLVE_PRODUCTS, MAX_ADJUGATE_PRODUCTS = 0.5, 2, 4
_STEPS = 1000


class _Expressions:
    """A `Ring` for `minors`, which never divides. A hidden zero is only a wasted term."""

    zero, one = S.Zero, S.One

    def is_zero(self, a: Any) -> bool:
        return a is S.Zero

    def exact_div(self, a: Any, b: Any) -> Any:
        return a / b


def answer(question: Question, options: Options) -> Answer:
    """Answer a question that is not divided."""
    if options.method not in ("auto", "division-free"):
        raise ValueError(f"method {options.method!r} expands; use 'auto' with form='nested'")
    if options.method != "auto" and question.A:
        return Answer.of(*berkowitz.cramer(question.dense(S.Zero).A, question.B, options.progress))
    nodes = Nodes()
    question = question.map(nodes.shared)
    rows = question.nonzero_rows(lambda x: x is not S.Zero)
    if not question.is_for_det:
        return _answer(rows, question.B, nodes, options.progress)
    edges = [(i, j) for i, row in enumerate(rows) for j in row]
    blocks = list(map(sorted, strongly_connected_components((range(len(rows)), edges))))
    meter, factors = Meter(options.progress, _STEPS * len(rows)), []
    for block in blocks:
        places = {j: k for k, j in enumerate(block)}
        part = [{places[j]: x for j, x in rows[i].items() if j in places} for i in block]
        end = meter.done + _STEPS * len(block)
        factors.append(_answer(part, [], nodes, meter.part(end - meter.done)).determinant())
        meter.move_to(end)
    meter.finish()
    return Answer.of([], Mul(*factors))


def _answer(
    rows: list[SparseRow], B: Rows | None, nodes: Nodes, progress: Progress | None
) -> Answer:
    def evaluate(sums: list[minors.Sum], progress: Progress | None) -> list[Any]:
        return list(map(nodes.sum, metered(sums, progress)))

    def dense() -> Rows:
        return [[row.get(j, S.Zero) for j in range(len(rows))] for row in rows]

    if B == [] and 0 < len(rows) <= MAX_FLAT_ORDER:
        return Answer.of([], _by_permutations(dense()))
    is_small_det = B == [] and len(rows) <= MAX_SMALL_DET_ORDER
    if _has_small_tree(rows, MAX_DET_LEAVES if is_small_det else MAX_LEAVES):
        return Answer.of(*minors.cramer(rows, B, _Expressions(), progress, evaluate))
    try:
        return _by_halves(rows, B, nodes, progress)
    except halving.TooManyMinorsError:
        return Answer.of(*berkowitz.cramer(dense(), B, progress))


def _by_permutations(A: Rows) -> Any:
    columns = map(list, permutations(range(len(A))))
    return Add(*(Mul(*map(getitem, A, p), -1 if is_odd(p) else 1) for p in columns))


def _has_small_tree(rows: list[SparseRow], limit: int) -> bool:
    """Count the leaves of the determinant, expanded row by row."""
    if len(rows) > MAX_DEPTH:
        return False
    leaves = {0: 0}
    for step in minors.steps_of(rows, minors.row_order(rows), 0):
        grown: Counter[int] = Counter()
        for mask, count in leaves.items():
            for j in step.entries:
                if not mask >> j & 1 and step.admits(mask | 1 << j):
                    grown[mask | 1 << j] += count + 1
        leaves = grown
        if grown.total() > limit:
            return False
    return True


def _by_halves(
    rows: list[SparseRow], B: Rows | None, nodes: Nodes, progress: Progress | None
) -> Answer:
    n, order = len(rows), minors.row_order(rows)
    if by_cofactors := minors.needs_cofactors(n, B):
        plan = halving.Plan(rows, order, 1, MAX_ADJUGATE_PRODUCTS * n**4)
        planned = plan.adjugate()
        if all(rows[j].get(i) == x for i, row in enumerate(rows) for j, x in row.items()):
            planned = [[planned[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
    else:
        bordered = minors.augmented(rows, B or [], lambda x: x is not S.Zero)
        limit = (MAX_SOLVE_PRODUCTS if B else MAX_DET_PRODUCTS) * n**4
        plan = halving.Plan(bordered, order, int(bool(B)), int(limit))
        planned = plan.numerators(column_count(B)) if B else []
    det = plan.determinant()
    formed: dict[int, Any] = {}  # By id; the plan keeps every minor alive.

    def form(x: Any) -> Any:
        if type(x) is not halving.Minor:
            return x
        if id(x) not in formed:
            formed[id(x)] = nodes.sum((negated, form(a), form(b)) for negated, a, b in x)
        return formed[id(x)]

    X = [list(map(form, row)) for row in metered(planned, progress)]
    if by_cofactors and B is not None:
        columns = list(zip(*B, strict=True))
        X = [[nodes.sum(zip(repeat(False), row, column)) for column in columns] for row in X]
    return Answer.of(X, form(det))
