/* adj(A)·B or A⁻¹·B for floats, correctly rounded wherever an enclosure decides the rounding. */
#ifndef PARADJ_ROUNDED_H
#define PARADJ_ROUNDED_H

#include "floats/determinant.h"
#include "floats/nearest.h"

/* A stack of `count` questions. Matrices lie in rows, and each entry is `parts` doubles. */
typedef struct {
    slong count, n, columns;
    int parts;
    bool divided;
    pa_float_format format;
    const double *A, *B;           /* NULL for B is the identity. */
    const pa_float_det *known_det; /* or NULL */

    /* NaN stands for a part that is undecided. A divided answer has no determinant. */
    double *X, *dets;
    _Atomic bool wants_det; /* whether a sharper determinant might decide more of X */
} pa_float_question;

double pa_rounded_cycles(const pa_float_question *question);
void pa_rounded(pa_job *job, pa_float_question *question);

#endif
