"""The choice among the routes for multivariate polynomials: the quickest that fits in memory."""

from collections.abc import Callable, Iterator
from functools import partial
from math import prod
from typing import TypeAlias

from paradj._bridge import binding
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._domains.polynomials import right_sides, substitution
from paradj._domains.polynomials.allowances import Allowance, ChargedArithmetic, arithmetic_for
from paradj._domains.polynomials.costs import Forecast, extent_of
from paradj._domains.polynomials.sparse import Relations, by_elimination, by_minors
from paradj._driver.methods import require_kernel
from paradj._options import Options
from paradj._polynomial_types import Mpoly, MpolyContext
from paradj._problem import Problem, Result
from paradj._runtime import memory_guard
from paradj._runtime.meter import Meter

Route: TypeAlias = Callable[[Problem[Mpoly], Arithmetic, Options], Result[Mpoly]]

# Up to this order, and this product of the rows' terms, minors are done before a forecast would be.
MAX_SMALL_ORDER, MAX_SMALL_TERMS = 4, 2**12
# A method that needs integers is refused if the packed result has more than these bytes, and also
# more than so many slots for each term that it can have.
MAX_SPARSE_PACKED_BYTES, MAX_SLOTS_PER_TERM = 2**28, 12
_STEPS = 1000


def cramer(
    problem: Problem[Mpoly], context: MpolyContext, options: Options, relations: Relations | None
) -> Result[Mpoly]:
    if options.method == "auto" and binding.AVAILABLE and _is_small(problem):
        return by_minors(problem, arithmetic_for(context, 1, options), options, relations)
    extent = extent_of(problem, context)
    arithmetic = arithmetic_for(context, extent.term_bytes, options)
    forecast = Forecast(problem, extent, arithmetic, options.budget)
    parts = right_sides.factored(problem, context) if options.method == "auto" else None
    if parts and forecast.minor_counts is None:  # Shared minors are linear in B as they are.
        result = cramer(parts[0], context, options, relations)
        return right_sides.multiplied(result, parts[1], arithmetic)
    if isinstance(arithmetic, ChargedArithmetic):
        arithmetic.outlook = forecast.result_terms
    routes = _routes(forecast, options)
    meter, route = Meter(options.progress, _STEPS), next(routes)
    options = options.reporting_to(meter.part(_STEPS))
    while True:
        if route is by_minors:
            route = partial(by_minors, relations=relations)
        try:
            result = route(problem, arithmetic, options)
        except MemoryError as error:
            refusal = error.with_traceback(None)  # That lets go of the route's memory.
        else:
            meter.finish()
            return result
        if (following := next(routes, None)) is None:
            raise refusal
        route = following


def _is_small(problem: Problem[Mpoly]) -> bool:
    if problem.order > MAX_SMALL_ORDER:
        return False
    right_terms = sum(len(x) for row in problem.right_rows for x in row) or 1
    return prod(sum(map(len, row)) or 1 for row in problem.A.rows) * right_terms <= MAX_SMALL_TERMS


def _routes(forecast: Forecast, options: Options) -> Iterator[Route]:
    """Yield the best route, and then those that have a chance if it is refused memory."""
    dense, budget = partial(substitution.cramer, forecast), options.budget
    if options.method in ("multimodular", "outer-product"):
        _require_packable(forecast, options)
        yield dense
    elif options.method != "auto":
        wins = binding.serves(options) and forecast.substitution_wins(may_expand=False)
        yield dense if wins else by_elimination
    elif isinstance(budget, Allowance) and not budget.allows(
        budget.spent + forecast.substitution_ns, forecast.result_terms
    ):
        yield from _sparse_routes(forecast)  # Their cost falls if terms cancel.
    elif not forecast.substitution_wins(may_expand=True):
        yield from _sparse_routes(forecast)
        if _fits(forecast.substitution_bytes):
            yield dense
    elif _fits(forecast.substitution_bytes):
        yield dense
        if all(map(_fits, forecast.sparse_bytes())):
            yield from _sparse_routes(forecast)
    else:
        if all(map(_fits, forecast.sparse_bytes())):
            yield from _sparse_routes(forecast)
        yield dense  # It knows its own needs better, and says so at once.


def _sparse_routes(forecast: Forecast) -> Iterator[Route]:
    if forecast.minor_counts is not None:
        yield by_minors
    if forecast.minor_counts is None or _fits(forecast.elimination_bytes):
        yield by_elimination


def _fits(size: float) -> bool:
    try:
        memory_guard.require(int(size))
    except MemoryError:
        return False
    return True


def _require_packable(forecast: Forecast, options: Options) -> None:
    require_kernel(options.method)
    if forecast.radices is None or (
        forecast.packed_bytes > MAX_SPARSE_PACKED_BYTES
        and forecast.slots > MAX_SLOTS_PER_TERM * forecast.most_terms
    ):
        raise ValueError(
            f"method {options.method!r} packs polynomials into integers, "
            "and these are too sparse for that; use 'auto'"
        )
