/* The one reconstruction: an integer matrix from its images and from a rank-one congruence. */
#ifndef PARADJ_RECONSTRUCT_H
#define PARADJ_RECONSTRUCT_H

#include "base/output.h"
#include "base/primes.h"

/* A reconstruction modulo M returns every integer below M/4 in magnitude. So integers below 2^b
 * need a modulus of at least 2^(b + PA_MARGIN_BITS). */
enum { PA_MARGIN_BITS = 2 };

/* This states that w·X[i][j] ≡ u[i]·v[j] (mod m), where m is odd and prime to w and to the primes
 * of the images. */
typedef struct {
    const fmpz *m, *w, *u, *v;
} pa_rank_one;

typedef struct {
    slong begin, end;
} pa_span;

/* This is what is known of a matrix X with the shape of the output. */
typedef struct {
    const pa_modulus *moduli;
    float *const *images; /* rows padded to whole panels */
    slong count;
    const pa_rank_one *rank_one; /* or NULL */

    bool symmetric;
    const pa_span *support; /* the columns outside which each row is zero, or NULL */
} pa_congruences;

/* Let M be the product of all the moduli. Writes a matrix congruent to X modulo M, which is X
 * itself wherever |X[i][j]| < M/4, and returns the length in bits of its longest entry. */
slong pa_reconstruct(pa_job *job, pa_output *out, const pa_congruences *X);

/* Does the same for X/divisor, for an M of at most PA_RECONSTRUCT_TREE_DIGITS digits. */
slong pa_reconstruct_by_products(pa_job *job, pa_output *out, const pa_congruences *X,
                                 const fmpz *divisor);

#endif
