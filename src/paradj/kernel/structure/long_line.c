/* One row or column far longer than the rest. The adjugate is linear in it.
 *
 * Let B be A with short entries in place of its long row k, Y = adj B, e = det B ≠ 0 and
 * z = A[k]·Y. Then det A = z[k], column k of adj A is that of Y, and elsewhere
 * adj A[i][j] = (z[k]·Y[i][j] - Y[i][k]·z[j])/e.
 */
#include "cutoffs.h"
#include "structure/structure.h"

/* The row that is long enough to treat apart, or -1. */
static slong find_long_row(const fmpz_mat *A, slong entry_bits)
{
    slong n = A->r, longest = -1, rest = n * fmpz_bits(&n) / 2;
    for (slong i = 0; i < n && pa_prefers_line_update(n, entry_bits, rest); i++) {
        slong bits = pa_vec_max_bits(fmpz_mat_entry(A, i, 0), n);
        if (bits == entry_bits && longest < 0)
            longest = i;
        else
            rest += bits;
    }
    return pa_prefers_line_update(n, entry_bits, rest) ? longest : -1;
}

static void update(pa_job *job, fmpz_mat *Y, const fmpz *z, slong k, const fmpz *e)
{
    slong n = Y->r;
    double bits = (double)pa_vec_max_bits(z, n), short_bits = (double)fmpz_bits(e);
    double row_cycles = (double)n * 3 * pa_multiplication_cycles(sqrt(bits * short_bits));
    pa_job_book(job, pa_integer_bytes((double)(n * n), bits));
    pa_job_expect(job, (double)n * row_cycles);
    PA_PARALLEL_FOR(pa_team(job, (double)n * row_cycles))
    for (slong i = 0; i < n; i++) {
        scoped_fmpz sum = {0};
        for (slong j = 0; j < n && pa_running(job); j++) {
            if (j == k)
                continue;
            fmpz_mul(sum, z + k, fmpz_mat_entry(Y, i, j));
            fmpz_submul(sum, fmpz_mat_entry(Y, i, k), z + j);
            fmpz_divexact(fmpz_mat_entry(Y, i, j), sum, e);
        }
        pa_job_advance(job, row_cycles);
    }
}

/* B is a view of the matrix. Its row k moves to `row`. */
static void shorten_row(fmpz *row, fmpz_mat *B, slong k)
{
    for (slong j = 0; j < B->c; j++) {
        row[j] = *fmpz_mat_entry(B, k, j);
        *fmpz_mat_entry(B, k, j) = pa_noise((ulong)(3 * B->c + j));
    }
}

static bool replace_row(pa_job *job, fmpz_mat *X, fmpz *det, fmpz_mat *B, slong k, slong entry_bits,
                        pa_routine *inner)
{
    slong n = B->r;
    scoped fmpz *row = pa_alloc(job, n, sizeof *row);
    scoped_vec *z = pa_vec_new(job, n);
    scoped_mat Y = pa_mat_new(job, n, n);
    scoped_fmpz e = {0};
    if (pa_running(job))
        shorten_row(row, B, k);
    double later =
        (double)(n * n) * 3 * pa_multiplication_cycles(sqrt((double)(entry_bits * n * 8)));
    job->postponed += later;
    inner(job, &Y, e, B, NULL);
    job->postponed -= later;
    if (fmpz_is_zero(e))
        return false;

    PA_PARALLEL_FOR(pa_team(job, later / 3))
    for (slong j = 0; j < n; j++)
        for (slong i = 0; i < n && pa_running(job); i++)
            fmpz_addmul(z + j, row + i, fmpz_mat_entry(&Y, i, j));
    update(job, &Y, z, k, e);
    fmpz_swap(det, z + k);
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            fmpz_swap(fmpz_mat_entry(X, i, j), fmpz_mat_entry(&Y, i, j));
    return true;
}

/* Sets B to a view of A, or of its transpose, that has a long row. Returns that row, or -1. */
static slong find_long_line(pa_job *job, fmpz_mat *B, bool *transposed, const fmpz_mat *A,
                            slong entry_bits)
{
    if (!pa_prefers_line_update(A->r, entry_bits, A->r))
        return -1;
    *B = pa_view_new(job, A, NULL, NULL, A->r);
    if (!pa_running(job))
        return -1;
    slong k = find_long_row(B, entry_bits);
    if ((*transposed = k < 0))
        pa_mat_transpose(B);
    return *transposed ? find_long_row(B, entry_bits) : k;
}

bool pa_update_long_line(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                         pa_routine *inner)
{
    scoped_view B = {0};
    bool transposed;
    slong k = find_long_line(job, &B, &transposed, A, entry_bits);
    if (k < 0 || !replace_row(job, X, det, &B, k, entry_bits, inner))
        return false;
    if (transposed)
        pa_mat_transpose(X);
    return true;
}

/* Column k of the adjugate does not depend on row k, so here B may be singular. */
bool pa_det_along_long_line(pa_job *job, fmpz *det, const fmpz_mat *A, slong entry_bits,
                            pa_routine *inner)
{
    scoped_view B = {0};
    bool transposed;
    slong n = A->r, k = find_long_line(job, &B, &transposed, A, entry_bits);
    if (k < 0)
        return false;
    scoped fmpz *row = pa_alloc(job, n, sizeof *row);
    scoped_mat unit = pa_mat_new(job, n, 1), cofactors = pa_mat_new(job, n, 1);
    scoped_fmpz e = {0};
    if (!pa_running(job))
        return true;
    shorten_row(row, &B, k);
    unit.entries[k] = 1;
    inner(job, &cofactors, e, &B, &unit);
    for (slong j = 0; j < n && pa_running(job); j++)
        fmpz_addmul(det, row + j, cofactors.entries + j);
    return true;
}
