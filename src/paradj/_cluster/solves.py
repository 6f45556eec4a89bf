"""The two p-adic solves in parts, each modulo a power of its own prime, and their joining.

docs/proofs/integers.md proves this under "The solves in parts".
"""

from collections.abc import Sequence
from math import inf
from typing import NamedTuple

import numpy as np
from flint import fmpz

from paradj import _core
from paradj._cluster import tasks
from paradj._cluster.tasks import Factors, Images, Input, Pivots

Fraction = tuple[int, int, int]  # the modulus of the solves, the numerator and the denominator


class Summary(NamedTuple):
    """What the client needs of a part; `pa_stage_part` defines the values."""

    prime: int
    pivots: Pivots
    det: float
    modulus: int
    residue: int

    @property
    def bits(self) -> float:
        return self.modulus.bit_length() - 1 if self.modulus else inf


class Vectors:
    """The two solutions modulo a prime's power, packed: a worker reads only its own entries."""

    def __init__(self, modulus: int, x: list[int], y: list[int]) -> None:
        self.modulus, self.order = modulus, len(x)
        width = max(map(int.bit_length, x + y)) // 8 + 1
        packed = b"".join(value.to_bytes(width, "little", signed=True) for value in x + y)
        self.packed = np.frombuffer(packed, np.uint8).reshape(-1, width)

    def __getitem__(self, k: int) -> int:
        """Entry k of x and y laid end to end."""
        return int.from_bytes(self.packed[k].data, "little", signed=True)

    def __sizeof__(self) -> int:
        return self.packed.nbytes + tasks.bytes_of([self.modulus])


class Part:
    """One prime's results. Each is taken out where it lies, so that only what is needed moves."""

    def __init__(self, summary: Summary, vectors: Vectors, image: Images | None) -> None:
        self.summary, self.vectors, self.image = summary, vectors, image

    def __sizeof__(self) -> int:
        image = 0 if self.image is None else self.image.nbytes
        return tasks.bytes_of([*self.summary, self.vectors]) + image


class _Remainders:
    """Chinese remaindering up a product tree. A result may exceed the modulus by a few bits."""

    def __init__(self, moduli: Sequence[int]) -> None:
        self.levels = [[fmpz(q) for q in moduli]]
        while len(level := self.levels[-1]) > 1:
            pairs = [level[k - 1] * level[k] for k in range(1, len(level), 2)]
            self.levels.append(pairs + level[2 * len(pairs) :])
        (self.modulus,) = self.levels.pop()
        self.weights = [(pow(self.modulus // q % q, -1, q), q) for q in map(fmpz, moduli)]

    def join(self, residues: Sequence[int]) -> int:
        sums = [r * weight % q for r, (weight, q) in zip(residues, self.weights, strict=True)]
        for q in self.levels:
            pairs = [sums[k - 1] * q[k] + sums[k] * q[k - 1] for k in range(1, len(q), 2)]
            sums = pairs + sums[2 * len(pairs) :]
        return int(sums[0])


def _longest_minor(source: Input) -> int:
    return max(source.bounds["det"], source.bounds["adjugate"])


def bits_to_lift(source: Input) -> int:
    """A modulus of these bits exceeds twice any minor, and twice any entry of X·b and cᵀ·X."""
    return _longest_minor(source) + _core.noise_bits(source.order) + 1


def lift(source: Input, primes: list[int], bits: int, most_nullity: int) -> Part | None:
    """The part of the first of these primes that is not found to divide a minor that matters."""
    n = source.order
    image = np.empty((1, n, _core.padded(n)), np.float32)
    for prime in primes:
        task = _core.PartTask(source.matrix, source.bounds, prime, bits, image)
        tasks.run(task)
        if (found := task.result()) and found[0] <= most_nullity:
            nullity, spare, det, modulus, residue, x, y = found
            pivots = Pivots(nullity, spare if nullity == 1 else None)
            summary = Summary(prime, pivots, det, modulus, residue)
            return Part(summary, Vectors(modulus, x, y), None if nullity else image)
    return None


def summary_of(part: Part | None) -> Summary | None:
    return part.summary if part else None


def vectors_of(part: Part) -> Vectors:
    return part.vectors


def image_of(part: Part) -> Images | None:
    return part.image


def fraction_of(source: Input, parts: list[Summary]) -> Fraction:
    """cᵀ·(1/B)·b, whose denominator divides det B."""
    with _core.StandardState():
        squares = _Remainders([int(fmpz(part.modulus) ** 2) for part in parts])
        residue = squares.join([part.residue for part in parts])
        modulus = int(squares.modulus.isqrt())
    top = source.bounds["adjugate"] + 2 * _core.noise_bits(source.order)
    task = _core.FractionTask(residue, int(squares.modulus), top, _longest_minor(source))
    tasks.run(task)
    return modulus, *task.result()


def factors_of(fraction: Fraction, det: int, start: int, stop: int, *parts: Vectors) -> Factors:
    """Entries start to stop of both solutions, times `det`."""
    check = tasks.watch_for_cancellation()
    x, y = [], []
    with _core.StandardState():
        remainders = _Remainders([part.modulus for part in parts])
        for k in range(start, stop):
            x.append(remainders.join([part[k] for part in parts]))
            y.append(remainders.join([part[part.order + k] for part in parts]))
            if check:
                check(k, stop)
    task = _core.FactorsTask(x, y, fraction, det, 1)
    tasks.run(task)
    return Factors(*task.result())


def gcd_of(*values: int) -> int:
    common = fmpz()
    with _core.StandardState():
        for value in values:
            common = common.gcd(value)
    return int(common)


def content_of(span: Factors, cofactor: int) -> int:
    """The cofactor is ± an entry of u, and keeps the gcd short from the start."""
    return gcd_of(cofactor, *span.u)


def divided(span: Factors, cofactor: int, content: int) -> Factors:
    """adj A = u·vᵀ/cofactor. With u made primitive, the rest of that division is exact on v."""
    with _core.StandardState():
        common = fmpz(content)
        rest = cofactor // common
        return Factors([int(x // common) for x in span.u], [int(y // rest) for y in span.v])


def gathered(*spans: Factors) -> Factors:
    u, v = [x for span in spans for x in span.u], [y for span in spans for y in span.v]
    return Factors(u, v, spans[0].m, spans[0].w, max(span.bits for span in spans))


def zero_factors(source: Input) -> Factors:
    return Factors([0] * source.order, [0] * source.order)
