/* A sparse LU factorisation modulo a working prime, which ends in the inverse of a dense block.
 *
 * It solves with a submatrix that is regular modulo the prime, and as large as the rank allows.
 */
#ifndef PARADJ_SPARSE_FACTORS_H
#define PARADJ_SPARSE_FACTORS_H

#include "sparse/pivoting.h"

typedef struct {
    slong n, steps, rank; /* The first `steps` pivots are sparse, and the others dense. */
    pa_modulus modulus;
    slong *rows, *columns; /* of the pivots; `columns` goes on with those that have none */

    /* The row of pivot k has its entries of L from starts[2k], and of U from starts[2k + 1]. */
    slong *starts;
    pa_entry *entries;
    double *inverses; /* of the sparse pivots */
    float *strips;    /* the inverse of the dense block, as in lifting/solver.h */
} pa_factors;

pa_factors pa_factors_new(pa_job *job, const pa_pivoting *pivoting, slong n, pa_modulus modulus);
void pa_factors_clear(pa_factors *factors);

/* Returns how many words of scratch a solve needs. */
slong pa_factors_scratch(const pa_factors *factors);

/* Finds the residues x from the residues b. Those of x without a pivot must be zero, and stay so.
 */
void pa_factors_solve(const pa_factors *factors, double *x, const double *b, slong *sums,
                      double *residues);

#endif
