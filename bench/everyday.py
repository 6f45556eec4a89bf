"""Two suites on the matrices that people have: every ring and shape, and tiny calls in a loop."""

from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import product
from random import Random
from typing import Any

import flint
import numpy as np

import paradj
from bench.echelon import agrees_with_flint
from bench.everyday_matrices import RINGS, SHAPES, Ring
from bench.peers import pari
from bench.report import Row, show_seconds
from bench.settings import Settings
from bench.stopwatch import Sampler, medians, sampler
from bench.targets import Target

ORDERS = 2, 3, 5, 8, 12, 24, 48, 100, 200
CALLS = "det", "solve", "solve n", "inv", "charpoly", "rank", "rref", "nullspace", "linsolve"
ECHELON_CALLS = CALLS[5:]
# These shapes are dense, with so many rows and columns, and this rank, for each unit of the order.
RECTANGLES = {"wide": (1, 1.5, 1), "tall": (1.5, 1, 1), "half rank": (1, 1, 0.5)}
# A cell may take so many times its peer's time, and so much longer.
SLOWDOWN, SLACK_SECONDS = 1.5, 20e-6
# A series ends at the order where either side takes longer, as the next takes ten times that.
LAST_SECONDS = 0.03
# PARI takes hours on a few cells. Such a cell ends its series, and has no row.
PEER_SECONDS = 2
ARB_BITS = 128

_IN_PARI = {"det": "matdet(A)", "inv": "A^-1", "solve": "matsolve(A, B)"}


def everyday(settings: Settings) -> Iterator[Row]:
    """each operation on every ring and shape, against the plain call of the usual library"""
    random = Random()  # The seeds are fresh, so that nothing can be tuned to them.
    for name, shape, call in product(RINGS, [*SHAPES, *RECTANGLES], CALLS):
        ring, label = RINGS[name], f"{call}, {name}, {shape}"
        if not all(word in label for word in settings.matching):
            continue
        if (shape == "one long entry" and not ring.long_entry) or (
            ring.peer == "PARI" and not pari.version()
        ):
            continue
        if (shape in RECTANGLES and call not in ECHELON_CALLS) or (
            call in CALLS[4:] and ring.peer != "python-flint"
        ):
            continue
        for n in settings.orders or ORDERS:
            operands = [_draw(ring, shape, n, random)]
            if call == "linsolve":  # The sum of the columns makes a system that has a solution.
                operands.append([[sum(row)] for row in operands[0]])
            if call.startswith("solve"):
                operands.append(ring.draw("dense", n, n if call == "solve n" else 1, random))
            if not (times := _race(ring, call.split()[0], operands, settings)):
                break
            ours, theirs = times
            what = f"{show_seconds(ours)} over the bound from {ring.peer}'s {show_seconds(theirs)}"
            yield Row(f"{label}, {n}", what, ours / _bound(theirs), Target(1, at_most=True))
            if max(ours, theirs) > LAST_SECONDS:
                break


def _draw(ring: Ring, shape: str, n: int, random: Random) -> list[list[Any]]:
    if shape not in RECTANGLES:
        return ring.draw(shape, n, n, random)
    height, width, rank = (int(n * share) for share in RECTANGLES[shape])
    rows = ring.draw("dense", height if rank == n else rank, width, random)
    while len(rows) < height:
        rows.append(list(map(sum, zip(*random.choices(rows[:rank], k=3), strict=True))))
    return rows


def _bound(seconds: float) -> float:
    return SLOWDOWN * seconds + SLACK_SECONDS


def _race(ring: Ring, call: str, operands: list[Any], settings: Settings) -> list[float]:
    held = list(map(ring.hold, operands))
    ours = _or_none(_our_call(ring, call, held, settings.threads))
    if call in CALLS[4:]:
        peer = _echelon_in_flint(call, operands, ring)
        _require(_is_right(call, ours(), *held))
        return _timed(sampler(ours), sampler(peer), settings)
    if ring.peer != "PARI":
        theirs = _or_none(partial(_in_arb if ring.peer == "Arb" else _in_flint, call, *held))
        _require(_agree(ours(), theirs(), ring.peer == "Arb"))
        return _timed(sampler(ours), sampler(theirs), settings)
    with closing(pari.Session(settings.threads)) as gp:
        gp.run(ring.prelude, *map(pari.assignment, "AB", operands))
        expression = _IN_PARI[call]
        if (
            call != "det" and not ring.divides
        ):  # Our numerators are then compared with its quotients.
            numerators, det = ours()
            gp.run(pari.assignment("N", numerators), f"D = {pari.literal(det)};")
            check = "if(D, N == X * D, X == 0)"
        elif (found := ours()) is None:
            check = "X == 0"
        else:
            rows = [[found]] if call == "det" else getattr(found, "to_list", found.copy)()
            gp.run(pari.assignment("N", rows))
            check = "N[1, 1] == X" if call == "det" else "N == X"
        expression = f'iferr({expression}, error, 0, errname(error) != "e_ALARM")'
        gp.run(f"X = alarm({PEER_SECONDS}, {expression});")
        if gp.ask('print(type(X) == "t_ERROR")') == [1]:
            return []
        _require(gp.ask(f"print({check})") == [1])
        return _timed(sampler(ours), partial(gp.seconds_of, expression), settings)


