/* adj(A)·B and det A modulo one prime below PA_PRIME_LIMIT, by Gauss-Jordan elimination. */
#include "binary/cramer.h"
#include "cutoffs.h"
#include "elimination/array_rows.h"
#include "methods/methods.h"

/* A thread solves for so many columns of B at a time. */
enum { BAND = 4 * PA_TILE_ROWS };

static void eliminate(pa_job *job, pa_echelon *T, pa_goal goal)
{
    double square = pa_image_cycles(T->n, 0, goal == PA_FIND_INVERSE);
    /* A row beneath the square takes half as much work again as the mean row within it. */
    double cycles = square * (1 + 1.5 * (double)(T->m - T->n) / (double)T->n);
    pa_gauss_jordan(job, T, goal, pa_team(job, cycles / 8));
}

static ulong adjugate_by_elimination(pa_job *job, ulong p, const pa_array *X, const pa_array *A,
                                     bool divided)
{
    const slong n = A->r, stride = pa_round_up(n, PA_LANES);
    scoped_owned_echelon T = pa_owned_echelon_new(job, n, n);
    scoped slong *columns = pa_alloc(job, n, sizeof *columns);
    T.modulus = pa_modulus_of(p);
    pa_echelon_load(job, &T, A);
    if (pa_running(job))
        eliminate(job, &T, PA_FIND_INVERSE);
    if (!pa_running(job))
        return 0;
    if (T.pivots.rank == n) {
        for (slong j = 0; j < n; j++)
            columns[T.pivots.rows[j]] = j;
        pa_echelon_store(job, X, &T, columns, divided ? 1 : pa_echelon_det(&T));
    } else if (T.pivots.rank == n - 1 && !divided) {
        scoped float *image = pa_alloc(job, pa_square_size(n), sizeof *image);
        scoped ulong *row = pa_alloc(job, n, sizeof *row);
        if (pa_running(job))
            pa_echelon_adjugate(&T, image, 1);
        for (slong i = 0; i < n && pa_running(job); i++) {
            for (slong j = 0; j < n; j++)
                row[j] = pa_unbalanced(image[i * stride + j], p);
            pa_array_write_row(X, i, row);
        }
    }
    return pa_unbalanced(pa_echelon_det(&T), p);
}

/* Divides `count` rows from `top` on the right by the unit block triangular L of order n, where T
 * holds -L below its diagonal blocks. */
static void divide_by_multipliers(const pa_echelon *T, slong n, slong top, slong count)
{
    for (slong first = (n - 1) / PA_NARROW_BLOCK_COLUMNS * PA_NARROW_BLOCK_COLUMNS; first > 0;
         first -= PA_NARROW_BLOCK_COLUMNS)
        for (slong j = 0; j < first; j += PA_LANES)
            pa_vector->product(&(pa_product){.c = pa_echelon_at(T, top, j),
                                             .c_step = PA_LANES,
                                             .a = pa_echelon_at(T, top, first),
                                             .a_step = T->m * PA_LANES,
                                             .b = pa_echelon_at(T, first, j),
                                             .rows = count,
                                             .depth = pa_min(PA_NARROW_BLOCK_COLUMNS, n - first),
                                             .accumulate = true,
                                             .modulus = &T->modulus});
}

/* An elimination that seeks only the pivots keeps its multipliers, and they are enough: if Aᵀ = L·U
 * with Bᵀ = M·U in the rows beneath, then the solution's transpose is M/L. X stays zero if A is
 * singular. */
static ulong solve_by_elimination(pa_job *job, ulong p, const pa_array *X, const pa_array *A,
                                  const pa_array *B, bool divided)
{
    slong n = A->r, columns = B->c;
    scoped_owned_echelon T = pa_owned_echelon_new(job, n + columns, n);
    scoped ulong *row = pa_alloc(job, columns, sizeof *row);
    T.modulus = pa_modulus_of(p);
    pa_echelon_load_transposed(job, &T, 0, A);
    pa_echelon_load_transposed(job, &T, n, B);
    if (pa_running(job))
        eliminate(job, &T, PA_FIND_PIVOTS);
    if (!pa_running(job))
        return 0;
    /* A row of Bᵀ becomes a pivot only when Aᵀ has none to offer. */
    for (slong i = 0; i < n; i++)
        if (i >= T.pivots.rank || T.pivots.rows[i] >= n)
            return 0;
    const double det = pa_echelon_sign(&T) * T.minor, factor = divided ? -1 : -det;

    int team = columns > BAND ? pa_team(job, (double)(n * n) * (double)columns / 16) : 1;
    if (team > 1) {
        PA_PARALLEL_FOR(team)
        for (slong k = 0; k < columns; k += BAND)
            divide_by_multipliers(&T, n, n + k, pa_min(BAND, columns - k));
    } else if (columns > 0) {
        divide_by_multipliers(&T, n, n, columns);
    }
    for (slong j = 0; columns > 0 && j < n; j++) {
        for (slong k = 0; k < columns; k++)
            row[k] = pa_unbalanced(pa_mulmod(*pa_echelon_at(&T, n + k, j), factor, T.modulus), p);
        pa_array_write_row(X, T.pivots.rows[j], row);
    }
    return pa_unbalanced(det, p);
}

/* For singular A, adj A is its column j times its row i, divided by any non-zero entry (i, j). */
static void singular_product(pa_job *job, ulong p, const pa_array *X, const pa_array *A,
                             const pa_array *B)
{
    const slong n = A->r, columns = B->c;
    scoped ulong *adj = pa_alloc_zeros(job, n * n, sizeof *adj);
    scoped ulong *sums = pa_alloc_zeros(job, 2 * columns, sizeof *sums);
    const pa_array whole = pa_array_of_words(adj, n, n, n);
    adjugate_by_elimination(job, p, &whole, A, false);
    slong position = 0;
    while (pa_running(job) && position < n * n && adj[position] == 0)
        position++;
    if (!pa_running(job) || position == n * n)
        return;
    const slong i = position / n, j = position % n;
    ulong inverse = n_invmod(adj[position], p), *row = sums + columns;
    for (slong l = 0; l < n; l++) {
        pa_array_read_residues(row, B, l, p);
        for (slong k = 0; k < columns; k++)
            sums[k] = (sums[k] + adj[i * n + l] * row[k]) % p;
    }
    for (slong l = 0; l < n; l++) {
        ulong factor = inverse * adj[l * n + j] % p;
        for (slong k = 0; k < columns; k++)
            row[k] = factor * sums[k] % p;
        pa_array_write_row(X, l, row);
    }
}

/* A primality test costs more than a small matrix does, and callers mostly keep to one modulus. So
 * the last prime is remembered. */
bool pa_is_working_modulus(ulong modulus)
{
    static _Atomic ulong last_prime = 2;
    if (modulus == last_prime)
        return true;
    if (modulus >= PA_PRIME_LIMIT || !n_is_prime(modulus))
        return false;
    last_prime = modulus;
    return true;
}

ulong pa_cramer_mod(pa_job *job, ulong p, const pa_array *X, const pa_array *A, const pa_array *B,
                    bool divided)
{
    if (p == 2 && A->r >= PA_BINARY_MIN_ORDER)
        return pa_binary_cramer(job, PA_GF2_POLYNOMIAL, X, A, B, divided);
    if (!B)
        return adjugate_by_elimination(job, p, X, A, divided);
    ulong det = solve_by_elimination(job, p, X, A, B, divided);
    if (det == 0 && B->c > 0 && !divided)
        singular_product(job, p, X, A, B);
    return det;
}
