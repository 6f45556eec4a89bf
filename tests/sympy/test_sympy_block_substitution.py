"""Block triangular matrices of rational functions, against SymPy's own field arithmetic."""

import logging
from itertools import product
from random import Random

import pytest
from sympy import (
    GF,
    QQ,
    ZZ,
    Add,
    Matrix,
    Mul,
    Rational,
    S,
    Symbol,
    cancel,
    cos,
    diag,
    fraction,
    sin,
    symbols,
)
from sympy.matrices.exceptions import NonInvertibleMatrixError
from sympy.polys.matrices import DomainMatrix

import paradj
from paradj._domains.polynomials import block_substitution, factored_fractions
from paradj._sympy.expressions import integer_sums

x, y, z = symbols("x y z")
FACTORS = [x, x - 1, x + 1, y, 2 * y - 1, 3 * y - 2, x - y, 6]
POINT = {x: Rational(17, 5), y: Rational(-11, 13), z: Rational(3, 7)}


def block_triangular(sizes, seed, density=0.5):
    """The rows and the columns are shuffled."""
    random = Random(seed)
    block = [k for k, size in enumerate(sizes) for _ in range(size)]

    def entry(i, j):
        if block[i] != block[j] and (j > i or random.random() > density):
            return 0
        top = random.randint(1, 9) + random.randint(-3, 3) * random.choice([x, y, x * y])
        return top * random.choice([1, 1, *FACTORS]) / Mul(*random.choices(FACTORS, k=2))

    n = len(block)
    return Matrix(n, n, entry).extract(random.sample(range(n), n), random.sample(range(n), n))


def value(M):
    return M.xreplace(POINT)


@pytest.fixture(autouse=True)
def _however_small(monkeypatch):
    monkeypatch.setattr(block_substitution, "MIN_MONOMIALS", 0)
    monkeypatch.setattr(block_substitution, "MIN_MONOMIALS_PER_ROW", 0)


@pytest.fixture(params=["factored", "partly factored", "whole"])
def factoring(request, monkeypatch):
    terms = {"factored": 200, "partly factored": 2, "whole": 0}[request.param]
    monkeypatch.setattr(factored_fractions, "MAX_FACTORED_TERMS", terms)


@pytest.mark.usefixtures("factoring")
@pytest.mark.parametrize(
    "sizes", [(1, 1, 1), (2, 1, 2), pytest.param((1, 5, 1), marks=pytest.mark.thorough)]
)
@pytest.mark.parametrize("ground", [ZZ, QQ, GF(101), GF(2**89 - 1)])
def test_fraction_fields_get_what_clearing_denominators_gives(sizes, ground, caplog):
    field = ground.frac_field(x, y)
    M = block_triangular(sizes, len(sizes))
    B = Matrix(M.rows, 2, lambda i, j: (i + j) % 3 / (x + 2 * j))
    A, B = (
        DomainMatrix(
            [[field.convert(p) / field.convert(q) for p, q in map(fraction, row)] for row in rows],
            (len(rows), len(rows[0])),
            field,
        )
        for rows in (M.tolist(), B.tolist())
    )

    def results(**how):
        return [
            paradj.det(A, **how),
            paradj.inv(A, **how),
            paradj.solve(A, B, **how),
            paradj.adj_det(A, **how),
            paradj.adj_det(A, times=B, **how),
        ]

    with caplog.at_level(logging.DEBUG, "paradj"):
        found = results()
    assert caplog.text.count("block_substitution") == len(found)
    assert found == results(method="paradj")


@pytest.mark.parametrize("seed", range(4))
def test_an_inverse_is_in_sympys_lowest_terms(seed):
    M = block_triangular((1, 2, 1), seed)
    expected = M.to_DM().to_field().inv().to_Matrix().applyfunc(cancel)
    assert paradj.inv(M) == expected


@pytest.mark.kernel
@pytest.mark.filterwarnings("ignore:expanding this result")
@pytest.mark.parametrize("seed", range(2))
def test_many_rows_that_share_their_denominators(seed):
    M = block_triangular((1, 2, 1, 1, 5, 1, 1), seed, density=0.15)
    b = Matrix([z / (x + i % 2) for i in range(M.rows)])
    numbers = value(M).to_DM().to_field()
    inverse, det = numbers.inv().to_Matrix(), QQ.to_sympy(numbers.det())
    assert value(paradj.inv(M)) == inverse
    assert value(paradj.solve(M, b, form="expanded")) == inverse * value(b)
    assert value(paradj.det(M, form="expanded")) == det
    assert value(paradj.adjugate(M)) == det * inverse


