/* The characteristic polynomial of a whole matrix. It goes to the one row of `c`, the leading
 * coefficient first. The order is not 0. */
#ifndef PARADJ_CHARACTERISTIC_H
#define PARADJ_CHARACTERISTIC_H

#include "base/matrix.h"

/* Finds det(x·S - A), where the diagonal of S is the positive `scales`, or ones for NULL. */
void pa_integer_charpoly(pa_job *job, fmpz_mat *c, const fmpz_mat *A, const fmpz *scales);

/* The modulus is any prime in a word. It gives the residues of least magnitude. */
void pa_residue_charpoly(pa_job *job, fmpz_mat *c, const nmod_mat *A, ulong prime);

/* Estimates the cycles for one prime. */
static inline double pa_charpoly_cycles(slong n, bool is_working_prime)
{
    double m = (double)n;
    return 1000 + m * (600 + m * (20 + m * (is_working_prime ? 0.25 : 2)));
}

#endif
