#include "sparse/matrix.h"

#include <math.h>

static pa_sparse sparse_new(pa_job *job, slong n, slong entries)
{
    return (pa_sparse){pa_pattern_new(job, n, entries), pa_alloc(job, entries, sizeof(fmpz))};
}

void pa_sparse_clear(pa_sparse *A)
{
    pa_pattern_clear(&A->pattern);
    pa_free(A->values);
    A->values = NULL;
}

enum { RUN = 8 };

/* The first j' >= j that does not begin a whole run of zeros. */
static inline slong skip_zeros(const fmpz *row, slong j, slong n)
{
    for (; j + RUN <= n; j += RUN) {
        fmpz any = 0;
        for (int k = 0; k < RUN; k++)
            any |= row[j + k];
        if (any)
            break;
    }
    return j;
}

slong pa_count_nonzero(const fmpz_mat *A)
{
    slong count = 0, n = A->c;
    for (slong i = 0; i < A->r; i++) {
        const fmpz *row = fmpz_mat_entry(A, i, 0);
        for (slong j = 0; (j = skip_zeros(row, j, n)) < n;)
            for (slong end = pa_min(j + RUN, n); j < end; j++)
                count += row[j] != 0;
    }
    return count;
}

pa_sparse pa_sparse_of(pa_job *job, const fmpz_mat *A, slong size)
{
    slong n = A->r, e = 0;
    /* Zeros are written too and then overwritten, since a branch would be hard to predict. */
    pa_sparse S = sparse_new(job, n, size + 1);
    for (slong i = 0; i < n && pa_running(job); i++) {
        const fmpz *row = fmpz_mat_entry(A, i, 0);
        for (slong j = 0; (j = skip_zeros(row, j, n)) < n;)
            for (slong end = pa_min(j + RUN, n); j < end; j++) {
                fmpz value = row[j];
                S.pattern.columns[e] = j, S.values[e] = value;
                e += value != 0;
            }
        S.pattern.starts[i + 1] = e;
    }
    return S;
}

pa_sparse pa_sparse_ordered(pa_job *job, const pa_sparse *A, const pa_ordering *ordering)
{
    slong n = A->pattern.n, size = 0;
    const slong *starts = A->pattern.starts;
    pa_sparse S = sparse_new(job, n, pa_sparse_size(A));
    scoped slong *place = pa_alloc(job, n, sizeof *place);
    if (!pa_running(job))
        return S;
    for (slong k = 0; k < n; k++)
        place[ordering->columns[k]] = k;
    for (slong k = 0; k < n; k++) {
        for (slong i = ordering->rows[k], e = starts[i]; e < starts[i + 1]; e++, size++)
            S.pattern.columns[size] = place[A->pattern.columns[e]], S.values[size] = A->values[e];
        S.pattern.starts[k + 1] = size;
    }
    return S;
}

pa_sparse pa_sparse_block(pa_job *job, const pa_sparse *A, slong begin, slong end)
{
    const slong *starts = A->pattern.starts, *columns = A->pattern.columns;
    pa_sparse S = sparse_new(job, end - begin, starts[end] - starts[begin]);
    for (slong i = begin, size = 0; i < end && pa_running(job); i++) {
        for (slong e = starts[i]; e < starts[i + 1]; e++)
            if (begin <= columns[e] && columns[e] < end)
                S.pattern.columns[size] = columns[e] - begin, S.values[size++] = A->values[e];
        S.pattern.starts[i - begin + 1] = size;
    }
    return S;
}

