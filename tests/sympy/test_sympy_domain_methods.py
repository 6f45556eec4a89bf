"""`DomainMatrix` under the patch, against SymPy's own methods."""

from functools import cache
from random import Random

import pytest
from sympy import CC, EX, EXRAW, GF, QQ, QQ_I, RR, ZZ, ZZ_I, I, Poly, S, sin, sqrt
from sympy.abc import x, y
from sympy.polys.agca.extensions import FiniteExtension
from sympy.polys.matrices import DomainMatrix
from sympy.polys.polyerrors import CoercionFailed, ExactQuotientFailed

import paradj
from paradj import _pipeline
from paradj._bridge import binding
from paradj._sympy.patch import charpolys, domain_cutoffs, domain_methods, pivot_signs

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")  # It sorts residues.

HALF, ROOT = S.Half, QQ.algebraic_field(sqrt(2))
# Each domain, with the elements that its entries are multiples of.
SAME = {
    ZZ: [1, 1, 2**70],
    QQ: [1, HALF, S(2**40) / 3**32],
    GF(2): [1],
    GF(3): [1],
    GF(65521): [1, 999],
    GF(2**127 - 1): [1, 2**100],
    ZZ_I: [1, I],
    QQ_I: [HALF, I],
    ROOT: [1, sqrt(2) / 3],
    ZZ[x]: [1, x],
    QQ[x, y]: [HALF, x, y],
    ZZ[x][y]: [1, x, y],
    ZZ_I[x]: [I, x],
    ROOT[x]: [sqrt(2), x],
    GF(3)[x]: [1, x],
    GF(65521)[x]: [1, x],
    ZZ.frac_field(x): [1, x, 1 / (1 - x)],
    QQ.frac_field(x, y): [HALF, y, 1 / x],
    ZZ_I.frac_field(x): [I, 1 / x],
    ZZ.frac_field(y)[x]: [x, 1 / y],
}
SAME_VALUE = {
    GF(7).frac_field(x): [1, x],
    ROOT.frac_field(x): [sqrt(2), x],
    FiniteExtension(Poly(x**2 + 1, x, domain=QQ)): [1, x],
    EX: [1, 1, 1, sin(x)],
}
LEFT_ALONE = {RR: [0.1], CC: [0.1, I / 3], EXRAW: [1, sin(x)], GF(6): [1]}
GENERATORS = {str(domain): pool for domain, pool in (SAME | SAME_VALUE | LEFT_ALONE).items()}
CALLS = {
    "det": lambda A, b: A.det(),
    "inv": lambda A, b: A.inv(),
    "charpoly": lambda A, b: A.charpoly(),
    "inv_den": lambda A, b: A.inv_den(),
    "solve_den": lambda A, b: A.solve_den(b),
    "by charpoly": lambda A, b: A.solve_den(b=b, method="charpoly"),
    "adj_det": lambda A, b: A.adj_det(),
}
# Without the kernel the patch takes only the adjugate.
LEAST_SERVED = 3 if binding.AVAILABLE else 1


@pytest.fixture
def every_order(monkeypatch):
    """Lower the cut-offs, so that small matrices take the routes of large ones."""
    for kind, (dense, _) in domain_cutoffs.MIN_ORDERS.items():
        orders = tuple(n if n == float("inf") else 2 for n in dense)
        monkeypatch.setitem(domain_cutoffs.MIN_ORDERS, kind, (orders, orders))
    monkeypatch.setattr(domain_cutoffs, "MIN_ROW_ENTRIES", 0)
    monkeypatch.setattr(domain_cutoffs, "MIN_ROW_ENTRIES_FOR_COLUMNS", 0)


@pytest.fixture
def served(monkeypatch):
    """The calls that reached paradj."""
    seen = []
    for module, name in (_pipeline, "compute"), (charpolys, "charpoly"):
        own = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *a, own=own: seen.append(a) or own(*a))
    return seen


@cache
def generators(domain):
    return [domain.from_sympy(S(g)) for g in GENERATORS[str(domain)]]


def random_matrix(random, domain, shape, density=1):
    pool = generators(domain)

    def entry():
        if random.random() >= density:
            return domain.zero
        return sum(
            (g * domain.convert(random.randint(-1, 2)) for g in random.choices(pool, k=2)),
            domain.zero,
        )

    rows = [[entry() for _ in range(shape[1])] for _ in range(shape[0])]
    return DomainMatrix(rows, shape, domain, fmt=random.choice(["dense", "sparse"]))


def systems(domain, orders, seed=0):
    random = Random(seed)
    for n in orders:
        A = random_matrix(random, domain, (n, n), random.choice([0.6, 0.8, 1]))
        yield A, random_matrix(random, domain, (n, random.choice([1, 2])))


def outcome(call, *operands):
    try:
        return call(*operands)
    except Exception as error:
        return type(error), str(error)


def is_sympys_bug(name, expected):
    """It trips over some domains, such as in sorting residues. There the patch may answer."""
    error = expected[0] if type(expected) is tuple else None
    if error is TypeError:
        return name in ("charpoly", "by charpoly", "adj_det")
    return error is CoercionFailed or error is ExactQuotientFailed


