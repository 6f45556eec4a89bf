"""Subclasses that have arithmetic of their own, and those that have not."""

import enum
import numbers
import operator
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction

import flint
import numpy as np
import oracle
import pytest
import sympy
from ring_samples import KERNEL_METHODS

import paradj

ROWS = [[2, 3, 5], [6, 1, 4], [3, 3, 2]]
ADJ, DET = oracle.adj_det(ROWS)
BASES = [int, float, complex, Fraction, Decimal, np.int64, np.float32, flint.fmpz, flint.fmpq]


def mapped(convert, rows):
    return [[convert(x) for x in row] for row in rows]


def value(x):
    if isinstance(x, flint.fmpz_poly):
        return int(x[0])
    return int(x.real if isinstance(x, complex) else x)


def modulo_7(base, names=("add", "sub", "mul"), **members):
    def method(name):
        return lambda a, b: kind(getattr(operator, name)(value(a), value(b)) % 7)

    kind = type("Mod7", (base,), members | {f"__{name}__": method(name) for name in names})
    return kind


def assert_modulo_7(result, kind):
    adj, det = result
    assert {type(x) for row in adj for x in row} == {type(det)} == {kind}
    assert (mapped(value, adj), value(det)) == (mapped(lambda x: x % 7, ADJ), DET % 7)


class Field7:
    def __init__(self, kind):
        self.zero, self.one = kind(0), kind(1)

    def is_zero(self, a):
        return value(a) == 0

    def exact_div(self, a, b):
        return a * type(b)(pow(value(b), -1, 7))


@pytest.mark.parametrize("base", [*BASES, flint.fmpz_poly])
def test_overriding_subclass_is_its_own_ring(base):
    kind = modulo_7(base)
    rows = mapped(kind, ROWS)
    assert_modulo_7(paradj.adj_det(rows), kind)
    assert_modulo_7(paradj.adj_det(rows, ring=Field7(kind)), kind)
    array = np.fromiter((x for row in rows for x in row), object).reshape(3, 3)
    assert_modulo_7(paradj.adj_det(array), kind)
    assert type(paradj.adjugate([[kind(3)]])[0][0]) is kind
    with pytest.raises(TypeError, match="arithmetic of its own"):
        paradj.adj_det(rows, modulus=5)
    with pytest.raises(ValueError, match="does not fit"):
        paradj.adj_det(rows, "multimodular")

    mixed = [ROWS[0], [np.int8(6), True, 4], rows[2]]
    assert_modulo_7(paradj.adj_det(mixed), kind)
    assert_modulo_7(paradj.adj_det(mixed, ring=Field7(kind)), kind)


def test_field_of_four_elements_on_int(rng):
    class GF4(int):
        def __add__(self, other):
            return GF4(self ^ other)

        __sub__ = __add__

        def __mul__(self, other):
            return GF4([[0, 0, 0, 0], [0, 1, 2, 3], [0, 2, 3, 1], [0, 3, 1, 2]][self][other])

    assert paradj.adj_det(mapped(GF4, [[2, 1], [1, 2]])) == ([[2, 1], [1, 2]], 2)
    rows = [[GF4(rng.randrange(4)) for _ in range(4)] for _ in range(4)]
    assert paradj.adj_det(rows) == oracle.adj_det(rows, GF4(0), GF4(1))


@pytest.mark.parametrize("abc", [numbers.Integral, numbers.Rational])
def test_registration_does_not_make_a_number(abc):
    class Box:
        def __init__(self, x):
            self.numerator, self.denominator = x, 1

        def __int__(self):
            return self.numerator

    kind = abc.register(modulo_7(Box))
    assert_modulo_7(paradj.adj_det(mapped(kind, ROWS)), kind)


def test_class_that_claims_to_be_builtin():
    kind = modulo_7(int, __module__="builtins")
    assert_modulo_7(paradj.adj_det(mapped(kind, ROWS)), kind)


@pytest.mark.parametrize("names", [("add", "mul"), ("add", "sub"), ("sub", "mul"), ("mul",)])
def test_operator_that_leaves_the_class_is_refused(names):
    with pytest.raises(TypeError, match=r"entry \(0, 0\) of type Mod7.*gives a plain int"):
        paradj.adj_det(mapped(modulo_7(int, names), ROWS))


