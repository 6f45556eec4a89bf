"""Linear systems, echelon forms and `charpoly` under the patch, beside SymPy without it."""

from random import Random

import pytest
import sympy
from sympy import (
    EX,
    GF,
    QQ,
    QQ_I,
    ZZ,
    ZZ_I,
    Function,
    I,
    Matrix,
    Rational,
    cos,
    linsolve,
    sin,
    solve,
    sqrt,
    symbols,
)
from sympy.core.cache import clear_cache
from sympy.polys.matrices import DomainMatrix

import paradj
from paradj import _pipeline
from paradj._sympy.domains import gaussian_fractions
from paradj._sympy.patch import domain_cutoffs, domain_echelons, matrix_methods

x, y = symbols("x y")
ENTRIES = {
    "integers": lambda a, b: a,
    "rationals": lambda a, b: Rational(a, abs(b) + 1),
    "gaussian": lambda a, b: a + b * I,
    "polynomials": lambda a, b: a * x + b,
    "monomials": lambda a, b: a * x if b % 3 else a,
    "fractions": lambda a, b: a / (x + b % 2),
    "complex": lambda a, b: a * x + b * I,
    "roots": lambda a, b: a + b * sqrt(2),
    "functions": lambda a, b: a * (Function("f")(x), x, 1)[b % 3],
}
DOMAINS = [
    (ZZ, "integers", 9),
    (QQ, "rationals", 9),
    (GF(2), "integers", 12),
    (GF(7), "integers", 9),
    (ZZ_I, "gaussian", 9),
    (QQ_I, "gaussian", 9),
    (ZZ[x], "polynomials", 4),
    (QQ[x, y], "polynomials", 4),
    (ZZ.frac_field(x), "fractions", 4),
    (QQ.frac_field(x), "fractions", 4),
    (ZZ_I.frac_field(x), "complex", 3),
]
SHAPES = "regular", "wide", "tall", "dependent", "inconsistent", "holes"


@pytest.fixture
def served(monkeypatch):
    """Lower the cut-offs to where SymPy is a quick oracle, and list what reaches paradj."""
    for kind, orders in domain_cutoffs.MIN_ECHELON_ORDERS.items():
        lowered = tuple(n if n == float("inf") else 3 for n in orders)
        monkeypatch.setitem(domain_cutoffs.MIN_ECHELON_ORDERS, kind, lowered)
    seen, compute = [], _pipeline.compute
    monkeypatch.setattr(_pipeline, "compute", lambda *a: seen.append(a[0]) or compute(*a))
    clear_cache()
    return seen


def system(kind, shape, n, seed=0):
    """Return [A | b] for about n equations."""
    random = Random(f"{kind} {shape} {seed}")
    height, width = n + (shape == "tall"), n + 1 + (shape == "wide")

    def entry(i, j):
        is_hole = shape == "holes" and random.random() < 0.25
        return 0 if is_hole else ENTRIES[kind](random.randint(-4, 4) or 5, random.randint(-4, 4))

    M = Matrix(height, width, entry)
    if shape in ("tall", "dependent", "inconsistent"):
        M[1, :] = M[0, :] - 2 * M[2, :]
    if shape == "dependent":
        M[:, 1] = -M[:, 0]
    if shape == "inconsistent":
        M[1, -1] += 1
    return M


def outcome(call, *args):
    try:
        return call(*args)
    except (NotImplementedError, ValueError) as error:
        return type(error), str(error)


def described(result):
    """Add the types and formats, which == does not compare."""
    if isinstance(result, (tuple, list)):
        return type(result), list(map(described, result))
    return type(result), getattr(getattr(result, "rep", None), "fmt", None), result


def assert_same(call, *args, form=None):
    expected = outcome(call, *args)
    with paradj.patch_sympy(form=form):
        assert described(outcome(call, *args)) == described(expected), args


