"""A program that goes on with a patched result finds what it would find without the patch."""

import warnings
from random import Random

import pytest
from sympy import (
    CRootOf,
    Function,
    I,
    ImmutableMatrix,
    Integral,
    Matrix,
    MatrixBase,
    Rational,
    SparseMatrix,
    cancel,
    cos,
    exp,
    eye,
    limit,
    log,
    pi,
    sin,
    sqrt,
    symbols,
)
from sympy.core.cache import clear_cache
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj
from paradj._sympy.patch import costs

s, x, y = symbols("s x y")
f = Function("f")
POINT = {f(x): Rational(2, 9), x: Rational(3, 7), y: Rational(5, 11), s: Rational(13, 3)}

ENTRIES = {
    "integers": [1, -1, 2, 3, -5],
    "decimals": [0.1, 0.2, 0.3, 0.4, 0.7, 1.1, 2.5],
    "decimals and symbols": [0.1, 0.3, 0.7 * x, 1, x + 0.2],
    "inner decimals": [0.1, 0.3 * f(x), 1 / (x + 0.7), 1, exp(0.1 * x)],
    "complex decimals": [0.1, 0.3 * I, 0.7 + 0.2 * I, 1],
    "polynomials": [1, x, y - 1, (x + 1) * (y + 2), x / 2],
    "fractions": [1, 2, 1 / x, x / (x + 1), 1 / (y + 1)],
    "roots": [1, 2, sqrt(2), 1 + sqrt(3), I],
    "functions": [1, exp(y) + 1, f(x), pi, x * (f(x) + 1)],
    "angles": [1, 2, sin(x), cos(x)],
    "unexpanded arguments": [1, sin(x * (y + 1)), sin(x * y + x), sqrt(x + 1)],
}
CALLS = {
    "det": lambda A, b: A.det(),
    "cofactor": lambda A, b: A.cofactor(0, 1),
    "adjugate": lambda A, b: A.adjugate(),
    "inv": lambda A, b: A.inv(),
    "inv by elimination": lambda A, b: A.inv("GE"),
    "**-2": lambda A, b: A**-2,
    "solve": lambda A, b: A.solve(b),
    "det in a domain": lambda A, b: (held := A.to_DM()).domain.to_sympy(held.det()),
    "adjugate in a domain": lambda A, b: A.to_DM().adjugate().to_Matrix(),
}
STEPS = {
    "subs": lambda e: e,
    "subs at zero": lambda e: e.subs(s, 0),
    "diff": lambda e: e.diff(s),
    "limit": lambda e: limit(s * e.subs(x, POINT[x]).subs(y, POINT[y]), s, 0),
    "coeff": lambda e: e.coeff(s, 1),
    "leading coeff": lambda e: e.coeff(s, 3),
}
SHAPES = "dense", "singular", "resolvent", "rates"


@pytest.fixture(autouse=True)
def eager(monkeypatch):
    """Serve small matrices too, on which SymPy is a quick oracle."""
    for name in "PRODUCT", "MATRIX", "GAUSSIAN_ORDER", "FLOAT_ORDER":
        monkeypatch.setattr(costs, f"MAX_SHORT_{name}", 0)


def system(random, kind, shape, n):
    def entry(i, j):
        return random.choice(ENTRIES[kind]) if random.random() < 0.8 else 0

    A = Matrix(n, n, entry)
    if shape == "singular":
        A[-1, :] = 3 * A[0, :] + (A[1, :] if n > 2 else 0 * A[0, :])
    if shape == "rates":  # The rows sum to zero, so the resolvent has a pole at 0.
        for i in range(n):
            A[i, i] -= sum(A[i, :])
    if shape in ("resolvent", "rates"):
        A = s * eye(n) - A
    return random.choice([Matrix, Matrix, ImmutableMatrix, SparseMatrix])(A), Matrix(n, 1, entry)


def outcome(call, *operands):
    clear_cache()
    try:
        return call(*operands)
    except NonInvertibleMatrixError as error:
        return error


def patched(call, *operands, form="auto"):
    with warnings.catch_warnings(), paradj.patch_sympy(form=form):
        warnings.simplefilter("error")
        return outcome(call, *operands)


def number(expr):
    """Return the value at the point, or None if there is none."""
    value = expr.subs(f(x), POINT[f(x)]).subs(POINT).evalf(30)
    return complex(value) if value.is_finite else None


