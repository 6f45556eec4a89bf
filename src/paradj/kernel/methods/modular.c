/* adj(A)·B and det A modulo one prime. A prime below the working limit goes to the sweep; a larger
 * one to FLINT's LU decomposition, with the triangular solves shared among the threads. */
#include <string.h>

#include "methods/methods.h"
#include "stages/cutoffs.h"

enum {
    SOLVE_COLUMNS = 128,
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

static ulong times(ulong x, ulong y, ulong p)
{
    return (ulong)((unsigned __int128)x * y % p);
}

static nmod_mat zeros_like(pa_job *job, const nmod_mat *A, slong columns)
{
    nmod_mat B = *A;
    B.c = B.stride = columns;
    B.entries = pa_alloc_zeros(job, A->r * columns, sizeof(ulong));
    return B;
}

static void clear_residues(nmod_mat *A)
{
    pa_free(A->entries);
}

#define scoped_residues scoped_with(clear_residues) nmod_mat

static void copy_residues(nmod_mat *B, const nmod_mat *A, bool transposed)
{
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < A->c; j++)
            *nmod_mat_entry(B, i, j) =
                *(transposed ? nmod_mat_entry(A, j, i) : nmod_mat_entry(A, i, j));
}

/* Overwrites A with L and U, where L·U is A with its rows in the order `rows`. */
static ulong decompose(nmod_mat *A, slong *rows, slong *rank)
{
    *rank = nmod_mat_lu(rows, A, 0);
    if (*rank < A->r)
        return 0;
    ulong det = pa_permutation_sign(rows, A->r) < 0 ? A->modulus - 1 : 1;
    for (slong i = 0; i < A->r; i++)
        det = times(det, *nmod_mat_entry(A, i, i), A->modulus);
    return det;
}

/* Columns `first`... of det·(1/U)·(1/L). The rows above `first` of 1/L are zero there. */
static void solve_columns(pa_job *job, nmod_mat *X, const nmod_mat *LU, const slong *rows,
                          ulong det, slong first, slong count)
{
    slong n = LU->r;
    scoped_residues Y = zeros_like(job, LU, count);
    if (!pa_running(job))
        return;
    for (slong k = 0; k < count; k++)
        *nmod_mat_entry(&Y, first + k, k) = det;
    nmod_mat L = *LU, lower = Y;
    L.entries = nmod_mat_entry(LU, first, first);
    lower.entries = nmod_mat_entry(&Y, first, 0);
    L.r = L.c = lower.r = n - first;
    nmod_mat_solve_tril(&lower, &L, &lower, 1);
    nmod_mat_solve_triu(&Y, LU, &Y, 0);
    for (slong i = 0; i < n; i++)
        for (slong k = 0; k < count; k++)
            *nmod_mat_entry(X, i, rows[first + k]) = *nmod_mat_entry(&Y, i, k);
}

/* Leaves a kernel vector in column 0 of `basis`, and returns the index of a non-zero entry. */
static slong kernel_vector(nmod_mat *basis, const nmod_mat *A)
{
    nmod_mat_nullspace(basis, A);
    slong k = 0;
    while (*nmod_mat_entry(basis, k, 0) == 0)
        k++;
    return k;
}

/* At rank n - 1 the adjugate is a multiple of x·yᵀ, for kernel vectors x and y. Adding 1 to A[j][i]
 * turns the determinant from 0 into adj A[i][j], which fixes the multiple. */
static void rank_one(pa_job *job, nmod_mat *X, const nmod_mat *A, nmod_mat *spare, slong *rows)
{
    slong n = A->r, rank;
    ulong p = A->modulus;
    scoped_residues x = zeros_like(job, A, n), y = zeros_like(job, A, n);
    if (!pa_running(job))
        return;
    copy_residues(spare, A, true);
    slong i = kernel_vector(&x, A), j = kernel_vector(&y, spare);
    copy_residues(spare, A, false);
    *nmod_mat_entry(spare, j, i) = (*nmod_mat_entry(spare, j, i) + 1) % p;
    ulong known = times(*nmod_mat_entry(&x, i, 0), *nmod_mat_entry(&y, j, 0), p);
    ulong scale = times(decompose(spare, rows, &rank), n_invmod(known, p), p);
    for (i = 0; i < n; i++) {
        ulong factor = times(scale, *nmod_mat_entry(&x, i, 0), p);
        for (j = 0; j < n; j++)
            *nmod_mat_entry(X, i, j) = times(factor, *nmod_mat_entry(&y, j, 0), p);
    }
}

