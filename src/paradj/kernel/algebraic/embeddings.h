/* adj(A)·B and det A over Z[x, y, ...]/(f(x), g(y), ...), from their values modulo primes. */
#ifndef PARADJ_EMBEDDINGS_H
#define PARADJ_EMBEDDINGS_H

#include "algebraic/axis.h"
#include "base/output.h"

typedef struct {
    slong n, columns; /* of the answer */
    bool has_right_side;
    const pa_axis *axes;
    slong axis_count;

    /* Each monomial that occurs has a row of exponents and a row of coefficients. */
    const slong *exponents;
    fmpz_mat coefficients;
    slong bits; /* every coefficient of the answer is below 2^bits in magnitude */
} pa_algebraic_problem;

/* Returns the position of entry (i, j) of A, or of B, in a row of coefficients. Both matrices lie
 * in panels, with A first. */
static inline slong pa_algebraic_place(slong n, slong i, slong j, bool in_right_side)
{
    return pa_at(i, j, n * PA_LANES) + (in_right_side ? n * pa_round_up(n, PA_LANES) : 0);
}

/* The output has a row for each reduced monomial, with the last variable running fastest. A row
 * holds the coefficients of the answer's entries, row by row, and then that of the determinant.
 * Fails the job if the relations split at too few primes. */
void pa_algebraic_cramer(pa_job *job, pa_output *out, const pa_algebraic_problem *problem);

#endif
