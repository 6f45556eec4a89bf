/* A row is multiplied by the pivot of each row that it takes in. Those factors cancel the pivots,
 * so the determinant is the product of the pivots that no row took in. */
#include "sparse/chain.h"

#include "cutoffs.h"

typedef struct {
    const pa_entry *entries; /* the first `done` are eliminated, and then comes the pivot */
    slong done, length;
    slong source, offset; /* its row in A, and where its integers are kept */
    slong bits;
    bool is_taken_in;
} chain_row;

static double product_cycles(slong a, slong b)
{
    double shorter = (double)pa_min(a, b), pieces = (double)pa_max(a, b) / (shorter + 64);
    return 40 + pieces * (pa_multiplication_cycles(shorter) - 19);
}

/* Infinite if a row is taken in twice. Rows are indexed by the columns of their pivots. */
static double survey(chain_row *rows, const pa_sparse *A, const pa_pivoting *p)
{
    const slong *starts = A->pattern.starts;
    double cycles = 0;
    for (slong k = 0, offset = 0; k < p->rank; k++) {
        slong i = p->rows[k];
        pa_list list = p->lists[i];
        chain_row *row = rows + p->columns[k];
        slong bits = pa_vec_max_bits(A->values + starts[i], starts[i + 1] - starts[i]);
        *row = (chain_row){p->pool + list.begin, list.done, list.length, i, offset, bits, false};
        offset += list.length - list.done;
        for (slong e = 0; e < row->done; e++) {
            chain_row *other = rows + row->entries[e].index;
            if (other->is_taken_in)
                return INFINITY;
            other->is_taken_in = true;
            cycles += (double)(row->length - e + other->length - other->done) *
                      product_cycles(row->bits, other->bits);
            row->bits += other->bits + 1;
        }
    }
    return cycles;
}

/* `spread` has an integer for each column, and is zero between calls. */
static void eliminate(pa_job *job, fmpz *kept, fmpz *spread, const chain_row *rows,
                      const chain_row *row, const pa_sparse *A)
{
    for (slong e = A->pattern.starts[row->source]; e < A->pattern.starts[row->source + 1]; e++)
        fmpz_set(spread + A->pattern.columns[e], A->values + e);
    for (slong e = 0; e < row->done && pa_running(job); e++) {
        const chain_row *other = rows + row->entries[e].index;
        fmpz *multiple = spread + row->entries[e].index, *values = kept + other->offset;
        for (slong f = e + 1; f < row->length; f++)
            fmpz_mul(spread + row->entries[f].index, spread + row->entries[f].index, values);
        for (slong f = 1; f < other->length - other->done; f++) {
            fmpz_submul(spread + other->entries[other->done + f].index, multiple, values + f);
            fmpz_zero(values + f);
        }
        fmpz_zero(values);
        fmpz_zero(multiple);
    }
    for (slong e = row->done; e < row->length; e++)
        fmpz_swap(kept + row->offset + e - row->done, spread + row->entries[e].index);
}

bool pa_det_of_chain(pa_job *job, fmpz *det, const pa_sparse *A, const pa_pivoting *p,
                     double most_cycles)
{
    slong n = A->pattern.n;
    scoped chain_row *rows = p->rank == n ? pa_alloc(job, n, sizeof *rows) : NULL;
    double cycles = rows ? survey(rows, A, p) : INFINITY;
    if (cycles > most_cycles)
        return false;
    const chain_row *last = rows + p->columns[n - 1];
    scoped_vec *kept = pa_vec_new(job, last->offset + 1), *spread = pa_vec_new(job, n);
    slong widest = 0;
    for (slong j = 0; j < n; j++)
        widest = pa_max(widest, rows[j].length);
    pa_job_book(job, pa_integer_bytes(2 * (double)widest, (double)last->bits));
    pa_job_expect(job, cycles);
    fmpz_set_si(det, pa_permutation_sign(p->rows, n) * pa_permutation_sign(p->columns, n));
    for (slong k = 0; k < n && pa_running(job); k++) {
        const chain_row *row = rows + p->columns[k];
        eliminate(job, kept, spread, rows, row, A);
        if (!row->is_taken_in)
            fmpz_mul(det, det, kept + row->offset);
        pa_job_advance(job, cycles * (double)(2 * k + 1) / ((double)n * (double)n));
    }
    return true;
}
