"""form="auto" weighs both forms. Its times are the business of `python -m bench forms`."""

from random import Random
from unittest.mock import patch

import pytest
from plain_problems import problem_of
from sympy import Matrix, S, Symbol, diag, exp, eye, ones, symbols
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj
from bench import form_matrices as family
from bench import forms
from bench.symbolic_check import SymbolicCase
from paradj._domains.polynomials.terms import context_of
from paradj._sympy.expressions import graphs
from paradj._sympy.forms import nested

a, b, c, d, t = symbols("a b c d t")


def tree_size(entries):
    done = {}
    return sum(graphs.tree_size(S(x), done) for x in entries)


def is_right(call, result, A, B=None):
    case = SymbolicCase(A, call, B and B.tolist(), call)
    case.prepare_check()
    return case.is_right(result)


def chosen(problem):
    """Return the result of "auto", and whether it is nested."""
    with patch.object(nested, "cramer", wraps=nested.cramer) as spy:
        return problem.answer("auto"), spy.called


@pytest.mark.filterwarnings("ignore:expanding this result")
@pytest.mark.thorough_except(n=[3, 5])
@pytest.mark.parametrize("n", [3, 5, 7])
@pytest.mark.parametrize("kind", family.KINDS)
def test_auto_nests_only_the_smaller_tree(kind, n):
    for problem in family.problems(kind, n):
        result, is_nested = chosen(problem)
        if is_nested:
            assert tree_size(result) <= tree_size(problem.answer("expanded")), problem.label
        if kind in (family.rank_two, family.network):
            assert result == [0]
        else:
            assert is_right(problem.call, Matrix(result), *problem.operands), problem.label


@pytest.mark.thorough_except(n=[14], kind=[family.equicorrelated, family.numbers])
@pytest.mark.parametrize("n", [14, 24])
@pytest.mark.parametrize(
    "kind", [family.equicorrelated, family.diagonal_plus_rank_one, family.numbers, family.walk]
)
def test_large_matrices_with_short_answers_are_expanded(kind, n):
    for problem in family.problems(kind, n):
        assert not chosen(problem)[1], problem.label


@pytest.mark.parametrize(("kind", "n"), [(family.generic, 9), (family.ladder, 14)])
def test_auto_nests_what_explodes(kind, n):
    problem = next(family.problems(kind, n))
    assert chosen(problem)[1]


@pytest.mark.parametrize("call", ["det", "inv", "solve"])
@pytest.mark.parametrize(
    ("kind", "n"), [(family.generic, 5), (family.ladder, 12), (family.arrow, 9)]
)
def test_the_forecast_of_a_nested_tree(kind, n, call):
    (problem,) = (x for x in family.problems(kind, n) if x.call == call)
    A, *right = (M.tolist() for M in problem.operands)
    posed = problem_of(A, [] if call == "det" else next(iter(right), None), call != "det")
    assert 0.7 < nested.forecast(posed, 1e9).nodes / tree_size(problem.answer("nested")) < 2.5


@pytest.mark.thorough
def test_the_suite_judges_a_nested_result_by_time_and_by_size():
    problem = next(family.problems(family.vandermonde, 8))
    timed, sized = forms.rows(problem, 10)
    assert timed.value > 0 and sized.verdict == "met"


def test_a_short_inverse_stays_short():
    assert tree_size(paradj.inv(a * eye(14) + b * ones(14) + diag(c, *[0] * 12, d))) < 30_000


@pytest.mark.parametrize(
    "load",
    [
        lambda k: exp(-k * t),
        lambda k: 1 / (Symbol(f"p{k}") + Symbol(f"q{k}")),
        lambda k: (sum(symbols("p:12")) + k) ** 20,
    ],
)
def test_the_right_side_costs_nothing(load):
    A, B = family.numbers(20, Random(0)), Matrix([load(k) for k in range(1, 21)])
    X = paradj.solve(A, B)
    assert is_right("solve", X, A, B)
    assert tree_size(X) < 2 * 20 * tree_size(B)


@pytest.mark.parametrize("terms", [1, 3])
def test_polynomials_with_variables_that_only_the_right_side_has(terms, rng):
    n, (x, y, z) = 18, context_of(3).gens()
    A = [[rng.randint(-3, 3) * x + rng.randint(-3, 3) for _ in range(n)] for _ in range(n)]
    B = [
        [sum(y ** rng.randrange(terms**3) * (x + k) * z for k in range(terms)), x * 0, x + i]
        for i in range(n)
    ]
    X, det = paradj.adjugate(A, times=B), paradj.det(A)
    for i in range(n):
        assert [sum(A[i][j] * X[j][k] for j in range(n)) for k in range(3)] == [
            det * entry for entry in B[i]
        ]


@pytest.mark.parametrize("n", [9, 20])
@pytest.mark.parametrize("kind", [family.rank_two, family.network])
def test_a_vanishing_determinant_is_zero(kind, n, rng):
    A = kind(n, rng)
    assert paradj.det(A) is S.Zero
    with pytest.raises(NonInvertibleMatrixError, match=r"singular$"):
        paradj.inv(A)


def test_dependent_columns_of_a_generic_matrix(rng):
    A = family.generic(11, rng)
    A[:, 3] = A[:, 0] / 2 - A[:, 7]
    assert paradj.det(A) is S.Zero


@pytest.mark.thorough
def test_a_determinant_too_small_to_see_is_not_zero(rng):
    A = family.network(16, rng) + diag(S(10) ** -400, *[0] * 15)
    assert paradj.det(A) != 0


@pytest.mark.parametrize("call", [paradj.det, paradj.inv])
def test_entries_with_shared_parts_and_denominators(call):
    x = 1 / a
    for k in range(40):
        x = Symbol(f"p{k}") * x + Symbol(f"q{k}") * (x + 1) ** 2
    A = Matrix([[x, 1], [b, 2]])
    assert tree_size([call(A)] if call is paradj.det else call(A).flat()) > 2**40