def test_ring_whose_zero_drops_the_class_is_refused():
    with pytest.raises(TypeError, match="their sum is a plain int"):
        paradj.adj_det(mapped(modulo_7(int), ROWS), ring=Field7(int))


@pytest.mark.kernel
@pytest.mark.parametrize("base", [*BASES, flint.fmpz_poly])
def test_subclass_without_arithmetic_stays_a_number(base):
    kind = type("Named", (base,), {"__repr__": lambda self: "named"})
    assert paradj.adj_det(mapped(kind, ROWS), "multimodular") == (ADJ, DET)


@pytest.mark.kernel
@pytest.mark.parametrize("base", [enum.IntEnum, enum.IntFlag])
def test_enums_stay_numbers(base):
    kind = base("Kind", {f"k{k}": k for k in range(1, 7)})
    assert paradj.adj_det(mapped(kind, ROWS), "multimodular") == (ADJ, DET)
    assert paradj.adj_det(mapped(kind, ROWS), modulus=7)[1] == DET % 7


def test_subclass_of_a_sympy_number():
    sympy = pytest.importorskip("sympy")

    def new(cls, x):
        self = sympy.Expr.__new__(cls)
        self.p = x
        return self

    kind = modulo_7(sympy.Integer, __new__=new)
    assert_modulo_7(paradj.adj_det(mapped(kind, ROWS)), kind)


def test_subclass_of_a_sympy_symbol_stays_an_expression():
    sympy = pytest.importorskip("sympy")
    x = type("Own", (sympy.Symbol,), {"__mul__": lambda a, b: sympy.Mul(a, b)})("x")
    assert paradj.adj_det(sympy.Matrix([[x, 1], [2, x]]))[1] == x**2 - 2


class Wrapping(np.ndarray):
    def __array_ufunc__(self, ufunc, method, *inputs, **options):
        return (getattr(ufunc, method)(*map(np.asarray, inputs), **options) % 7).view(Wrapping)


class WrappingMatrix(flint.fmpz_mat):
    def __mul__(self, other):
        return flint.nmod_mat(self, 7) * other


WRAPPING = np.array(ROWS).view(Wrapping)
REFUSED = [WRAPPING, list(WRAPPING), WrappingMatrix(ROWS)]


@pytest.mark.parametrize("matrix", [*REFUSED, WRAPPING[None]])
def test_container_with_its_own_arithmetic_is_refused(matrix):
    with pytest.raises(TypeError, match=r"Wrapping\w* overrides the arithmetic of \w+; pass"):
        paradj.adj_det(matrix)


@pytest.mark.kernel
@pytest.mark.parametrize("matrix", [*REFUSED, mapped(modulo_7(int), ROWS)])
def test_distributed_refuses_own_arithmetic(matrix):
    pytest.importorskip("dask.array")
    from paradj import distributed

    with pytest.raises(TypeError, match=r"Wrapping|Mod7"):
        distributed.adj_det(matrix)


@pytest.mark.thorough
def test_quantity_is_refused():
    units = pytest.importorskip("astropy.units")
    matrix = np.array(ROWS) * units.m
    for form in matrix, list(matrix), mapped(lambda x: x, matrix):
        with pytest.raises(TypeError, match=r"Quantity.*pass"):
            paradj.adj_det(form)
    assert paradj.adj_det(matrix.value)[1] == DET


@pytest.mark.filterwarnings("ignore::PendingDeprecationWarning")
def test_plain_containers_are_served(tmp_path):
    on_disk = np.memmap(tmp_path / "matrix", np.int64, "w+", shape=(3, 3))
    on_disk[:] = ROWS
    view = np.array(ROWS).view(type("View", (np.ndarray,), {}))
    vector = type("Vector", (list,), {"__add__": None})
    for matrix in np.matrix(ROWS), on_disk, view, list(view), vector(map(vector, ROWS)):
        adj, det = paradj.adj_det(matrix)
        assert (np.asarray(adj).tolist(), det) == (ADJ, DET)
    assert paradj.adj_det(type("Plain", (flint.fmpz_mat,), {})(ROWS))[1] == DET


