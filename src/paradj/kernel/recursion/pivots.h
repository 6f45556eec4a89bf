/* Non-singular corners for the recursion, whose minors of order k are divisible by γ^(k-1). */
#ifndef PARADJ_PIVOTS_H
#define PARADJ_PIVOTS_H

#include "elimination/gauss_jordan.h"
#include "recursion/blocks.h"

/* Returns a working prime, if possible one that does not divide γ. Any prime gives right
 * answers. */
ulong pa_pivot_prime(const fmpz *gamma);

/* Returns the rank of X modulo p, which is at most its true rank. The pivots stay in T. */
slong pa_pivots_modulo(pa_job *job, pa_echelon *T, const fmpz_mat *X, ulong p);

bool pa_is_surely_regular(pa_job *job, const fmpz_mat *X, ulong p);

/* Orders T->pivots.rows and T->pivots.columns so that the leading block of this order is
 * non-singular. Returns false if the rank is lower. It uses no prime, since X may be a multiple of
 * them all. */
bool pa_exact_pivots(pa_branch on, pa_echelon *T, const fmpz_mat *X, slong order,
                     const fmpz *gamma);

#endif
