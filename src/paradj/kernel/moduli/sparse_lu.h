/* Row operations modulo any m that make a sparse matrix triangular, up to a dense Schur block.
 *
 * Step k scales row rows[k] so that its entry in column columns[k] is -t, where t is 1 if that
 * entry was a unit. The row then keeps only its entries in later columns.
 */
#ifndef PARADJ_SPARSE_LU_H
#define PARADJ_SPARSE_LU_H

#include "moduli/residues.h"
#include "sparse/matrix.h"

/* It holds `length` records of one width, in 2^log_room words. */
typedef struct {
    ulong *words;
    slong length;
    int log_room;
} pa_records;

/* Lists are cut from a chain of chunks, and outgrown ones are kept for reuse by their size. */
typedef struct {
    ulong *chunk, *unused[64];
    slong used, room;
} pa_record_pool;

typedef struct {
    pa_job *job;
    const pa_zmod *ring;
    slong n, steps;
    slong *rows, *columns; /* those of the steps, and then those of the Schur block */
    slong *step_of;        /* the inverse of `columns` */
    ulong *units;          /* the product of the pivots that are units */

    pa_records *entries; /* for each row: a column, then a residue */
    pa_records nonunits; /* a step, then its t */
    /* A target row, a source row, then a factor. A row that is its own source is scaled. */
    pa_records operations;
    pa_record_pool pool;
} pa_sparse_lu;

typedef struct {
    slong right_columns; /* The operations are recorded if the right side has columns. */
    bool stops_at_zero;  /* It gives up as soon as the determinant is seen to vanish. */

    /* Modulo a prime, the steps then number the rank, and the Schur block is zero. It gives up once
     * the fill looks set to take more than `most_updates`. */
    bool reveals_rank;
    double most_updates;
} pa_sparse_lu_goal;

/* With `in_words`, the values of A are residues of one word and not integers. Returns false if it
 * gave up, or if the job has failed. */
bool pa_sparse_lu_init(pa_sparse_lu *lu, pa_job *job, const pa_zmod *ring, const pa_sparse *A,
                       bool in_words, pa_sparse_lu_goal goal);
void pa_sparse_lu_clear(pa_sparse_lu *lu);

/* Writes the rows and columns of a largest regular submatrix, and returns its order. Returns -1 if
 * it gave up, or if the job has failed. */
slong pa_sparse_pivots_mod(pa_job *job, slong *rows, slong *columns, const pa_sparse *A,
                           const fmpz *prime, double most_updates);

static inline ulong *pa_record_at(const pa_records *list, slong k, slong width)
{
    return list->words + k * width;
}

#endif
