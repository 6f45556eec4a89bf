/* Iterative refinement of one panel of solutions, with a bound on each entry after each step. */
#ifndef PARADJ_REFINEMENT_H
#define PARADJ_REFINEMENT_H

#include "floats/system.h"

/* A step must gain this factor. Residuals have about 150 bits, so that soon ends. */
enum { PA_LEAST_GAIN = 16 };

/* How far a sum may be from its high word. */
static inline double pa_sum_tail(const pa_sums *sums, int lane)
{
    return fabs(sums->middle[lane]) + fabs(sums->low[lane]) + sums->error[lane];
}

static inline double pa_sum_bound(const pa_sums *sums, int lane)
{
    return fabs(sums->high[lane]) + pa_sum_tail(sums, lane);
}

/* The solutions are sums + A⁻¹·residuals, once A·correction is taken from the residuals. */
typedef struct {
    pa_sums *residuals;
    pa_ball *sums;
    double *correction, *errors, *spare;
    int steps;
    double uncertainty;
} pa_refinement;

/* Starts from zero, with residuals of zero, to which the caller adds the right side. */
pa_refinement pa_refinement_in(const pa_system *s, double *scratch);

/* Starts from the columns of C, and uses up their residuals. */
pa_refinement pa_refinement_of_inverse(const pa_system *s, double *scratch, slong first);

void pa_refine(const pa_system *s, pa_refinement *x);

/* Whether another step is worth taking, given the sum of the radii that are still too wide. */
bool pa_still_gains(const pa_system *s, pa_refinement *x, double uncertainty);

/* Holds entry i of one solution. */
static inline pa_complex_ball pa_enclosure(const pa_system *s, const pa_refinement *x, slong i,
                                           slong lane)
{
    pa_complex_ball z = {0};
    for (int t = 0; t < s->parts; t++) {
        slong e = (s->parts * i + t) * PA_LANES + lane;
        z.part[t] = x->sums[e];
        z.part[t].radius = (z.part[t].radius + x->errors[e]) * PA_UPWARD;
    }
    return z;
}

#endif
