/* The algorithms for a square integer matrix A, one to a file. Each writes adj(A)·B to an output
 * that is zero on entry, and det A to `det`. Those that return a bool may decline, leaving both
 * zero. */
#ifndef PARADJ_METHODS_H
#define PARADJ_METHODS_H

#include "base/arrays.h"
#include "base/output.h"
#include "cutoffs.h"
#include "remaindering/images.h"

typedef enum { PA_AUTO, PA_PARADJ, PA_MULTIMODULAR, PA_OUTER_PRODUCT } pa_method;

/* A problem holds the operands, which were scanned once for the bits of their longest entries. */
typedef struct {
    const fmpz_mat *A, *B; /* a NULL B is the identity */
    slong entry_bits, right_bits;
    pa_method method;
} pa_problem;

static inline pa_problem pa_without_right_side(pa_problem problem)
{
    return (pa_problem){problem.A, NULL, problem.entry_bits, 0, problem.method};
}

static inline pa_sizes pa_sizes_of(pa_problem problem)
{
    return (pa_sizes){problem.A->r, problem.B ? problem.B->c : problem.A->r, problem.entry_bits,
                      problem.right_bits};
}

/* pa_paradj is the paper's recursion, for an order 2^N >= 2. The padded versions take any order,
 * and X may be NULL there. pa_schur_padded takes the Schur step throughout, which has more depth
 * and less work. */
void pa_paradj(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
               bool schur_only);
void pa_paradj_padded(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);
void pa_schur_padded(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);
slong pa_padded_order(slong n);
double pa_paradj_cycles(slong n, double scale_bits, double entry_bits);

/* With PA_AUTO, these two decline a result that is too long for the supply of primes. */
bool pa_cramer_modular(pa_job *job, pa_output *out, fmpz *det, pa_problem problem);
bool pa_det_modular(pa_job *job, fmpz *det, pa_problem problem);

/* Solves A·X = denominator·B, for a B with columns. The denominator is zero if A is singular. It
 * declines a solution that takes more than `most_steps`, and a matrix that does not suit
 * lifting. */
bool pa_solve_dixon(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_problem problem,
                    slong most_steps);

/* Does the same, but declines unless the solution is much shorter than the entries of A. */
bool pa_solve_short(pa_job *job, fmpz_mat *X, fmpz *denominator, pa_problem problem);

/* These two go on from the images they are given. The elimination has full rank. */
void pa_multimodular(pa_output *out, fmpz *det, pa_images *images);
void pa_outer_product(pa_output *out, fmpz *det, pa_images *images, const pa_echelon *echelon);

/* Solves A·X = denominator·I, from order 2, and declines unless X is far below Hadamard's bound. It
 * starts from no images, and overwrites those that it adds, except for their determinants. */
bool pa_short_inverse(fmpz_mat *X, fmpz *denominator, pa_images *images);

/* Makes a quick guess. pa_short_inverse declines at once if this is false. */
bool pa_inverse_may_be_short(const fmpz_mat *A);

/* These two serve orders up to PA_WORD_MAX_ORDER, and decline if a minor does not fit a word. */
bool pa_word_elimination(fmpz_mat *X, fmpz *det, const fmpz_mat *A);
bool pa_det_words(fmpz *det, const fmpz_mat *A);

/* This serves orders from 1 up, but its time and memory grow as 2^n. X may be NULL. */
void pa_expand_minors(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A);

bool pa_is_working_modulus(ulong modulus); /* Tells whether it is a prime below PA_PRIME_LIMIT. */

/* Finds adj(A)·B from order 1 modulo such a prime, where a NULL B is the identity, and returns
 * det A. The items are any integers, and X is zero on entry. With `divided`, X is divided by det A,
 * or stays zero with it. */
ulong pa_cramer_mod(pa_job *job, ulong p, const pa_array *X, const pa_array *A, const pa_array *B,
                    bool divided);

#endif
