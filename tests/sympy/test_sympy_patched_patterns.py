"""The patch takes short cuts on patterns of zeros. Unpatched SymPy is the oracle for each."""

from random import Random

import pytest
from sympy import ImmutableMatrix, Matrix, Rational, S, SparseMatrix, linsolve, symbols, zeros
from sympy.core.cache import clear_cache

import paradj

x = symbols("x")
ENTRIES = {
    "integers": [1, -1, 2, 3],
    "fractions": [1, -2, S.Half, Rational(-2, 3)],
    "polynomials": [1, -2, 3, x, x + 1],
}
PATTERNS = {
    "upper": lambda i, j: i <= j,
    "lower": lambda i, j: i >= j,
    "diagonal": lambda i, j: i == j,
    "band": lambda i, j: abs(i - j) <= 1,
    "blocks": lambda i, j: i // 2 == j // 2,
    "zero": lambda i, j: False,
}
CALLS = {
    "det": lambda A, b: A.det(),
    "minor": lambda A, b: A.minor(0, 0),
    "inv": lambda A, b: A.inv(),
    "rank": lambda A, b: A.rank(),
    "rref": lambda A, b: A.rref(),
    "nullspace": lambda A, b: A.nullspace(),
    "charpoly": lambda A, b: A.charpoly(),
    "solve": lambda A, b: Matrix(A).solve(b),
    "linsolve": lambda A, b: linsolve((A, b), symbols(f"u:{A.cols}")),
    "det in a domain": lambda A, b: A.to_DM().det(),
    "inv_den": lambda A, b: A.to_DM().inv_den(),
    "rref_den": lambda A, b: A.to_DM().to_dense().rref_den(),
    "charpoly in a domain": lambda A, b: A.to_DM().charpoly(),
}


def variants(random, holds, entries, n):
    """Yield the pattern as it is, and with each kind of defect."""
    for defect in range(5):
        A = Matrix(n, n, lambda i, j: random.choice(entries) if holds(i, j) else 0)
        i, j = random.sample(range(n), 2)
        if defect == 1:
            A[i, :] = zeros(1, n)
        elif defect == 2:
            A[:, j] = zeros(n, 1)
        elif defect == 3:
            A[i, :] = A[j, :]
        elif defect == 4:
            A = A.extract(random.sample(range(n), n), random.sample(range(n), n))
        yield random.choice([Matrix, ImmutableMatrix, SparseMatrix])(A)


def outcome(call, A, b):
    clear_cache()
    try:
        return call(A, b)
    except Exception as error:
        return type(error)


@pytest.mark.parametrize("pattern", PATTERNS)
@pytest.mark.parametrize(
    ("kind", "n"),
    [
        ("integers", 5),
        ("fractions", 4),
        pytest.param("polynomials", 4, marks=pytest.mark.thorough),
    ],
)
def test_the_default_patch_changes_no_outcome(pattern, kind, n):
    random = Random(pattern + kind)
    for A in variants(random, PATTERNS[pattern], ENTRIES[kind], n):
        b = Matrix([random.randint(0, 1) for _ in range(n)])
        for name, call in CALLS.items():
            expected = outcome(call, A, b)
            with paradj.patch_sympy():
                assert outcome(call, A, b) == expected, (name, A)
