"""NumPy stacks of small integer matrices. A random combination of the adjugates is checked."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq_mat, fmpz_mat

from bench import check
from bench.draw import Draw
from bench.worker import Call, Contestant

STACK_HEIGHT = 100_000


def stack(d: Draw) -> np.ndarray:
    """Non-singular matrices only, since the peer can take no others."""
    layers = []
    while len(layers) < STACK_HEIGHT:
        rows = d.rows(lambda i, j: d.entry())
        if fmpz_mat(rows).det():
            layers.append(rows)
    return np.array(layers)


FAMILIES = {"stack": stack}


class Case(check.Case):
    def prepare_check(self) -> None:
        if self.call != "adjugate":
            raise NotImplementedError(f"a stack has no check for {self.call}")
        layers = self.matrix.tolist()
        self._first = check.ModularCase(layers[0])
        self._weights = [self._first.draw() for _ in layers]
        self._expected = self._weigh(map(self._first.expected_digest, layers)) % self._first.prime

    def is_right(self, result: Any) -> bool:
        if len(result) != len(self._weights):
            return False
        if isinstance(result, np.ndarray):
            total = np.tensordot(np.array(self._weights, object), result, 1).tolist()
        else:
            total = self._weigh(result)
        return self._first.digest(total) == self._expected

    def _weigh(self, values: Any) -> Any:
        terms = (weight * value for weight, value in zip(self._weights, values, strict=True))
        return sum(terms, next(terms))


def _flint(case: Case, threads: int) -> Iterator[Contestant]:
    def loop() -> list[fmpq_mat]:
        return [layer.inv() * layer.det() for layer in map(fmpz_mat, case.matrix.tolist())]

    yield Contestant("python-flint loop", lambda: Call(loop, case.is_right))


PEERS = {"flint": _flint}
