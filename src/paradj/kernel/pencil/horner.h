/* The adjugate of A ± x·I from its determinant, by Horner's rule on the digits themselves. */
#ifndef PARADJ_PENCIL_HORNER_H
#define PARADJ_PENCIL_HORNER_H

#include "pencil/matrix.h"

/* Tells whether the pencil is A ± x·I with short entries, and B is the identity. */
bool pa_horner_suits(const pa_pencil *P);

double pa_horner_cycles(const pa_pencil *P, const slong *bits);

/* Returns the bytes that one entry of the result takes. */
double pa_horner_entry_bytes(const pa_pencil *P, const slong *bits);

/* C is as in pa_pencil_cramer. It already holds the determinant, and its memory is booked. `bits`
 * comes from pa_pencil_bounds. */
void pa_horner(pa_job *job, fmpz_mat *C, const pa_pencil *P, const slong *bits);

#endif