def assert_no_worse(ours, theirs):
    assert type(ours) is type(theirs) or not isinstance(theirs, (MatrixBase, Exception))
    if isinstance(theirs, Exception):
        assert ours.args == theirs.args
        return
    assert not isinstance(ours, Exception)
    is_matrix = isinstance(theirs, MatrixBase)
    pairs = list(zip(ours, theirs, strict=True)) if is_matrix else [(ours, theirs)]
    assert all(a == 0 for a, b in pairs if b == 0)
    assert len(str(ours)) <= 3 * len(str(theirs)) + 100
    a, b = pairs[0]
    for name, step in STEPS.items():
        if a != b and ("coeff" not in name or (b.is_polynomial(s) and b == b.expand())):
            found, expected = number(step(a)), number(step(b))
            assert expected is None or found == pytest.approx(expected, 1e-6, 1e-9), name


def check_program(kind, name, shape, n):
    A, b = system(Random(f"{kind} {name} {shape} {n}"), kind, shape, n)
    assert_no_worse(patched(CALLS[name], A, b), outcome(CALLS[name], A, b))


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize("kind", ENTRIES)
def test_a_program_is_no_worse_off(kind, name):
    check_program(kind, name, Random(kind + name).choice(SHAPES), 2)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["det", "cofactor", "adjugate"])
@pytest.mark.parametrize("kind", ENTRIES)
def test_a_program_of_order_three_is_no_worse_off(kind, name):
    for shape in SHAPES:
        check_program(kind, name, shape, 3)


def decimal_rates(n, seed):
    """Return the rates of a Markov chain in tenths, as floats and as fractions."""
    random = Random(seed)
    Q = Matrix(n, n, lambda i, j: 0 if i == j else Rational(random.randint(1, 9), 10))
    Q -= Matrix.diag(*(sum(Q[i, :]) for i in range(n)))
    return Q.applyfunc(float), Q


@pytest.mark.parametrize("form", [None, "auto", "expanded", "nested"])
@pytest.mark.parametrize("n", [3, 4])
def test_decimal_rates_keep_their_steady_state(n, form):
    floats, exact = decimal_rates(n, n)
    (state,) = exact.T.nullspace()
    inverse = patched(Matrix.inv, s * eye(n) - floats, form=form)
    assert float(limit(s * inverse[0, 0], s, 0)) == pytest.approx(float(state[0] / sum(state)))


@pytest.mark.parametrize("variable", [s, 0.3 * s, -0.7 * s, I * s, exp(s)])
def test_an_inverse_with_decimals_is_sympys(variable):
    A = variable * eye(3) - decimal_rates(3, 0)[0]
    assert patched(Matrix.inv, A) == A.inv()


@pytest.mark.parametrize("name", ["det", "inv", "inv by elimination", "solve"])
@pytest.mark.parametrize("scale", [1, x, f(x), sin(x) + cos(x), exp(0.1 * x)])
def test_what_rounding_decides_is_left_to_sympy(name, scale):
    """In floats 5·0.1 is 0.5, though not in their binary values."""
    A = Matrix.diag(Matrix([[0.5 * scale, 0.1], [5 * scale, 1]]), 2.0)
    expected = outcome(CALLS[name], A, A[:, 0])
    assert str(patched(CALLS[name], A, A[:, 0])) == str(expected)


@pytest.mark.parametrize("form", [None, "auto"])
def test_a_function_of_a_float_can_be_found_in_the_result(form):
    decay = exp(-0.1 * x)
    A = Matrix([[decay, 1, 2], [3, s, 1], [1, y, 5]])
    assert patched(Matrix.adjugate, A, form=form)[2, 2].coeff(decay) == s


def test_floats_that_decide_nothing_are_served():
    floats, exact = decimal_rates(9, 0)
    found = patched(Matrix.det, (s + 0.3) * eye(9) - floats)
    expected = (exact - Rational(3, 10) * eye(9)).charpoly().all_coeffs()[::-1]
    assert [float(found.coeff(s, k)) for k in range(10)] == pytest.approx(
        list(map(float, expected))
    )


def test_a_determinant_of_low_rank_is_zero():
    u, v = symbols("u:9"), symbols("v:9")
    is_zero = patched(Matrix.det, Matrix(9, 9, lambda i, j: u[i] + v[j])) == 0
    assert is_zero  # Showing a nested determinant would take too long.


@pytest.mark.parametrize("n", [3, 4])
def test_a_determinant_has_its_coefficients(n):
    u, v = symbols("u:16"), symbols("v:16")
    A = Matrix(n, n, lambda i, j: exp(u[n * i + j]) + (v[n * i + j] + 1 if n == 3 else 0))
    det = patched(Matrix.det, s * eye(n) - A)
    assert (det.coeff(s, n), det.coeff(s, n - 1)) == (1, -A.trace())


