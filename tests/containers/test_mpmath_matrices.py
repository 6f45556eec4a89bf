"""The precision and the context of mpmath's matrices."""

import random
from fractions import Fraction

import mpmath
import oracle
import pytest
import symengine
import sympy
from mpmath import fp, iv
from mpmath.libmp import to_rational

import paradj


def fraction(bits):
    return Fraction(*map(int, to_rational(bits)))


def ends(x):
    return tuple(map(fraction, x._mpi_))


def test_results_are_rounded_once_in_the_context_of_A():
    context = mpmath.mp.clone()
    context.prec = 200
    A = context.hilbert(6)
    adj, det = oracle.adj_det([[fraction(x._mpf_) for x in row] for row in A.tolist()])
    X = paradj.inv(A)
    assert type(X) is context.matrix
    assert type(paradj.det(A)) is context.mpf
    for row, expected in zip(X.tolist(), adj, strict=True):
        assert row == [context.fdiv(*(x / det).as_integer_ratio()) for x in expected]


def test_bits_beyond_the_working_precision_are_read():
    assert paradj.det(mpmath.matrix([[2**90 + 1, 2**90], [1, 1]])) == 1
    b = mpmath.matrix([2**90 + 1, 2**90])
    assert paradj.solve(fp.matrix([[1, 1], [0, 1]]), b)[0] == 1


@pytest.mark.parametrize("library", [sympy, symengine])
def test_symbolic_numbers_on_the_right_are_not_rounded_first(library):
    B = library.Matrix([library.Rational(1, 3) + library.I, 0.5])
    with mpmath.workprec(200):
        assert list(paradj.adjugate(mpmath.diag([1, 3]), times=B)) == [1 + 3j, 0.5]
    with pytest.raises(TypeError, match=r"A\.tolist\(\)"):
        paradj.solve(mpmath.eye(1), [library.Symbol("x")])


@pytest.mark.parametrize("context", [mpmath.mp, fp, iv], ids=["mp", "fp", "iv"])
def test_complex_entries(context):
    A = context.matrix([[1 + 1j, 2], [3, 4j]])
    assert paradj.det(A) == context.mpc(-10, 4)
    assert paradj.cofactor_matrix(A)[0, 0] == context.mpc(0, 4)


def test_long_residues():
    modulus = 2**127 - 1
    third = pow(3, -1, modulus)
    assert int(paradj.inv(mpmath.matrix([[3]]), modulus=modulus)[0, 0]) == third
    assert ends(paradj.inv(iv.matrix([[3]]), modulus=modulus)[0, 0]) == (third, third)
    with pytest.raises(ValueError, match="cannot hold residues"):
        paradj.inv(fp.matrix([[3]]), modulus=modulus)
    with pytest.raises(TypeError, match="whole numbers"):
        paradj.det(mpmath.matrix([[0.5]]), modulus=7)


def test_points_give_the_tightest_interval():
    low, high = ends(paradj.inv(iv.matrix([[3]]))[0, 0])
    assert low < Fraction(1, 3) < high == low + Fraction(1, 2**54)


@pytest.mark.parametrize("n", [1, 2, 3, 5])
@pytest.mark.parametrize("radius", [2.0**-40, 4.0])
def test_intervals_enclose_every_matrix_within(n, radius):
    generator = random.Random(n)
    centres = [[generator.randint(1, 99) for _ in range(n)] for _ in range(n)]
    A = iv.matrix([[iv.mpf([x - radius, x + radius]) for x in row] for row in centres])
    adj, det = paradj.adj_det(A)
    X = paradj.solve(A, [1] * n) if radius < 1 else None
    for _ in range(4):
        corner = [[generator.choice(ends(x)) for x in row] for row in A.tolist()]
        cofactors, value = oracle.adj_det(corner)
        pairs = [(det, value), (paradj.det(A), value)]
        pairs += [(adj[i, j], cofactors[i][j]) for i in range(n) for j in range(n)]
        if X is not None:
            pairs += [(X[i], sum(cofactors[i]) / value) for i in range(n)]
        for interval, x in pairs:
            low, high = ends(interval)
            assert low <= x <= high
            assert radius > 1 or high - low < abs(x) / 10**6


def test_complex_intervals():
    tenth = iv.mpf("0.1")
    A = iv.matrix([[iv.mpc(0, tenth), 1, 0], [0, tenth, 0], [0, 0, 1]])
    x = paradj.inv(A)[0, 1]
    assert 0 in x.real and 100 in x.imag and x.imag.delta < 1e-10


def test_refusals():
    wide = iv.matrix([[iv.mpf([-1, 1])]])
    with pytest.raises(paradj.SingularMatrixError, match="holds zero"):
        paradj.inv(wide)
    with pytest.raises(TypeError, match=r"needs an iv\.matrix"):
        paradj.solve(mpmath.matrix([[1]]), wide)
    for A in mpmath.matrix([[mpmath.inf]]), iv.matrix([[iv.mpf([0, "inf"])]]):
        with pytest.raises(ValueError, match=r"entry \(0, 0\).*infinity"):
            paradj.det(A)
