"""What serves a build without the kernel. These tests run with the kernel too."""

from itertools import pairwise, permutations
from math import inf

import oracle
import pytest
from flint import fmpq, fmpz_mat, fmpz_mod_ctx, fmpz_mod_mat, nmod_mat
from integer_matrices import dense
from subprocesses import run_script

from paradj._domains import flint_cramer
from paradj._matrix import Dense, as_fmpz_mat
from paradj._options import Options
from paradj._problem import ADJUGATE, INVERSE, NUMERATORS, SOLUTION, Problem
from paradj._pure.ordering import block_triangular_form

STAND_IN = """
    import runpy, sys, types
    from importlib.util import find_spec
    names = runpy.run_path(find_spec("paradj").origin.replace("__init__", "_core"))
    sys.modules["paradj._core"] = types.SimpleNamespace(**names)
"""


@pytest.mark.parametrize("modulus", [0, 2, 3, 2**127 - 1])
def test_flints_routines_at_every_rank(modulus, rng):
    def in_flint(matrix):
        A = as_fmpz_mat(matrix)
        if modulus > 3:
            return fmpz_mod_mat(A, fmpz_mod_ctx(modulus))
        return nmod_mat(A, modulus) if modulus else A

    def reduced(rows):
        return [[x % modulus if modulus else x for x in row] for row in rows]

    for n in [1, 2, 3, 4, 5] * 40:
        A, B = dense(rng, n, 3, rng.uniform(0.3, 1)), dense(rng, n, columns=2)
        if n > 1 and rng.random() < 0.4:
            A[0] = [2 * x for x in A[-1]]
        adjugate, det = oracle.adj_det(A)
        [[det]] = reduced([[det]])
        for problem, X in [
            (Problem(ADJUGATE, Dense(A)), adjugate),
            (Problem(NUMERATORS, Dense(A), Dense(B)), oracle.times(adjugate, B)),
        ]:
            result = flint_cramer.compute(in_flint, problem, Options())
            assert (result.matrix.rows, result.determinant()) == (reduced(X), det)
        inverse = flint_cramer.compute(in_flint, Problem(INVERSE, Dense(A)), Options())
        if det:
            factor = pow(det, -1, modulus) if modulus else fmpq(1, det)
            assert inverse.matrix.rows == reduced([[x * factor for x in row] for row in adjugate])
        else:
            assert inverse is None
        for zeros in (Dense([[0] * width] * n, width) for width in (0, 1)):
            found = flint_cramer.compute(in_flint, Problem(SOLUTION, Dense(A), zeros), Options())
            assert (found is None) == (det == 0)


def test_the_blocks_are_triangular_and_irreducible(rng):
    for n in [1, 2, 3, 4, 5, 6] * 50:
        pattern = [[j for j in range(n) if rng.random() < 0.4] for _ in range(n)]
        form = block_triangular_form(pattern)
        diagonals = (all(map(list.__contains__, pattern, p)) for p in permutations(range(n)))
        assert (form is not None) == any(diagonals)
        if form:
            rows, columns, ends = form
            assert sorted(rows) == sorted(columns) == list(range(ends[-1]))
            M = [[int(j in pattern[i]) for j in columns] for i in rows]
            assert all(M[k][k] for k in range(n))
            for begin, end in pairwise([0, *ends]):
                assert not any(x for row in M[begin:end] for x in row[:begin])
                assert all((fmpz_mat([row[begin:end] for row in M[begin:end]]) ** n).entries())


def test_a_shuffled_band_is_narrowed(rng):
    n = 3000
    labels = rng.sample(range(n), n)
    band = {labels[k]: sorted(labels[max(k - 1, 0) : k + 2]) for k in range(n)}
    rows, columns, ends = block_triangular_form([band[i] for i in range(n)])
    assert ends == [n] and rows == columns and rows in (labels, labels[::-1])


@pytest.mark.parametrize(("seconds", "count"), [(0, 1), (inf, 0)])
def test_only_the_first_long_call_warns(seconds, count):
    script = f"""
        import warnings, paradj
        from paradj._bridge import binding
        binding._LONG_SECONDS = float("{seconds}")
        warnings.simplefilter("always")
        print(paradj.det([[1, 2], [3, 4]]), paradj.rank([[1, 2]]), binding.describe())
    """
    result = run_script(STAND_IN, script)
    assert result.stdout.startswith("-2 1 ") and "kernel was not built" in result.stdout
    assert result.stderr.count("PARADJ_REQUIRE_KERNEL") == count


@pytest.mark.kernel
def test_the_results_are_those_of_the_kernel():
    script = """
        import random, flint, numpy, paradj
        from fractions import Fraction
        rng, field = random.Random(0), flint.fq_default_ctx(3, 2)
        kinds = [list, flint.fmpz_mat, flint.fmpq_mat, numpy.array, lambda A: numpy.array(A) / 4]
        kinds += [lambda A, m=m: flint.nmod_mat(A, m) for m in (7, 12, 2**61 - 1)]
        entries = [lambda x: Fraction(x, 6), lambda x: flint.fmpz_poly([x, x * x]), field]
        kinds += [lambda A, f=f: [list(map(f, row)) for row in A] for f in entries]
        for n in [1, 2, 3, 3, 5, 9]:
            rows = [[rng.choice([0, rng.randint(-5, 5)]) for _ in range(n)] for _ in range(n)]
            for A in (kind(rows) for kind in kinds):
                for name in "adj_det det inv solve rank rref nullspace linsolve charpoly".split():
                    try:
                        found = getattr(paradj, name)(*[A] * (1 + name.endswith("solve")))
                    except (ArithmeticError, TypeError, ValueError) as error:
                        found = error
                    print(name, repr(found))
    """
    assert (
        run_script(STAND_IN, script).stdout.splitlines() == run_script(script).stdout.splitlines()
    )
