/* Sums of products of sparse polynomials, such as a layer of shared minors.
 *
 * One call of FLINT can be neither stopped nor refused memory. So a product is cut into pieces,
 * each of which is short, and is booked as if no two of its terms combined.
 */
#ifndef PARADJ_MPOLY_SUMS_H
#define PARADJ_MPOLY_SUMS_H

#include "polynomial/mpoly.h"

typedef struct {
    const pa_mpoly *a, *b;
    bool negated;
    double cycles;
} pa_mpoly_product;

typedef struct {
    pa_mpoly *result; /* zero at first */
    const pa_mpoly_product *products;
    slong count;
} pa_mpoly_sum;

pa_mpoly_product pa_mpoly_product_of(pa_mpoly_ring ring, const pa_mpoly *a, const pa_mpoly *b,
                                     bool negated);

/* Cancels the job once the results, with a partial one, have more than `most_terms` in all. */
void pa_mpoly_sums(pa_job *job, pa_mpoly_ring ring, const pa_mpoly_sum *sums, slong count,
                   slong most_terms);

/* Divides exactly. A division cannot be cut into pieces, and the quotient is booked as if it were
 * the dividend. */
void pa_mpoly_quotient(pa_job *job, pa_mpoly_ring ring, pa_mpoly *quotient, const pa_mpoly *a,
                       const pa_mpoly *b);

#endif
