/* A matrix A, prepared for p-adic lifting on the non-singular submatrix B that an elimination has
 * found in it. The right side solves A·x = b, and the left side xᵀ·A = bᵀ.
 *
 * Matrices lie in strips of PA_STRIP equations or unknowns, as pa_vector->apply reads them.
 */
#ifndef PARADJ_SOLVER_H
#define PARADJ_SOLVER_H

#include "base/matrix.h"
#include "elimination/gauss_jordan.h"

typedef enum { PA_RIGHT, PA_LEFT } pa_side;

typedef struct {
    slong n, rank;
    const slong *equations, *unknowns; /* those of B first */
    pa_modulus modulus;
    slong digit_count; /* digits of A in base p */
    float *inverse;    /* strips of 1/B mod p */
    float *digits;     /* for each digit of A, a matrix in strips */
} pa_solver;

pa_solver pa_solver_new(pa_job *job, const fmpz_mat *A, slong entry_bits, const pa_echelon *echelon,
                        pa_side side);
void pa_solver_clear(pa_solver *solver);
#define scoped_solver scoped_with(pa_solver_clear) pa_solver

/* Writes the strip of 1/B that begins at unknown `first`, from an elimination that found it. */
void pa_pack_inverse(float *strips, const pa_echelon *echelon, pa_side side, slong first);

/* Returns a number of steps for which p^steps exceeds 2^bits. */
slong pa_lifting_steps(pa_modulus m, slong bits);

void pa_lifting_modulus(fmpz *modulus, const pa_solver *solver, slong steps);

static inline slong pa_strip_count(slong length)
{
    return pa_ceil_div(length, PA_STRIP);
}

#endif
