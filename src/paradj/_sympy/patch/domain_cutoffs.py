"""Which calls of `DomainMatrix` the patch takes: those that it answers alike, and sooner."""

from functools import lru_cache
from math import inf
from typing import Literal, get_args

from flint import fmpz
from sympy.polys.domains.domain import Domain
from sympy.polys.matrices import DomainMatrix
from sympy.polys.matrices.dfm import DFM

from paradj._bridge import binding
from paradj._matrix import Flint
from paradj._options import Form
from paradj._sympy.containers.flint_numbers import has_flint_matrix
from paradj._sympy.domains import coefficients, sides
from paradj._sympy.domains.lifts import lift_of
from paradj._sympy.patch import costs, entry_parts

Call = Literal["adjugate", "det", "inv", "inv_den", "solve_den", "charpoly"]

# The least orders served, as in `Call`: where at least half of the entries are non-zero, and where
# fewer are. The `patch` benchmark checks them.
_Orders = tuple[float, float, float, float, float, float]
_NEVER: _Orders = inf, inf, inf, inf, inf, inf
MIN_ORDERS: dict[str, tuple[_Orders, _Orders]] = {
    # SymPy has FLINT for det, inv and a dense charpoly.
    "FLINT's integers": ((2, 40, inf, 8, 12, 24), (2, 48, inf, 16, 32, 24)),
    "FLINT's rationals": ((2, 48, 40, 8, 12, 12), (2, 48, 40, 16, 32, 16)),
    # A singular matrix of residues is rejected by FLINT in less time than we could tell.
    "FLINT's residues": ((2, 512, inf, 12, 16, inf), (2, 256, inf, 16, 64, 24)),
    "numbers": ((3, 12, 12, 12, 16, 12), (3, 12, 24, 16, 64, 24)),
    "gaussian": ((2, 8, 10, 8, 12, 8), (3, 8, 12, 10, 16, 10)),
    "algebraic": ((2, 5, 6, 5, 8, 5), (2, 5, 10, 6, 10, 6)),
    "polynomials": ((2, 4, inf, 4, 5, 6), (2, 4, inf, 5, 6, 8)),
    "polynomials modulo p": ((2, 4, inf, 6, 10, 6), (2, 5, inf, 8, 12, 8)),
    "polynomials over fractions": ((2, 3, inf, 3, 5, inf), (2, 3, inf, 4, inf, inf)),
    "fractions": ((2, 4, 4, 4, 4, 5), (2, 4, 4, 4, 5, 8)),
    # For the others, SymPy's result is equal to ours in value only.
    "other fractions": ((2, 4, 4, 5, 8, 6), (8, 4, 4, 6, 10, 12)),
    "other quotients": ((2, 8, 10, 8, 12, 8), (3, 8, 12, 10, 16, 10)),
    "expressions": ((2, 3, 3, 5, 5, 8), (2, 3, 3, 8, 16, 12)),
    "raw expressions": ((8, *_NEVER[1:]), (12, *_NEVER[1:])),
    # SymPy's rounding errors decide which entries and coefficients are zero.
    "floats": (_NEVER, _NEVER),
    "unknown": ((2, *_NEVER[1:]), _NEVER),
}
_EQUAL_IN_VALUE = {"other fractions", "other quotients", "expressions"}
_COLUMNS = {call: k for k, call in enumerate(get_args(Call))}

# With fewer entries than this in the mean row, SymPy's elimination has next to nothing to do.
MIN_ROW_ENTRIES = 2.5
# The same for a few columns of numbers, which take it only linear time on a band.
MIN_ROW_ENTRIES_FOR_COLUMNS = 8

# The least numbers of rows and columns for an echelon form: in the field, and fraction-free.
MIN_ECHELON_ORDERS: dict[str, tuple[float, float]] = {
    "FLINT's integers": (12, 24),
    "FLINT's rationals": (12, 24),
    "FLINT's residues": (16, 32),
    "numbers": (12, 24),
    "gaussian": (8, 16),
    "algebraic": (8, 10),
    "polynomials": (inf, 7),
    "polynomials modulo p": (inf, 10),
    "fractions": (3, 4),
    "other fractions": (3, 8),
    "expressions": (3, inf),
}
# paradj writes the zeros of a reduced form too, which SymPy never touches.
MAX_ZEROS_PER_NUMBER = 16
MAX_ZEROS_PER_POLYNOMIAL = 64


def is_served(call: Call, A: DomainMatrix, form: Form | None) -> bool:
    n: int = A.shape[0]
    if n < 2 or n != A.shape[1]:
        return False
    kind = _kind(A.domain)
    dense, sparse = (orders[_COLUMNS[call]] for orders in MIN_ORDERS[kind])
    if n < min(dense, sparse):
        return False
    if form is None and (
        kind == "raw expressions" or (kind in _EQUAL_IN_VALUE and call != "adjugate")
    ):
        return False
    if holds_floats(A):
        return False
    if call == "adjugate":
        return n >= max(dense, sparse) or n >= (dense if 2 * A.nnz() >= n * n else sparse)
    if not binding.AVAILABLE:
        return False
    if type(A.rep) is DFM:  # Counting its entries would take as long as FLINT's whole work.
        if call in ("det", "inv"):
            return n >= dense and _looks_full(A.rep.rep)
        if call == "charpoly" and _looks_full(A.rep.rep):
            return n >= dense
    entries = A.nnz()
    if n < (dense if 2 * entries >= n * n else sparse):
        return False
    if call == "det":  # SymPy stops at a column of zeros.
        return len(set().union(*A.rep.to_sdm().values())) == n
    if entries < MIN_ROW_ENTRIES * n:
        return False
    # Among numbers, and in `inv`, SymPy's entries do not grow to the size of the determinant.
    is_short = call == "inv" or kind == "numbers" or kind.startswith("FLINT")
    return call == "charpoly" or not is_short or _is_coupled(call, A, entries)


