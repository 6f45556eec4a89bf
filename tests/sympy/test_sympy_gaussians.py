"""Small matrices over ZZ_I and QQ_I, against SymPy's own elimination."""

from random import Random

import pytest
from sympy import QQ, QQ_I, ZZ, ZZ_I
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.exceptions import DMNonInvertibleMatrixError

import paradj


def draw(domain, height, width, bits, random):
    def part():
        x = random.randint(-(2**bits), 2**bits)
        return x if domain is ZZ_I else QQ(x, random.randint(1, 6))

    rows = [[domain(part(), part()) for _ in range(width)] for _ in range(height)]
    return DomainMatrix(rows, (height, width), domain)


@pytest.mark.parametrize("domain", [ZZ_I, QQ_I], ids=str)
@pytest.mark.parametrize("bits", [2, 30, 520])
@pytest.mark.parametrize("n", [1, 2, 3, 5])
def test_results_and_their_types(domain, bits, n):
    random = Random(n + bits)
    A, B = draw(domain, n, n, bits, random), draw(domain, n, 2, bits, random)
    det, inverse, expected = paradj.det(A), paradj.inv(A), A.to_field().inv()
    assert det == A.det()
    assert inverse == expected
    assert paradj.solve(A, B) == expected * B.to_field()
    assert {type(det.x), type(det.y)} == {domain.dom.dtype}
    assert {type(c) for z in inverse.to_list_flat() for c in (z.x, z.y)} == {QQ.dtype}


@pytest.mark.parametrize("unit", [(1, 0), (0, 1), (-1, 0), (0, -1)])
def test_a_determinant_at_hadamards_bound(unit):
    rows = [[ZZ_I((-1) ** (i & j).bit_count()) for j in range(8)] for i in range(8)]
    rows[0] = [z * ZZ_I(*unit) for z in rows[0]]
    assert paradj.det(DomainMatrix(rows, (8, 8), ZZ_I)) == ZZ_I(*unit) * ZZ(8**4)


@pytest.mark.parametrize("domain", [ZZ_I, QQ_I], ids=str)
@pytest.mark.parametrize("factor", [(0, 0), (2, 1)])
def test_a_singular_matrix(domain, factor):
    rows = draw(domain, 5, 5, 8, Random(1)).to_list()
    rows[4] = [z * domain(*factor) for z in rows[0]]
    A = DomainMatrix(rows, (5, 5), domain)
    assert paradj.det(A) == domain.zero
    with pytest.raises(DMNonInvertibleMatrixError):
        paradj.inv(A)
