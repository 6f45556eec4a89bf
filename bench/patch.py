"""Each call that `patch_sympy` reaches, with and without the patch, from order 1 up.

There are thousands of inputs, most of them done in microseconds, so one process takes them all and
switches the patch on and off. Only an input that seems to break the bound is sampled further.
"""

import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext
from functools import partial
from random import Random
from statistics import median
from time import perf_counter
from typing import Any

import paradj
from bench.race import Timing
from bench.report import Row, show, show_seconds
from bench.settings import Settings
from bench.targets import Target

SLOWDOWN, SLACK_SECONDS = 1.2, 100e-6
WITHIN_ALLOWANCE = Target(1, at_most=True)

ORDERS = (1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 48, 64, 96)
LAST_SECONDS = 0.02
"""From order 3 on, the order stops rising once an input takes this long, with all its calls."""
CUT_OFF_SECONDS = 0.1
RESAMPLING_SECONDS = 0.1
FORMS = {"patch": None, "patch, auto": "auto"}

SHAPES: dict[str, Callable[[int, int], bool]] = {
    "dense": lambda i, j: True,
    "singular": lambda i, j: True,
    "diagonal": lambda i, j: i == j,
    "triangular": lambda i, j: i <= j,
    "tridiagonal": lambda i, j: abs(i - j) <= 1,
    "blocks": lambda i, j: i // 3 == j // 3,
}
MATRIX_CALLS: dict[str, Callable[[Any, Any], Any]] = {
    "adjugate": lambda A, b: A.adjugate(),
    "cofactor_matrix": lambda A, b: A.cofactor_matrix(),
    "det": lambda A, b: A.det(),
    "cofactor": lambda A, b: A.cofactor(0, 0),
    "minor": lambda A, b: A.minor(0, A.cols - 1),
    "inv": lambda A, b: A.inv(),
    "pow(-2)": lambda A, b: A**-2,
    "solve": lambda A, b: A.solve(b),
    "rank": lambda A, b: A.rank(),
    "rref": lambda A, b: A.row_join(b).rref(pivots=False),
    "gauss_jordan_solve": lambda A, b: A.gauss_jordan_solve(b)[0],
    "LUsolve": lambda A, b: A.LUsolve(b),
    "charpoly": lambda A, b: A.charpoly().all_coeffs(),
}
DOMAIN_CALLS: dict[str, Callable[[Any, Any], Any]] = {
    "adjugate": lambda A, b: A.adjugate(),
    "adj_det": lambda A, b: A.adj_det(),
    "det": lambda A, b: A.det(),
    "inv": lambda A, b: A.inv(),
    "inv_den": lambda A, b: A.inv_den(),
    "solve_den": lambda A, b: A.solve_den(b),
    "charpoly": lambda A, b: A.charpoly(),
    "rank": lambda A, b: A.rank(),
    "rref": lambda A, b: A.hstack(b).rref()[0],
    "rref_den": lambda A, b: A.hstack(b).rref_den()[:2],
}
# These share their route with another call, and take only the first shapes.
VARIANTS = {"cofactor_matrix", "minor", "pow(-2)", "adj_det"}
VARIANT_SHAPES = ("dense", "singular")
MATRIX_KINDS = ("ZZ", "QQ", "RR", "ZZ_I", "ZZ[x]", "symbols", "ZZ(x)", "EX")
DOMAIN_KINDS = ("ZZ", "QQ", "GF(p)", "QQ_I", "QQ<a>", "ZZ[x]", "QQ[x,y]", "ZZ(x)", "EX")


def entries(kind: str) -> tuple[Any, Callable[[int, int], Any]]:
    """The domain of this name, and the expression that it makes of two small integers."""
    from sympy import EX, GF, QQ, QQ_I, RR, ZZ, ZZ_I, I, Rational, Symbol, sin, sqrt
    from sympy.abc import x, y

    return {
        "ZZ": lambda: (ZZ, lambda a, b: 10 * a + b),
        "QQ": lambda: (QQ, lambda a, b: Rational(a, abs(b))),
        "RR": lambda: (RR, lambda a, b: a + b / 7),
        "GF(p)": lambda: (GF(65521), lambda a, b: 1000 * a + b),
        "ZZ_I": lambda: (ZZ_I, lambda a, b: a + b * I),
        "QQ_I": lambda: (QQ_I, lambda a, b: a + I / b),
        "QQ<a>": lambda: (QQ.algebraic_field(sqrt(2)), lambda a, b: a + b * sqrt(2)),
        "ZZ[x]": lambda: (ZZ[x], lambda a, b: a * x + b),
        "QQ[x,y]": lambda: (QQ[x, y], lambda a, b: a * x + y / b + 1),
        "symbols": lambda: (None, lambda a, b: Symbol(f"a{a + 9}_{b + 9}")),
        "ZZ(x)": lambda: (ZZ.frac_field(x), lambda a, b: a / (x + b % 3)),
        "EX": lambda: (EX, lambda a, b: a * sin(x) + b),
    }[kind]()


