"""Roots of unity are algebraic numbers. The oracle is mpmath's elimination at 60 digits."""

from random import Random

import mpmath
import pytest
from sympy import Add, I, Matrix, Pow, Rational, S, cbrt, cos, exp, eye, pi, sin, sqrt, symbols
from sympy.matrices.exceptions import NonInvertibleMatrixError

import paradj

x, y = symbols("x y")


def by_exp(k, n):
    return exp(2 * pi * I * Rational(k, n))


def by_power(k, n):
    return S.NegativeOne ** Rational(2 * k, n)


NOTATIONS = pytest.mark.parametrize("root", [by_exp, by_power])


def fourier(n, root=by_exp, sign=-1):
    return Matrix(n, n, lambda i, j: root(sign * i * j % n, n)) / sqrt(n)


def values(M):
    point = {x: Rational(3, 7), y: Rational(-5, 3)}
    return mpmath.matrix(M.xreplace(point).evalf(60).tolist())


def check(A, b, form="auto"):
    adj, det = paradj.adj_det(A, form=form)
    with mpmath.workdps(60):
        inverse, value = values(A) ** -1, mpmath.det(values(A))
        for ours, theirs in [
            (paradj.inv(A, form=form), inverse),
            (paradj.solve(A, b, form=form), inverse * values(b)),
            (adj, inverse * value),
            (Matrix([det, paradj.det(A, form=form)]), mpmath.matrix([value, value])),
        ]:
            assert mpmath.norm(values(ours) - theirs) < 1e-40 * (1 + mpmath.norm(theirs))


@pytest.mark.kernel
@NOTATIONS
@pytest.mark.parametrize("n", [3, 5, 6, 7, 8, 9, 12, 15, 16, 24])
def test_the_inverse_of_a_fourier_matrix_is_its_conjugate(n, root):
    F = fourier(n, root)
    assert paradj.inv(F) == fourier(n, root, 1)
    adj, det = paradj.adj_det(F)
    assert det**8 == 1
    assert not any(entry.has(Add) for entry in adj)


def test_a_field_of_high_degree():
    assert paradj.solve(fourier(19), eye(19)[:, 2]) == fourier(19, sign=1)[:, 2]
    z = by_exp(1, 360)
    assert paradj.det(Matrix([[z**100, x], [z**7, z**31]])) == z**131 - x * z**7
    check(Matrix([[z, 1], [1, 2]]), Matrix([z**77, x]))
    check(Matrix([[by_exp(1, 10**9 + 7), 1], [1, z]]), Matrix([1, 2]))


def test_a_determinant_may_be_a_radical_that_was_not_given():
    assert paradj.det(fourier(5) * sqrt(5)) == -25 * sqrt(5)


@NOTATIONS
def test_a_character_table(root):
    """That of the group of order 21, whose columns are orthogonal."""

    def table(s):
        w, v = root(s, 3), root(-s, 3)
        a, b = (sum(root(t * k, 7) for k in (1, 2, 4)) for t in (s, -s))
        return Matrix([[1] * 5, [1, 1, 1, w, v], [1, 1, 1, v, w], [3, a, b, 0, 0], [3, b, a, 0, 0]])

    assert paradj.inv(table(1)) == Matrix.diag(21, 7, 7, 3, 3).inv() * table(-1).T


def test_symbols_keep_a_result_short():
    F, inverse, b = fourier(12), fourier(12, sign=1), Matrix(symbols("b:12"))
    assert paradj.solve(F, b) == inverse * b
    assert paradj.inv(x * F) == inverse / x
    assert paradj.inv(F / x) == inverse * x


@pytest.mark.parametrize("order", [3, 5, 8, 12, 15, 21])
@pytest.mark.parametrize(
    "others",
    [[I, sqrt(2), sqrt(3)], [sqrt(6), sqrt(10), sqrt(15), x], [cbrt(2), 1 / y, sin(x), cos(x)]],
    ids=["numbers", "symbol", "functions"],
)
def test_against_mpmath(order, others):
    random = Random(order)

    def entry(*_):
        root = random.choice([by_exp, by_power])(random.randrange(order), order)
        return random.randint(1, 5) * root * random.choice([1, *others]) + random.randint(0, 1)

    check(Matrix(3, 3, entry), Matrix(3, 1, entry))


def test_denominators():
    A = Matrix(4, 4, lambda i, j: 1 / (2 - by_exp(i * j, 5)))
    check(A, Matrix([1, 1 / (x + 1), y, 0]))
    assert not any(p.exp < 0 for p in paradj.inv(A).atoms(Pow))
    b = eye(12)[:, 1] / (x + 1)
    assert paradj.solve(fourier(12), b) == fourier(12, sign=1) * b
    assert paradj.det(Matrix([[1 + by_exp(1, 3) + by_exp(2, 3)]])) == 0


def test_the_patch_keeps_sympys_results():
    A = Matrix(4, 4, lambda i, j: by_power(i * j + i, 6) + i)
    expected = A.adjugate(), A.det()
    with paradj.patch_sympy():
        assert (A.adjugate(), A.det()) == expected


