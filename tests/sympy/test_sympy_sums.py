"""The shortcuts past `Add`, `Mul` and `count_ops` give what those give."""

import pytest
import sympy
from sympy import Abs, Add, Float, Function, I, Mul, Rational, S, cos, exp, pi, root, sin, sqrt

import paradj
from paradj._matrix import Matrix
from paradj._sympy.expressions import sums
from paradj._sympy.forms.operation_counts import OperationCounter

x, y, t = sympy.symbols("x y t")
r, p = sympy.Symbol("r", real=True), sympy.Symbol("p", positive=True)
q = Function("q")(t)
PLAIN = [x, 1 / x, y, 1 / y, sqrt(p), p, I, pi, sin(q), cos(q), 1 / cos(q), q.diff(t), exp(x)]
PLAIN += [exp(-x), exp(y), S.Exp1, sqrt(2), sqrt(3), sqrt(6), 1 / (x + 1), x**y, sympy.Dummy("x")]
TRICKY = [sqrt(x + 1), sqrt(x * y), Abs(r), r, 1 / r, root(2, 3), root(12, 4), 2**x, 3**x]
TRICKY += [S.NegativeOne ** Rational(1, 3), sqrt(-y), exp(I * pi * x), sympy.sign(r), sqrt(x**2)]
NUMBERS = [S.One, S.One, S.NegativeOne, S.Half, S(2), S(-7), Rational(-2, 3), Rational(1, 5)]


def random_terms(rng, variables, numbers):
    exponents = [0, 0, 0, 1, 1, 2, 3]
    return {
        tuple(rng.choice(exponents) for _ in variables): rng.choice(numbers)
        for _ in range(rng.choice([1, 2, 12]))
    }


@pytest.mark.parametrize("numbers", [NUMBERS, [Float(0.25), Float(-1.5), S.One, S.NegativeOne]])
def test_sums_in_plain_variables_need_no_help(numbers, rng):
    assert sums._matches_sympy()
    for _ in range(40):
        variables = rng.sample(PLAIN, rng.randint(1, 6))
        builder = sums.SumBuilder(variables)
        for _ in range(2):
            terms = random_terms(rng, variables, numbers)
            expected = Add(*(c * Mul(*map(pow, variables, m)) for m, c in terms.items()))
            assert builder.by_ranks(terms) == expected


def test_sums_in_many_families(rng):
    variables = PLAIN + list(sympy.symbols("a:20"))
    rng.shuffle(variables)
    builder = sums.SumBuilder(variables)
    for _ in range(5):
        terms = random_terms(rng, variables, NUMBERS)
        assert builder.by_ranks(terms) == builder.by_sympy(terms)


def test_equal_cofactors_are_built_once_and_similar_ones_are_kept_apart():
    common = sympy.expand((x + y + t) ** 7)
    a, b = common + 1, common + 2  # Alike in length, degrees and leading coefficient.
    A = sympy.Matrix([[1, 0, a], [0, 1, b], [a, b, 1]])
    adj = paradj.adjugate(A)
    assert list(adj[:2, 2]) == [-a, -b]
    assert adj[0, 2] is adj[2, 0] and adj[1, 2] is adj[2, 1]


def test_sums_whose_factors_change_each_other(rng):
    for _ in range(60):
        variables = rng.sample(TRICKY, 3) + rng.sample(PLAIN, 2)
        builder, terms = sums.SumBuilder(variables), random_terms(rng, variables, NUMBERS)
        assert builder(terms) == builder.by_sympy(terms)


def test_operations_are_counted_as_by_sympy(rng):
    count = OperationCounter()
    for _ in range(25):
        variables = rng.sample(PLAIN + TRICKY[2:5], 4)
        a, b = (sums.SumBuilder(variables)(random_terms(rng, variables, NUMBERS)) for _ in "ab")
        for expr in a, a / (b or 1), a / (3 * x * y**2):
            assert count(expr) == sympy.count_ops(expr)


@pytest.mark.parametrize("entry", [x, sin(x), 1 / x])
def test_a_sparse_matrix_of_expressions_is_not_written_out(entry, monkeypatch):
    n, dense = 20, Matrix.dense
    A = sympy.Matrix(n, n, lambda i, j: entry if i == j else -y if j == (i + 1) % n else 0)
    b = sympy.eye(n)[:, -1]

    def refuse(matrix, zero):
        assert matrix.pattern is None
        return dense(matrix, zero)

    monkeypatch.setattr(Matrix, "dense", refuse)
    assert sympy.expand(paradj.det(A)) == entry**n - y**n
    column = [entry**i * y ** (n - 1 - i) for i in range(n)]
    assert list(paradj.adjugate(A, times=b)) == column
    if entry is x:
        assert list(paradj.solve(A, b)) == [c / (x**n - y**n) for c in column]
