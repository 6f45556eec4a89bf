/* Factors for the rows or the columns of a matrix: they clear denominators, and restore them. */
#ifndef PARADJ_SCALES_H
#define PARADJ_SCALES_H

#include "base/matrix.h"

typedef struct {
    fmpz *factors; /* NULL stands for ones */
    bool of_rows;
} pa_scales;

/* Multiplies each line of X by its factor. */
void pa_scale(pa_job *job, fmpz_mat *X, pa_scales scales);

#endif
