/* Dixon's p-adic lifting, on the non-singular submatrix B that a sweep has found in A.
 *
 * Vectors are indexed like the rows and columns of A. The right side solves A·x = b and the left
 * side xᵀ·A = bᵀ, in each case with x zero outside B.
 */
#ifndef PARADJ_LIFTING_H
#define PARADJ_LIFTING_H

#include "base/matrix.h"
#include "stages/sweep.h"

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

typedef struct {
    const fmpz *b;   /* no longer than the entries of A, or than 22 bits */
    slong equations; /* how many to satisfy: the rank, or n */
    slong steps;
    int team;
    fmpz *x;        /* receives the solution modulo p^steps, unless NULL */
    fmpz *residual; /* receives (b - A·x)/p^steps on those equations, unless NULL */
} pa_system;

/* False if the equations beyond B have no common solution with those of B. */
bool pa_solve(pa_job *job, const pa_solver *solver, pa_system system);

/* Two solves get a thread each, unless the order is large enough for all threads to share each. */
typedef struct {
    int sections, each;
} pa_lifting_teams;

pa_lifting_teams pa_lifting_teams_for(const pa_job *job, slong n, double cycles, bool single);

#endif
