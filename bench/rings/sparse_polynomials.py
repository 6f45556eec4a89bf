"""Rows of fmpz_mpoly, against shared minors written on python-flint."""

from collections.abc import Callable, Iterator
from typing import Any

from flint import fmpz_mpoly, fmpz_mpoly_ctx, nmod

from bench.check import ModularCase
from bench.draw import Draw
from bench.worker import Call, Contestant


def symbols(d: Draw) -> Any:
    context = fmpz_mpoly_ctx.get(("x", d.n**2), "lex")
    return d.rows(lambda i, j: context.gen(i * d.n + j))


def linear(variables: int) -> Callable[[Draw], Any]:
    names = fmpz_mpoly_ctx.get(("x", variables), "lex").gens()
    return lambda d: d.rows(lambda i, j: sum((d.entry() * x for x in names), d.entry()))


FAMILIES = {"mpoly-symbols": symbols, **{f"mpoly-linear-{k}": linear(k) for k in (2, 3, 4)}}


class Case(ModularCase):
    """Checked at a random point."""

    def residue(self, entry: Any) -> nmod:
        if isinstance(entry, fmpz_mpoly):
            entry = entry(*(self.variables[name] for name in entry.context().names()))
        return super().residue(entry)


def leading_minors(rows: Any, zero: Any) -> list[dict[int, Any]]:
    """For each k, the minors of the first k rows, by the bit mask of their columns."""
    layers = [{0: zero + 1}]
    for row in rows:
        layers.append(layer := {})
        for mask, minor in layers[-2].items():
            for j, x in enumerate(row):
                if not mask >> j & 1:
                    term = (-x if (mask >> j).bit_count() % 2 else x) * minor
                    layer.setdefault(mask | 1 << j, zero + 0).iadd(term)
    return layers


def shared_minors(A: Any) -> Any:
    n, zero = len(A), A[0][0] * 0
    above, below = leading_minors(A[:-1], zero), leading_minors(A[:0:-1], zero)
    adj = [[zero + 0 for _ in A] for _ in A]
    for i in range(n):
        for mask, upper in above[i].items():
            free = [j for j in range(n) if not mask >> j & 1]
            swaps = (n - 1 - i) * (n - 2 - i) // 2 + sum((mask >> j).bit_count() for j in free)
            for rank, j in enumerate(free):
                term = upper * below[n - 1 - i][(2**n - 1) ^ mask ^ (1 << j)]
                (adj[j][i].isub if (swaps + rank) % 2 else adj[j][i].iadd)(term)
    return adj


def _flint(case: Case, threads: int) -> Iterator[Contestant]:
    if case.call == "adjugate":
        yield Contestant(
            "python-flint shared minors",
            lambda: Call(lambda: shared_minors(case.matrix), case.is_right),
        )
    elif case.call == "det":
        A, everything = case.matrix, 2**case.order - 1
        yield Contestant(
            "python-flint shared minors",
            lambda: Call(lambda: leading_minors(A, A[0][0] * 0)[-1][everything], case.is_right),
        )


PEERS = {"flint": _flint}
