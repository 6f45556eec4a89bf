/* FLINT's LU decomposition, which is the quickest for moderate orders modulo a prime in a word. */
#ifndef PARADJ_WORD_PRIME_H
#define PARADJ_WORD_PRIME_H

#include "moduli/residues.h"

bool pa_is_word_prime(const pa_zmod *ring);

/* X = adj(A)·B and det A, where a NULL B is the identity. If A is singular, both are left alone. */
void pa_cramer_word_prime(pa_job *job, const pa_zmod *ring, const pa_residues *X, ulong *det,
                          const pa_residues *A, const pa_residues *B);

#endif
