"""The check, the sizes and the peers of the benchmark's symbolic suite."""

import sys
from pathlib import Path

import pytest
from sympy import Function, Matrix, Rational, cos, exp, sqrt, symbols

sys.path.insert(0, str(Path(__file__).parents[1]))

from bench import symbolic, targets
from bench.race import Referee
from bench.settings import Settings
from bench.symbolic_check import SymbolicCase, distinct_nodes, is_cancelled
from bench.symbolic_matrices import MATRICES
from bench.symbolic_peers import SYMENGINE, SYMPY

x, y = symbols("x y")
A = Matrix([[cos(Function("q")(x)), exp(y)], [1 / x, sqrt(y) / 3]])


def case_of(matrix, call):
    return SymbolicCase(matrix, call, [[1], [2]] if call == "solve" else None)


@pytest.mark.parametrize("call", symbolic.CALLS)
def test_check_accepts_the_result_and_refuses_a_near_one(call):
    case = case_of(A, call)
    result = SYMPY[call]["laplace"](*case.operands)
    assert case.is_right(result)
    assert not case.is_right(result * (1 + Rational(1, 10**30)))
    assert not case.is_right(result.xreplace({y: x}))


@pytest.mark.parametrize("call", symbolic.CALLS)
def test_sympys_routes_pass_the_check(call):
    case = case_of(Matrix([[0, x + 1], [y, 2]]), call)
    assert all(case.is_right(route(*case.operands)) for route in SYMPY[call].values())


@pytest.mark.parametrize("call", symbolic.CALLS)
def test_symengines_routes_pass_the_check(call):
    symengine = pytest.importorskip("symengine")
    case = case_of(A, call)
    operands = [symengine.Matrix(M.tolist()) for M in case.operands]
    assert all(case.is_right(route(*operands)) for route in SYMENGINE[call].values())


def test_shared_nodes_count_once():
    expr = x
    for _ in range(40):
        expr = (expr + 1) * (expr + y)
    assert distinct_nodes(expr) == 3 + 3 * 40
    assert distinct_nodes(Matrix([x + y, (x + y) ** 2])) == 5


def test_cancelled_fractions_are_told_from_others():
    assert is_cancelled(Matrix([0, x, (x + 1) / (2 * x**2 - y)]))
    assert not is_cancelled(Matrix([x, (x + 1) / (x**2 - 1)]))
    assert not is_cancelled(1 / (1 + 1 / x))


@pytest.mark.thorough
@pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")
def test_the_suite_runs(monkeypatch):
    assert list(targets.SYMBOLIC) == list(MATRICES)
    monkeypatch.setitem(MATRICES, "resolvent-16", lambda: Matrix([[x, 1], [2, x]]))
    monkeypatch.setattr(symbolic, "CALLS", ["inv"])
    settings = Settings(Referee(1, 60), 1, [], [], ["resolvent-16"], [], [], [], [], [])
    alone, over_unpatched = symbolic.symbolic(settings)
    assert alone.timings[0].notes == [{"nodes": 10}]
    assert over_unpatched.value > 0
