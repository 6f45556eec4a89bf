"""The suites that time the public call. A suite takes the settings and yields rows."""

from collections.abc import Iterable, Iterator, Sequence
from math import log

from flint import fmpz_mat

from bench import targets
from bench.check import ModularCase
from bench.contestants import among, ours, peers
from bench.families import Point
from bench.race import fastest
from bench.report import Row, show_bytes, time_ratio
from bench.rings import bands, integers
from bench.settings import Settings
from bench.worker import on_threads

METHODS = ("multimodular", "outer-product", "paradj", "division-free")


def quick(settings: Settings) -> Iterator[Row]:
    """a few small inputs against the peers"""
    return _against_peers(settings, targets.QUICK)


def dense(settings: Settings) -> Iterator[Row]:
    """dense random integer matrices against the peers"""
    return _against_peers(settings, targets.DENSE)


def families(settings: Settings) -> Iterator[Row]:
    """structured integer matrices against the peers"""
    yield from _against_peers(settings, targets.STRUCTURED)
    graphs = [
        Point("laplacian", integers.read(path).nrows(), file=path) for path in settings.graphs
    ]
    for point in sorted(graphs):
        yield from race_peers(settings, point)


def rings(settings: Settings) -> Iterator[Row]:
    """SymPy matrices, polynomials, residues, rationals and stacks against the peers"""
    return _against_peers(settings, targets.RINGS)


def det(settings: Settings) -> Iterator[Row]:
    """the determinant against the peers"""
    yield from _against_peers(settings, targets.DET)
    for path in settings.matrices:
        order = len(bands.rows_of(bands.read(path)))
        yield from race_peers(settings, Point("band", order, call="det", file=path))


def solve(settings: Settings) -> Iterator[Row]:
    """solutions for one column and for many against the peers"""
    return _against_peers(settings, targets.SOLVE)


def inv(settings: Settings) -> Iterator[Row]:
    """the inverse over our own adjugate, and against the peers"""
    for point in settings.select(targets.INV_OVER_ADJUGATE):
        if point.family in integers.FAMILIES:
            cases = [point._replace(call=call).case() for call in ("inv", "adjugate")]
            pair = [ours(case, "auto", settings.threads, case.call) for case in cases]
            target = targets.INV_OVER_ADJUGATE.get(point)
            yield time_ratio(point, *settings.referee.race(pair), target)
    yield from _against_peers(settings, targets.INV)


def _against_peers(settings: Settings, grid: Iterable[Point]) -> Iterator[Row]:
    for point in settings.select(grid):
        yield from race_peers(settings, point)


def race_peers(settings: Settings, point: Point, routes: Sequence[str] = ()) -> Iterator[Row]:
    """A row for each of our methods, against the fastest peer, or the fastest of `routes`."""
    target = targets.over_peers(point)
    try:
        case = point.case()
    except (ModuleNotFoundError, NotImplementedError) as error:
        yield Row(str(point), str(error), None, target)
        return
    chosen = settings.methods or ["auto"]
    subjects = [ours(case, method, settings.threads, f"paradj {method}") for method in chosen]
    rivals = among(peers(case, settings.threads, settings.peers), routes)
    series = point._replace(order=0, file=None)
    timings = settings.referee.race(subjects, rivals, series, point.order)
    peer = fastest(timings[len(subjects) :])
    for method, timing in zip(chosen, timings, strict=False):
        applies = method == "auto" and settings.threads > 1
        yield time_ratio(point, peer, timing, target if applies else None, timings)


def recursion(settings: Settings) -> Iterator[Row]:
    """the paper's recursion against PARI's inverse"""
    return (recursion_against_pari(settings, point) for point in settings.select(targets.RECURSION))


def recursion_against_pari(settings: Settings, point: Point) -> Row:
    case = point.case()
    subject = ours(case, "paradj", settings.threads, "the recursion")
    inverse = peers(case, settings.threads, {"pari"} & set(settings.peers))[:1]
    timing, *rivals = settings.referee.race([subject, *inverse])
    target = targets.RECURSION.get(point) if settings.threads > 1 else None
    return time_ratio(point, rivals[0] if rivals else None, timing, target)


