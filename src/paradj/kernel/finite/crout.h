/* adj(A)·B and det A over a finite field, at any rank. */
#ifndef PARADJ_CROUT_H
#define PARADJ_CROUT_H

#include "finite/field.h"

/* A stack of `count` problems, as arrays of packed elements in row order. X starts as zero. */
typedef struct {
    const pa_field *field;
    slong count, n, columns;
    const ulong *A, *B; /* A NULL B is the identity. */
    ulong *X, *det;
    bool divided; /* A singular matrix then leaves its X zero. */
} pa_field_problem;

double pa_crout_cycles(const pa_field_problem *problem);
void pa_crout(pa_job *job, const pa_field_problem *problem);

#endif
