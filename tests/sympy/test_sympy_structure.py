"""Dense `DomainMatrix` objects whose zeros are used before their entries are converted."""

from random import Random

import pytest
from sympy import GF, QQ, RR, ZZ, ZZ_I, I, sqrt
from sympy.abc import x
from sympy.polys.matrices import DomainMatrix

import paradj

ORDER = 17
GENERATORS = {
    domain: domain.from_sympy(generator)
    for domain, generator in [
        (ZZ_I, I),
        (QQ.algebraic_field(sqrt(2)), sqrt(2)),
        (ZZ[x], x),
        (GF(7)[x], x),
        (QQ.frac_field(x), 1 / x),
    ]
}


def shuffled(domain, holds, seed):
    random, lines = Random(seed), range(ORDER)

    def entry():
        return domain(random.randint(1, 5)) + GENERATORS[domain] * domain(random.randint(0, 1))

    rows = [[entry() if holds(i, j) else domain.zero for j in lines] for i in lines]
    A = DomainMatrix(rows, (ORDER, ORDER), domain)
    return A, random.sample(lines, ORDER), random.sample(lines, ORDER)


@pytest.mark.parametrize("domain", GENERATORS, ids=str)
@pytest.mark.parametrize("size", [1, 3])
def test_the_determinant_is_that_of_the_diagonal_blocks(domain, size):
    A, rows, columns = shuffled(domain, lambda i, j: i // size <= j // size, size)
    order = DomainMatrix.eye(ORDER, ZZ).to_dense().extract(rows, columns)
    expected = domain(int(order.det()))
    for k in range(0, ORDER, size):
        expected *= A[k : k + size, k : k + size].det()
    assert paradj.det(A.extract(rows, columns)) == expected


@pytest.mark.parametrize("domain", GENERATORS, ids=str)
def test_a_matrix_that_is_singular_by_its_zeros(domain):
    A, rows, columns = shuffled(domain, lambda i, j: i < j, 0)
    assert paradj.det(A.extract(rows, columns)) == domain.zero


@pytest.mark.parametrize("domain", GENERATORS, ids=str)
def test_a_known_solution_of_a_bidiagonal_system(domain):
    A, rows, columns = shuffled(domain, lambda i, j: j - i in (0, 1), 0)
    A, X = A.extract(rows, columns), A[:, :2]
    found = paradj.solve(A, A * X)
    assert found.to_Matrix() == X.to_Matrix()
    assert paradj.adjugate(A, times=A * X) == X * paradj.det(A)


def test_a_float_that_is_not_finite_is_refused_wherever_it_stands():
    rows = [[RR(i <= j) for j in range(ORDER)] for i in range(ORDER)]
    rows[0][5] = RR("nan")
    with pytest.raises(ValueError, match=r"\(0, 5\)"):
        paradj.det(DomainMatrix(rows, (ORDER, ORDER), RR))
