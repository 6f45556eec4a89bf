/* Sparse elimination with a different prime in each lane. The places are the same for all primes,
 * so they are worked out once and the loops search for nothing. */
#ifndef PARADJ_VECTOR_SPARSE_H
#define PARADJ_VECTOR_SPARSE_H

#include "vector/vector.h"

/* Two registers of primes share each index that is read, and hide each other's latency. */
enum { PA_BATCH_REGISTERS = 2, PA_MAX_BATCH = PA_BATCH_REGISTERS * PA_LANES };

/* Pivot rows with the same places are subtracted this many at a time, which saves stores. */
enum { PA_GROUP_ROWS = 4 };

/* Row k has places[starts[k]], ..., places[starts[k + 1] - 1]. */
typedef struct {
    slong *starts;
    int32_t *places;
} pa_places;

/* The elimination of (A | B) row by row. Row k < rank has its pivot in place k, and the rows from
 * there to `rows` are expected to vanish in A. Column c of B has place n + c. */
typedef struct pa_schedule {
    slong n, width, rank, rows;

    pa_places given;
    slong *digit_starts, longest; /* entry e of `given` has the digits from digit_starts[e] */
    double *digits;

    pa_places lower; /* the pivot rows to subtract, in order */
    pa_places upper; /* what is left, rising: the pivot first, and all of B last */

    /* Whether a row is divided by its pivot. If not, those that subtract it are multiplied. */
    bool *is_monic;

    /* Unless zero: the group of rows from k is monic, each row starts with the group's pivots from
     * its own on, and the next shared[k] places are the same in all. */
    slong *shared;
} pa_schedule;

/* The state of one batch. Each item of its arrays has a number for each prime. */
typedef struct pa_batch {
    double primes[PA_MAX_BATCH];
    double pivots[PA_MAX_BATCH];  /* their product; if it is zero, that prime says nothing */
    double factors[PA_MAX_BATCH]; /* the product of all that rows were multiplied by */
    double minor[PA_MAX_BATCH];   /* their quotient, once the last row is done */

    double *powers; /* of 2^24: `longest` items */
    double *row;    /* n + width items, zero between rows */
    float *upper;
    double *inverses; /* of the pivots in `upper`: rank items, if there is a B */
} pa_batch;

#endif
