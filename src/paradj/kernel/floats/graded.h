/* Refinement in numbers with their own exponents, for solutions whose entries fall below PA_TINY.
 * The system gives the scales, the order and the proof that A is regular. */
#ifndef PARADJ_FLOATS_GRADED_H
#define PARADJ_FLOATS_GRADED_H

#include "floats/system.h"
#include "vector/graded.h"

/* A real matrix of order `height`, in rows. Row i is zero outside begins[i] <= j < ends[i]. */
typedef struct {
    pa_graded *entries;
    slong *begins, *ends;
} pa_graded_matrix;

typedef struct {
    const pa_system *system;
    /* Row i of L·U is about row order[i] of A. `factors` holds -L and -U without their diagonals.
     */
    pa_graded_matrix minus_A, factors;
    pa_graded *reciprocals;
    slong *order;
    pa_graded_matrix abs_C, E; /* C ≈ A⁻¹, and E ≥ |I - A·C|. */
} pa_graded_system;

/* This is value·2^exponent. */
typedef struct {
    pa_ball value;
    slong exponent;
} pa_graded_ball;

/* This is a row of residuals, in units of 2^exponents. */
typedef struct {
    pa_sums sums;
    slong exponents[PA_LANES];
} pa_graded_sums;

/* One panel of solutions, which are sums + A⁻¹·residuals. */
typedef struct {
    pa_graded_sums *residuals;
    pa_graded_ball *sums;
    pa_graded_row *errors, *spare;
    double residual; /* the total of the residuals, each in its own units */
} pa_graded_refinement;

/* Returns false if a pivot vanishes or the job fails. The caller clears g in any case. */
bool pa_graded_invert(pa_graded_system *g, const pa_system *s, const double *A);
void pa_graded_system_clear(pa_graded_system *g);

/* Starts from zero, with a right side of zero. */
pa_graded_refinement pa_graded_refinement_new(const pa_system *s);
void pa_graded_refinement_clear(pa_graded_refinement *x);

/* Sets real row i of one right side to value·2^exponent. */
void pa_graded_set_right(pa_graded_refinement *x, slong i, slong lane, double value,
                         slong exponent);

/* Takes one step, and returns whether it gained enough for another to be worth taking. */
bool pa_graded_refine(const pa_graded_system *g, pa_graded_refinement *x);

/* Bounds the errors of the solutions, or returns false. */
bool pa_graded_bound(const pa_graded_system *g, pa_graded_refinement *x);

/* Holds real row i of one solution, once the errors are bounded. */
pa_graded_ball pa_graded_enclosure(const pa_graded_refinement *x, slong i, slong lane);

/* Returns a ball that holds x in units of 2^exponent, which are no smaller than its own. */
pa_ball pa_graded_in_units(pa_graded_ball x, slong exponent);

#endif
