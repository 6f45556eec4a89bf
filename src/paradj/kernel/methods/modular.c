/* The adjugate modulo one prime. A prime below the working limit goes to the sweep; a larger one
 * to FLINT's LU decomposition, with the triangular solves shared among the threads. */
#include "methods/methods.h"
#include "stages/cutoffs.h"

enum { SOLVE_COLUMNS = 128 };

static void by_sweep(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A)
{
    slong n = A->r, stride = pa_round_up(n, PA_LANES), p = (slong)A->modulus;
    scoped_kept_tableau T = pa_kept_tableau_new(job, n);
    scoped float *image = pa_alloc(job, pa_tableau_size(n), sizeof *image);
    if (!pa_running(job))
        return;
    T.modulus = pa_modulus_of(A->modulus);
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < stride; j++) {
            slong x = j < n ? (slong)*nmod_mat_entry(A, i, j) : 0;
            T.entries[pa_at(i, j, n * PA_LANES)] = (double)(x > p / 2 ? x - p : x);
        }

    pa_sweep(job, &T, true, pa_team(job, pa_image_cycles(n, 0, true) / 8));
    pa_tableau_adjugate(&T, image);
    *det = (ulong)(((slong)pa_tableau_det(&T) + p) % p);
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++) {
            slong x = (slong)image[i * stride + j];
            *nmod_mat_entry(X, i, j) = (ulong)(x < 0 ? x + p : x);
        }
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

static void by_decomposition(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A)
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

bool pa_adjugate_mod(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A)
{
    *det = A->r == 0;
    if (!n_is_prime(A->modulus))
        return false;
    if (A->r > 0 && pa_running(job))
        (A->modulus < PA_PRIME_LIMIT ? by_sweep : by_decomposition)(job, X, det, A);
    return true;
}