def types(result):
    if isinstance(result, (list, tuple)):
        return type(result), *map(types, result)
    if isinstance(result, DomainMatrix):
        return type(result.rep), set(map(type, result.to_list_flat()))
    return type(result)


def assert_same(calls, *operands):
    expected = {name: outcome(call, *operands) for name, call in calls.items()}
    with paradj.patch_sympy():
        for name, call in calls.items():
            if is_sympys_bug(name, expected[name]):
                continue
            result = outcome(call, *operands)
            assert result == expected[name], (name, operands)
            assert types(result) == types(expected[name]), (name, operands)


@pytest.mark.thorough_except(domain=[ZZ, QQ, GF(3), ZZ_I, ZZ[x]])
@pytest.mark.parametrize("domain", SAME, ids=str)
def test_the_default_patch_gives_sympys_result(domain, every_order, served):
    orders = [0, 1, 2, 3] + ([] if domain.is_Composite else [3, 4, 5])
    for A, b in systems(domain, orders):
        assert_same(CALLS, A, b)
    assert len(served) >= LEAST_SERVED


@pytest.mark.parametrize("domain", SAME_VALUE | LEFT_ALONE, ids=str)
def test_the_default_patch_leaves_what_would_differ(domain, every_order, served):
    calls = {
        name: CALLS[name]
        for name in ("det", "inv", "charpoly", "inv_den", "solve_den", "by charpoly")
    }
    for A, b in systems(domain, [2]):
        assert_same(calls, A, b)
    assert not served


@pytest.mark.thorough_except(domain=[ZZ, QQ, ZZ[x]])
@pytest.mark.parametrize("domain", [*SAME_VALUE, ZZ, QQ, ZZ[x]], ids=str)
def test_a_form_gives_the_same_values(domain, every_order, served):
    def values(name, result):
        if name == "inv":
            return result.to_list_flat(), domain.one
        if isinstance(result, tuple):
            return result[0].to_list_flat(), result[1]
        return result if name == "charpoly" else [result], domain.one

    for A, b in systems(domain, [2, 2] if domain.is_EX else [2, 2, 2, 3], seed=1):
        for name, call in CALLS.items():
            expected = outcome(call, A, b)
            if is_sympys_bug(name, expected):
                continue
            with paradj.patch_sympy(form="auto"):
                result = outcome(call, A, b)
            if isinstance(expected, tuple) and isinstance(expected[0], type):
                assert result == expected
                continue
            (ours, p), (theirs, q) = values(name, result), values(name, expected)
            assert not any(u * q - v * p for u, v in zip(ours, theirs, strict=True)), (name, A)
    assert len(served) >= LEAST_SERVED


@pytest.mark.parametrize("domain", [ZZ, GF(3), GF(2**127 - 1), ZZ_I, GF(3)[x]], ids=str)
def test_the_sign_is_that_of_sympys_pivots(domain):
    signs = set()
    for A, _ in systems(domain, [2, 3, 4, 5] * 5):
        det = A.det()
        sign = pivot_signs.denominator_sign(A)
        assert (sign is None) == (not det)
        if det:
            assert A.rref_den(method="FF")[1] == (det if sign > 0 else -det)
            signs.add(sign)
    assert signs == {1, -1}


def test_an_unlucky_prime_does_not_change_the_sign():
    prime, _ = pivot_signs._point((), 0)
    for rows in [[prime, 1], [1, 1]], [[1, 1, 0], [1, 1 + prime, 1], [1, 2, 5]]:
        A = DomainMatrix.from_list(rows, ZZ)
        assert pivot_signs.denominator_sign(A) * A.det() == A.rref_den(method="FF")[1]


@pytest.mark.kernel
@pytest.mark.thorough_except(density=[0.3])
@pytest.mark.parametrize("domain", [ZZ, QQ, GF(65521)], ids=str)
@pytest.mark.parametrize("density", [0.3, 1])
def test_numbers_past_the_cut_offs(domain, density, served):
    random = Random(2)
    A, b = random_matrix(random, domain, (16, 16), density), random_matrix(random, domain, (16, 1))
    assert_same({name: CALLS[name] for name in ("det", "inv", "inv_den", "solve_den")}, A, b)
    assert served


@pytest.mark.kernel
def test_odd_arguments_go_to_sympy(every_order):
    class Subclass(DomainMatrix):
        pass

    random = Random(3)
    A, b = random_matrix(random, ZZ[x], (3, 3)), random_matrix(random, ZZ[x], (3, 1))
    for operands in [
        (A[:2, :], b[:2, :]),
        (A[:, :2], b),
        (A, b[:2, :]),
        (A, b[:, :0]),
        (A, b.to_Matrix()),
        (A, random_matrix(random, QQ, (3, 1))),
        (A.extract([0, 1, 0], [0, 1, 2]), b),
        (Subclass.from_rep(A.rep), b),
    ]:
        assert_same(CALLS, *operands)
    odd = {"method": lambda: A.inv_den("fast"), "extra": lambda: A.det(1), "none": A.solve_den}
    assert_same(odd)
    assert domain_methods.PATCHED_METHODS[DomainMatrix, "det"](None, A) == A.det()
