#include "sparse/sparse.h"

#include <stdlib.h>

#include "fractions/lowest_terms.h"
#include "operations.h"
#include "sparse/costs.h"
#include "sparse/dixon.h"
#include "sparse/multimodular.h"

double pa_sparse_cycles(const pa_sparse *A, slong columns, slong right_bits)
{
    const slong n = A->pattern.n, *starts = A->pattern.starts;
    slong reach = 0, bits = pa_vec_max_bits(A->values, starts[n]);
    for (slong i = 0; i < n; i++)
        for (slong e = starts[i]; e < starts[i + 1]; e++)
            reach = pa_max(reach, labs(A->pattern.columns[e] - i));
    return pa_band_cycles((pa_sizes){n, columns, bits, right_bits}, reach);
}

static bool answer_sparsely(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                            const fmpz_mat *B, bool *scaled)
{
    scoped_with(pa_pivoting_clear) pa_pivoting pivots = {0};
    if (scaled && B->c && pa_sparse_dixon(job, X, det, A, B, &pivots))
        return *scaled = true;
    return pa_sparse_multimodular(job, X, det, A, B, scaled, &pivots);
}

static void answer_whole(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B,
                         bool *scaled)
{
    if (A->pattern.n >= PA_SPARSE_MIN_ORDER && answer_sparsely(job, X, det, A, B, scaled))
        return;
    scoped_view dense = pa_sparse_spread(job, A);
    if (!pa_running(job))
        return;
    pa_problem q = {&dense, B, pa_mat_max_bits(&dense), pa_mat_max_bits(B), PA_AUTO};
    pa_output out = pa_output_to(X);
    slong steps = scaled ? pa_dixon_steps(pa_sizes_of(q)) : 0;
    if (scaled &&
        (pa_solve_short(job, X, det, q) || (steps && pa_solve_dixon(job, X, det, q, steps))))
        *scaled = true;
    else
        pa_cramer(job, &out, det, q);
}

/* A block triangular system. The rows of B are rewritten on the way up. */
typedef struct {
    pa_job *job;
    pa_sparse A;
    const slong *ends;
    fmpz_mat B, X;
    bool *scaled;
} triangular;

static void triangular_clear(triangular *t)
{
    pa_sparse_clear(&t->A);
    pa_mat_clear(&t->B);
    pa_mat_clear(&t->X);
}

static fmpz_mat rows_of(const fmpz_mat *M, slong begin, slong end)
{
    return pa_window(M, begin, 0, end - begin, M->c);
}

static void multiply_rows(pa_job *job, fmpz_mat M, const fmpz *factor)
{
    double count = (double)(M.r * M.c), bits = (double)fmpz_bits(factor);
    if (!M.c || fmpz_is_one(factor) || !pa_job_book(job, count * bits / 8))
        return;
    PA_PARALLEL_FOR(M.r > 1 ? pa_team(job, count * pa_multiplication_cycles(bits)) : 1)
    for (slong i = 0; i < M.r; i++)
        for (slong c = 0; c < M.c && pa_running(job); c++)
            fmpz_mul(fmpz_mat_entry(&M, i, c), fmpz_mat_entry(&M, i, c), factor);
}

static bool is_coupled(const pa_pattern *A, slong begin, slong middle, slong end)
{
    for (slong e = A->starts[begin]; e < A->starts[middle]; e++)
        if (middle <= A->columns[e] && A->columns[e] < end)
            return true;
    return false;
}

/* The rows grow here too, and only here if the blocks have determinant one. */
static void subtract_multiple(pa_job *job, fmpz *row, const fmpz *factor, const fmpz *x,
                              slong length)
{
    double growth = 0;
    for (slong c = 0; c < length; c++) {
        if (fmpz_is_zero(x + c))
            continue;
        growth -= pa_integer_bytes(1, (double)fmpz_bits(row + c));
        if (!fmpz_is_small(x + c) && 2 * fmpz_bits(row + c) < fmpz_bits(x + c)) {
            /* fmpz_submul would leave a hole of this size in the heap, too small for the next. */
            scoped_fmpz given = {0};
            fmpz_swap(given, row + c);
            fmpz_mul(row + c, factor, x + c);
            fmpz_submul(row + c, given, &(fmpz){1});
            fmpz_neg(row + c, row + c);
        } else {
            fmpz_submul(row + c, factor, x + c);
        }
        growth += pa_integer_bytes(1, (double)fmpz_bits(row + c));
    }
    if (growth > 0)
        pa_job_book(job, growth);
}

static void subtract_known(triangular *t, slong begin, slong middle, slong end, slong bits)
{
    const slong *starts = t->A.pattern.starts, *columns = t->A.pattern.columns;
    double products = (double)((starts[middle] - starts[begin]) * t->B.c);
    PA_PARALLEL_FOR(pa_team(t->job, products * (double)(20 + bits / 32)))
    for (slong i = begin; i < middle; i++)
        for (slong e = starts[i]; e < starts[i + 1]; e++) {
            if (columns[e] < middle || columns[e] >= end || !pa_running(t->job))
                continue;
            subtract_multiple(t->job, fmpz_mat_entry(&t->B, i, 0), t->A.values + e,
                              fmpz_mat_entry(&t->X, columns[e], 0), t->B.c);
        }
}

