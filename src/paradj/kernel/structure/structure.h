/* Reductions to easier matrices. Each declines a matrix without its structure, and then leaves its
 * results zero, as they are on entry. */
#ifndef PARADJ_STRUCTURE_H
#define PARADJ_STRUCTURE_H

#include "base/matrix.h"

/* What the easier matrices are handed to: X = adj(A)·B and det A. A NULL B is the identity. */
typedef void pa_routine(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B);

static inline void pa_det_by(pa_routine *inner, pa_job *job, fmpz *det, const fmpz_mat *A)
{
    fmpz_mat no_columns = {.r = A->r};
    inner(job, &no_columns, det, A, &no_columns);
}

/* adj A and det A. */
bool pa_split_components(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                         pa_routine *inner);
bool pa_remove_content(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                       pa_routine *inner);
bool pa_update_long_line(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                         pa_routine *inner);

/* det A alone. */
bool pa_det_of_components(pa_job *job, fmpz *det, const fmpz_mat *A, slong entry_bits,
                          pa_routine *inner);
bool pa_det_without_content(pa_job *job, fmpz *det, const fmpz_mat *A, slong entry_bits,
                            pa_routine *inner);
bool pa_det_along_long_line(pa_job *job, fmpz *det, const fmpz_mat *A, slong entry_bits,
                            pa_routine *inner);

#endif
