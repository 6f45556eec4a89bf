/* Rebuilding an adjugate from fewer primes than Hadamard's bound asks for.
 *
 * Let X ≡ adj A and d ≡ det A modulo the same M. Then A·X - d·I ≡ 0, so if its entries are smaller
 * than M they are zero. If moreover d = det A ≠ 0, then X = adj A. If d = ±1 the congruence is all
 * that need be known of it: A·X = ±I makes det A = ±1, and the congruence gives the sign. The same
 * holds row by row, with X·A; and, but for the case of ±1, for adj(A)·B with A·X - d·B.
 */
#ifndef PARADJ_CERTIFICATE_H
#define PARADJ_CERTIFICATE_H

#include "remaindering/images.h"
#include "remaindering/reconstruct.h"

/* Returns the bits of modulus that prove entries of up to `entry_bits` bits, given d as above. That
 * is never more than Hadamard's bound takes, which proves any entries. */
slong pa_bits_to_prove(const pa_bounds *bounds, const fmpz *d, slong entry_bits);

/* Rebuilds the adjugate with just the primes that would prove entries of `guessed_bits` bits,
 * adding images as needed. Returns whether the entries it found are proved. `d` is det A, or a
 * guess of ±1 that is then proved too, or 0 to ask for Hadamard's bound. */
bool pa_rebuild(pa_output *out, pa_images *images, const pa_rank_one *rank_one, const fmpz *d,
                slong guessed_bits);

#endif
