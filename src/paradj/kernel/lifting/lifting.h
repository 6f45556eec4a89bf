/* Dixon's p-adic lifting, on a matrix that solver.h has prepared.
 *
 * Vectors are indexed like the rows and columns of A, and x is zero outside the submatrix B.
 */
#ifndef PARADJ_LIFTING_H
#define PARADJ_LIFTING_H

#include "lifting/solver.h"

/* The residual is a polynomial in p whose coefficients are vectors. They rotate through
 * `digit_count` slots, so a division by p moves nothing. */
typedef struct {
    slong *slots;
    slong digit_count, length, lowest;
} pa_residual;

/* This is a solve under way. After k steps it knows x modulo p^k, and the residual (b -
 * A·x)/p^k. */
typedef struct {
    const pa_solver *solver;
    slong equations;
    float *right; /* the digits of b, which enter the residual one before each step */
    slong right_digits;
    pa_residual residual;
    double *vectors; /* the residual modulo p, and the latest digits of -x */
    float *digits;   /* of x, step by step */
    slong steps;     /* stays behind once x is exact */
    bool exact;
} pa_lifting;

/* Starts a solve for the right side b[0], b[stride], ..., whose entries may have any length.
 * `equations` is the rank, to satisfy only the equations of B, or n to satisfy all. */
pa_lifting pa_lifting_new(pa_job *job, const pa_solver *solver, const fmpz *b, slong stride,
                          slong equations);
void pa_lifting_clear(pa_lifting *lifting);
#define scoped_lifting scoped_with(pa_lifting_clear) pa_lifting

/* Lifts until `steps` have been taken in all. Returns false if the equations outside B contradict
 * those of B. */
bool pa_lift(pa_job *job, pa_lifting *lifting, slong steps, int team);

/* Does the same for one or two solves with equally many equations. On a large team they take their
 * steps together, so that it has twice the strips to share and waits half as often. */
bool pa_lift_together(pa_job *job, pa_lifting *solves, int count, const slong *steps, int team);

/* Writes the unknowns of B to x[0], x[stride], ... */
void pa_lifting_solution(pa_job *job, const pa_lifting *lifting, fmpz *x, slong stride, int team);

/* Writes the residual of each equation. All the digits of b must have entered it. */
void pa_lifting_residual(pa_job *job, const pa_lifting *lifting, fmpz *residual);

/* Finds the dot product of x with a vector of length n, from the digits of x. */
void pa_lifting_dot(pa_job *job, fmpz *product, const pa_lifting *lifting, const fmpz *vector);

/* Two solves get a thread each, unless the order is large enough for all threads to share both. */
typedef struct {
    int sections, each;
} pa_lifting_teams;

pa_lifting_teams pa_lifting_teams_for(const pa_job *job, slong n, double cycles, bool single);

#endif
