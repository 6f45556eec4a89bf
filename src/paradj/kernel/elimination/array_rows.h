/* Moves residues between arrays of machine integers and the panels of an elimination. */
#ifndef PARADJ_ARRAY_ROWS_H
#define PARADJ_ARRAY_ROWS_H

#include "base/arrays.h"
#include "elimination/gauss_jordan.h"

/* Takes a balanced residue to the range from 0 to p - 1. */
static inline ulong pa_unbalanced(double x, ulong p)
{
    return (ulong)(slong)x + (x < 0 ? p : 0);
}

/* Reduces A modulo T->modulus, into a T of the same shape. */
void pa_echelon_load(pa_job *job, const pa_echelon *T, const pa_array *A);

/* Does the same for the transpose of A, which goes to the rows of T from `top` on. */
void pa_echelon_load_transposed(pa_job *job, const pa_echelon *T, slong top, const pa_array *A);

/* Sets X[i][j] to `factor` times the entry at position i and in column columns[j]. */
void pa_echelon_store(pa_job *job, const pa_array *X, const pa_echelon *T, const slong *columns,
                      double factor);

#endif