def is_echelon_served(A: DomainMatrix, form: Form | None, divides: bool = True) -> bool:
    height, width = A.shape
    if height < 3 or width < 3 or not binding.AVAILABLE:
        return False
    domain = A.domain
    has_variables = domain.is_Composite or domain.is_EX
    if not (has_variables or domain.is_AlgebraicField) and min(height, width) < 8:
        return False
    kind = _kind(domain.get_field() if divides and domain.is_PolynomialRing else domain)
    least = MIN_ECHELON_ORDERS.get(kind, (inf, inf))[not divides]
    if min(height, width) < least or (form is None and kind in _EQUAL_IN_VALUE):
        return False
    rows = A.rep.to_sdm().values()
    entries = sum(map(len, rows))
    if len(rows) < least or entries < MIN_ROW_ENTRIES * len(rows):
        return False
    if has_variables:
        is_full = height * width <= MAX_ZEROS_PER_POLYNOMIAL * entries
        return is_full and costs.depth(rows) >= costs.MIN_DEPTH and not holds_floats(A)
    if entries < MIN_ROW_ENTRIES_FOR_COLUMNS * len(rows) and entries < least * len(rows):
        return False
    return height * width <= MAX_ZEROS_PER_NUMBER * entries and 2 * costs.depth(rows) >= least - 1


def holds_floats(A: DomainMatrix) -> bool:
    """Whether there are floats among expressions, which the domain does not tell."""
    return bool(A.domain.is_EX or A.domain.is_EXRAW) and entry_parts.has_floats(A.to_Matrix())


def _is_coupled(call: Call, A: DomainMatrix, entries: int) -> bool:
    """False for what SymPy does in time linear in the entries: blocks, or a column on a band."""
    n = A.shape[0]
    if call == "solve_den" and entries < MIN_ROW_ENTRIES_FOR_COLUMNS * n:
        return False
    # More than a triangle's worth for a column; a triangle's inverse is cubic work.
    if entries > (0.75 if call == "solve_den" else 0.5) * n * n:
        return True
    return 2 * _reach(A.rep.to_sdm()) > n and bool(2 * max(map(len, A.scc())) > n)


def _reach(rows: dict[int, dict[int, object]]) -> int:
    """Count the indices that the longest row leads to. It rules out most blocks before `scc`."""
    longest = max(rows.values(), key=len)
    new = set(longest)
    seen = set(new)
    while new:
        new = set().union(*(rows.get(i, ()) for i in new)) - seen
        seen |= new
    return len(seen)


def _looks_full(matrix: Flint) -> bool:
    """Whether a fair part of the antidiagonal is non-zero, on both sides of the diagonal."""
    n = matrix.nrows()
    upper = sum(bool(matrix[i, n - 1 - i]) for i in range(n // 2))
    lower = sum(bool(matrix[n - 1 - i, i]) for i in range(n // 2))
    return bool(8 * min(upper, lower) >= n)


def _kind(domain: Domain) -> str:
    if domain.is_ZZ or domain.is_QQ:
        name = "integers" if domain.is_ZZ else "rationals"
        return f"FLINT's {name}" if has_flint_matrix(domain) else "numbers"
    if domain.is_EX or domain.is_EXRAW:
        return "expressions" if domain.is_EX else "raw expressions"
    ground = coefficients.ground_of(domain)
    if not ground.is_Exact:
        return "floats"
    modulus = sides.characteristic(domain)
    is_number = ground.is_ZZ or ground.is_QQ or ground.is_FiniteField
    is_gaussian = ground.is_ZZ_I or ground.is_QQ_I
    if ground.is_FiniteExtension or (modulus and not _is_prime(modulus)):
        # SymPy's elimination raises an error at a pivot that is a zero divisor.
        return "unknown" if lift_of(domain) is None else "other quotients"
    if not (is_number or is_gaussian or ground.is_AlgebraicField):
        return "unknown"
    if domain is ground:
        if is_number:
            return "FLINT's residues" if has_flint_matrix(domain) else "numbers"
        return "gaussian" if is_gaussian else "algebraic"
    if domain.is_FractionField:  # SymPy has a normal form only over rings with a gcd of contents.
        is_normal = domain.domain is ground and not modulus and (is_number or ground.is_ZZ_I)
        return "fractions" if is_normal else "other fractions"
    if not _has_fractions(domain):
        return "polynomials modulo p" if modulus else "polynomials"
    is_normal = domain.domain.is_FractionField and _kind(domain.domain) == "fractions"
    return "polynomials over fractions" if is_normal else "unknown"


def _has_fractions(domain: Domain) -> bool:
    return domain.is_FractionField or (domain.is_PolynomialRing and _has_fractions(domain.domain))


@lru_cache(maxsize=16)
def _is_prime(modulus: int) -> bool:
    return bool(fmpz(modulus).is_probable_prime())
