"""The choice among the routes for multivariate polynomials: the quickest that fits in memory."""

from collections.abc import Callable, Iterator
from functools import partial
from math import prod
from typing import Any

from paradj._bridge import binding, memory_guard
from paradj._bridge.mpoly_calls import Arithmetic
from paradj._options import Options
from paradj._pure.meter import Meter
from paradj._question import Answer, Question
from paradj._routes import polynomial_costs, substitution
from paradj._routes.polynomial_costs import Forecast
from paradj._routes.sparse_polynomials import Reduction, by_elimination, by_minors

Route = Callable[[Question, Arithmetic, Options], Answer]

# Up to this order, and this product of the rows' terms, minors are done before a forecast would be.
MAX_SMALL_ORDER, MAX_SMALL_TERMS = 4, 2**12
# A method that needs integers is refused if the packed result has more than these bytes, and also
# more than so many slots for each term that it can have.
MAX_SPARSE_PACKED_BYTES, MAX_SLOTS_PER_TERM = 2**28, 12
_STEPS = 1000


def answer(
    question: Question,
    context: Any,
    options: Options,
    budget: int | None,
    reduction: Reduction | None,
) -> Answer:
    """The context has fractions only where there is no kernel."""
    if options.method == "auto" and binding.AVAILABLE and _is_small(question):
        return by_minors(
            question, Arithmetic(context, 1, options.threads, budget), options, reduction
        )
    extent = polynomial_costs.extent_of(question, context)
    arithmetic = Arithmetic(context, extent.term_bytes, options.threads, budget)
    routes = _routes(Forecast(question, extent, arithmetic), options)
    meter, route = Meter(options.progress, _STEPS), next(routes)
    options = options._replace(progress=meter.part(_STEPS))
    while True:
        if route is by_minors:
            route = partial(by_minors, reduction=reduction)
        try:
            result = route(question, arithmetic, options)
        except MemoryError as error:
            refusal = error.with_traceback(None)  # Which lets go of the route's memory.
        else:
            meter.finish()
            return result
        if (following := next(routes, None)) is None:
            raise refusal
        route = following


def _is_small(question: Question) -> bool:
    lengths = (sum(map(len, row)) or 1 for row in question.A)
    return (
        len(question.A) <= MAX_SMALL_ORDER
        and prod(lengths) * (sum(len(x) for row in question.B or () for x in row) or 1)
        <= MAX_SMALL_TERMS
    )


def _routes(forecast: Forecast, options: Options) -> Iterator[Route]:
    """Yield the best route, and then those that have a chance if it is refused memory."""
    dense = partial(substitution.answer, forecast)
    if options.method in ("multimodular", "outer-product"):
        _require_packable(forecast, options)
        yield dense
    elif options.method != "auto":
        wins = binding.serves(options) and forecast.substitution_wins(may_expand=False)
        yield dense if wins else by_elimination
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
    if not binding.AVAILABLE:
        raise ValueError(
            f"method {options.method!r} needs the compiled kernel, "
            "which is not available with this python-flint"
        )
    if forecast.radices is None or (
        forecast.packed_bytes > MAX_SPARSE_PACKED_BYTES
        and forecast.slots > MAX_SLOTS_PER_TERM * forecast.most_terms
    ):
        raise ValueError(
            f"method {options.method!r} packs polynomials into integers, "
            "and these are too sparse for that; use 'auto'"
        )
