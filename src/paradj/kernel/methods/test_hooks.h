/* Entry points that show the tests a stage of a method. No public function calls them. */
#ifndef PARADJ_TEST_HOOKS_H
#define PARADJ_TEST_HOOKS_H

#include "lifting/projection.h"

/* Runs only the two solves of the outer-product method, so that their bounds can be checked. If A
 * is singular, it returns true with adj A = s->x·s->yᵀ. */
bool pa_stage_lift(pa_job *job, pa_projection *s, const fmpz_mat *A);

#endif
