"""The methods of SymPy's matrix classes that `patch_sympy` serves."""

from sympy import MatrixBase
from sympy.matrices import inverse
from sympy.matrices.sparse import SparseRepMatrix

from paradj._sympy.patch import PatchedMethod, charpolys, determinants, echelons, inverses

PATCHED_METHODS: dict[tuple[object, str], PatchedMethod] = {
    (MatrixBase, "adjugate"): determinants.adjugate,
    (MatrixBase, "cofactor_matrix"): determinants.cofactor_matrix,
    (MatrixBase, "det"): determinants.det,
    (MatrixBase, "_eval_determinant"): determinants.det,
    (MatrixBase, "_eval_det_bareiss"): determinants.det_of_block,
    (MatrixBase, "minor"): determinants.minor,
    (MatrixBase, "inv"): inverses.inv,
    (inverse, "_inv_DM"): inverses.inv_in_domain,
    (MatrixBase, "pow"): inverses.power,
    (MatrixBase, "solve"): inverses.solve,
    (SparseRepMatrix, "solve"): inverses.solve_sparse,
    (MatrixBase, "rank"): echelons.rank,
    (MatrixBase, "rref"): echelons.rref,
    (MatrixBase, "gauss_jordan_solve"): echelons.gauss_jordan_solve,
    (MatrixBase, "LUsolve"): echelons.lu_solve,
    (MatrixBase, "charpoly"): charpolys.of_matrix,
}
