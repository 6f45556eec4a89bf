/* The characteristic polynomial modulo any prime in a word, in n³ products. */
#ifndef PARADJ_HESSENBERG_H
#define PARADJ_HESSENBERG_H

#include "base/job.h"

/* Finds det(t·I - A) = c[0]·t^n + ... + c[n]. Each of the n steps reports so many cycles. */
void pa_word_charpoly(pa_job *job, ulong *c, const nmod_mat *A, ulong prime, double step_cycles);

#endif
