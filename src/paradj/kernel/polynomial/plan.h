/* The bounds of a problem about a matrix of polynomials in one variable, and the choice of
 * points. */
#ifndef PARADJ_PLAN_H
#define PARADJ_PLAN_H

#include "polynomial/coefficients.h"
#include "polynomial/grid.h"

typedef struct {
    slong n, columns;       /* of the answer */
    bool has_right_side;    /* or else B is the identity */
    const pa_poly *entries; /* of A and then of B, by rows */
    const fmpz *modulus;    /* NULL over Z; else the coefficients are balanced residues */
} pa_poly_problem;

static inline slong pa_poly_entry_count(const pa_poly_problem *problem)
{
    return problem->n * (problem->n + (problem->has_right_side ? problem->columns : 0));
}

typedef enum {
    PA_NO_POINTS,      /* there are not enough primes with enough points */
    PA_WORKING_PRIMES, /* the answer over Z, which is then reduced if there is a modulus */
    PA_OWN_PRIME,      /* the modulus is a prime that the vector loops take */
    PA_OWN_MODULUS,    /* any modulus, if it has no prime factor below the number of points */
} pa_points;

typedef struct {
    slong length; /* no entry of the answer, and no determinant, has more coefficients */
    slong bits;   /* over Z, these are below 2^bits in magnitude */
    slong entry_length, entry_bits;
    slong powers; /* those of x that occur in the problem */

    pa_points points;
    pa_grid_shape shape;
    double point_cycles, cycles;
} pa_poly_plan;

pa_poly_plan pa_poly_plan_of(pa_job *job, const pa_poly_problem *problem);

/* Returns a new array that says which powers below `entry_length` occur. */
bool *pa_occurring_powers(pa_job *job, const pa_poly_problem *problem, slong entry_length);

#endif