def assert_same_value(call, *args, form="auto"):
    def compare(ours, theirs):
        if isinstance(theirs, (tuple, list)):
            assert type(ours) is type(theirs)
            for pair in zip(ours, theirs, strict=True):
                compare(*pair)
        elif isinstance(theirs, sympy.MatrixBase):
            assert (type(ours), ours.shape) == (type(theirs), theirs.shape)
            compare(ours.flat(), theirs.flat())
        elif isinstance(theirs, sympy.Expr):
            names = (ours - theirs).free_symbols
            point = {s: Rational(Random(s.name).randrange(100, 999), 101) for s in names}
            assert abs(complex((ours - theirs).xreplace(point).evalf(30))) < 1e-20
        else:
            assert ours == theirs

    expected = outcome(call, *args)
    with paradj.patch_sympy(form=form):
        compare(outcome(call, *args), expected)


@pytest.mark.kernel
@pytest.mark.parametrize(("domain", "kind", "n"), DOMAINS, ids=str)
def test_domain_matrices_give_the_forms_and_denominators_of_sympy(domain, kind, n, served):
    for seed, shape in enumerate((*SHAPES, "holes", "holes")):
        A = system(kind, shape, n, seed).to_DM(domain)
        A = A.to_dense() if seed % 2 else A
        assert_same(lambda A: (A.rref(), A.rank(), A.nullspace()), A)
        assert_same(lambda A: (A.rref_den(), A.transpose().rref_den(keep_domain=False)), A)
        assert_same(lambda A: A.rref_den(method="FF"), A)
    assert served


@pytest.mark.kernel
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("kind", "n"), [("integers", 9), ("rationals", 9), ("polynomials", 4), ("complex", 3)]
)
def test_solve_and_linsolve_were_imported_before_the_patch(kind, n, shape, served):
    M = system(kind, shape, n)
    unknowns = symbols(f"u:{M.cols - 1}")
    equations = list(M * Matrix([*unknowns, -1]))
    for call in (
        lambda: solve(equations, unknowns),
        lambda: linsolve(equations, unknowns),
        lambda: linsolve(M),
    ):
        served.clear()
        assert_same(call)
        assert served or shape == "holes"


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("cls", [Matrix, sympy.ImmutableMatrix, sympy.SparseMatrix])
@pytest.mark.parametrize(("kind", "n"), [("integers", 9), ("rationals", 3), ("polynomials", 3)])
def test_the_default_patch_gives_the_matrices_and_errors_of_sympy(kind, n, cls, shape, served):
    M = cls(system(kind, shape, n))
    A, b = M[:, :-1], sympy.ImmutableMatrix(M[:, -1])
    assert_same(lambda: (A.rank(), A.rref(), A.rref(pivots=False), A.nullspace()))
    if kind != "polynomials":
        assert_same(lambda: A.LUsolve(b))
        assert_same(lambda: A.gauss_jordan_solve(b, freevar=True))
    assert served


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("kind", "form"),
    [
        ("monomials", "auto"),
        ("monomials", "nested"),
        ("gaussian", "expanded"),
        pytest.param("polynomials", "auto", marks=pytest.mark.thorough),
        pytest.param("roots", "expanded", marks=pytest.mark.thorough),
        pytest.param("functions", "auto", marks=pytest.mark.thorough),
    ],
)
def test_a_form_gives_the_values_and_errors_of_sympy(kind, form, shape, served):
    M = sympy.ImmutableMatrix(system(kind, shape, 3))
    A, b = M[:, :-1], M[:, -1]
    assert_same_value(lambda: (A.rank(), A.rref(), A.nullspace()), form=form)
    assert_same_value(lambda: A.gauss_jordan_solve(b.row_join(2 * b), freevar=True), form=form)
    if shape == "regular":
        assert_same_value(lambda: A.LUsolve(b), form=form)
    assert served or shape == "holes"


def test_parameters_avoid_the_symbols_of_the_system(served):
    M = system("polynomials", "wide", 3).subs(x, symbols("tau0"))
    assert_same_value(lambda: M[:, :-1].gauss_jordan_solve(M[:, -1]))
    assert served


