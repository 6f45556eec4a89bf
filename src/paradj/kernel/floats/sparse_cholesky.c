/* Cholesky's factorisation S ≈ G·Gᵀ by rows, whose success proves S all but positive definite. */
#include <math.h>

#include "floats/ball.h"
#include "floats/sparse_system.h"

/* The elimination tree, which grows with the rows. 0 stands for no parent, as node 0 is nobody's.
 * visited[j] is one more than the last row that met column j. */
typedef struct {
    int *parents, *visited, *stack;
} tree;

/* Leaves the columns of G's row i, left of its diagonal, in stack[top], ..., stack[n - 1], each
 * before its ancestors. Returns top. */
static slong row_pattern(const tree *T, const pa_float_rows *S, int i)
{
    slong top = S->height;
    for (slong k = S->starts[i]; k < S->starts[i + 1]; k++) {
        slong length = 0;
        for (int j = S->columns[k]; j < i && T->visited[j] != i + 1; j = T->parents[j]) {
            T->visited[j] = i + 1;
            T->stack[length++] = j;
            if (!T->parents[j])
                T->parents[j] = i;
        }
        while (length)
            T->stack[--top] = T->stack[--length];
    }
    return top;
}

/* Counts the entries of each column of G below the diagonal. */
static void count_columns(pa_job *job, slong *counts, const pa_float_rows *S)
{
    slong n = S->height;
    scoped int *space = pa_alloc_zeros(job, 3 * n, sizeof *space);
    for (int i = 0; i < n && pa_running(job); i++) {
        tree T = {space, space + n, space + 2 * n};
        for (slong k = row_pattern(&T, S, i); k < n; k++)
            counts[T.stack[k]]++;
    }
}

double pa_cholesky_fill(pa_job *job, const pa_float_rows *S)
{
    scoped slong *counts = pa_alloc_zeros(job, S->height, sizeof *counts);
    count_columns(job, counts, S);
    double fill = 0;
    for (slong j = 0; j < S->height && pa_running(job); j++)
        fill += (double)counts[j] + 1;
    return fill;
}

/* Column j holds values[k] in rows[k], for starts[j] ≤ k < ends[j]. Its rows are consecutive from
 * runs[j] on, which in a dense part of G is nearly all of them. */
typedef struct {
    slong *starts, *ends, *runs;
    int *rows;
    double *values, *diagonal;
} factor;

static void subtract_column(double *restrict x, const factor *G, slong j, double g)
{
    const double *restrict values = G->values;
    slong run = G->runs[j], end = G->ends[j];
    for (slong k = G->starts[j]; k < run; k++)
        x[G->rows[k]] -= g * values[k];
    if (run < end) {
        double *restrict target = x + G->rows[run];
        for (slong k = 0; k < end - run; k++)
            target[k] -= g * values[run + k];
    }
}

/* Returns the largest row sum of |G|·|G|ᵀ, given n zeros as work space. */
static double largest_row_sum(const factor *G, slong n, double *sums)
{
    double largest = 0;
    for (slong j = 0; j < n; j++) {
        double column = G->diagonal[j];
        for (slong k = G->starts[j]; k < G->ends[j]; k++)
            column += fabs(G->values[k]);
        for (slong k = G->starts[j]; k < G->ends[j]; k++)
            sums[G->rows[k]] += fabs(G->values[k]) * column;
        largest = fmax(largest, sums[j] + G->diagonal[j] * column);
    }
    return largest;
}

double pa_cholesky_defect(pa_job *job, const pa_float_rows *S)
{
    slong n = S->height, fill = 0, longest = 0;
    scoped slong *places = pa_alloc_zeros(job, 3 * n, sizeof *places);
    count_columns(job, places, S);
    if (!pa_running(job))
        return INFINITY;
    factor G = {.starts = places, .ends = places + n, .runs = places + 2 * n};
    double cycles = 0;
    for (slong j = 0; j < n; j++) {
        slong count = places[j];
        G.starts[j] = G.ends[j] = G.runs[j] = fill;
        fill += count;
        cycles += (double)count * (double)(count + 1) / 2;
    }
    scoped int *space = pa_alloc_zeros(job, 3 * n, sizeof *space);
    scoped int *rows = G.rows = pa_alloc(job, fill + 1, sizeof *rows);
    scoped double *values = G.values = pa_alloc(job, fill + 1, sizeof *values);
    scoped double *x = pa_alloc_zeros(job, 2 * n, sizeof *x);
    if (!pa_running(job))
        return INFINITY;
    G.diagonal = x + n;
    tree T = {space, space + n, space + 2 * n};
    pa_job_expect(job, cycles);
    for (int i = 0; i < n; i++) {
        for (slong k = S->starts[i]; k < S->starts[i + 1]; k++)
            if (S->columns[k] <= i)
                x[S->columns[k]] = S->values[k];
        slong top = row_pattern(&T, S, i), work = 0;
        double pivot = x[i];
        x[i] = 0;
        for (slong k = top; k < n; k++) {
            slong j = T.stack[k], end = G.ends[j];
            double g = x[j] / G.diagonal[j];
            x[j] = 0;
            subtract_column(x, &G, j, g);
            pivot -= g * g;
            if (end > G.starts[j] && rows[end - 1] != i - 1)
                G.runs[j] = end;
            rows[end] = i;
            values[end] = g;
            work += ++G.ends[j] - G.starts[j];
        }
        /* An infinity or a NaN anywhere in the row ends up in the pivot. */
        if (!(pivot > 0x1p-200) || !pa_running(job))
            return INFINITY;
        G.diagonal[i] = sqrt(pivot);
        longest = pa_max(longest, n - top);
        pa_job_advance(job, (double)work);
    }
    /* The last term covers every underflow. */
    return (double)(longest + 3) * 0x1p-53 * largest_row_sum(&G, n, x) * PA_UPWARD + 0x1p-800;
}
