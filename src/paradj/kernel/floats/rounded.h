/* adj(A)·B or A⁻¹·B for floats, correctly rounded where an enclosure or brief exact work does. */
#ifndef PARADJ_ROUNDED_H
#define PARADJ_ROUNDED_H

#include "floats/determinant.h"
#include "floats/nearest.h"

/* A stack of `count` problems. Matrices lie in rows, and each entry is `parts` doubles. */
typedef struct {
    slong count, n, columns;
    int parts;
    bool divided;
    pa_float_format format;
    const double *A, *B;           /* NULL for B is the identity. */
    const pa_float_det *known_det; /* or NULL */

    /* NaN stands for a part that is undecided. A divided answer has no determinant, except for
     * the 0 of a matrix that is proved singular. */
    double *X, *dets;
    _Atomic bool wants_det; /* whether a sharper determinant might decide more of X */
} pa_float_problem;

double pa_rounded_cycles(const pa_float_problem *problem);
void pa_rounded(pa_job *job, pa_float_problem *problem);

#endif
