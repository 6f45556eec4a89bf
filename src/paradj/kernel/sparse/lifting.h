/* Dixon's p-adic lifting on sparse factors. A step costs the fill and the digits of A. */
#ifndef PARADJ_SPARSE_LIFTING_H
#define PARADJ_SPARSE_LIFTING_H

#include "sparse/factors.h"

/* A in base p. Each row of A is a run of lines, one for each power of p that it needs. */
typedef struct {
    slong *first_line, *starts;
    pa_entry *digits;
} pa_sparse_digits;

/* Returns false if a row has so many digits that its residual might not fit a word. */
bool pa_sparse_digits_init(pa_job *job, pa_sparse_digits *digits, const pa_sparse *A,
                           pa_modulus modulus);
void pa_sparse_digits_clear(pa_sparse_digits *digits);

/* This is a solve under way. After k steps, A·x ≡ b (mod p^k). */
typedef struct {
    const pa_factors *factors;
    const pa_sparse_digits *A;
    float *right; /* the digits of b, which enter the residual one before each step */
    slong right_digits;
    slong *residual; /* (b - A·x)/p^k, with a coefficient for each line of A */
    slong *words;
    double *vectors;
    float *digits; /* of x, step by step */
    slong steps;
    fmpz_t projection, modulus; /* a fixed combination of the entries of x, and p^k */
} pa_sparse_lifting;

/* Starts a solve for one column of B. */
void pa_sparse_lifting_init(pa_job *job, pa_sparse_lifting *lifting, const pa_factors *factors,
                            const pa_sparse_digits *A, const fmpz_mat *B, slong column);
void pa_sparse_lifting_clear(pa_sparse_lifting *lifting);

/* Lifts until `steps` have been taken in all, and reports `cycles` for each. Returns false if the
 * equations without a pivot contradict the others. */
bool pa_sparse_lift(pa_job *job, pa_sparse_lifting *lifting, slong steps, double cycles);

#endif
