/* Blocks modulo many primes, and a memo that spares one step of the recursion reducing them twice.
 *
 * The images of a block lie pa_image_step floats apart, each with its rows padded to whole panels.
 */
#ifndef PARADJ_BLOCK_IMAGES_H
#define PARADJ_BLOCK_IMAGES_H

#include "base/matrix.h"
#include "recursion/branch.h"
#include "vector/vector.h"

/* One more cache line keeps the images of an entry out of each other's cache sets. */
static inline slong pa_image_step(const fmpz_mat *A)
{
    return pa_padded_size(A->r, A->c) + 2 * PA_LANES;
}

/* These two convert between an image and a matrix in panels, both of the shape of A. */
void pa_image_from_panels(float *image, const double *panels, const fmpz_mat *A, double factor,
                          pa_modulus m);
void pa_image_to_panels(double *panels, const float *image, const fmpz_mat *A);

/* Returns one block for pa_free. If there is no room, it fails the job and returns NULL. */
float *pa_block_images_new(pa_branch on, const fmpz_mat *A, const pa_modulus *moduli, slong count);

/* A memo holds images modulo the first `count` working primes. Each of its blocks is written once,
 * before any product reads it, and does not change while another product may. */
enum { PA_MEMO_BLOCKS = 6 };

struct pa_memo {
    slong count;
    const fmpz_mat *blocks[PA_MEMO_BLOCKS];
    _Atomic(float *) images[PA_MEMO_BLOCKS];
};

void pa_memo_clear(pa_memo *memo);
#define scoped_memo scoped_with(pa_memo_clear) pa_memo

/* A NULL memo has no blocks. */
bool pa_memo_wants(const pa_memo *memo, const fmpz_mat *A);
float *pa_memo_find(const pa_memo *memo, const fmpz_mat *A);

/* Takes the images, and sets *images to NULL, if A is one of the blocks and has none yet. */
void pa_memo_offer(pa_memo *memo, const fmpz_mat *A, float **images);

/* Reduces a block that two products are about to read at once, on the threads of both. It does
 * nothing unless the step's products have been using the memo. */
void pa_memo_prepare(pa_branch on, const fmpz_mat *A);

#endif