@pytest.mark.kernel
def test_equations_among_expressions_need_a_form(served):
    M = system("functions", "regular", 3)
    A, unknowns = M.to_DM(EX), symbols("u:3")
    equations = list(M * Matrix([*unknowns, -1]))
    assert_same(lambda: linsolve(equations, unknowns))
    assert not served
    assert_same_value(
        lambda: (list(linsolve(equations, unknowns).args[0]), A.rref()[0].to_Matrix())
    )
    assert served


def test_charpoly_with_functions(served):
    name = symbols("lambda")
    A = Matrix([[cos(x), -sin(x), name], [sin(x), cos(x), 0], [sqrt(y), 0, 1]])
    assert_same(lambda: A.charpoly())
    assert not served
    assert_same_value(lambda: (A.charpoly().all_coeffs(), A.charpoly().gen.name))
    assert served
    assert_same(lambda: system("gaussian", "regular", 3)[:, :3].charpoly(y), form="auto")


def test_a_small_matrix_of_irrational_numbers_is_served(served):
    A = Matrix(4, 4, lambda i, j: sympy.Integer(i + 2) ** (j / sympy.S(5)))
    with paradj.patch_sympy(form="auto"):
        assert A.rank() == 4  # It is Vandermonde's matrix of distinct fifth roots.
    assert served


def test_a_hidden_zero_is_no_pivot():
    f = Function("f")(x)
    A = Matrix([[sin(x) ** 2, 1 - cos(x) ** 2, f], [1, 1, x], [y, y, x * y]])
    with paradj.patch_sympy(form="auto"):
        assert (A.rank(), A.rref()[1]) == (2, (0, 2))


@pytest.mark.parametrize("form", [None, "auto"])
def test_options_floats_and_small_calls_stay_with_sympy(form, served):
    M = Matrix([[x, 1, y, 0], [1, x, 0, 1], [y, 2, x, 0]])
    for call in (
        lambda: M.rank(simplify=True),
        lambda: M.rref(iszerofunc=lambda entry: entry.is_zero),
        lambda: M.rref(normalize_last=False),
        lambda: M.nullspace(simplify=True),
        lambda: M[:, :3].LUsolve(M[:, 3], iszerofunc=lambda entry: entry.is_zero),
        lambda: M[:, :3].LUsolve(M[:2, 3]),
        lambda: Matrix(3, 3, lambda i, j: i * x + j * sin(x)).charpoly(simplify=sympy.expand),
        lambda: (system("integers", "dependent", 9) * 0.1).rref(),
        lambda: linsolve(system("integers", "regular", 9) * 0.5),
        lambda: solve([x + y - 1, x - y], [x, y]),
        lambda: DomainMatrix.eye(100, QQ).rref(),
        lambda: (sympy.zeros(0, 3).rref(), sympy.zeros(3, 0).rank()),
    ):
        assert_same(call, form=form)
    assert not served


@pytest.mark.parametrize(
    "common", [1, 1 + I, 6 * I * y, x + 2, x + I, (2 + I) * (x * y - I), x**2 + 1]
)
def test_gaussian_fractions_have_the_lowest_terms_of_sympy(common):
    field, random = ZZ_I.frac_field(x, y).field, Random(0)
    for other in 1, 1 - I, x - I:
        p, q = (
            sum((random.randint(-3, 3) + random.randint(1, 3) * I) * m for m in (1, x, y, x * y))
            for _ in range(2)
        )
        p, q = (
            field.ring(p * common * other),
            field.ring(q * common * sympy.sympify(other).subs(I, -I)),
        )
        assert gaussian_fractions.fraction(field, p, q) == field.new(p, q)


def test_undo_restores_every_hook():
    hooks = [*domain_echelons.PATCHED_METHODS, *matrix_methods.PATCHED_METHODS]
    before = [vars(owner).get(name) for owner, name in hooks]
    patch = paradj.patch_sympy()
    assert all(vars(owner)[name].__wrapped__ for owner, name in domain_echelons.PATCHED_METHODS)
    patch.undo()
    assert [vars(owner).get(name) for owner, name in hooks] == before