def operands(kind: str, shape: str, n: int, is_domain_matrix: bool) -> tuple[Any, Any]:
    """A matrix and one column. A DomainMatrix is in the dense format if it has no zeros."""
    from sympy import Matrix, sympify
    from sympy.polys.matrices import DomainMatrix

    domain, entry = entries(kind)
    random, small = Random(n), [k for k in range(-9, 10) if k]
    pool = [sympify(entry(*random.choices(small, k=2))) for _ in range(min(n * n + n, 60))]
    if is_domain_matrix:
        root = domain.ext.as_expr() if domain.is_AlgebraicField else None
        pool = [
            domain([x.coeff(root), x.coeff(root, 0)]) if root else domain.from_sympy(x)
            for x in pool
        ]
    zero, is_stored = pool[0] - pool[0], SHAPES[shape]
    rows = [[random.choice(pool) if is_stored(i, j) else zero for j in range(n)] for i in range(n)]
    if shape == "singular":
        rows[-1] = rows[0] if n > 1 else [zero]
    column = [[x] for x in random.choices(pool, k=n)]
    if not is_domain_matrix:
        return Matrix(rows), Matrix(column)
    fmt = "dense" if shape in ("dense", "singular") else "sparse"
    return DomainMatrix(rows, (n, n), domain, fmt=fmt), DomainMatrix(
        column, (n, 1), domain, fmt=fmt
    )


class CutOff(BaseException):
    """Not an Exception, which the code that is timed might catch."""


def cut_off(*_: object) -> None:
    raise CutOff


def _sample(timing: Timing, run: Callable[[], Any], limit: float) -> Any:
    """Add one sample, taken on warm caches, and return the result or the class of the error."""
    with paradj.patch_sympy(form=FORMS[timing.name]) if timing.name in FORMS else nullcontext():
        try:
            for _ in range(2):
                signal.setitimer(signal.ITIMER_REAL, limit)
                start = perf_counter()
                try:
                    result = run()
                except Exception as error:
                    result = type(error)
                seconds = perf_counter() - start
            signal.setitimer(signal.ITIMER_REAL, 0)
        except CutOff:
            timing.status, timing.seconds = "cut off", limit
            return None
    timing.samples.append(seconds)
    timing.seconds = median(timing.samples)
    return result


def _values(result: Any, call: str) -> list[complex]:
    """The entries at one point, over their denominator if they have one."""
    from sympy import Matrix, Rational
    from sympy.polys.matrices import DomainMatrix

    if isinstance(result, tuple):
        top, bottom = result[0].to_Matrix(), result[0].domain.to_sympy(result[1])
        result = top / bottom if call.endswith("_den") else Matrix([*top, bottom])
    elif isinstance(result, DomainMatrix):
        result = result.to_Matrix()
    items = result if hasattr(result, "__len__") else [result]
    matrix = Matrix([x.as_expr() if hasattr(x, "as_expr") else getattr(x, "ex", x) for x in items])
    point = {x: Rational(Random(x.name).randrange(100, 999), 101) for x in matrix.free_symbols}
    return [complex(x.evalf(30)) for x in matrix.xreplace(point)]


def _agree(ours: Any, theirs: Any, call: str, in_value: bool) -> bool:
    if ours == theirs:
        return True
    if not in_value or isinstance(ours, type) or isinstance(theirs, type):
        return False
    if isinstance(ours, tuple) and call.endswith("_den") and ours == (-theirs[0], -theirs[1]):
        return True
    a, b = _values(ours, call), _values(theirs, call)
    tolerance = 1e-8 * max(1, *map(abs, b))
    return all(abs(x - y) <= tolerance for x, y in zip(a, b, strict=True))


