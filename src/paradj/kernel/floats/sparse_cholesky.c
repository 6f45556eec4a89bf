/* Cholesky's factorisation S ≈ G·Gᵀ by rows, whose success proves S all but positive definite.
 * G is in fixed point, so that all sums are exact and S - G·Gᵀ holds the remainders of divisions.
 */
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

/* An entry of G counts units of 2^-62, and a sum counts units of 2^-124. */
typedef __int128 wide;
static const slong ONE = (slong)1 << 62;
/* So many nested columns are subtracted in one pass. */
enum { GROUP = 4 };

/* Column j holds values[k] in rows[k], for starts[j] ≤ k < ends[j]. */
typedef struct {
    slong *starts, *ends, *diagonal, *values;
    int *rows;
} factor;

/* Returns the exponent of a power of two above the diagonal of S. */
static int diagonal_exponent(const pa_float_rows *S)
{
    double largest = 0;
    for (slong i = 0; i < S->height; i++) {
        double sum = 0;
        for (slong k = S->starts[i]; k < S->starts[i + 1]; k++)
            sum += S->columns[k] == i ? fabs(S->values[k]) : 0;
        largest = fmax(largest, sum);
    }
    int exponent;
    frexp(largest * PA_UPWARD, &exponent);
    return exponent;
}

/* Adds row i of the lower triangle to x. Fails unless its entries stay within ±1. */
static bool read_row(wide *x, const pa_float_rows *S, int i, double scale)
{
    for (slong k = S->starts[i]; k < S->starts[i + 1]; k++) {
        int j = S->columns[k];
        double value = S->values[k] * scale;
        if (j > i)
            continue;
        if (!(fabs(value) + fabs((double)x[j]) < 0x1p124))
            return false;
        x[j] += (wide)value;
    }
    return true;
}

/* Tells whether the rows of each column are the next column and the rows of that one. Those of a
 * column are always among its parent's, so their numbers decide. */
static bool are_nested(const factor *G, const int *columns)
{
    for (int t = 0; t < GROUP - 1; t++) {
        slong j = columns[t], next = columns[t + 1];
        if (G->ends[j] - G->starts[j] != G->ends[next] - G->starts[next] + 1 ||
            G->rows[G->starts[j]] != next)
            return false;
    }
    return true;
}

/* Subtracts the sum of g[t] times column t, for columns that share their rows. */
static inline void subtract(wide *restrict x, const int *rows, slong length, int count,
                            const slong *g, const slong *const *columns)
{
    for (slong k = 0; k < length; k++) {
        wide sum = 0;
        for (int t = 0; t < count; t++)
            sum += (wide)g[t] * columns[t][k];
        x[rows[k]] -= sum;
    }
}

/* Completes row i of G from the sums x, which it leaves zero, and adds the sizes of the remainders
 * to the `errors` of their rows and columns. The squares in a row of G sum to about 1 at most, so
 * by Cauchy's inequality no sum passes ±3. */
static bool eliminate_row(factor *G, wide *x, double *errors, int i, const int *columns,
                          slong count)
{
    wide pivot = x[i];
    x[i] = 0;
    for (slong c = 0, size; c < count; c += size) {
        size = c + GROUP <= count && are_nested(G, columns + c) ? GROUP : 1;
        slong g[GROUP], last = columns[c + size - 1];
        slong shared = size > 1 ? G->ends[last] - G->starts[last] : 0;
        const slong *tails[GROUP];
        for (slong t = 0; t < size; t++) {
            slong j = columns[c + t], start = G->starts[j], end = G->ends[j]++;
            wide quotient = x[j] / G->diagonal[j];
            if (quotient > ONE || quotient < -ONE || (pivot -= quotient * quotient) <= 0)
                return false;
            G->rows[end] = i;
            G->values[end] = g[t] = (slong)quotient;
            double error = fabs((double)(slong)(x[j] - (wide)g[t] * G->diagonal[j]));
            errors[i] += error;
            errors[j] += error;
            x[j] = 0;
            const slong *head = G->values + start;
            subtract(x, G->rows + start, end - start - shared, 1, g + t, &head);
            tails[t] = G->values + end - shared;
        }
        subtract(x, G->rows + G->starts[last], shared, GROUP, g, tails);
    }
    if (pivot <= 0)
        return false;
    /* One step of Newton's method gives the bits that a double lacks. */
    slong root = (slong)sqrt((double)pivot);
    G->diagonal[i] = root = (slong)((root + pivot / root) / 2);
    errors[i] += fabs((double)(pivot - (wide)root * root));
    return true;
}

double pa_cholesky_defect(pa_job *job, const pa_float_rows *S)
{
    slong n = S->height, fill = 0;
    scoped slong *places = pa_alloc_zeros(job, 3 * n, sizeof *places);
    count_columns(job, places, S);
    if (!pa_running(job))
        return INFINITY;
    factor G = {.starts = places, .ends = places + n, .diagonal = places + 2 * n};
    double cycles = 0;
    for (slong j = 0; j < n; j++) {
        slong count = places[j];
        G.starts[j] = G.ends[j] = fill;
        fill += count;
        cycles += (double)count * (double)(count + 1) / 2;
    }
    scoped int *space = pa_alloc_zeros(job, 3 * n, sizeof *space);
    scoped int *rows = G.rows = pa_alloc(job, fill + 1, sizeof *rows);
    scoped slong *values = G.values = pa_alloc(job, fill + 1, sizeof *values);
    scoped wide *x = pa_alloc_zeros(job, n, sizeof *x);
    scoped double *errors = pa_alloc_zeros(job, n, sizeof *errors);
    if (!pa_running(job))
        return INFINITY;
    tree T = {space, space + n, space + 2 * n};
    double scale = ldexp(1, 124 - diagonal_exponent(S)), largest = 0;
    pa_job_expect(job, cycles);
    for (int i = 0; i < n; i++) {
        slong top = row_pattern(&T, S, i), work = 0;
        if (!(pa_running(job) && read_row(x, S, i, scale) &&
              eliminate_row(&G, x, errors, i, T.stack + top, n - top)))
            return INFINITY;
        for (slong k = top; k < n; k++)
            work += G.ends[T.stack[k]] - G.starts[T.stack[k]];
        pa_job_advance(job, (double)work);
    }
    for (slong i = 0; i < n; i++)
        largest = fmax(largest, errors[i]);
    /* Each of fewer than 2^31 given values lost less than a unit when it was read. */
    return (largest + 0x1p31) * PA_UPWARD / scale;
}