@NOTATIONS
def test_a_symbol_cancels_against_its_reciprocal(root):
    w = root(1, 5)
    A = Matrix([[w / x + y, 1], [3, 1 / y]])
    assert paradj.inv(A)[0, 0] in (x / (w - 2 * x * y), -x / (2 * x * y - w))
    assert paradj.inv(Matrix([[x + w / x, 0], [0, x + 1 / x]]))[1, 1] == x / (x**2 + 1)
    check(A, Matrix([x, 1 / x**2]), "expanded")
    check(Matrix([[w / sin(x), sin(x)], [1 / pi, 0]]), Matrix([pi, 0]), "expanded")


def test_other_notations():
    check(Matrix([[sqrt(I), (-I) ** Rational(1, 3)], [1 / sqrt(I), sqrt(-3)]]), Matrix([1, I]))
    w = by_exp(1, 3)
    check(Matrix([[1 / (x + w), 1], [w, 1 / (1 - w)]]), Matrix([1, y]), "expanded")


@NOTATIONS
def test_singular_matrices(root):
    for a, b in [
        (root(1, 3) + root(2, 3), -1),
        (root(1, 8) + root(7, 8), sqrt(2)),
        (x * (root(1, 3) - root(2, 3)), x * I * sqrt(3)),
        (2 * root(1, 5) + 2 * by_exp(4, 5) + 1, sqrt(5)),
        (sqrt(11) * (root(1, 12) + root(11, 12)), sqrt(33)),
    ]:
        A = Matrix([[a, b, 0], [1, 1, 0], [2, root(1, 3), 1]])
        assert paradj.det(A) == 0
        with pytest.raises(NonInvertibleMatrixError):
            paradj.inv(A)
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(
            Matrix([[2 ** Rational(1, 4), sqrt(2)], [root(1, 3), root(1, 3) * 2 ** S("1/4")]])
        )


def dihedral_characters(n):
    """For an odd n."""
    steps = range(1, (n + 1) // 2)
    planes = [[2, *(2 * cos(2 * pi * (j * k % n) / n) for k in steps), 0] for j in steps]
    return Matrix([[1] * (len(steps) + 1) + [sign] for sign in (1, -1)] + planes)


def cosine_transform(n):
    return Matrix(n, n, lambda j, k: cos(pi * (j * (2 * k + 1) % (4 * n)) / (2 * n)))


@pytest.mark.parametrize("n", [7, 9, 11, 17])
def test_a_real_character_table_is_inverted_by_orthogonality(n):
    table = dihedral_characters(n)
    centralizers = [2 * n] + [n] * (n // 2) + [2]
    assert paradj.inv(table) == Matrix.diag(*(Rational(1, c) for c in centralizers)) * table.T


@pytest.mark.parametrize("n", [5, 7, 8, 9])
def test_the_inverse_of_a_cosine_transform_is_its_scaled_transpose(n):
    C = cosine_transform(n)
    assert paradj.inv(C) == C.T * Matrix.diag(1, *[2] * (n - 1)) / n


@pytest.mark.parametrize("extra", [1, I, x, sqrt(7), cbrt(2), by_exp(1, 3), cos(y)])
def test_cosines_beside_other_entries(extra):
    random = Random(str(extra))
    A = Matrix(3, 3, lambda i, j: random.randint(1, 5) * cos(pi * (1 + (i + j) % 3) / 7) + i * j)
    A[0, 1] += extra
    check(A, Matrix([sin(pi / 14), 0, x]))


@pytest.mark.parametrize("n", [7, 9, 11, 16])
@pytest.mark.parametrize("f", [sin, cos])
def test_a_gcd_that_is_not_real_leaves_a_real_denominator(f, n):
    a, b, c = (f(k * pi / n) for k in (1, 2, 3))
    for entry in a * x + b, b * x + c * y, (a * x + b) * (c * y + 1):
        for right in c, a * (a * x + b):
            solution = paradj.solve(Matrix([[entry]]), Matrix([right]))
            with mpmath.workdps(60):
                assert mpmath.norm(values(solution) - values(Matrix([right / entry]))) < 1e-40


def test_cosines_that_make_a_matrix_singular():
    a, b, c = (cos(k * pi / 7) for k in (1, 2, 3))
    A = Matrix([[a - b + c, 1, 0], [1, 2, 0], [x, 1, 1]])
    assert paradj.det(A) == 0
    with pytest.raises(NonInvertibleMatrixError):
        paradj.inv(A)


def test_unrelated_angles_and_expanded_determinants_keep_their_cosines():
    a, b, c = (cos(k * pi / 180) for k in (1, 11, 37))
    assert paradj.inv(Matrix.diag(a, b, c)) == Matrix.diag(1 / a, 1 / b, 1 / c)
    a, b, c = (cos(k * pi / 7) for k in (1, 2, 3))
    assert paradj.det(Matrix.diag(a, b, c), form="expanded") == a * b * c
    assert paradj.det(Matrix.diag(a, b, c)) == Rational(1, 8)
