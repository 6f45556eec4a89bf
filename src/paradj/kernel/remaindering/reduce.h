/* An integer matrix, prepared to be reduced modulo many primes.
 *
 * With the entries as digits, reduction is a product: (powers of 2^24 mod p) × (digits).
 */
#ifndef PARADJ_REDUCE_H
#define PARADJ_REDUCE_H

#include "base/job.h"
#include "vector/vector.h"

typedef struct {
    slong n, columns;
    slong longest;  /* digits in the longest entry; 0 if every entry fits one double */
    double *digits; /* a panel of digits for each row of each panel of the matrix */
    slong *starts;  /* the row at which each of those begins, and one more for the end */
} pa_reducer;

pa_reducer pa_reducer_new(pa_job *job, const fmpz_mat *A, slong entry_bits);
void pa_reducer_clear(pa_reducer *reducer);

/* These return how many primes are best reduced at once, and how many doubles of scratch that
 * takes. */
slong pa_reducer_batch(const pa_reducer *reducer);
slong pa_reducer_scratch(const pa_reducer *reducer);

/* Writes the matrix modulo m[k] to out + k·step, in panels of n rows, for k < count. */
void pa_reducer_run(const pa_reducer *reducer, double *out, slong step, const pa_modulus *m,
                    slong count, double *scratch);

/* Does the same for one prime, on `team` threads if the entries are short. */
void pa_reducer_share(const pa_reducer *reducer, double *out, pa_modulus m, double *scratch,
                      int team);

#endif