def test_galois_is_not_imported():
    code = (
        "import sys, numpy, paradj; paradj.adj_det(numpy.eye(2)); sys.exit('galois' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


# (p, degree, irreducible polynomial, primitive element). Naming them spares galois its search.
FIELDS = [
    (2, 1, None, None),
    (7, 1, None, 3),
    (2**89 - 1, 1, None, 3),
    (2, 8, "x^8 + x^4 + x^3 + x^2 + 1", "x"),
    (2, 8, "x^8 + x^4 + x^3 + x + 1", "x + 1"),  # x does not generate this one.
    (3, 2, "x^2 + 1", "x + 1"),
    (2, 127, "x^127 + x + 1", "x"),
]


def make_field(p, degree, irreducible, primitive):
    galois = pytest.importorskip("galois")
    options = {"primitive_element": primitive, "verify": False, "compile": "python-calculate"}
    if degree > 1:
        galois.GF(p, compile="python-calculate")
    return galois.GF(p, degree, irreducible_poly=irreducible, **options)


@pytest.fixture(scope="module", params=FIELDS, ids=lambda f: f"{f[0]}^{f[1]}")
def field(request):
    return make_field(*request.param)


def random_array(field, rng, *shape):
    labels = [rng.randrange(field.order) for _ in range(np.prod(shape))]
    return field(np.array(labels, object).reshape(shape).astype(field.dtypes[0]))


def expected(matrix):
    adj, det = oracle.adj_det(mapped(lambda x: x, matrix), type(matrix)(0), type(matrix)(1))
    return mapped(int, adj), int(det)


@pytest.mark.thorough_except(n=[0, 3])
@pytest.mark.parametrize("n", [0, 1, 2, 3])
def test_galois_array(field, n, rng):
    regular = random_array(field, rng, n, n)
    singular = regular.copy()
    singular[-1:] = singular[:1]
    methods = ["auto", "paradj", "division-free"]
    methods += KERNEL_METHODS * (field.degree == 1)
    for matrix in regular, singular:
        want = expected(matrix)
        for method in methods:
            adj, det = paradj.adj_det(matrix, method)
            assert type(adj) is type(det) is field
            assert (adj.dtype, adj.shape, det.shape) == (matrix.dtype, (n, n), ())
            assert (adj.tolist(), int(det)) == want
        cofactors = paradj.cofactor_matrix(matrix)
        assert type(cofactors) is field
        assert cofactors.T.tolist() == want[0]


def test_galois_stack(field, rng):
    stack = random_array(field, rng, 2, 1, 2, 2)
    adj, det = paradj.adj_det(stack)
    assert type(adj) is type(det) is field
    for k in range(2):
        assert (adj[k, 0].tolist(), int(det[k, 0])) == expected(stack[k, 0])
    assert [x.shape for x in paradj.adj_det(stack[:0])] == [(0, 1, 2, 2), (0, 1)]


def test_galois_rows_and_scalars(field, rng):
    matrix = random_array(field, rng, 3, 3)
    matrix[0, 0] = field.characteristic - 1
    scalars = mapped(lambda x: x, matrix)
    objects = np.fromiter((x for row in scalars for x in row), object).reshape(3, 3)
    want = expected(matrix)
    for form in list(matrix), scalars, objects, [[-1, *scalars[0][1:]], *scalars[1:]]:
        adj, det = paradj.adj_det(form)
        assert {type(x) for row in adj for x in row} == {type(det)} == {field}
        assert (mapped(int, adj), int(det)) == want


def test_galois_values_and_refusals():
    prime, extension = make_field(*FIELDS[1]), make_field(*FIELDS[3])
    matrix = extension([[2, 3], [7, 9]])
    assert int(paradj.adj_det(matrix)[1]) == 27
    assert int(paradj.adj_det(make_field(*FIELDS[0])([[1, 1, 0], [0, 1, 1], [1, 0, 1]]))[1]) == 0
    assert int(paradj.adj_det(prime(ROWS), modulus=7)[1]) == DET % 7
    for options in {"modulus": 256}, {"modulus": 2}, {"ring": Field7(int)}:
        with pytest.raises(ValueError, match="its own ring"):
            paradj.adj_det(matrix, **options)
    with pytest.raises(TypeError, match=r"entry \(1, 0\).*not in one field"):
        paradj.adj_det([matrix[0], prime([1, 2])])
    with pytest.raises(TypeError, match="expected a scalar"):
        paradj.adj_det([matrix, matrix])
    with pytest.raises(ValueError, match="square"):
        paradj.adj_det(matrix[0])


def test_a_class_without_a_module():
    x = sympy.Symbol("x")
    f = sympy.Function("f")(x)
    assert paradj.det([[f, 1], [2, x]]) == f * x - 2
