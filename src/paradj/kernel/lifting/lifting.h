/* Dixon's p-adic lifting, on the non-singular submatrix B that a sweep has found in A.
 *
 * Vectors are indexed like the rows and columns of A. The right side solves A·x = b and the left
 * side xᵀ·A = bᵀ, in each case with x zero outside B.
 */
#ifndef PARADJ_LIFTING_H
#define PARADJ_LIFTING_H

#include "base/matrix.h"
#include "elimination/sweep.h"

typedef enum { PA_RIGHT, PA_LEFT } pa_side;

typedef struct {
    slong n, rank;
    const slong *equations, *unknowns; /* those of B first */
    pa_modulus modulus;
    slong planes;   /* digits of A in base p */
    float *inverse; /* strips of 1/B mod p */
    float *digits;  /* strips of each plane */
} pa_solver;

pa_solver pa_solver_new(pa_job *job, const fmpz_mat *A, slong entry_bits, const pa_tableau *sweep,
                        pa_side side);
void pa_solver_clear(pa_solver *solver);
#define scoped_solver scoped_with(pa_solver_clear) pa_solver

/* The steps after which p^steps exceeds 2^bits. */
slong pa_lifting_steps(pa_modulus m, slong bits);

void pa_lifting_modulus(fmpz *modulus, const pa_solver *solver, slong steps);

/* The coefficients of a polynomial in p, each a vector; they rotate through `planes` slots. */
typedef struct {
    slong *slots;
    slong planes, length, lowest;
} pa_residual;

/* A solve under way. After k steps it knows x modulo p^k, and the residual (b - A·x)/p^k. */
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

/* For b[0], b[stride], ..., of any length. `equations` to satisfy are the rank, or n. */
pa_lifting pa_lifting_new(pa_job *job, const pa_solver *solver, const fmpz *b, slong stride,
                          slong equations);
void pa_lifting_clear(pa_lifting *lifting);
#define scoped_lifting scoped_with(pa_lifting_clear) pa_lifting

/* Goes on to `steps` in all. False if the equations beyond B have no common solution with B's. */
bool pa_lift(pa_job *job, pa_lifting *lifting, slong steps, int team);

/* The same for one or two solves of as many equations. On a large team they take their steps
 * together, so that it has twice the strips to share and waits half as often. */
bool pa_lift_together(pa_job *job, pa_lifting *solves, int count, const slong *steps, int team);

/* Writes the unknowns of B to x[0], x[stride], ... */
void pa_lifting_solution(pa_job *job, const pa_lifting *lifting, fmpz *x, slong stride, int team);

/* Writes the residual of each equation. All the digits of b must have entered it. */
void pa_lifting_residual(pa_job *job, const pa_lifting *lifting, fmpz *residual);

/* The product of x with a vector of length n, found from the digits of x. */
void pa_lifting_dot(pa_job *job, fmpz *product, const pa_lifting *lifting, const fmpz *vector);

/* Two solves get a thread each, unless the order is large enough for all threads to share both. */
typedef struct {
    int sections, each;
} pa_lifting_teams;

pa_lifting_teams pa_lifting_teams_for(const pa_job *job, slong n, double cycles, bool single);

#endif
