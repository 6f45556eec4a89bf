"""Expressions as sums of products of the entries as given, with their subexpressions shared.

There are two sizes to keep down: the distinct nodes, and the tree that they make when written out.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from itertools import permutations, repeat
from math import inf
from operator import getitem
from typing import NamedTuple

from sympy import Expr, S
from sympy.utilities.iterables import strongly_connected_components

from paradj._matrix import Dense, Rows, Sparse, SparseRow
from paradj._options import Options, Progress
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure import minors
from paradj._pure.permutation import is_odd
from paradj._runtime.meter import Meter, metered
from paradj._sympy.expressions import graphs
from paradj._sympy.forms import berkowitz, halving
from paradj._sympy.forms.nodes import Nodes, Product, is_zero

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
# Above this order a dense matrix passes those limits, which a forecast need not find out.
MAX_DENSE_HALVING_ORDER = 12
# Nominal nanoseconds to plan and build one product.
PRODUCT_NS = 15_000
_STEPS = 1000


class Cost(NamedTuple):
    """A form's nodes as a tree, and the nominal nanoseconds that SymPy takes to build it."""

    nodes: float
    ns: float


def cramer(problem: Problem[Expr], options: Options, nodes: Nodes) -> Result[Expr]:
    if options.method not in ("auto", "division-free"):
        raise ValueError(f"method {options.method!r} expands; use 'auto' with form='nested'")
    if options.method != "auto" and problem.order:
        return berkowitz.cramer(problem, options, nodes)
    problem = problem.map(nodes.shared)
    if problem.operation is not DETERMINANT:
        return _by_minors(problem, nodes, options)
    meter, factors = Meter(options.progress, _STEPS * problem.order), []
    for block in _blocks(problem, nodes):
        end = meter.done + _STEPS * block.order
        own = options.reporting_to(meter.part(end - meter.done))
        factors.append(_by_minors(block, nodes, own).determinant())
        meter.move_to(end)
    meter.finish()
    return Result.of_determinant(nodes.product(*factors))


def forecast(problem: Problem[Expr], horizon: float) -> Cost:
    """Follow the route that `cramer` takes, on the pattern and the entries' sizes alone.

    The tree counts as endless if it comes from Berkowitz's method, or if the work is seen to pass
    `horizon` nanoseconds. Terms that SymPy would merge count apart.
    """
    tally, ring, nodes = _Tally(), Nodes(), 0
    is_det = problem.operation is DETERMINANT
    for part in _blocks(problem, ring) if is_det else [problem.undivided()]:
        rows = list(part.A.nonzero_rows(is_zero))
        if _goes_by_rows(part, rows):
            result = minors.cramer(ring, part, Options(), tally.sums)
        else:
            n = part.order
            by_powers = PRODUCT_NS * MAX_DET_PRODUCTS * n**4
            if n > MAX_DENSE_HALVING_ORDER and 4 * sum(map(len, rows)) > 3 * n * n:
                return Cost(inf, by_powers)
            try:
                result = _by_halves(part, rows, is_zero, tally.sum, None, horizon / PRODUCT_NS)
            except halving.TooManyMinorsError:
                return Cost(inf, min(horizon, by_powers))
        sizes = [tally.size(x) for x in result.matrix.entries() if x is not S.Zero]
        copies = len(sizes) if problem.operation.divides else 1
        nodes += sum(sizes) + tally.size(result.determinant()) * copies
    return Cost(nodes, PRODUCT_NS * tally.products)


class _Tally:
    """Stands in for `Nodes`, with the size of each sum as an int in place of the sum."""

    def __init__(self) -> None:
        self.products = 0
        self._sizes: graphs.Folded[int] = {}

    def size(self, x: Expr) -> int:
        return x if type(x) is int else graphs.tree_size(x, self._sizes)

    def sum(self, products: Iterable[Product]) -> Expr:
        size, zero = self.size, S.Zero
        terms = [1 + s + size(a) + size(b) for s, a, b in products if a is not zero is not b]
        self.products += len(terms)
        return 1 + sum(terms) if terms else zero

    def sums(self, sums: list[minors.Sum[Expr]], progress: Progress | None) -> list[Expr]:
        return list(map(self.sum, sums))


