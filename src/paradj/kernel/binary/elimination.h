/* The elimination of elimination/panel_recursion.h over GF(2^k). */
#ifndef PARADJ_BINARY_ELIMINATION_H
#define PARADJ_BINARY_ELIMINATION_H

#include "binary/matrix.h"

/* Sets T->pivots and T->minor. The right side is carried along. */
void pa_binary_eliminate(pa_job *job, pa_binary_matrix *T, pa_goal goal);

/* Rough cycles for the inverse of an m × n matrix that is dense. */
double pa_binary_cycles(slong degree, slong m, slong n);

#endif
