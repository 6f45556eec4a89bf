/* Markowitz's choice of pivots, made while eliminating modulo one prime.
 *
 * Places are kept even when their residue is zero, so the fill found here holds for every prime.
 */
#ifndef PARADJ_PIVOTING_H
#define PARADJ_PIVOTING_H

#include "base/primes.h"
#include "sparse/matrix.h"

typedef struct {
    int32_t index;
    float residue;
} pa_entry;

/* A part of the pool. In a row, the first `done` entries are those that were eliminated. */
typedef struct {
    slong begin, done, length, room;
} pa_list;

/* Pivot k < rank is A[rows[k]][columns[k]]. The next `dependent` rows vanished modulo the prime,
 * and the others are still to be eliminated. */
typedef struct {
    slong rank, dependent;
    double updates; /* the multiplications that this took */
    slong *rows, *columns;
    pa_list *lists; /* the columns that each row of A came to have */
    pa_entry *pool;
} pa_pivoting;

void pa_pivoting_clear(pa_pivoting *pivoting);

typedef struct {
    slong most_dependent;   /* It stops once so many rows have vanished. */
    double most_updates;    /* It gives up once the fill looks set to take more. */
    bool leaves_dense_rest; /* It stops once the dense elimination would be quicker. */
} pa_pivoting_limits;

/* Goes on until the rows are used up or a limit is met. Returns false if it gave up. */
bool pa_choose_pivots(pa_job *job, pa_pivoting *pivoting, const pa_sparse *A, pa_modulus modulus,
                      pa_pivoting_limits limits);

#endif
