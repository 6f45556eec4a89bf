"""Finite fields, as lists of fq_default and as galois arrays, against PARI and the specialists.

A result X is checked on random vectors v, by A·X·v = det A·v. That proves nothing of a singular
matrix, so such a draw fails the check.
"""

from collections.abc import Callable, Iterator
from functools import cache, partial
from operator import mul
from random import Random
from typing import Any

import numpy as np
from flint import fq_default_ctx, fq_default_poly_ctx

from bench import check
from bench.draw import Draw
from bench.peers import pari, specialists
from bench.worker import Contestant

FIELDS = {
    "2^8": (2, 8),
    "2^16": (2, 16),
    "2^128": (2, 128),
    "3^5": (3, 5),
    "65521": (65521, 1),
    "65521^2": (65521, 2),
    "p61^2": (2**61 - 1, 2),
    "p61^3": (2**61 - 1, 3),
    "p255^2": (2**255 - 19, 2),
    "p255^3": (2**255 - 19, 3),
}
CHECK_BITS = 40


@cache
def _context(name: str) -> Any:
    return fq_default_ctx(*FIELDS[name])


def _random_element(field: Any, random: Random) -> Any:
    return field([random.randrange(int(field.prime())) for _ in range(field.degree())])


def _label(x: Any, p: int) -> int:
    return sum(int(c) * p**k for k, c in enumerate(x.to_list()))


def elements(name: str, d: Draw) -> list[list[Any]]:
    return d.rows(lambda i, j: _random_element(_context(name), d.random))


def galois_array(name: str, d: Draw) -> Any:
    import galois

    p, degree = FIELDS[name]
    options = {"verify": False, "compile": "python-calculate"}
    coefficients = [int(c) for c in reversed(_context(name).modulus().coeffs())]
    modulus = galois.Poly(coefficients, field=galois.GF(p, compile="python-calculate"))
    # Both moduli are Conway polynomials, so x, whose label is p, is primitive.
    field = galois.GF(p, degree, irreducible_poly=modulus, primitive_element=p, **options)
    return field([[_label(x, p) for x in row] for row in elements(name, d)])


FAMILIES = {
    **{f"fq-{name}": partial(elements, name) for name in FIELDS},
    **{f"galois-{name}": partial(galois_array, name) for name in ("2^8", "65521^2")},
}


def _determinant(rows: list[list[Any]], field: Any) -> Any:
    """By elimination, with each row as a polynomial so that FLINT does the row operations."""
    left = list(map(fq_default_poly_ctx(field), rows))
    det = field.one()
    for degree in reversed(range(len(rows))):
        index = next((i for i, row in enumerate(left) if row.degree() == degree), None)
        if index is None:
            return field.zero()
        pivot = left.pop(index)
        det *= pivot[degree] * (-1) ** (index + degree)
        pivot = pivot.monic()
        left = [row - pivot * row[degree] for row in left]
    return det


class Case(check.Case):
    def prepare_check(self) -> None:
        if self.call not in ("adjugate", "det"):
            raise NotImplementedError(f"a finite field has no check for {self.call}")
        self.name = self.family.partition("-")[2]
        self.field = _context(self.name)
        self.rows = self._elements(self.matrix)
        self.det = _determinant(self.rows, self.field)

    def is_right(self, result: Any) -> bool:
        if self.call == "det":
            return bool(result == self.det)
        X, random = self._elements(result), Random()
        for _ in range(-(-CHECK_BITS // (self.field.order().bit_length() - 1))):
            v = [_random_element(self.field, random) for _ in X]
            if self._times(self.rows, self._times(X, v)) != [self.det * x for x in v]:
                return False
        return not self.det.is_zero()

    def _times(self, rows: list[list[Any]], v: list[Any]) -> list[Any]:
        return [sum(map(mul, row, v), self.field.zero()) for row in rows]

    def _elements(self, matrix: Any) -> list[list[Any]]:
        if isinstance(matrix, list):
            return matrix
        p, degree = FIELDS[self.name]
        powers = [p**k for k in range(degree)]
        return [[self.field([x // q % p for q in powers]) for x in row] for row in matrix.tolist()]


class _PariCall(pari.PariCall):
    def _load(self, case: Case, scale: int) -> Callable[[Any], bool]:
        p, n = FIELDS[case.name][0], len(case.rows)
        modulus = [int(c) for c in case.field.modulus().coeffs()]
        labels = ";".join(",".join(str(_label(x, p)) for x in row) for row in case.rows)
        # Over a prime field PARI is quicker with residues.
        generator = f"ffgen(Mod(Polrev({modulus}), {p}))" if len(modulus) > 2 else f"Mod(1, {p})"
        self._gp.ask(
            f"g = {generator};"
            f"element(k) = g^0 * subst(Pol(digits(k, {p})), 'x, g);\n"
            f"A = apply(element, Mat([{labels}])); print(0)"
        )
        det = f"X == element({_label(case.det, p)})"
        test = det if case.call == "det" else f"v = vectorv({n}, i, random(g)); A * (X * v) == v"
        return lambda _: self._gp.ask(f"ok = if(1, {test}); print(ok)") == [1]


def _pari(case: Case, threads: int) -> Iterator[Contestant]:
    """The inverse alone: PARI is spared the determinant."""
    expression = "matdet(A)" if case.call == "det" else "A^-1"
    yield Contestant(f"PARI {expression}", partial(_PariCall, case, threads, expression))


def _specialist(peer: str, case: Case, threads: int) -> Iterator[Contestant]:
    p, degree = FIELDS[case.name]

    def operands() -> list[np.ndarray]:
        return [np.array([[_label(x, p) for x in row] for row in case.rows], object)]

    def is_right(X: Any) -> bool:
        if case.call == "det":
            return _label(case.det, p) == X
        return case.is_right([[case.det * x for x in row] for row in case._elements(X)])

    if degree == 1:
        field = specialists.Field(p)
    elif p == 2:
        bits = sum(int(c) << k for k, c in enumerate(case.field.modulus().coeffs()))
        field = specialists.Field(bits, is_binary=True)
    else:
        return
    yield from specialists.contestants(peer, case.call, field, operands, is_right, threads)


PEERS = {**{peer: partial(_specialist, peer) for peer in ("m4rie", "fflas", "ntl")}, "pari": _pari}
