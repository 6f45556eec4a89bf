/* det(A + x·E) and adj(A + x·E)·B modulo one prime, at any rank. */
#ifndef PARADJ_PENCIL_IMAGE_H
#define PARADJ_PENCIL_IMAGE_H

#include "pencil/matrix.h"

/* Both arrays have an item for each power of x up to the pencil's degree, and start as zeros. */
typedef struct {
    float *det;
    /* Each matrix is transposed, with rows padded to whole panels, or is NULL if it is not wanted.
     * With a NULL list only the determinant is found. */
    float *const *matrices;
} pa_pencil_image;

/* Returns false if the field has too few points, which happens only for a prime of at most degree +
 * 1. */
bool pa_pencil_image_at(pa_job *job, pa_pencil_image out, const pa_pencil *P, pa_place place,
                        int team);

static inline double pa_pencil_image_cycles(slong order, slong degree, slong columns)
{
    double n = (double)order, r = (double)degree, lanes = (double)pa_round_up(columns, PA_LANES);
    return 3000 + n * n * (20 + (n + r) / 7) + r * r * (30 + r / 4) +
           lanes * n * (n / 10 + (r + 1) * (5 + r / 10));
}

#endif
