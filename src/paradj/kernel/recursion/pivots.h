/* Non-singular corners for the recursion, whose minors of order k are divisible by γ^(k-1). */
#ifndef PARADJ_PIVOTS_H
#define PARADJ_PIVOTS_H

#include "recursion/blocks.h"
#include "remaindering/images.h"

/* A working prime, if possible one that does not divide γ. Any prime gives right answers. */
ulong pa_pivot_prime(const fmpz *gamma);

/* The rank of X modulo p, which is at most its true rank. The pivots stay in T. */
slong pa_pivots_modulo(pa_job *job, pa_tableau *T, const fmpz_mat *X, ulong p);

bool pa_is_surely_regular(pa_job *job, const fmpz_mat *X, ulong p);

/* Orders T->rows and T->columns so that the leading block of this order is non-singular. False if
 * the rank is lower. It uses no prime, since X may be a multiple of them all. */
bool pa_exact_pivots(pa_branch on, pa_tableau *T, const fmpz_mat *X, slong order,
                     const fmpz *gamma);

#endif
