"""What holds in every domain: stacks, structure, division, echelon forms, methods and the log."""

import logging
from collections.abc import Callable
from functools import partial
from typing import ParamSpec, TypeVar, cast

from paradj._driver import charpoly, echelon, methods, structure
from paradj._driver.domain import Domain, Reduction, Route
from paradj._errors import SingularMatrixError, no_fractions
from paradj._matrix import Dense, Sparse
from paradj._options import Options
from paradj._problem import CHARPOLY, NUMERATORS, Problem, Result

__all__ = ["Domain", "Reduction", "Route", "cramer", "log", "report", "run", "solve"]

P = ParamSpec("P")
T = TypeVar("T")
Q = TypeVar("Q")

log = logging.getLogger("paradj")


def run(domain: Domain[T, T] | Reduction[T], problem: Problem[T], options: Options) -> Result[T]:
    """Serve any operation. If quotients have a type of their own, call `cramer` or `solve`."""
    if problem.stack:
        from paradj._driver import stacks  # It needs NumPy, which takes long to import.

        report(domain, problem, "a stack", stacks.run)
        return stacks.run(domain, problem, options, partial(run, domain))
    if problem.operation is NUMERATORS and not problem.columns:
        determinant = run(domain, problem.of_determinant(), options).determinant
        return Result(Dense([[] for _ in range(problem.order)]), determinant)
    if isinstance(domain, Reduction):
        report(domain, problem, "as given", domain.reduce)
        return domain.reduce(problem, options)
    return _compute(domain, problem, options)


def cramer(domain: Domain[T, Q] | Reduction[T], problem: Problem[T], options: Options) -> Result[T]:
    """Return the numerators and the determinant, undivided whatever the operation."""
    return run(cast("Domain[T, T]", domain), problem.undivided(), options)


def solve(domain: Domain[T, Q], problem: Problem[T], options: Options) -> Result[Q]:
    """Return an inverse or a solution."""
    return cast("Result[Q]", run(cast("Domain[T, T]", domain), problem, options))


def _compute(
    domain: Domain[T, Q], problem: Problem[T], options: Options, is_ordered: bool = False
) -> Result[T] | Result[Q]:
    """Use the structure of the matrix first, then the domain's own route, then a generic one."""
    if problem.operation.divides and not domain.has_fractions:
        raise no_fractions(domain.name)
    route: Route[T, Q]
    shape = "sparse" if isinstance(problem.A, Sparse) else "dense"
    if problem.operation.is_echelon:
        route = domain.echelon_route(problem, options) or partial(echelon.compute, domain, _compute)
    elif problem.operation is CHARPOLY:
        shape, route = charpoly.find(domain, _compute, problem, options, is_ordered)
    elif options.method == "auto" and (
        found := structure.find(domain, _compute, problem, options, is_ordered)
    ):
        shape, route = found
    else:
        route = domain.route(problem, options) or _generic_route(domain, problem, options)
    report(domain, problem, shape, route)
    if (result := route(problem, options)) is None:
        raise SingularMatrixError
    return result


def _generic_route(domain: Domain[T, Q], problem: Problem[T], options: Options) -> Route[T, Q]:
    if problem.operation.divides:
        return partial(_divide_numerators, domain)
    return partial(methods.algorithm(domain, options.method), domain)


def _divide_numerators(
    domain: Domain[T, Q], problem: Problem[T], options: Options
) -> Result[Q] | None:
    result = cast("Result[T]", _compute(domain, problem.undivided(), options, is_ordered=True))
    if domain.is_zero(determinant := result.determinant()):
        return None
    numerators = result.matrix if problem.columns else Dense(problem.right_rows)
    return Result.of_quotient(numerators.map(domain.division_by(determinant)))


def report(
    domain: Domain[T, Q] | Reduction[T],
    problem: Problem[T],
    shape: str,
    route: Callable[P, object],
) -> None:
    if log.isEnabledFor(logging.DEBUG):
        function = getattr(route, "func", route)
        log.debug(
            "%s of order %d: domain %s, structure %s, route %s.%s",
            problem.operation.value,
            problem.order,
            domain.name,
            shape,
            function.__module__.removeprefix("paradj."),
            function.__qualname__,
        )
