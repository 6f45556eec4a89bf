"""SymPy's expressions, and the form in which they come back. No expression is tested for zero."""

from functools import cache
from numbers import Complex
from typing import Any

from sympy import Basic, Mul, S, count_ops, sympify
from sympy.utilities.iterables import connected_components

from paradj._options import Options
from paradj._pure.meter import Meter, metered
from paradj._pure.ring import Rows
from paradj._rings import rationals
from paradj._rings.entries import read_entries
from paradj._rings.result import Result, map_entries
from paradj._routes import polynomials
from paradj._sympy import inner_floats, quotients
from paradj._sympy.generators import Generators, to_rational

# Up to this order SymPy expands and cancels each cofactor. Above, it leaves products as they are.
MAX_SIMPLIFIED_ORDER = 4
# A sum of products keeps its widened floats in every factor, which a cancelled fraction does not.
# But it can have n! terms.
MAX_WIDE_SUM_ORDER = 6


def accepts(types: set[type]) -> bool:
    return any(issubclass(kind, Basic) for kind in types)


def adj_det(rows: Rows, types: set[type], options: Options) -> Result:
    if not all(issubclass(kind, Basic) for kind in types):
        rows = map_entries(_from_number, rows)
    generators = _scanned(rows)
    if not generators.hold_floats:
        return _adj_det_scanned(rows, generators, options)
    wide = inner_floats.widened(rows)
    result = _adj_det_scanned(wide, _scanned(wide), options)
    if len(rows) == 2 and options.method == "auto":
        return Result(_rearranged(rows), result.determinant)
    return Result.of([[S.One]], rows[0][0]) if len(rows) == 1 else result


def has_inner_floats(rows: Rows) -> bool:
    return _scanned(rows).hold_floats


def _scanned(rows: Rows) -> Generators:
    generators = Generators()
    read_entries(generators.scan, rows)
    return generators


def _adj_det_scanned(rows: Rows, generators: Generators, options: Options) -> Result:
    n = len(rows)
    if n <= 2 and options.method == "auto":
        return _adj_det_by_rearranging(rows, generators, options)
    if n > MAX_SIMPLIFIED_ORDER and (generators.hold_floats or not generators.precision):
        edges = [(i, j) for i in range(n) for j in range(n) if rows[i][j] is not S.Zero]
        blocks = connected_components((range(n), edges))
        is_multivariate = len(generators.index) - len(generators.roots) > 1
        if len(blocks) == n or (len(blocks) > 1 and is_multivariate):
            return _adj_det_by_blocks(rows, blocks, options)
    return _adj_det_simplified(rows, generators, options)


def _from_number(x: Any) -> Any:
    """Convert numbers only: `sympify` would evaluate a string."""
    if isinstance(x, Basic):
        return x
    if rationals.is_rational(type(x)):
        return to_rational(rationals.to_fmpq(x))
    return sympify(x, strict=True) if isinstance(x, Complex) else x


def _adj_det_by_rearranging(rows: Rows, generators: Generators, options: Options) -> Result:
    """At orders 1 and 2 the cofactors are the entries, which keep the form they were given."""
    Meter(options.progress, 1).finish()
    if len(rows) == 1:
        return Result.of([[S.One]], rows[0][0])
    return Result(
        _rearranged(rows), lambda: _adj_det_simplified(rows, generators, Options()).determinant()
    )


def _rearranged(rows: Rows) -> Rows:
    (a, b), (c, d) = rows
    return [[d, S.NegativeOne * b], [S.NegativeOne * c, a]]


def _adj_det_by_blocks(rows: Rows, blocks: list[list[int]], options: Options) -> Result:
    """Keep the blocks' determinants as factors: multiplied out they have exponential size."""
    silent = options._replace(progress=None)
    parts = ([[rows[i][j] for j in b] for i in b] for b in metered(blocks, options.progress))
    results = [_adj_det_scanned(part, _scanned(part), silent) for part in parts]
    determinants = [result.determinant() for result in results]
    adj = [[S.Zero] * len(rows) for _ in rows]
    for k, (block, result) in enumerate(zip(blocks, results, strict=True)):
        others = determinants[:k] + determinants[k + 1 :]
        for i, row in zip(block, result.adjugate, strict=True):
            for j, x in zip(block, row, strict=True):
                adj[i][j] = Mul(x, *others)
    return Result(adj, lambda: Mul(*determinants))


def _adj_det_simplified(rows: Rows, generators: Generators, options: Options) -> Result:
    """Return expanded sums, or cancelled fractions where denominators make those better."""
    has_denominators = any(x.is_Pow and x.exp is S.NegativeOne for x in generators.index)
    if generators.hold_floats:
        prefers_sums = len(rows) <= MAX_WIDE_SUM_ORDER
    else:
        prefers_sums = bool(generators.precision)
    if not has_denominators or prefers_sums:
        return _adj_det_expanded(rows, generators, options)
    if len(rows) > MAX_SIMPLIFIED_ORDER:
        fractions = quotients.adj_det(rows, options)
        return fractions or _adj_det_expanded(rows, generators, options)

    sums = _adj_det_expanded(rows, generators, options)
    cancelled = cache(lambda: quotients.adj_det(rows, options._replace(progress=None)))

    def shorter(expr: Any, select: Any) -> Any:
        fractions = cancelled() if expr.is_Add else None
        return expr if fractions is None else min(select(fractions), expr, key=count_ops)

    adj = [
        [shorter(x, lambda other, i=i, j=j: other.adjugate[i][j]) for j, x in enumerate(row)]
        for i, row in enumerate(sums.adjugate)
    ]
    return Result(adj, lambda: shorter(sums.determinant(), lambda other: other.determinant()))


def _adj_det_expanded(rows: Rows, generators: Generators, options: Options) -> Result:
    entries = map_entries(generators.to_terms, rows)
    if not generators.index:
        result = rationals.adj_det_of_fmpq(
            map_entries(lambda x: rationals.to_fmpq(x.get((), 0)), entries), options
        ).map(lambda c: {(): c} if c else {})
    else:
        imaginary = list(generators.index) == [S.ImaginaryUnit]
        result = polynomials.adj_det(entries, len(generators.index), options, imaginary=imaginary)
    return result.map(generators.to_expression)
