/* Square integer matrices that hold their non-zero entries only. */
#ifndef PARADJ_SPARSE_MATRIX_H
#define PARADJ_SPARSE_MATRIX_H

#include "base/matrix.h"
#include "sparse/ordering.h"

/* Like a view, it borrows its integers. */
typedef struct {
    pa_pattern pattern;
    fmpz *values;
} pa_sparse;

slong pa_count_nonzero(const fmpz_mat *A);

/* `size` is that count. */
pa_sparse pa_sparse_of(pa_job *job, const fmpz_mat *A, slong size);
void pa_sparse_clear(pa_sparse *A);
#define scoped_sparse scoped_with(pa_sparse_clear) pa_sparse

static inline slong pa_sparse_size(const pa_sparse *A)
{
    return A->pattern.starts[A->pattern.n];
}

/* A[rows[i]][columns[j]]. */
pa_sparse pa_sparse_ordered(pa_job *job, const pa_sparse *A, const pa_ordering *ordering);

/* Rows and columns `begin` to `end` - 1. */
pa_sparse pa_sparse_block(pa_job *job, const pa_sparse *A, slong begin, slong end);

pa_sparse pa_sparse_transposed(pa_job *job, const pa_sparse *A);

/* All n² entries, as a view. */
fmpz_mat pa_sparse_spread(pa_job *job, const pa_sparse *A);

/* Hadamard's bound: every minor, of any order, is below 2^bits in magnitude. */
slong pa_sparse_minor_bits(pa_job *job, const pa_sparse *A);

/* Tells whether A·X = d·B. */
bool pa_sparse_satisfies(pa_job *job, const pa_sparse *A, const fmpz_mat *X, const fmpz *d,
                         const fmpz_mat *B);

#endif
