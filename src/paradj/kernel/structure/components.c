/* A matrix that is block diagonal up to permutations: its adjugate has each block's adjugate,
 * times the determinants of the other blocks. */
#include "cutoffs.h"
#include "structure/structure.h"

static slong root_of(slong *parent, slong j)
{
    while (parent[j] != j)
        j = parent[j] = parent[parent[j]];
    return j;
}

/* Joins the columns that share a row, and labels each row and column with its root column. False
 * if they all hang together, or a row is zero. */
static bool label_lines(slong *row_labels, slong *column_labels, const fmpz_mat *A)
{
    slong n = A->r, sets = n, *parent = column_labels;
    for (slong j = 0; j < n; j++)
        parent[j] = j;
    for (slong i = 0; i < n; i++) {
        row_labels[i] = -1;
        for (slong j = 0; j < n; j++) {
            if (fmpz_is_zero(fmpz_mat_entry(A, i, j)))
                continue;
            slong root = root_of(parent, j);
            if (row_labels[i] < 0)
                row_labels[i] = root;
            sets -= root != row_labels[i];
            parent[root] = row_labels[i];
        }
        if (sets == 1 || row_labels[i] < 0)
            return false;
    }
    for (slong k = 0; k < n; k++) {
        row_labels[k] = root_of(parent, row_labels[k]);
        column_labels[k] = root_of(parent, k);
    }
    return true;
}

/* Lists the lines label by label; those of label k end at ends[k]. */
static void sort_by_label(slong *lines, slong *ends, const slong *labels, slong n)
{
    for (slong k = 0; k < n; k++)
        ends[labels[k]]++;
    for (slong k = 0, start = 0; k < n; k++) {
        start += ends[k];
        ends[k] = start - ends[k];
    }
    for (slong k = 0; k < n; k++)
        lines[ends[labels[k]]++] = k;
}

typedef struct {
    slong *rows, *columns;
    slong order;
} block;

static void invert_block(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, block b,
                         pa_routine *inner)
{
    scoped_view B = pa_view_new(job, A, b.rows, b.columns, b.order);
    scoped_mat Y = pa_mat_new(job, b.order, b.order);
    inner(job, &Y, det, &B, NULL);
    for (slong i = 0; i < b.order && pa_running(job); i++)
        for (slong j = 0; j < b.order; j++)
            fmpz_swap(fmpz_mat_entry(X, b.columns[i], b.rows[j]), fmpz_mat_entry(&Y, i, j));
}

static double block_cycles(block b, slong columns, slong entry_bits)
{
    return pa_multimodular_cycles((pa_sizes){b.order, columns, entry_bits, 0});
}

static double scaling_cycles(block b, slong n, slong entry_bits)
{
    double bits = sqrt((double)(b.order * (n - b.order))) * (double)(entry_bits + 2);
    return (double)(b.order * b.order) * (100 + pa_multiplication_cycles(bits));
}

static void scale_block(pa_job *job, fmpz_mat *X, const fmpz *factor, block b, double cycles)
{
    pa_job_book(job, pa_integer_bytes((double)(b.order * b.order), (double)fmpz_bits(factor)));
    PA_PARALLEL_FOR(pa_team(job, cycles))
    for (slong i = 0; i < b.order; i++) {
        for (slong j = 0; j < b.order && pa_running(job); j++) {
            fmpz *x = fmpz_mat_entry(X, b.columns[i], b.rows[j]);
            fmpz_mul(x, x, factor);
        }
        pa_job_advance(job, cycles / (double)b.order);
    }
}

static void combine_blocks(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A,
                           const block *blocks, slong count, slong entry_bits, pa_routine *inner)
{
    slong n = A->r;
    scoped_vec *dets = pa_vec_new(job, count);
    double outer = job->postponed;
    for (slong k = 0; k < count; k++)
        job->postponed += block_cycles(blocks[k], blocks[k].order, entry_bits) +
                          scaling_cycles(blocks[k], n, entry_bits);
    for (slong k = 0; k < count && pa_running(job); k++) {
        job->postponed -= block_cycles(blocks[k], blocks[k].order, entry_bits);
        invert_block(job, X, dets + k, A, blocks[k], inner);
    }
    pa_job_expect(job, 0);
    job->postponed = outer;

    /* `nonzero` is the product of the determinants that are not zero, with the sign. */
    slong zeros = 0;
    scoped_fmpz factor = {0}, nonzero = {pa_permutation_sign(blocks->rows, n) *
                                         pa_permutation_sign(blocks->columns, n)};
    for (slong k = 0; k < count && pa_running(job); k++) {
        if (fmpz_is_zero(dets + k))
            zeros++;
        else
            fmpz_mul(nonzero, nonzero, dets + k);
    }
    for (slong k = 0; k < count && pa_running(job); k++) {
        if (zeros > fmpz_is_zero(dets + k))
            fmpz_zero(factor);
        else
            fmpz_divexact(factor, nonzero, zeros ? &(fmpz){1} : dets + k);
        scale_block(job, X, factor, blocks[k], scaling_cycles(blocks[k], n, entry_bits));
    }
    if (zeros == 0)
        fmpz_swap(det, nonzero);
}

/* The square blocks, or none if A hangs together or a block is not square, and so A singular. */
typedef struct {
    slong *space;
    block *blocks;
    slong count;
} partition;

static void partition_clear(partition *p)
{
    pa_free(p->space);
    pa_free(p->blocks);
}

static partition partition_of(pa_job *job, const fmpz_mat *A)
{
    slong n = A->r, *labels = pa_alloc_zeros(job, 6 * n, sizeof *labels);
    partition p = {.space = labels};
    if (!labels || !label_lines(labels, labels + n, A))
        return p;
    slong *rows = labels + 2 * n, *columns = rows + n, *ends = columns + n, *column_ends = ends + n;
    sort_by_label(rows, ends, labels, n);
    sort_by_label(columns, column_ends, labels + n, n);

    p.blocks = pa_alloc(job, n, sizeof *p.blocks);
    for (slong k = 0, start = 0; p.blocks && k < n; start = ends[k++]) {
        if (ends[k] != column_ends[k])
            return (partition){p.space, p.blocks, 0};
        if (ends[k] > start)
            p.blocks[p.count++] = (block){rows + start, columns + start, ends[k] - start};
    }
    return p;
}

bool pa_split_components(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                         pa_routine *inner)
{
    scoped_with(partition_clear) partition p = partition_of(job, A);
    if (p.count)
        combine_blocks(job, X, det, A, p.blocks, p.count, entry_bits, inner);
    return p.count;
}

bool pa_det_of_components(pa_job *job, fmpz *det, const fmpz_mat *A, slong entry_bits,
                          pa_routine *inner)
{
    scoped_with(partition_clear) partition p = partition_of(job, A);
    if (!p.count)
        return false;
    double outer = job->postponed;
    for (slong k = 0; k < p.count; k++)
        job->postponed += block_cycles(p.blocks[k], 0, entry_bits);
    *det = pa_permutation_sign(p.blocks->rows, A->r) * pa_permutation_sign(p.blocks->columns, A->r);
    for (const block *b = p.blocks; b < p.blocks + p.count && !fmpz_is_zero(det); b++) {
        scoped_view B = pa_view_new(job, A, b->rows, b->columns, b->order);
        scoped_fmpz factor = {0};
        job->postponed -= block_cycles(*b, 0, entry_bits);
        pa_det_by(inner, job, factor, &B);
        fmpz_mul(det, det, factor);
    }
    job->postponed = outer;
    return true;
}
