/* adj(A)·B and det A modulo one prime below the working limit, by the sweep. */
#include <string.h>

#include "cutoffs.h"
#include "methods/methods.h"

enum {
    BAND = 4 * PA_TILE_ROWS,
    SWEEP_BLOCK = 4 * PA_LANES, /* the columns that pa_sweep takes at once without the inverse */
};

static double balanced(ulong x, ulong p)
{
    return (int32_t)x - (x > p / 2 ? (int32_t)p : 0);
}

static ulong unbalanced(double x, ulong p)
{
    return (ulong)(slong)x + (x < 0 ? p : 0);
}

static double *place(const pa_tableau *T, slong i, slong j)
{
    return T->entries + pa_at(i, j, T->n * PA_LANES);
}

static void sweep(pa_job *job, pa_tableau *T, ulong p, bool inverse)
{
    T->modulus = pa_modulus_of(p);
    pa_sweep(job, T, inverse, pa_team(job, pa_image_cycles(T->n, 0, inverse) / 8));
}

static void adjugate_by_sweep(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A)
{
    slong n = A->r, stride = pa_round_up(n, PA_LANES);
    ulong p = A->modulus;
    scoped_kept_tableau T = pa_kept_tableau_new(job, n);
    scoped float *image = pa_alloc(job, pa_tableau_size(n), sizeof *image);
    if (!pa_running(job))
        return;
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < stride; j++)
            *place(&T, i, j) = j < n ? balanced(*nmod_mat_entry(A, i, j), p) : 0;
    sweep(job, &T, p, true);
    pa_tableau_adjugate(&T, image);
    *det = unbalanced(pa_tableau_det(&T), p);
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            *nmod_mat_entry(X, i, j) = unbalanced(image[i * stride + j], p);
}

/* Writes the transpose of A to the tableau's rows from `top` on. */
static void load_transposed(pa_tableau *T, slong top, const nmod_mat *A)
{
    for (slong first = 0; first < A->r; first += PA_LANES) {
        slong width = pa_min(PA_LANES, A->r - first);
        double *row = place(T, top, first);
        for (slong j = 0; j < A->c; j++, row += PA_LANES)
            for (slong lane = 0; lane < width; lane++)
                row[lane] = balanced(*nmod_mat_entry(A, first + lane, j), A->modulus);
    }
}

/* Divides `count` rows from `top` on the right by the unit block triangular L of order n, where
 * the tableau holds -L below its diagonal blocks. */
static void divide_by_multipliers(const pa_tableau *T, slong n, slong top, slong count)
{
    for (slong first = (n - 1) / SWEEP_BLOCK * SWEEP_BLOCK; first > 0; first -= SWEEP_BLOCK)
        for (slong j = 0; j < first; j += PA_LANES)
            pa_vector->product(&(pa_product){.c = place(T, top, j),
                                             .c_step = PA_LANES,
                                             .a = place(T, top, first),
                                             .a_step = T->n * PA_LANES,
                                             .b = place(T, first, j),
                                             .rows = count,
                                             .depth = pa_min(SWEEP_BLOCK, n - first),
                                             .accumulate = true,
                                             .modulus = &T->modulus});
}

/* A sweep without the inverse keeps only its multipliers, and they are enough: if Aᵀ = L·U with
 * Bᵀ = M·U in the rows beneath, then the solution's transpose is M/L. */
static void solve_by_sweep(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A,
                           const nmod_mat *B)
{
    slong n = A->r, columns = B->c;
    ulong p = A->modulus;
    scoped_kept_tableau T = pa_kept_tableau_new(job, n + columns);
    *det = 0;
    if (!pa_running(job))
        return;
    memset(T.entries, 0, (size_t)pa_tableau_size(T.n) * sizeof *T.entries);
    load_transposed(&T, 0, A);
    load_transposed(&T, n, B);
    sweep(job, &T, p, false);
    /* A row of Bᵀ becomes a pivot only when Aᵀ has none to offer. */
    for (slong i = 0; i < n; i++)
        if (i >= T.rank || T.rows[i] >= n)
            return;
    double minor = pa_tableau_sign(&T) * T.minor;
    *det = unbalanced(minor, p);

    int team = columns > BAND ? pa_team(job, (double)(n * n) * (double)columns / 16) : 1;
    if (team > 1) {
        PA_PARALLEL_FOR(team)
        for (slong k = 0; k < columns; k += BAND)
            divide_by_multipliers(&T, n, n + k, pa_min(BAND, columns - k));
    } else if (columns > 0) {
        divide_by_multipliers(&T, n, n, columns);
    }
    for (slong j = 0; j < n; j++)
        for (slong k = 0; k < columns; k++)
            *nmod_mat_entry(X, T.rows[j], k) =
                unbalanced(pa_mulmod(*place(&T, n + k, j), -minor, T.modulus), p);
}

static nmod_mat columns_of(const nmod_mat *A, slong first, slong count)
{
    nmod_mat part = *A;
    if (first > 0) /* no columns may come with no entries */
        part.entries += first;
    part.c = pa_min(count, A->c - first);
    return part;
}

/* The tableau is square, so a wide B goes in parts. */
static void solve_by_sweeps(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A,
                            const nmod_mat *B)
{
    slong first = 0, width = pa_max(A->r, BAND);
    do {
        nmod_mat solved = columns_of(X, first, width), given = columns_of(B, first, width);
        solve_by_sweep(job, &solved, det, A, &given);
    } while (*det != 0 && (first += width) < B->c);
}

/* For singular A, adj A is its column j times its row i, divided by any non-zero entry (i, j). */
static void singular_product(pa_job *job, nmod_mat *X, const nmod_mat *A, const nmod_mat *B)
{
    slong n = A->r, position = 0;
    ulong p = A->modulus, det;
    scoped ulong *entries = pa_alloc(job, n * n, sizeof *entries);
    nmod_mat adj = {entries, n, n, n, .modulus = p};
    if (pa_running(job))
        adjugate_by_sweep(job, &adj, &det, A);
    if (!pa_running(job))
        return;
    while (position < n * n && adj.entries[position] == 0)
        position++;
    if (position == n * n)
        return;
    slong i = position / n, j = position % n;
    ulong inverse = n_invmod(adj.entries[position], p);
    for (slong k = 0; k < B->c; k++) {
        ulong sum = 0;
        for (slong l = 0; l < n; l++)
            sum += *nmod_mat_entry(&adj, i, l) * *nmod_mat_entry(B, l, k) % p;
        ulong factor = sum % p * inverse % p;
        for (slong l = 0; l < n; l++)
            *nmod_mat_entry(X, l, k) = factor * *nmod_mat_entry(&adj, l, j) % p;
    }
}

/* The test costs more than a small matrix does, and callers mostly keep to one modulus. */
static bool is_prime(ulong modulus)
{
    static _Atomic ulong last_prime = 2;
    if (modulus == last_prime)
        return true;
    if (!n_is_prime(modulus))
        return false;
    last_prime = modulus;
    return true;
}

bool pa_cramer_mod(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A, const nmod_mat *B)
{
    if (A->modulus >= PA_PRIME_LIMIT || !is_prime(A->modulus))
        return false;
    if (!B) {
        adjugate_by_sweep(job, X, det, A);
        return true;
    }
    solve_by_sweeps(job, X, det, A, B); /* which leaves X zero if A is singular */
    if (*det == 0 && B->c > 0)
        singular_product(job, X, A, B);
    return true;
}