@pytest.mark.parametrize(
    "corner", [1 / (x + 1), 1 / f(x), sin(x * (y + 1)) - sin(x * y + x), (s + 1) ** 33]
)
def test_a_determinant_is_expanded_and_cancelled_as_by_sympy(corner):
    A = Matrix([[corner, y, 1], [1, s, x], [2, 2, y]])
    assert patched(Matrix.det, A) == A.det()


@pytest.mark.parametrize("name", ["inv", "solve", "**-2"])
def test_a_matrix_is_singular_at_an_algebraic_eigenvalue(name):
    A = Matrix([[0, 1, 0], [0, 0, 1], [1, 1, 0]]) - CRootOf(x**3 - x - 1, 0) * eye(3)
    assert isinstance(patched(CALLS[name], A, A[:, 0]), NonInvertibleMatrixError)


@pytest.mark.parametrize("form", ["auto", "expanded", "nested"])
def test_an_undecided_matrix_goes_to_sympy(form):
    A = Matrix([[Integral(f(x), (x, 0, y)), 1], [1, y]])
    for name in "inv", "solve", "**-2":
        found = patched(CALLS[name], A, A[:, 1], form=form)
        assert (found - CALLS[name](A, A[:, 1])).applyfunc(cancel).is_zero_matrix


@pytest.mark.parametrize("form", [None, "auto"])
@pytest.mark.parametrize("row", range(5))
def test_a_triangle_with_a_row_of_zeros_has_determinant_zero(row, form):
    A = Matrix(5, 5, lambda i, j: i + j + 2 if row != i <= j else 0)
    for M in A, A / 3, A[::-1, ::-1], 0 * A, SparseMatrix(A):
        assert patched(type(M).det, M, form=form) == 0


@pytest.mark.parametrize("rows", [(1, 0, 2, 3), (0, 1, 3, 2), (3, 2, 1, 0), (0, 1, 2, 3)])
def test_a_form_keeps_the_sign_of_sympys_denominator(rows):
    A = Matrix([[x, 1, 2, 1], [0, x, 1, 3], [0, 0, 2, x], [0, 0, 0, x + 1]])[list(rows), :].to_DM()
    assert patched(lambda: A.inv_den()) == A.inv_den()


@pytest.mark.parametrize("root", [sqrt(x), x ** Rational(1, 3), exp(x), 2**x])
def test_a_factor_cancels_between_powers_of_one_base(root):
    A = Matrix([[root + 1, 0, 0], [1, y, 1], [0, 1, y]])
    b = Matrix([root**6 - 1, 0, 0])
    expected = sum((-1) ** (k + 1) * root**k for k in range(6))
    assert patched(lambda: A.solve(b))[0] == expected


def test_a_characteristic_polynomial_cancels_a_squared_root():
    boost = Matrix([[1, x, 0], [x, 1, 0], [0, 0, sqrt(1 - x**2)]]) / sqrt(1 - x**2)
    assert patched(lambda: boost.charpoly()).all_coeffs()[-1] == -1


@pytest.mark.parametrize("root", [I, sqrt(2), sqrt(5)])
@pytest.mark.parametrize("size", [1, 4700, Rational(22, 10**12)])
def test_a_factor_with_a_square_root_cancels(root, size):
    stage = size * x + root * y
    cascade = Matrix([[stage, 1, 0], [0, s + root, 1], [0, 1, x * root + 1]])
    assert patched(lambda: cascade.inv())[2, 2].free_symbols == {s, x}
    nodal = Matrix([[1 / stage + 1, -1 / stage, 0], [-1 / stage, 1 / stage + s, 1], [0, 1, 2]])
    found = patched(lambda: nodal.solve(Matrix([1, 0, 0])))
    assert all(part.as_poly(y).degree() <= 1 for e in found for part in e.as_numer_denom())
    assert list(map(number, nodal * found + Matrix([0, 2, 3]))) == pytest.approx([1, 2, 3])


def test_a_factor_cancels_once_the_length_of_a_bar_is_squared():
    bar = sqrt(x**2 + y**2)
    A = Matrix([[1, x / bar, 0], [x / bar, 1, s], [0, 0, 1]])
    assert patched(lambda: A.solve(Matrix([y / bar, 0, 0])))[1] == -x / y


def test_logarithms_of_numbers_cancel():
    A = Matrix([[log(2), 0, 0], [1, s, 1], [0, 1, x]])
    assert patched(lambda: A.solve(Matrix([log(4), 0, 0])))[0] == 2