pa_sparse pa_sparse_transposed(pa_job *job, const pa_sparse *A)
{
    const slong n = A->pattern.n, *starts = A->pattern.starts, *columns = A->pattern.columns;
    pa_sparse T = sparse_new(job, n, starts[n]);
    scoped slong *next = pa_alloc_zeros(job, n + 1, sizeof *next);
    if (!pa_running(job))
        return T;
    for (slong e = 0; e < starts[n]; e++)
        next[columns[e] + 1]++;
    for (slong j = 0; j < n; j++)
        T.pattern.starts[j + 1] = next[j + 1] += next[j];
    for (slong i = 0; i < n; i++)
        for (slong e = starts[i]; e < starts[i + 1]; e++) {
            slong place = next[columns[e]]++;
            T.pattern.columns[place] = i, T.values[place] = A->values[e];
        }
    return T;
}

fmpz_mat pa_sparse_spread(pa_job *job, const pa_sparse *A)
{
    fmpz_mat view = pa_mat_new(job, A->pattern.n, A->pattern.n);
    for (slong i = 0; view.entries && i < view.r; i++)
        for (slong e = A->pattern.starts[i]; e < A->pattern.starts[i + 1]; e++)
            *fmpz_mat_entry(&view, i, A->pattern.columns[e]) = A->values[e];
    return view;
}

/* The sum of the squares in a row or column, as sum·4^exponent. */
typedef struct {
    double sum;
    slong exponent;
} line;

static void add_square(line *to, double square, slong exponent)
{
    slong gap = exponent - to->exponent;
    if (gap > 0)
        *to = (line){ldexp(to->sum, (int)-pa_min(2 * gap, 4000)), exponent};
    to->sum += gap < 0 ? ldexp(square, (int)pa_max(2 * gap, -4000)) : square;
}

/* A zero line counts as length one. Each of the n terms is off by less than (n + 2)·2^-52 and a
 * rounding of its own, and their sum by n more roundings. */
static slong bits_of_product(const line *lines, slong n)
{
    double total = 0, slack = (double)(n + 4) * 0x1p-50;
    for (slong i = 0; i < n; i++)
        if (lines[i].sum > 0)
            total += log2(lines[i].sum) / 2 + (double)lines[i].exponent;
    return (slong)(total + slack * (total + (double)n)) + 1;
}

slong pa_sparse_minor_bits(pa_job *job, const pa_sparse *A)
{
    slong n = A->pattern.n;
    scoped line *rows = pa_alloc_zeros(job, 2 * n, sizeof *rows);
    if (!rows)
        return 0;
    line *columns = rows + n;
    for (slong i = 0; i < n; i++)
        for (slong e = A->pattern.starts[i]; e < A->pattern.starts[i + 1]; e++) {
            const fmpz *x = A->values + e;
            slong exponent = 0;
            double value = fmpz_is_small(x) ? (double)*x : fmpz_get_d_2exp(&exponent, x);
            add_square(rows + i, value * value, exponent);
            add_square(columns + A->pattern.columns[e], value * value, exponent);
        }
    return pa_min(bits_of_product(rows, n), bits_of_product(columns, n));
}

enum { ROWS_PER_TASK = 64 };

bool pa_sparse_satisfies(pa_job *job, const pa_sparse *A, const fmpz_mat *X, const fmpz *d,
                         const fmpz_mat *B)
{
    const slong *starts = A->pattern.starts;
    double products = (double)(pa_sparse_size(A) * B->c), bits = (double)fmpz_bits(d);
    _Atomic bool holds = true;
    PA_PARALLEL_FOR(pa_team(job, products * (20 + bits / 32)))
    for (slong first = 0; first < B->r; first += ROWS_PER_TASK) {
        scoped_fmpz error = {0};
        for (slong i = first; i < pa_min(first + ROWS_PER_TASK, B->r); i++)
            for (slong c = 0; c < B->c && holds && pa_running(job); c++) {
                fmpz_mul(error, d, fmpz_mat_entry(B, i, c));
                for (slong e = starts[i]; e < starts[i + 1]; e++)
                    fmpz_submul(error, A->values + e, fmpz_mat_entry(X, A->pattern.columns[e], c));
                if (!fmpz_is_zero(error))
                    holds = false;
            }
    }
    return holds && pa_running(job);
}