def _blocks(problem: Problem[Expr], nodes: Nodes) -> Iterator[Problem[Expr]]:
    """Yield the diagonal blocks, with rows and columns in one order, which leaves no sign."""
    rows = list(problem.A.nonzero_rows(nodes.is_zero))
    edges = [(i, j) for i, row in enumerate(rows) for j in row]
    for block in map(sorted, strongly_connected_components((range(len(rows)), edges))):
        places = {j: k for k, j in enumerate(block)}
        lines = ({places[j]: x for j, x in rows[i].items() if j in places} for i in block)
        yield Problem(DETERMINANT, Sparse.of(lines))


def _by_minors(problem: Problem[Expr], nodes: Nodes, options: Options) -> Result[Expr]:
    def evaluate(sums: list[minors.Sum[Expr]], progress: Progress | None) -> list[Expr]:
        return list(map(nodes.sum, metered(sums, progress)))

    if problem.operation is DETERMINANT and 0 < problem.order <= MAX_FLAT_ORDER:
        return Result.of_determinant(_by_permutations(problem.A.dense(nodes.zero).rows, nodes))
    rows = list(problem.A.nonzero_rows(nodes.is_zero))
    if _goes_by_rows(problem, rows):
        return minors.cramer(nodes, problem, options, evaluate)
    try:
        return _by_halves(problem, rows, nodes.is_zero, nodes.sum, options.progress)
    except halving.TooManyMinorsError:
        return berkowitz.cramer(problem, options, nodes)


def _by_permutations(A: Rows[Expr], nodes: Nodes) -> Expr:
    columns = map(list, permutations(range(len(A))))
    return nodes.total(
        *(nodes.product(*map(getitem, A, p), -1 if is_odd(p) else 1) for p in columns)
    )


def _goes_by_rows(problem: Problem[Expr], rows: list[SparseRow[Expr]]) -> bool:
    is_small_det = problem.operation is DETERMINANT and problem.order <= MAX_SMALL_DET_ORDER
    return _has_small_tree(rows, MAX_DET_LEAVES if is_small_det else MAX_LEAVES)


def _has_small_tree(rows: list[SparseRow[Expr]], limit: int) -> bool:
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
    problem: Problem[Expr],
    rows: list[SparseRow[Expr]],
    is_zero: Callable[[Expr], bool],
    add: Callable[[Iterable[Product]], Expr],
    progress: Progress | None,
    most_products: float = inf,
) -> Result[Expr]:
    n, order, B = len(rows), minors.row_order(rows), problem.B.rows if problem.B else []
    if by_cofactors := minors.needs_cofactors(problem):
        plan = halving.Plan(rows, order, 1, int(min(MAX_ADJUGATE_PRODUCTS * n**4, most_products)))
        planned = plan.adjugate()
        if all(rows[j].get(i) == x for i, row in enumerate(rows) for j, x in row.items()):
            planned = [[planned[min(i, j)][max(i, j)] for j in range(n)] for i in range(n)]
    else:
        bordered = minors.augmented(rows, B, is_zero)
        limit = (MAX_SOLVE_PRODUCTS if B else MAX_DET_PRODUCTS) * n**4
        plan = halving.Plan(bordered, order, int(bool(B)), int(min(limit, most_products)))
        planned = plan.numerators(problem.columns) if B else []
    det = plan.determinant()
    formed: dict[int, Expr] = {}  # By id; the plan keeps every minor alive.

    def form(x: Expr) -> Expr:
        if type(x) is not halving.Minor:
            return x
        if id(x) not in formed:
            formed[id(x)] = add((negated, form(a), form(b)) for negated, a, b in x)
        return formed[id(x)]

    X = [list(map(form, row)) for row in metered(planned, progress)]
    if by_cofactors and B:
        columns = list(zip(*B, strict=True))
        X = [[add(zip(repeat(False), row, column)) for column in columns] for row in X]
    return Result.of(Dense(X, problem.columns), form(det))