def _share(ours: Timing, theirs: Timing) -> float:
    """Our time over the most allowed, by neighbouring samples, since a machine's speed drifts."""
    pairs = zip(ours.samples or [ours.seconds], theirs.samples, strict=False)
    return median(a / max(SLOWDOWN * b, b + SLACK_SECONDS) for a, b in pairs)


def race(call: str, run: Callable[[], Any], limit: float) -> list[Timing]:
    """SymPy's timing, and then one for each form."""
    theirs, *patched = timings = [Timing(name) for name in ("SymPy", *FORMS)]
    expected = _sample(theirs, run, limit)
    if not theirs.ok or expected is TypeError:  # SymPy's adjugate fails over some domains.
        return []
    for ours in patched:
        result = _sample(ours, run, 4 * limit)
        # An adjugate comes expanded under either patch.
        in_value = FORMS[ours.name] is not None or call.startswith(("adj", "cofactor_"))
        if ours.ok and not _agree(result, expected, call, in_value):
            ours.status, ours.cause = "wrong", "the result is not SymPy's"
    return timings


def _resample(timings: list[Timing], run: Callable[[], Any], repeats: int, limit: float) -> None:
    deadline = perf_counter() + RESAMPLING_SECONDS
    for _ in range(3 * repeats):
        doubtful = [ours for ours in timings[1:] if ours.ok and _share(ours, timings[0]) > 1]
        if not doubtful or (len(timings[0].samples) >= 4 and perf_counter() > deadline):
            return
        for timing in timings[0], *doubtful:
            _sample(timing, run, 4 * limit)


def series(
    is_domain_matrix: bool, kind: str, orders: list[int], repeats: int, limit: float
) -> list[Row]:
    """For each call and form, the input that comes nearest to the bound."""
    signal.signal(signal.SIGALRM, cut_off)
    owner, calls = ("DomainMatrix", DOMAIN_CALLS) if is_domain_matrix else ("Matrix", MATRIX_CALLS)
    races: dict[str, dict[str, list[Timing]]] = {call: {} for call in calls}
    for shape in SHAPES:
        rising = {c: f for c, f in calls.items() if c not in VARIANTS or shape in VARIANT_SHAPES}
        for n in orders or ORDERS:
            A, b = operands(kind, shape, n, is_domain_matrix)
            if is_domain_matrix and not A.domain.is_Field:
                rising.pop("inv", None)
            for call, function in list(rising.items()):
                start = perf_counter()
                timings = race(call, partial(function, A, b), limit)
                is_last = not orders and n >= 3 and perf_counter() - start > LAST_SECONDS
                _resample(timings, partial(function, A, b), repeats, limit)
                if timings:
                    races[call][f"{shape} {n}"] = timings
                if not timings or is_last:
                    del rising[call]
            if not rising:
                break
    return [
        _worst(f"{owner}.{call}, {kind}", {name: (t[k], t[0]) for name, t in inputs.items()})
        for call, inputs in races.items()
        for k in range(1, len(FORMS) + 1)
        if inputs
    ]


def _worst(label: str, pairs: dict[str, tuple[Timing, Timing]]) -> Row:
    name = max(pairs, key=lambda name: (pairs[name][0].status == "wrong", _share(*pairs[name])))
    ours, theirs = pairs[name]
    gain, best = max((b.seconds / a.seconds, name) for name, (a, b) in pairs.items())
    what = f"{ours.name}, {name}: {show_seconds(ours.seconds)} / {show_seconds(theirs.seconds)}"
    value = None if ours.status == "wrong" else _share(ours, theirs)
    what += f"; best {show(gain)}×, {best}"
    return Row(label, what, value, WITHIN_ALLOWANCE, [ours, theirs])


def patch(settings: Settings) -> Iterator[Row]:
    """the time under patch_sympy over the most allowed: SymPy's own plus 20% or 100 µs"""
    tasks = [(False, kind) for kind in MATRIX_KINDS] + [(True, kind) for kind in DOMAIN_KINDS]
    orders, referee = sorted(settings.orders), settings.referee
    limit = referee.time_limit if orders else CUT_OFF_SECONDS
    with ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as worker:
        for task in tasks:
            yield from worker.submit(series, *task, orders, referee.repeats, limit).result()
