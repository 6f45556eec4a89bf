"""The suite `charpoly`: characteristic polynomials, against python-flint and PARI."""

import random
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing
from functools import partial
from typing import Any

import flint
from flint import fmpq, fmpq_mat, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat

import paradj
from bench.duel import Case, Race, measure
from bench.peers import pari
from bench.report import Row
from bench.settings import Settings
from bench.stopwatch import sampler
from bench.targets import Target


def _integers(bits: int, n: int) -> fmpz_mat:
    rng = random.Random(n)
    return fmpz_mat(n, n, [rng.getrandbits(bits) - 2 ** (bits - 1) for _ in range(n * n)])


def _fractions(n: int) -> fmpq_mat:
    rng = random.Random(n)
    return fmpq_mat(n, n, [fmpq(rng.randint(-99, 99), rng.randint(1, 99)) for _ in range(n * n)])


def _residues(modulus: int, n: int) -> nmod_mat | fmpz_mod_mat:
    A = _integers(modulus.bit_length() + 8, n)
    return nmod_mat(A, modulus) if modulus < 2**64 else fmpz_mod_mat(A, fmpz_mod_ctx(modulus))


def _with_flint(make: Callable[[], Any], settings: Settings) -> Race:
    A, flint.ctx.threads = make(), settings.threads
    ours = partial(paradj.charpoly, A, threads=settings.threads)
    return Race(ours, A.charpoly, lambda found, f: found == f.coeffs()[::-1])


def _with_the_better(make: Callable[[], Any], stack: ExitStack, settings: Settings) -> Race:
    """Try each peer once, and race the quicker."""
    race = _with_flint(make, settings)
    if not pari.version():
        return race._replace(route="python-flint")
    gp = stack.enter_context(closing(pari.Session(settings.threads)))
    gp.run(pari.assignment("A", make()))
    in_pari = partial(gp.seconds_of, "charpoly(A)")
    if sampler(race.theirs)(0) < in_pari(0):
        return race._replace(route="python-flint")

    def is_right(found: list[Any], _: None) -> bool:
        return gp.ask(f"print(Vec(X) == {pari.literal(found)})") == [1]

    return Race(race.ours, lambda: None, is_right, in_pari, "PARI")


def cases(stack: ExitStack) -> Iterator[Case]:
    for bits, n, target in (8, 200, Target(5)), (8, 50, None), (8, 12, None), (256, 40, None):
        prepare = partial(_with_the_better, partial(_integers, bits, n), stack)
        yield Case(f"{bits}-bit integers, {n}", "python-flint or PARI", target, prepare)
    prepare = partial(_with_the_better, partial(_fractions, 30), stack)
    yield Case("fractions, 30", "python-flint or PARI", None, prepare)
    for name, modulus, orders, target in [
        ("3", 3, (100, 200), Target(1)),
        ("2^61 - 1", 2**61 - 1, (100, 200), Target(1)),
        ("10^18", 10**18, (100,), None),
        ("2^255 - 19", 2**255 - 19, (60,), None),
    ]:
        for n in orders:
            prepare = partial(_with_flint, partial(_residues, modulus, n))
            yield Case(f"modulo {name}, {n}", "python-flint", target, prepare)


def charpoly(settings: Settings) -> Iterator[Row]:
    """characteristic polynomials against python-flint and PARI"""
    with ExitStack() as stack:
        for case in cases(stack):
            if all(word in case.label for word in settings.matching):
                yield measure(case, settings)
                stack.close()
