/* The algorithms for a square integer matrix A, one to a file. Each writes adj(A)·B to an output
 * that is zero on entry, and det A to `det`. Those that return a bool may decline, leaving both
 * zero. */
#ifndef PARADJ_METHODS_H
#define PARADJ_METHODS_H

#include "base/output.h"
#include "cutoffs.h"
#include "remaindering/images.h"

typedef enum { PA_AUTO, PA_PARADJ, PA_MULTIMODULAR, PA_OUTER_PRODUCT } pa_method;

/* The operands, which were scanned once for the bits of their longest entries. */
typedef struct {
    const fmpz_mat *A, *B; /* a NULL B is the identity */
    slong entry_bits, right_bits;
    pa_method method;
} pa_question;

static inline pa_question pa_without_right_side(pa_question q)
{
    return (pa_question){q.A, NULL, q.entry_bits, 0, q.method};
}

static inline pa_sizes pa_sizes_of(pa_question q)
{
    return (pa_sizes){q.A->r, q.B ? q.B->c : q.A->r, q.entry_bits, q.right_bits};
}

/* The recursion, for an order 2^N >= 2; and for any order, where X may be NULL. The last takes the
 * Schur step throughout, which has more depth and less work. */
void pa_paradj(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
               bool schur_only);
void pa_paradj_padded(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);
void pa_schur_padded(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);
slong pa_padded_order(slong n);
double pa_paradj_cycles(slong n, double scale_bits, double entry_bits);

/* With PA_AUTO, these two decline a result that is too long for the supply of primes. */
bool pa_cramer_modular(pa_job *job, pa_output *out, fmpz *det, pa_question q);
bool pa_det_modular(pa_job *job, fmpz *det, pa_question q);

/* A·X = denominator·B, for a B with columns; the denominator is zero if A is singular. Declines a
 * solution that takes more steps, and a matrix that does not suit lifting. */
bool pa_solve_dixon(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_question q, slong most_steps);

/* These two go on from the images they are given. The sweep has full rank. */
void pa_multimodular(pa_output *out, fmpz *det, pa_images *images);
void pa_outer_product(pa_output *out, fmpz *det, pa_images *images, const pa_tableau *sweep);

/* A·X = denominator·I, from order 2. Declines unless X is far below Hadamard's bound. It starts
 * from no images, and leaves only their determinants of use. */
bool pa_short_inverse(fmpz_mat *X, fmpz *denominator, pa_images *images);
bool pa_inverse_may_be_short(const fmpz_mat *A); /* a hint, without which it declines */

/* For orders up to PA_WORD_MAX_ORDER; they decline if a minor does not fit a word. */
bool pa_word_elimination(fmpz_mat *X, fmpz *det, const fmpz_mat *A);
bool pa_det_words(fmpz *det, const fmpz_mat *A);

/* For orders from 1 up; time and memory grow as 2^n. X may be NULL. */
void pa_expand_minors(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);

/* adj(A)·B and det A from order 1, where NULL is the identity. Declines any modulus but a prime
 * below PA_PRIME_LIMIT. */
bool pa_cramer_mod(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A, const nmod_mat *B);

#endif
