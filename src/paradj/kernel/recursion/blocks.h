/* Block arithmetic for the fraction-free recursion, with every division exact. */
#ifndef PARADJ_BLOCKS_H
#define PARADJ_BLOCKS_H

#include "base/matrix.h"
#include "recursion/branch.h"

/* These set Z = (s·W + X·Y)/divisor and Z = X·Y/divisor, for a Z that is zero on entry. */
void pa_block_update(pa_branch on, fmpz_mat *Z, const fmpz *s, const fmpz_mat *W, const fmpz_mat *X,
                     const fmpz_mat *Y, const fmpz *divisor);
void pa_block_product(pa_branch on, fmpz_mat *Z, const fmpz_mat *X, const fmpz_mat *Y,
                      const fmpz *divisor);

/* Sets Z = (s·X + t·Y)/divisor. Z may be X or Y. */
void pa_block_sum(pa_branch on, fmpz_mat *Z, const fmpz *s, const fmpz_mat *X, const fmpz *t,
                  const fmpz_mat *Y, const fmpz *divisor);

void pa_block_negate(fmpz_mat *X);

#endif