static void answer_block(triangular *t, fmpz *det, slong begin, slong end)
{
    pa_job *job = t->job;
    fmpz_mat X = rows_of(&t->X, begin, end), B = rows_of(&t->B, begin, end);
    if (end - begin == 1) {
        slong e = t->A.pattern.starts[begin];
        while (t->A.pattern.columns[e] != begin)
            e++;
        fmpz_set(det, t->A.values + e);
        for (slong c = 0; c < B.c; c++)
            fmpz_swap(X.entries + c, B.entries + c);
        return;
    }
    scoped_sparse block = pa_sparse_block(job, &t->A, begin, end);
    if (!pa_running(job))
        return;
    /* The rows above are still to come, and are guessed to be like these. */
    double later = pa_sparse_cycles(&block, B.c, 0) * (double)begin / (double)(end - begin);
    job->postponed += later;
    answer_whole(job, &X, det, &block, &B, t->scaled);
    job->postponed -= later;
    for (slong e = 0; e < B.r * B.c; e++)
        fmpz_zero(B.entries + e);
}

/* Blocks `first` to `last`, by halves. For (P C; 0 Q) and the right side (b; c), the lower half of
 * the answer is det P·adj(Q)·c, and the upper is adj(P)·(det Q·b - C·adj(Q)·c), at any rank. */
static void answer_blocks(triangular *t, fmpz *det, slong first, slong last)
{
    slong begin = first ? t->ends[first - 1] : 0, end = t->ends[last], half = (first + last) / 2;
    if (!pa_running(t->job))
        return;
    if (first == last) {
        answer_block(t, det, begin, end);
        return;
    }
    scoped_fmpz lower = {0}, upper = {0}, shared = {0};
    slong middle = t->ends[half];
    answer_blocks(t, lower, half + 1, last);
    bool stops_at_zero = t->scaled || !t->B.c;
    if (stops_at_zero && fmpz_is_zero(lower))
        return;
    bool coupled = t->B.c && is_coupled(&t->A.pattern, begin, middle, end);
    if (coupled) {
        multiply_rows(t->job, rows_of(&t->B, begin, middle), lower);
        subtract_known(t, begin, middle, end, fmpz_bits(lower));
    }
    answer_blocks(t, upper, first, half);
    if (!pa_running(t->job) || (stops_at_zero && fmpz_is_zero(upper)))
        return;
    fmpz_mul(det, lower, upper);
    if (!coupled && t->scaled && t->B.c) { /* the least common denominator will do */
        fmpz_gcd(shared, lower, upper);
        *t->scaled |= !fmpz_is_one(shared);
        fmpz_divexact(det, det, shared);
        fmpz_divexact(lower, lower, shared);
        fmpz_divexact(upper, upper, shared);
    }
    if (!coupled)
        multiply_rows(t->job, rows_of(&t->X, begin, middle), lower);
    multiply_rows(t->job, rows_of(&t->X, middle, end), upper);
}

static void answer_ordered(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                           const fmpz_mat *B, bool *scaled, const pa_ordering *ordering)
{
    slong n = A->pattern.n;
    scoped_with(triangular_clear) triangular t = {.job = job,
                                                  .A = pa_sparse_ordered(job, A, ordering),
                                                  .ends = ordering->ends,
                                                  .B = pa_mat_new(job, n, B->c),
                                                  .X = pa_mat_new(job, n, B->c),
                                                  .scaled = scaled};
    if (!pa_running(job))
        return;
    for (slong k = 0; k < n; k++)
        for (slong c = 0; c < B->c; c++)
            fmpz_set(fmpz_mat_entry(&t.B, k, c), fmpz_mat_entry(B, ordering->rows[k], c));
    answer_blocks(&t, det, 0, ordering->blocks - 1);

    fmpz sign = pa_permutation_sign(ordering->rows, n) * pa_permutation_sign(ordering->columns, n);
    fmpz_mul(det, det, &sign);
    multiply_rows(job, t.X, &sign);
    for (slong k = 0; k < n; k++)
        for (slong c = 0; c < B->c; c++)
            fmpz_swap(fmpz_mat_entry(X, ordering->columns[k], c), fmpz_mat_entry(&t.X, k, c));
}

void pa_sparse_cramer(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A, const fmpz_mat *B,
                      bool *scaled)
{
    scoped_with(pa_ordering_clear) pa_ordering ordering;
    bool is_matched = pa_order_blocks(job, &ordering, &A->pattern);
    if (is_matched && ordering.blocks > 1)
        answer_ordered(job, X, det, A, B, scaled, &ordering);
    else if (pa_running(job) && (is_matched || (B->c && !scaled)))
        answer_whole(job, X, det, A, B, scaled);
}

bool pa_sparse_solve(pa_job *job, fmpq_mat *solution, const pa_sparse *A, const fmpz_mat *B)
{
    scoped_mat X = pa_mat_new(job, B->r, B->c);
    scoped_fmpz denominator = {0};
    bool scaled = false;
    pa_sparse_cramer(job, &X, denominator, A, B, &scaled);
    if (!pa_running(job) || fmpz_is_zero(denominator))
        return false;
    (scaled ? pa_lowest_terms : pa_lowest_terms_of_rank_one)(job, solution, &X, denominator);
    return true;
}
