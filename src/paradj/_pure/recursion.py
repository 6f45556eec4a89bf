"""Algorithm ParAdjD of Akritas and Malaschonok in any commutative domain, with pivoting.

This is the reference for the kernel's version, and it runs when a `Ring` is given. Names and
numbered steps are the paper's; `A_` stands for its A*, and blocks are laid out [[A, C], [B, D]].
"""

from paradj._matrix import Dense
from paradj._options import Options
from paradj._problem import DETERMINANT, Problem, Result
from paradj._pure.block import Block
from paradj._pure.dense import multiply
from paradj._pure.elimination import find_pivots
from paradj._pure.padding import pad
from paradj._ring import E, Ring
from paradj._runtime.meter import Meter


def cramer(ring: Ring[E], problem: Problem[E], options: Options) -> Result[E]:
    """The recursion knows no shorter way to any result than through the whole adjugate."""
    n, B = problem.order, problem.B
    padded = pad(problem.A.dense(ring.zero).rows, ring.zero, ring.one)
    meter = Meter(options.progress, _work(len(padded)) + (n * n * problem.columns if B else 0))
    det, adj = par_adj_d(Block(padded, ring, meter), ring.one)
    rows = [row[:n] for row in adj.rows[:n]]
    X = multiply(rows, B.rows, meter) if B else rows
    meter.finish()
    if problem.operation is DETERMINANT:
        return Result.of_determinant(det)
    return Result.of(Dense(X, problem.columns), det)


def par_adj_d(matrix: Block[E], γ: E) -> tuple[E, Block[E]]:
    """Return γ^(1-m)·det and γ^(2-m)·adj for a matrix of order m = 2^N.

    Every minor of order k must be divisible by γ^(k-1).
    """
    ring, start = matrix.ring, matrix.meter.done

    # 1.
    if len(matrix.rows) == 2:
        (a, c), (b, d) = matrix.rows
        adj = matrix.like([[d, ring.zero - c], [ring.zero - b, a]])
        return ring.exact_div(a * d - b * c, γ), adj

    # 2.
    A, C, B, D = matrix.split()
    α, A_ = par_adj_d(A, γ)
    if ring.is_zero(α):
        return _pivot(matrix, γ, start)
    β, B_ = par_adj_d(B, γ)
    if ring.is_zero(β):
        return _schur_step(α, A_, C, B, D, γ)

    # 3.
    N, M = B_ @ D / γ, A_ @ C / γ
    F = N * α - M * β

    # 4.
    φ, F_ = par_adj_d(F, α * β)

    # 5.
    φ1, H, L = ring.exact_div(φ, γ), F_ @ A_ / (α * γ), F_ @ B_ / (β * γ)

    # 6.
    H1, L1 = (A_ * φ1 + M @ H) / α, -(M @ L) / α

    return φ1, Block.join((H1, L1), (-H, L))


def _schur_step(
    α: E, A_: Block[E], C: Block[E], B: Block[E], D: Block[E], γ: E
) -> tuple[E, Block[E]]:
    """Finish a step by the Schur complement of A, which does not need det B ≠ 0."""
    M, N = A_ @ C / γ, B @ A_ / γ
    φ, F_ = par_adj_d((D * α - B @ M) / γ, α)
    H = F_ @ N / α
    return φ, Block.join(((A_ * φ + M @ H) / α, -(M @ F_) / α), (-H, F_))


def _pivot(matrix: Block[E], γ: E, start: int) -> tuple[E, Block[E]]:
    """Begin a step again with a non-singular A.

    The second attempt cannot fail, so a step makes at most four calls of half its order and one
    elimination, and the whole recursion stays within O(m³) ring operations.
    """
    m, zero = len(matrix.rows), matrix.ring.zero
    permutation = find_pivots(matrix.rows, m // 2, γ, matrix.ring)
    if permutation is None:  # The rank is below m/2 ≤ m-2, so all cofactors vanish.
        matrix.meter.move_to(start + _work(m))
        return zero, matrix.like([[zero] * m for _ in range(m)])
    matrix.meter.move_to(start)
    det, adj = par_adj_d(matrix.like(permutation.apply(matrix.rows)), γ)
    rows, det = permutation.undo(adj.rows, det, zero)
    return det, matrix.like(rows)


def _work(m: int) -> int:
    """Count the scalar products in the matrix products of a call: six a step, of either kind."""
    return 0 if m == 2 else 3 * _work(m // 2) + 6 * (m // 2) ** 3
