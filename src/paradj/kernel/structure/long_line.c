/* One row or column far longer than the rest. The adjugate is linear in it.
 *
 * Let B be A with short entries in place of its long row k, Y = adj B, e = det B ≠ 0 and
 * z = A[k]·Y. Then det A = z[k], column k of adj A is that of Y, and elsewhere
 * adj A[i][j] = (z[k]·Y[i][j] - Y[i][k]·z[j])/e.
 */
#include "methods/methods.h"
#include "stages/cutoffs.h"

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

/* B is a view of the matrix, whose row k is overwritten. */
static bool replace_row(pa_job *job, fmpz_mat *X, fmpz *det, fmpz_mat *B, slong k, slong entry_bits)
{
    slong n = B->r;
    scoped fmpz *row = pa_alloc(job, n, sizeof *row);
    scoped_vec *z = pa_vec_new(job, n);
    scoped_mat Y = pa_mat_new(job, n, n);
    scoped_fmpz e = {0};
    for (slong j = 0; j < n && pa_running(job); j++) {
        row[j] = *fmpz_mat_entry(B, k, j);
        *fmpz_mat_entry(B, k, j) = pa_noise((ulong)(3 * n + j));
    }
    double later =
        (double)(n * n) * 3 * pa_multiplication_cycles(sqrt((double)(entry_bits * n * 8)));
    job->postponed += later;
    pa_adjugate_auto(job, &Y, e, B);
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

bool pa_update_long_line(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits)
{
    if (!pa_prefers_line_update(A->r, entry_bits, A->r))
        return false;
    scoped_view B = pa_view_new(job, A, NULL, NULL, A->r);
    for (int transposed = 0; transposed < 2 && pa_running(job); transposed++) {
        slong k = find_long_row(&B, entry_bits);
        if (k < 0) {
            pa_mat_transpose(&B);
            continue;
        }
        bool done = replace_row(job, X, det, &B, k, entry_bits);
        if (transposed)
            pa_mat_transpose(X);
        return done;
    }
    return false;
}
