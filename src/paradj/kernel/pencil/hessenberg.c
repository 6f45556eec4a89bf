/* Solves A·L = L·H column by column, for a unit lower triangular L and a Hessenberg matrix H. The
 * characteristic polynomials of H's leading blocks follow by expansion along their last columns.
 * All the work is in dot products, which are reduced once each, and leave out the zeros at their
 * ends. So an upper triangular or a tridiagonal matrix takes n² steps. */
#include "pencil/hessenberg.h"

#include <string.h>

__extension__ typedef unsigned __int128 two_words;

static ulong multiply(ulong a, ulong b, ulong p)
{
    return (ulong)((two_words)a * b % p);
}

static ulong subtract(ulong a, ulong b, ulong p)
{
    return a - b + (a < b ? p : 0);
}

/* The third word of the sum counts the carries, which are fewer than the terms. */
static ulong dot(const ulong *x, const ulong *y, slong length, ulong p)
{
    two_words sum = 0;
    ulong carries = 0;
    slong i = 0;
    /* Up to 2^62, sixteen products fit two words. */
    for (; p <= 1UL << 62 && i + 16 <= length; i += 16) {
        two_words part = 0;
#pragma GCC unroll 16
        for (slong t = 0; t < 16; t++)
            part += (two_words)x[i + t] * y[i + t];
        carries += __builtin_add_overflow(sum, part, &sum);
    }
    for (; i < length; i++)
        carries += __builtin_add_overflow(sum, (two_words)x[i] * y[i], &sum);
    if (!sum && !carries)
        return 0;
    two_words high = ((two_words)carries << 64 | sum >> 64) % p;
    return (ulong)((high << 64 | (ulong)sum) % p);
}

static ulong invert(ulong a, ulong p)
{
    ulong inverse = 1;
    for (ulong e = p - 2; e; e >>= 1, a = multiply(a, a, p))
        if (e & 1)
            inverse = multiply(inverse, a, p);
    return inverse;
}

static void swap(ulong *x, ulong *y, slong count, slong step)
{
    for (slong e = 0; e < count * step; e += step) {
        ulong held = x[e];
        x[e] = y[e];
        y[e] = held;
    }
}

typedef struct {
    slong n;
    ulong p;
    ulong *A, *L;
    ulong *polynomials; /* row t holds the coefficients of x^t, for the blocks of order 0 to n */
    ulong *v, *h;       /* the latest columns of L and H */
    ulong *below;       /* item k is H[k][k - 1] */
    ulong *ends;        /* row i of L is zero from column ends[i] on, but for its diagonal */
} reduction;

/* Leaves column k of H in h[0..k], and after it what remains of A·v. */
static void find_column(const reduction *R, slong k, int team)
{
    slong n = R->n;
    ulong p = R->p, *h = R->h;
    slong end = n;
    while (!R->v[end - 1]) /* v[k] is 1. */
        end--;
    PA_PARALLEL_FOR(team)
    for (slong first = 0; first < n; first += 32)
        for (slong i = first; i < pa_min(first + 32, n); i++)
            h[i] = dot(R->A + i * n + k, R->v + k, end - k, p);
    for (slong i = 1; i < n; i++)
        h[i] = subtract(h[i], dot(R->L + i * n, h, (slong)R->ends[i], p), p);
}

static void extend_polynomials(const reduction *R, slong k)
{
    ulong p = R->p, chain = 1;
    slong first = 0, j = k;
    while (first <= k && !R->h[first])
        first++;
    for (; j >= first && chain; j--) {
        R->h[j] = multiply(R->h[j], chain, p);
        chain = multiply(chain, R->below[j], p);
    }
    first = j + 1;
    ulong *row = R->polynomials, shifted = 0;
    for (slong t = 0; t <= k + 1; t++, row += R->n + 1) {
        slong from = pa_max(t, first);
        row[k + 1] = subtract(shifted, dot(row + from, R->h + from, k + 1 - from, p), p);
        shifted = row[k];
    }
}

/* Makes column k of L from the remainder. If that is zero, H splits, and a unit vector serves. */
static void find_vector(const reduction *R, slong k)
{
    slong n = R->n, pivot = k;
    while (pivot < n && !R->h[pivot])
        pivot++;
    if (k < pivot && pivot < n) {
        swap(R->A + k * n, R->A + pivot * n, n, 1);
        swap(R->A + k, R->A + pivot, n, n);
        swap(R->L + k * n, R->L + pivot * n, k, 1);
        swap(R->h + k, R->h + pivot, 1, 1);
        swap(R->ends + k, R->ends + pivot, 1, 1);
    }
    ulong inverse = 0;
    R->below[k] = R->h[k];
    R->v[k] = 1;
    for (slong i = k + 1; i < n; i++) {
        R->v[i] = 0;
        if (R->h[i]) {
            inverse = inverse ? inverse : invert(R->h[k], R->p);
            R->L[i * n + k] = R->v[i] = multiply(R->h[i], inverse, R->p);
            R->ends[i] = (ulong)k + 1;
        }
    }
}

void pa_word_charpoly(pa_job *job, ulong *c, const nmod_mat *A, ulong prime, double step_cycles)
{
    slong n = A->r, square = (n + 1) * (n + 1);
    scoped ulong *space = pa_alloc_zeros(job, 3 * square + 4 * n, sizeof *space);
    if (!space)
        return;
    ulong *v = space + 3 * square;
    reduction R = {n, prime, space,     space + square, space + 2 * square,
                   v, v + n, v + 2 * n, v + 3 * n};
    for (slong i = 0; i < n; i++)
        memcpy(R.A + i * n, nmod_mat_entry(A, i, 0), (size_t)n * sizeof *space);
    R.polynomials[0] = 1;
    for (slong k = 0; k < n && pa_running(job); k++) {
        find_vector(&R, k);
        find_column(&R, k, pa_team(job, 2 * (double)(n * (n - k))));
        extend_polynomials(&R, k);
        pa_job_advance(job, step_cycles);
    }
    for (slong k = 0; k <= n; k++)
        c[k] = R.polynomials[(n - k) * (n + 1) + n];
}
