"""python-flint as a peer, for the matrix types that have `det`, `inv` and `solve`."""

from collections.abc import Iterator
from functools import partial

import flint

from bench.check import ModularCase
from bench.worker import Call, Contestant, on_threads


def contestants(case: ModularCase, threads: int) -> Iterator[Contestant]:
    """On one thread and on all, since either may be the faster."""
    matrix = case.matrix

    def prepare(count: int) -> Call:
        flint.ctx.threads = count
        if case.call == "adjugate":
            return Call(lambda: matrix.inv() * matrix.det(), case.is_right)
        return Call(partial(getattr(matrix, case.call), *case.operands[1:]), case.is_right)

    if case.det or case.call == "det":
        for count in sorted({1, threads}):
            yield Contestant(on_threads("python-flint", count), partial(prepare, count))