static void adjugate_by_decomposition(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A)
{
    slong n = A->r, rank;
    double cube = (double)n * (double)(n * n);
    scoped_residues LU = zeros_like(job, A, n);
    scoped slong *rows = pa_alloc(job, n, sizeof *rows);
    /* FLINT's products and null spaces take a few copies of their own. */
    if (!pa_job_book(job, 4 * (double)(n * n) * sizeof(ulong)))
        return;
    pa_job_expect(job, 2 * cube);
    copy_residues(&LU, A, false);
    *det = decompose(&LU, rows, &rank);
    pa_job_advance(job, 2 * cube / 3);
    if (rank == n - 1)
        rank_one(job, X, A, &LU, rows);
    if (rank < n)
        return;

    int team = pa_team(job, cube);
    slong width = pa_min(SOLVE_COLUMNS, pa_ceil_div(n, team == 1 ? 1 : 2 * team));
    PA_PARALLEL_FOR(team)
    for (slong first = 0; first < n; first += width) {
        solve_columns(job, X, &LU, rows, *det, first, pa_min(width, n - first));
        pa_job_advance(job, 4 * cube / 3 * (double)width / (double)n);
    }
}

static void solve_part(pa_job *job, nmod_mat X, const nmod_mat *LU, const slong *rows, nmod_mat B,
                       ulong det)
{
    if (!pa_running(job))
        return;
    for (slong i = 0; i < X.r; i++)
        for (slong k = 0; k < X.c; k++)
            *nmod_mat_entry(&X, i, k) = times(det, *nmod_mat_entry(&B, rows[i], k), X.modulus);
    nmod_mat_solve_tril(&X, LU, &X, 1);
    nmod_mat_solve_triu(&X, LU, &X, 0);
}

static void solve_by_decomposition(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A,
                                   const nmod_mat *B)
{
    slong n = A->r, rank;
    double square = (double)(n * n), solves = square * (double)B->c;
    scoped_residues LU = zeros_like(job, A, n);
    scoped slong *rows = pa_alloc(job, n, sizeof *rows);
    if (!pa_job_book(job, 2 * square * sizeof(ulong))) /* for FLINT's products */
        return;
    pa_job_expect(job, square * (double)n / 3 + solves);
    copy_residues(&LU, A, false);
    *det = decompose(&LU, rows, &rank);
    pa_job_advance(job, square * (double)n / 3);
    if (*det == 0 || B->c == 0)
        return;

    int team = pa_team(job, solves);
    slong width = pa_min(SOLVE_COLUMNS, pa_ceil_div(B->c, team));
    PA_PARALLEL_FOR(team)
    for (slong first = 0; first < B->c; first += width) {
        solve_part(job, columns_of(X, first, width), &LU, rows, columns_of(B, first, width), *det);
        pa_job_advance(job, square * (double)width);
    }
}

static void adjugate(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A)
{
    (A->modulus < PA_PRIME_LIMIT ? adjugate_by_sweep : adjugate_by_decomposition)(job, X, det, A);
}

/* For singular A, adj A is its column j times its row i, divided by any non-zero entry (i, j). */
static void singular_product(pa_job *job, nmod_mat *X, const nmod_mat *A, const nmod_mat *B)
{
    slong n = A->r, position = 0;
    ulong p = A->modulus, det;
    scoped_residues adj = zeros_like(job, A, n);
    if (pa_running(job))
        adjugate(job, &adj, &det, A);
    if (!pa_running(job))
        return;
    while (position < n * n && adj.entries[position] == 0)
        position++;
    if (position == n * n)
        return;
    slong i = position / n, j = position % n;
    ulong inverse = n_invmod(adj.entries[position], p);
    for (slong k = 0; k < B->c; k++) {
        unsigned __int128 sum = 0;
        for (slong l = 0; l < n; l++)
            sum += times(*nmod_mat_entry(&adj, i, l), *nmod_mat_entry(B, l, k), p);
        ulong factor = times((ulong)(sum % p), inverse, p);
        for (slong l = 0; l < n; l++)
            *nmod_mat_entry(X, l, k) = times(factor, *nmod_mat_entry(&adj, l, j), p);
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
    *det = A->r == 0;
    if (!is_prime(A->modulus))
        return false;
    if (A->r == 0 || !pa_running(job))
        return true;
    if (!B) {
        adjugate(job, X, det, A);
        return true;
    }
    /* These leave X zero if A is singular. */
    (A->modulus < PA_PRIME_LIMIT ? solve_by_sweeps : solve_by_decomposition)(job, X, det, A, B);
    if (*det == 0 && B->c > 0)
        singular_product(job, X, A, B);
    return true;
}
