/* The one operation of the recursion, (s·W + X·Y)/divisor, and two ways to do it on the vector
 * product. Both work modulo a number that need cover only the quotient, which is a half or a third
 * as long as X·Y, and there the exact division is a multiplication. */
#ifndef PARADJ_QUOTIENT_H
#define PARADJ_QUOTIENT_H

#include "base/matrix.h"
#include "recursion/branch.h"

typedef struct {
    const fmpz *s;
    const fmpz_mat *W, *X, *Y; /* W may be NULL */
    const fmpz *divisor;
    slong w_bits, x_bits, y_bits; /* of the longest entries */
    slong bits;                   /* the quotient's entries are below 2^bits in magnitude */
} pa_quotient;

/* Each route writes to a Z that is zero on entry. It may be taken only if its cost is finite. */

/* This route works modulo working primes, and suits large blocks. */
double pa_quotient_primes_cycles(const pa_quotient *q, const pa_memo *memo);
void pa_quotient_by_primes(pa_branch on, fmpz_mat *Z, const pa_quotient *q);

/* This route works modulo a power of two, which takes no conversions, and suits small blocks of
 * long entries. Here a Z of one column may also be W or X. */
double pa_quotient_digits_cycles(const pa_quotient *q);
void pa_quotient_by_digits(pa_branch on, fmpz_mat *Z, const pa_quotient *q);

#endif
