/* Stacks of float matrices of orders 1 to PA_SMALL_ORDER, with correctly rounded results. */
#ifndef PARADJ_FLOAT_STACK_H
#define PARADJ_FLOAT_STACK_H

#include "base/job.h"
#include "vector/small_floats.h"

enum { PA_STACK_AXES = 64 };

/* Matrices of IEEE floats of 2, 4 or 8 bytes. All steps are in bytes, and none need be aligned. */
typedef struct {
    char *data;
    int item_size, parts; /* a complex entry is two items */
    slong row_step, column_step, steps[PA_STACK_AXES];
} pa_float_array;

typedef struct {
    pa_float_array A, B, X; /* as in pa_small_batch */
    int axes, order;        /* there is at least one axis besides those of a matrix */
    slong shape[PA_STACK_AXES], count, columns;
    pa_small_goal goal;
    bool divided;

    /* The first matrix that has an entry which is not finite, or is singular though `divided`, and
     * the first with a result that overflowed; `count` for none. After a refusal X is incomplete.
     */
    _Atomic slong first_refused, first_overflow;
    _Atomic bool is_open;        /* whether X has a NaN, for an entry that is left to the caller */
    _Atomic bool met_non_finite; /* whether that was the reason for any refusal */
} pa_float_stack;

double pa_float_stack_cycles(const pa_float_stack *stack);
void pa_float_stack_answer(pa_job *job, pa_float_stack *stack);

#endif
