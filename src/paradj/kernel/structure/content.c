/* Common factors of rows and columns. If A = diag(r)·B·diag(c) and s is the product of all r and c,
 * then det A = s·det B and adj A[i][j] = adj B[i][j]·s/(c[i]·r[j]). */
#include "cutoffs.h"
#include "structure/structure.h"

/* So many entries nearly always have the content of their whole line. */
enum { SAMPLE = 6 };

static const fmpz *entry_of_line(const fmpz_mat *A, bool by_rows, slong k, slong l)
{
    return by_rows ? fmpz_mat_entry(A, k, l) : fmpz_mat_entry(A, l, k);
}

/* Sets each gcds[k] to the content of the first `most` non-zero entries of line k, or to 1 if it
 * has none. On entry gcds[k] is zero or a multiple of that. Returns their total length. */
static slong line_contents(pa_job *job, fmpz *gcds, const fmpz_mat *A, slong entry_bits,
                           bool by_rows, slong most)
{
    PA_PARALLEL_FOR(pa_team(job, (double)A->r * pa_gcd_cycles((double)entry_bits)))
    for (slong k = 0; k < A->r; k++) {
        for (slong l = 0, seen = 0; seen < most && !fmpz_is_one(gcds + k) && pa_running(job);
             l++, seen++) {
            while (l < A->r && fmpz_is_zero(entry_of_line(A, by_rows, k, l)))
                l++;
            if (l == A->r)
                break;
            fmpz_gcd(gcds + k, gcds + k, entry_of_line(A, by_rows, k, l));
        }
        if (fmpz_is_zero(gcds + k))
            gcds[k] = 1;
    }
    slong bits = 0;
    for (slong k = 0; k < A->r; k++)
        bits += fmpz_bits(gcds + k) - 1;
    return bits;
}

/* The length of s, where a factor of the whole matrix shows in both r and c but counts once. */
static slong content_bits(pa_job *job, fmpz *r, fmpz *c, const fmpz_mat *A, slong entry_bits,
                          slong most)
{
    slong bits = line_contents(job, r, A, entry_bits, true, most) +
                 line_contents(job, c, A, entry_bits, false, most);
    scoped_fmpz common = {0};
    for (slong k = 0; k < A->r && !fmpz_is_one(common) && pa_running(job); k++)
        fmpz_gcd(common, common, r + k);
    return bits - A->r * (fmpz_bits(common) - 1);
}

static void divide_lines(pa_job *job, fmpz_mat *B, const fmpz_mat *A, const fmpz *gcds,
                         bool by_rows)
{
    for (slong i = 0; i < A->r && pa_running(job); i++)
        for (slong j = 0; j < A->r; j++)
            fmpz_divexact(fmpz_mat_entry(B, i, j), fmpz_mat_entry(A, i, j),
                          gcds + (by_rows ? i : j));
}

static void restore_row(pa_job *job, fmpz *row, slong n, const fmpz *scale, const fmpz *r)
{
    scoped_fmpz factor = {0};
    for (slong j = 0; j < n && pa_running(job); j++) {
        if (j == 0 || !fmpz_equal(r + j, r + j - 1))
            fmpz_divexact(factor, scale, r + j);
        fmpz_mul(row + j, row + j, factor);
    }
}

/* Finds B, s, and r followed by c, unless the contents are too short to be worth it. */
static bool factor_out(pa_job *job, fmpz_mat *B, fmpz *s, fmpz *r, const fmpz_mat *A,
                       slong entry_bits)
{
    slong n = A->r;
    fmpz *c = r + n;
    if (!pa_prefers_removing_content(n, entry_bits,
                                     content_bits(job, r, c, A, entry_bits, SAMPLE)) ||
        !pa_prefers_removing_content(n, entry_bits, content_bits(job, r, c, A, entry_bits, n)))
        return false;

    /* Rows and columns may share their factors, so the columns are looked at again. */
    *B = pa_mat_new(job, n, n);
    pa_job_book(job, pa_integer_bytes((double)(n * n), (double)entry_bits));
    divide_lines(job, B, A, r, true);
    for (slong j = 0; j < n; j++)
        fmpz_zero(c + j);
    line_contents(job, c, B, entry_bits, false, n);
    divide_lines(job, B, B, c, false);
    for (slong k = 0; k < 2 * n && pa_running(job); k++)
        fmpz_mul(s, s, r + k);
    return true;
}

bool pa_det_without_content(pa_job *job, fmpz *det, const fmpz_mat *A, slong entry_bits,
                            pa_routine *inner)
{
    scoped_vec *r = pa_vec_new(job, 2 * A->r);
    scoped_mat B = {0};
    scoped_fmpz s = {1};
    if (!r || !factor_out(job, &B, s, r, A, entry_bits))
        return false;
    pa_det_by(inner, job, det, &B);
    fmpz_mul(det, det, s);
    return true;
}

bool pa_remove_content(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                       pa_routine *inner)
{
    slong n = A->r;
    scoped_vec *r = pa_vec_new(job, 2 * n);
    scoped_mat B = {0};
    scoped_fmpz s = {1};
    if (!r || !factor_out(job, &B, s, r, A, entry_bits))
        return false;

    const fmpz *c = r + n;
    double added = (double)fmpz_bits(s), kept = fmax((double)(n * entry_bits) - added, 64);
    double row_cycles = (double)n * (100 + pa_multiplication_cycles(sqrt(added * kept)));
    job->postponed += (double)n * row_cycles;
    inner(job, X, det, &B, NULL);
    pa_job_expect(job, 0);
    job->postponed -= (double)n * row_cycles;

    pa_job_book(job, pa_integer_bytes((double)(n * n), added));
    PA_PARALLEL_FOR(pa_team(job, (double)n * row_cycles))
    for (slong i = 0; i < n; i++) {
        scoped_fmpz scale = {0};
        if (!pa_running(job))
            continue;
        fmpz_divexact(scale, s, c + i);
        restore_row(job, fmpz_mat_entry(X, i, 0), n, scale, r);
        pa_job_advance(job, row_cycles);
    }
    fmpz_mul(det, det, s);
    return true;
}
