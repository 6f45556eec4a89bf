/* The algorithms for a square integer matrix A, one to a file. Each writes adj A to an output that
 * is zero on entry, and det A to `det`. Those that return a bool may decline, leaving both zero. */
#ifndef PARADJ_METHODS_H
#define PARADJ_METHODS_H

#include "stages/images.h"
#include "stages/output.h"

typedef enum { PA_AUTO, PA_PARADJ, PA_MULTIMODULAR, PA_OUTER_PRODUCT } pa_method;

/* The dispatcher. PA_PARADJ needs an order 2^N >= 2. */
void pa_adjugate(pa_job *job, pa_output *out, fmpz *det, const fmpz_mat *A, pa_method method);

/* The same with PA_AUTO, into a FLINT matrix. */
void pa_adjugate_auto(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A);

/* Rough cycles for the whole job, to tell the quick ones from the long. */
double pa_adjugate_cycles(slong n, slong entry_bits, pa_method method);

void pa_paradj(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A);
double pa_paradj_cycles(slong n, double scale_bits, double entry_bits);

/* These two go on from the images they are given. The sweep has full rank. */
void pa_multimodular(pa_output *out, fmpz *det, pa_images *images);
void pa_outer_product(pa_output *out, fmpz *det, pa_images *images, const pa_tableau *sweep);

/* For orders up to PA_WORD_MAX_ORDER; declines if a minor does not fit a word. */
bool pa_word_elimination(fmpz_mat *X, fmpz *det, const fmpz_mat *A);

/* For orders from 1 up; time and memory grow as 2^n. */
void pa_expand_minors(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);

/* Reductions to easier matrices; each declines a matrix without its structure. */
bool pa_split_components(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);
bool pa_remove_content(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);
bool pa_update_long_line(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits);

/* adj(A)·B and det A modulo a word, where NULL is the identity. Declines a composite modulus. */
bool pa_cramer_mod(pa_job *job, nmod_mat *X, ulong *det, const nmod_mat *A, const nmod_mat *B);

#endif
