"""Block triangular matrices of rational functions, as in changes of basis for Feynman integrals."""

import warnings
from collections.abc import Callable
from functools import cache, partial
from random import Random

from sympy import Matrix, Mul, Rational, symbols, sympify
from sympy.core.cache import clear_cache

import paradj
from bench.duel import Case, Race
from bench.peers import pari
from bench.settings import Settings
from bench.targets import Target

x, eps = symbols("x eps")
POINT = {x: Rational(17, 5), eps: Rational(-11, 13)}


def lee(settings: Settings) -> Matrix | None:
    """A transformation from Fuchsia's examples, in Mathematica's braces."""
    path = settings.public_file("lee_3_eps_t.m")
    return path and Matrix(sympify(path.read_text().translate(str.maketrans("{}", "[]"))))


def change_of_basis(n: int, seed: int, settings: Settings, *, is_shuffled: bool = False) -> Matrix:
    """Blocks of orders 1 to 3, with quotients in two variables that share a few denominators."""
    random, block = Random(seed), []
    factors = [x, x - 1, x + 1, eps, 2 * eps - 1, 3 * eps - 1, 3 * eps - 2]
    while len(block) < n:
        block += [len(block)] * random.choice([1, 1, 2, 3])

    def entry(i: int, j: int) -> object:
        if block[i] != block[j] and (j > i or random.random() > 0.15):
            return 0
        top = random.randint(1, 9) + sum(random.randint(-9, 9) * m for m in (x, eps, x * eps))
        return top / Mul(*random.sample(factors, 2))

    A = Matrix(n, n, entry)
    return A.extract(*(random.sample(range(n), n) for _ in "rc")) if is_shuffled else A


def _inverse(A: Matrix, form: str, threads: int) -> Matrix:
    clear_cache()
    with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
        return paradj.inv(A, form=form, threads=threads)


def _is_inverse(A: Matrix, X: Matrix, _: object) -> bool:
    """Compare one column, at a point, with SymPy's own solution."""
    expected = A.xreplace(POINT).to_DM().to_field().inv().to_Matrix()
    return X[:, 0].xreplace(POINT) == expected[:, 0]


def _alone(build: Callable[[Settings], Matrix], form: str, settings: Settings) -> Race:
    A = build(settings)
    return Race(partial(_inverse, A, form, settings.threads), None, partial(_is_inverse, A))


def _against_pari(build: Callable[[Settings], Matrix | None], settings: Settings) -> Race | None:
    if not pari.version() or (A := build(settings)) is None:
        return None
    gp = _session(settings.threads)
    rows = (",".join(map(str, row)).replace("**", "^") for row in A.tolist())
    gp.run(f"A = [{';'.join(rows)}];")
    sampler = partial(gp.seconds_of, "A^-1")
    ours = partial(_inverse, A, "auto", settings.threads)
    return Race(ours, partial(sampler, 0), partial(_is_inverse, A), sampler)


_session = cache(pari.Session)

CASES = [
    Case("inv, rational functions, Lee 25", "PARI", Target(0.5), partial(_against_pari, lee)),
    Case(
        "inv, rational functions, change of basis 14",
        "PARI",
        Target(0.5),
        partial(_against_pari, partial(change_of_basis, 14, 2)),
    ),
    *(
        Case(
            f"inv, rational functions, change of basis 25, {name}",
            "",
            Target(2, at_most=True),
            partial(_alone, partial(change_of_basis, 25, seed, is_shuffled=is_shuffled), form),
        )
        for name, seed, is_shuffled, form in [
            ("auto", 1, False, "auto"),
            ("expanded", 1, False, "expanded"),
            ("shuffled", 2, True, "auto"),
        ]
    ),
]