def _timed(ours: Sampler, theirs: Sampler, settings: Settings) -> list[float]:
    """A cell that seems to miss is measured again, and more often."""
    repeats = settings.referee.repeats
    times = medians([ours, theirs], min(repeats, 2))
    return times if times[0] < 0.8 * _bound(times[1]) else medians([ours, theirs], repeats)


def _our_call(ring: Ring, call: str, held: list[Any], threads: int) -> Callable[[], Any]:
    if ring.divides or call == "det":
        return partial(getattr(paradj, call), *held, threads=threads)
    return partial(paradj.adj_det, held[0], times=held[1] if held[1:] else None, threads=threads)


def _or_none(call: Callable[[], Any]) -> Callable[[], Any]:
    """Each library has its own exception for a singular matrix."""

    def guarded() -> Any:
        try:
            return call()
        except Exception as error:
            if "singular" in str(error) or isinstance(error, ZeroDivisionError):
                return None
            raise

    return guarded


def _in_flint(call: str, A: Any, *right: Any) -> Any:
    return getattr(A, call)(*right)


def _echelon_in_flint(call: str, operands: list[Any], ring: Ring) -> Callable[[], Any]:
    """A type with no nullspace has its reduced form, and so has [A | B] for `linsolve`."""
    A = ring.hold(operands[0])
    peer = getattr(A, "nullspace" if call == "linsolve" else call, A.rref)
    if call != "linsolve":
        return peer
    whole = ring.hold([left + right for left, right in zip(*operands, strict=True)])
    return lambda: (whole.rref(), peer())


def _is_right(call: str, ours: Any, A: Any, B: Any = None) -> bool:
    if call == "charpoly":
        return bool(ours == A.charpoly().coeffs()[::-1])
    if call == "linsolve":
        return not any((A * ours[0] - B).entries()) and agrees_with_flint("nullspace", A, ours[1])
    return agrees_with_flint(call, A, ours)


def _in_arb(call: str, *arrays: np.ndarray) -> Any:
    kind = flint.acb_mat if arrays[0].dtype.kind == "c" else flint.arb_mat
    with flint.ctx.workprec(ARB_BITS):
        return _in_flint(call, *(kind(array.tolist()) for array in arrays))


def _agree(ours: Any, theirs: Any, are_balls: bool) -> bool:
    """Arb may fail to invert a regular matrix. Its balls are widened by one rounding."""
    if ours is None or theirs is None or not are_balls:
        return bool(theirs is None if ours is None else are_balls or ours == theirs)
    balls = theirs.entries() if hasattr(theirs, "entries") else [theirs]
    pairs = zip(np.ravel(ours).tolist(), balls, strict=True)
    return not any(
        np.isfinite(x) and abs(ball - x) > 2.0**-52 * abs(x) + 1e-320 for x, ball in pairs
    )


def _require(is_right: bool) -> None:
    if not is_right:
        raise AssertionError("paradj and its peer disagree")


def small(settings: Settings) -> Iterator[Row]:
    """tiny lists against python-flint, and tiny arrays against numpy.linalg"""
    random = Random()
    for n in settings.orders or (3, 4):
        rows = RINGS["integers"].draw("triangular", n, n, random)
        rows[-1] = [x + y for x, y in zip(rows[0], rows[-1], strict=True)]
        floats, integers = np.array(RINGS["floats"].draw("dense", n, n, random)), np.array(rows)
        cases = [("det", "list", [rows], lambda a: flint.fmpz_mat(a).det(), 1.4)]
        for call, (name, A, most) in product(
            ("det", "inv", "solve"), [("float array", floats, 1.4), ("integer array", integers, 2)]
        ):
            operands = [A, A[0].copy()] if call == "solve" else [A]
            cases.append((call, name, operands, getattr(np.linalg, call), most))
        for call, name, operands, peer, most in cases:
            calls = partial(getattr(paradj, call), *operands), partial(peer, *operands)
            _require(np.allclose(*(np.vectorize(float)(f()) for f in calls)))
            ours, theirs = medians(list(map(sampler, calls)), 5 * settings.referee.repeats)
            what = f"{show_seconds(ours)} over the peer's {show_seconds(theirs)}"
            yield Row(f"{call}, {name}, {n}", what, ours / theirs, Target(most, at_most=True))