def methods(settings: Settings) -> Iterator[Row]:
    """the automatic choice against the best named method"""
    named = [method for method in settings.methods or METHODS if method != "auto"]
    for point in settings.select(targets.METHOD_GRID):
        case = point.case()
        subject, *rivals = (ours(case, method, settings.threads) for method in ("auto", *named))
        timings = settings.referee.race([subject], rivals, (point.family, point.bits), point.order)
        yield time_ratio(point, timings[0], fastest(timings[1:]), targets.AUTO_OVER_BEST, timings)


def scaling(settings: Settings) -> Iterator[Row]:
    """two threads over one, padding, lists, a copy of the result, and singular input"""
    race, threads = settings.referee.race, settings.threads

    for point in settings.select(targets.TWO_THREADS):
        for method in settings.methods or ("paradj", "multimodular"):
            yield one_thread_over_two(settings, point, method)

    for point in settings.select(targets.PADDING):
        pair = [
            ours(point._replace(order=n).case(), "paradj", threads, f"paradj, order {n}")
            for n in (point.order + 1, point.order)
        ]
        yield time_ratio(point, *race(pair), targets.PADDING.get(point))

    for point in settings.select(targets.LISTS):
        if point.family in integers.FAMILIES:
            yield lists_over_fmpz_mat(settings, point)

    for point in settings.select(targets.SINGULAR):
        names = dict.fromkeys((point.family, *targets.SINGULAR_FAMILIES))
        cases = {name: point._replace(family=name).case() for name in names}
        regular, *singular = race([ours(cases[name], "auto", threads, name) for name in names])
        for timing in singular:
            yield time_ratio(point, regular, timing, targets.SINGULAR.get(point))


def one_thread_over_two(settings: Settings, point: Point, method: str) -> Row:
    case = point.case()
    pair = [ours(case, method, count, on_threads(method, count)) for count in (1, 2)]
    return time_ratio(point, *settings.referee.race(pair), targets.TWO_THREADS.get(point))


def lists_over_fmpz_mat(settings: Settings, point: Point) -> Row:
    matrix = point.build()
    inputs = {"lists": [list(map(int, row)) for row in matrix.tolist()], "fmpz_mat": matrix}
    pair = [ours(ModularCase(inputs[name]), "auto", settings.threads, name) for name in inputs]
    return time_ratio(point, *settings.referee.race(pair), targets.LISTS.get(point))


def _size(result: fmpz_mat) -> dict[str, int]:
    """The bytes of the entries' digits, in whole words, without headers or pointers."""
    indices = range(result.nrows())
    return {
        "bytes": 8 * sum((result[i, j].bit_length() + 63) // 64 for i in indices for j in indices)
    }


def peak_over_result(settings: Settings, point: Point, method: str = "auto") -> Row:
    (timing,) = settings.referee.race([ours(point.case(), method, settings.threads, notes=_size)])
    row = Row(str(point), f"{method}: peak over result", None, targets.MEMORY.get(point), [timing])
    peak, size = timing.peak_bytes, timing.notes[0]["bytes"] if timing.ok else 0
    if size and peak is not None:
        row.what = f"{method}: peak {show_bytes(peak)} / result {show_bytes(size)}"
        row.value = peak / size
    return row


def memory(settings: Settings) -> Iterator[Row]:
    """peak memory over the result's size, and the growth of time and size with the order"""
    for method in settings.methods or ["auto"]:
        series: dict[tuple[str, int], list[tuple[int, float, int]]] = {}
        for point in settings.select(targets.MEMORY):
            if point.family not in integers.FAMILIES:
                continue
            yield (row := peak_over_result(settings, point, method))
            (timing,) = row.timings
            if timing.ok and (size := timing.notes[0]["bytes"]):
                sizes = series.setdefault((point.family, point.bits), [])
                sizes.append((point.order, timing.seconds, size))
        for (family, bits), measured in series.items():
            low, high = measured[0], measured[-1]
            label = f"{family} {low[0]} to {high[0]} × {bits} bits"
            for index, what in ((1, f"{method}: time"), (2, "size of the result")):
                if high[0] > low[0]:
                    exponent = log(high[index] / low[index], high[0] / low[0])
                    yield Row(label, f"{what}, growth exponent", exponent, unit="")