def test_a_singular_block():
    M = diag(Matrix([[1 / x, 1 / y], [y, x]]), 1 / (x + y), x, 2)
    M[4, 0], M[2, 1] = 1 / (x - 1), y
    steps = []
    adj, det = paradj.adj_det(M, progress=lambda done, total: steps.append(done / total))
    assert (value(adj), det) == (value(M).adjugate(), 0)
    assert not adj.is_zero_matrix
    assert steps == sorted(steps)
    assert steps[-1] == 1
    assert paradj.det(M) == 0
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(M)


@pytest.mark.parametrize(
    "zero",
    [
        1 / x + 1 / y - (x + y) / (x * y),
        (1 / (x + 1) ** 40 - 1 / ((x + 1) ** 40).expand()),
        1 / Symbol("n", zero=True) ** -1,
    ],
)
def test_a_hidden_zero_on_the_diagonal(zero):
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(Matrix([[1 / x, 0, 0], [1, zero, 0], [y, 1, 1]]))


@pytest.mark.parametrize("form", ["auto", "expanded", "nested"])
def test_a_hidden_zero_that_cancels_from_the_solution(form):
    zero = sin(x) ** 2 + cos(x) ** 2 - 1
    M = Matrix([[1 / x, 0, 0], [0, zero, 0], [y, 1, 1 / (x + y)]])
    with pytest.raises(NonInvertibleMatrixError):
        paradj.solve(M, Matrix([1, zero, 1]), form=form)
    adj = paradj.adjugate(M, form=form).xreplace({sin(x): Rational(3, 5), cos(x): Rational(4, 5)})
    assert value(adj) == value(M.xreplace({zero: 0})).adjugate()


@pytest.mark.parametrize("ground", [ZZ, GF(2), GF(101), GF(2**89 - 1)])
@pytest.mark.parametrize(("variables", "degree"), [(3, 1003), (8, 31)])
@pytest.mark.parametrize("divides", [False, True])
def test_a_factor_of_a_sparse_numerator_is_found_without_a_long_division(
    ground, variables, degree, divides
):
    field = ground.frac_field(*symbols(f"a:{variables}"))
    (a, b, *_), zero = field.gens, field.zero
    ring, new = field.field.ring, field.field.raw_new
    factor, powers = sum(ring.gens) + 1, sum(v**degree for v in ring.gens) + 1
    top = powers * factor if divides else powers
    rows = [[new(factor**2), zero, zero], [new(top), 1 / b, zero], [zero, zero, a]]
    A = DomainMatrix(rows, (3, 3), field)
    entry = paradj.inv(A).to_list()[1][0]
    assert entry.numer == -powers * b.numer
    assert entry.denom == (factor if divides else factor**2)


def test_functions_long_numbers_and_high_powers():
    M = Matrix(
        [
            [(x + 2**200) * (x + 3**200) / sin(y), 0, 0],
            [1 / x**100, (x**50 + y) / (y + 2**70), 0],
            [1 / (1 + 1 / (1 + y / 3)), 1 / (x + 1) ** 40, sin(y) / 7],
        ]
    )

    def at_point(M):
        return value(M.xreplace({sin(y): z}))

    assert at_point(paradj.inv(M)) == at_point(M).inv()


@pytest.mark.parametrize("seed", range(20))
def test_integer_sums_are_built_as_sympy_builds_them(seed):
    random = Random(seed)
    variables = random.sample([x, y, z, Symbol("x", positive=True), Symbol("epsilon")], 3)
    monomials = random.sample(list(product([0, 1, 2, 3, 11], repeat=3)), random.randint(1, 40))
    terms = {m: random.choice([2, -2, 3, 7, -(2**70)]) for m in monomials}
    terms.update({m: random.choice([1, -1]) for m in sorted(monomials)[: 2 * (seed % 3)]})
    expected = Add(*(Mul(S(c), *map(pow, variables, m)) for m, c in terms.items()))
    assert integer_sums.Builder(variables)(terms) == expected


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("call", [paradj.adjugate, paradj.inv])
def test_powers_of_a_denominator_in_many_variables_are_not_multiplied_out(call):
    rates = symbols("r:12")
    M = Matrix(12, 12, lambda i, j: (i + 2) / Add(*rates) if j - i in (0, 1) else 0)
    point = {r: Rational(k + 1, 7) for k, r in enumerate(rates)}
    X, numbers = call(M, form="expanded"), M.xreplace(point)
    scale = numbers.det() if call is paradj.adjugate else 1
    assert X.xreplace(point) == numbers.inv() * scale
    assert max(entry.count_ops() for entry in X) < 100
