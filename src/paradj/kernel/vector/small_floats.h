/* What pa_vector_ops.round_small works on: float matrices of small order, one in each lane. */
#ifndef PARADJ_VECTOR_SMALL_FLOATS_H
#define PARADJ_VECTOR_SMALL_FLOATS_H

#include "vector/vector.h"

enum { PA_SMALL_ORDER = 8, PA_SMALL_COLUMNS = 8 };

/* Beyond this order the loop needs a table, of so many bytes for each set of columns. */
enum { PA_UNTABLED_ORDER = 4, PA_TABLED_MINOR_SIZE = 8 * PA_LANES * sizeof(double) };

typedef enum { PA_SMALL_DET, PA_SMALL_ADJUGATE, PA_SMALL_PRODUCT } pa_small_goal;

typedef struct {
    int precision;          /* in bits */
    double normal, largest; /* the least normal number, and the greatest finite one */
} pa_float_format;

/* The real or the imaginary parts of one matrix in each lane, at [row][column][lane]. */
typedef double pa_small_part[PA_SMALL_ORDER][PA_SMALL_COLUMNS][PA_LANES];

typedef struct pa_small_batch {
    /* X receives det A, adj(A) or adj(A)·B, over det A if `divided`. An entry is rounded to the
     * format but may exceed its largest number; it is NaN if the error bound does not decide it. */
    _Alignas(64) pa_small_part A[2], B[2], X[2];
    slong unfinished[PA_LANES]; /* not zero if the lane has an entry of either kind */
    int lanes, order, columns;  /* the lanes in use, and the columns of X */
    int parts;                  /* 2 for complex numbers, else 1 */
    pa_small_goal goal;
    bool divided;
    pa_float_format format;
    void *table; /* scratch, aligned to a cache line */
} pa_small_batch;

/* The rows of X. */
static inline int pa_small_rows(const pa_small_batch *batch)
{
    return batch->goal == PA_SMALL_DET ? 1 : batch->order;
}

/* The digits of an entry as an integer, and of a determinant, at most. */
enum { PA_SMALL_DIGITS = 7, PA_SMALL_DET_DIGITS = PA_SMALL_ORDER * PA_SMALL_DIGITS + 1 };

/* The exact determinants of the unfinished lanes of a batch. Each is 2^exponent times a number of
 * `length` signed digits, at most a quarter of their range. A length of 0 marks a lane as open. */
typedef struct pa_small_dets {
    _Alignas(64) double digits[2][PA_SMALL_DET_DIGITS][PA_LANES];
    int lengths[PA_LANES], exponents[PA_LANES];
    void *table; /* scratch, of pa_small_det_rows rows of a panel */
} pa_small_dets;

static inline slong pa_small_det_rows(const pa_small_batch *batch)
{
    return ((slong)batch->parts * (batch->order * PA_SMALL_DIGITS + 1) + 1) << batch->order;
}

#endif
