"""NumPy stacks of small float matrices.

NumPy's results need only be close. Ours must also be correctly rounded, on a sample of the stack.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat

from bench import check
from bench.draw import Draw
from bench.rings import stacks
from bench.worker import Call, Contestant

SAMPLED_MATRICES = 32


def normal(d: Draw) -> np.ndarray:
    random = np.random.default_rng(d.random.getrandbits(64))
    return random.standard_normal((stacks.STACK_HEIGHT, d.n, d.n))


def rigid(d: Draw) -> np.ndarray:
    """A turn about an axis and a shift, in homogeneous coordinates: mostly zeros and ones."""
    noise = normal(d)
    A = np.tile(np.eye(d.n), (len(noise), 1, 1))
    cos, sin = np.cos(noise[:, 0, 0]), np.sin(noise[:, 0, 0])
    A[:, :-1, -1] = noise[:, :-1, -1]
    A[:, 0, 0], A[:, 0, 1], A[:, 1, 0], A[:, 1, 1] = cos, -sin, sin, cos
    return A


FAMILIES = {
    "stack-float64": normal,
    "stack-float32": lambda d: normal(d).astype(np.float32),
    "stack-rigid": rigid,
}


def _exactly(matrix: np.ndarray) -> fmpq_mat:
    return fmpq_mat([[fmpq(*x.as_integer_ratio()) for x in row] for row in matrix.tolist()])


def _is_nearest(x: Any, exact: fmpq) -> bool:
    infinity = type(x)(np.inf)  # Beside a Python float, NumPy 1 would widen x.
    nearby = (x, np.nextafter(x, -infinity), np.nextafter(x, infinity))
    errors = [abs(fmpq(*y.as_integer_ratio()) - exact) for y in nearby]
    return bool(errors[0] == min(errors))


class Case(check.Case):
    def right_side(self, rows: list[list[int]]) -> np.ndarray:
        return np.array(rows, self.matrix.dtype)

    def prepare_check(self) -> None:
        self._sample = slice(None, None, max(len(self.matrix) // SAMPLED_MATRICES, 1))
        self._expected = np.array([self._answer(A) for A in self.matrix[self._sample]], object)

    def is_right(self, result: Any) -> bool:
        found = result[self._sample].flat
        return self.is_close(result) and all(map(_is_nearest, found, self._expected.flat))

    def is_close(self, result: Any) -> bool:
        found = result[self._sample]
        expected = np.vectorize(lambda x: int(x.p) / int(x.q))(self._expected)
        return found.shape == expected.shape and np.allclose(found, expected, 1e-3, 1e-3)

    def _answer(self, matrix: np.ndarray) -> Any:
        A = _exactly(matrix)
        if self.call == "det":
            return A.det()
        factor = {"adjugate": A.det(), "inv": 1}.get(self.call) or _exactly(self.right)
        return (A.inv() * factor).tolist()


def _numpy(case: Case, threads: int) -> Iterator[Contestant]:
    def run() -> Any:
        if case.call == "adjugate":
            return np.linalg.inv(case.matrix) * np.linalg.det(case.matrix)[:, None, None]
        return getattr(np.linalg, case.call)(*case.operands)

    name = "inv * det" if case.call == "adjugate" else case.call
    yield Contestant(f"NumPy {name}", lambda: Call(run, case.is_close))


PEERS = {"numpy": _numpy}
