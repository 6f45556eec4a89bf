/* The reduced row echelon form over a small field. */
#ifndef PARADJ_ECHELON_H
#define PARADJ_ECHELON_H

#include "base/arrays.h"
#include "base/job.h"

/* Eliminates A modulo the working prime p, or over GF(2^k) if `polynomial` is not zero. Returns the
 * rank, and lists the first independent columns and the rows of their pivots.
 *
 * `rest` is NULL, or has room for rank·(n - rank) adjacent items. It then becomes the matrix of the
 * columns without a pivot, in the rows that have one. */
slong pa_echelon_form(pa_job *job, ulong p, ulong polynomial, pa_array *rest, slong *rows,
                      slong *columns, const pa_array *A);

#endif
