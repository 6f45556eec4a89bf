#include "floats/refinement.h"

enum {
    /* A step must gain this factor. Residuals have about 150 bits, so that soon ends. */
    LEAST_GAIN = 16,
    /* A majorant is nearly always found at once. Later tries give up the zeros of its pattern. */
    SPARSE_TRIES = 4,
    TRIES = 7,
};

/* sums -= A·panel. */
static void subtract_product(const pa_system *s, pa_sums *sums, const double *panel)
{
    pa_vector->triple_product(sums, s->minus_A, s->step, panel, s->height, s->height);
    for (int k = 0; k < PA_LANES && s->dropped; k++) {
        double total = 0;
        for (slong i = 0; i < s->height; i++)
            total += fabs(panel[i * PA_LANES + k]);
        for (slong i = 0; i < s->height; i++)
            sums[i].error[k] += PA_TINY * total;
    }
}

/* How far the sum may be from its high word. */
static double tail(const pa_sums *sums, int k)
{
    return fabs(sums->middle[k]) + fabs(sums->low[k]) + sums->error[k];
}

static bool invert_panel(const pa_system *s, void *unused, slong first, slong width,
                         double *scratch)
{
    (void)unused;
    double *panel = scratch;
    pa_sums *sums =
        s->residuals ? s->residuals + first / PA_LANES * s->height : (pa_sums *)(scratch + s->step);
    memset(panel, 0, (size_t)s->step * sizeof *panel);
    memset(sums, 0, (size_t)s->height * sizeof *sums);
    for (slong k = 0, i = s->parts * first; k < width; k++, i += s->parts)
        panel[i * PA_LANES + k] = sums[i].high[k] = 1;
    pa_substitute(s, panel, s->parts * first);
    subtract_product(s, sums, panel);
    pa_store_columns(s, s->C, panel, first, -1);

    for (slong e = 0; e < s->step; e++)
        panel[e] = fabs(panel[e]);
    pa_store_columns(s, s->abs_C, panel, first, 1);
    for (slong i = 0; i < s->height; i++)
        for (int k = 0; k < PA_LANES; k++)
            panel[i * PA_LANES + k] = pa_raised(fabs(sums[i].high[k]) + tail(sums + i, k));
    pa_store_columns(s, s->E, panel, first, 1);
    /* No majorant exists unless the diagonal is below 1. */
    return panel[s->parts * first * PA_LANES] < 1;
}

/* Finds these columns of some N ≥ E + E·N. Then N ≥ E + E² + ..., and |A⁻¹ - C| ≤ |C|·N. */
static bool find_majorant(const pa_system *s, double *N, slong first, double *scratch)
{
    double *E = scratch, *trial = scratch + s->step;
    pa_fetch_columns(s, E, s->E, first, 1);
    memcpy(N, E, (size_t)s->step * sizeof *N);
    for (int tries = 0; tries < TRIES && s->job->status == PA_OK; tries++) {
        double least = tries < SPARSE_TRIES ? 0 : PA_TINY;
        for (slong e = 0; e < s->step; e++)
            trial[e] = 2 * N[e] + least, N[e] = E[e];
        pa_apply(s, N, s->E, trial, true);
        slong misses = 0;
        for (slong e = 0; e < s->step; e++) {
            N[e] = pa_raised(N[e]);
            misses += !(N[e] <= trial[e]) | !(trial[e] <= PA_HUGE);
        }
        if (!misses)
            return true;
    }
    return false;
}

static bool bound_panel(const pa_system *s, void *unused, slong first, slong width, double *scratch)
{
    (void)unused;
    double *N = scratch, *K = scratch + s->step;
    if (!find_majorant(s, N, first, K))
        return false;
    for (slong k = 0; k < width; k++)
        N[s->parts * (first + k) * PA_LANES + k] += (double)(s->height + 1) * 0x1p-53;
    pa_apply(s, K, s->abs_C, N, false);
    for (slong e = 0; e < s->step; e++)
        K[e] = pa_raised(K[e]);
    pa_store_columns(s, s->K, K, first, 1);
    return true;
}

bool pa_system_invert(pa_system *s)
{
    return pa_for_panels(s, s->n, invert_panel, NULL) && pa_for_panels(s, s->n, bound_panel, NULL);
}

pa_refinement pa_refinement_in(const pa_system *s, double *scratch)
{
    /* 4 + 3 + 1 + 1 + 2 = PA_SCRATCH_PANELS. */
    memset(scratch, 0, 7 * (size_t)s->step * sizeof *scratch);
    return (pa_refinement){.residuals = (pa_sums *)scratch,
                           .sums = (pa_ball *)(scratch + 4 * s->step),
                           .correction = scratch + 7 * s->step,
                           .errors = scratch + 8 * s->step,
                           .spare = scratch + 9 * s->step,
                           .uncertainty = INFINITY};
}

pa_refinement pa_refinement_of_inverse(const pa_system *s, double *scratch, slong first)
{
    pa_refinement x = pa_refinement_in(s, scratch);
    x.residuals = s->residuals + first / PA_LANES * s->height;
    pa_fetch_columns(s, x.spare, s->C, first, 1);
    for (slong e = 0; e < s->step; e++)
        x.sums[e].high = x.spare[e];
    return x;
}

/* For residuals within ρ of r, the rounded C·r is within K·(|r| + ρ) + |C|·ρ of their solution. */
void pa_refine(const pa_system *s, pa_refinement *x)
{
    if (x->steps++)
        subtract_product(s, x->residuals, x->correction);
    double *r = x->spare, *rho = x->spare + s->step;
    for (slong i = 0, e = 0; i < s->height; i++)
        for (int k = 0; k < PA_LANES; k++, e++) {
            double high = x->residuals[i].high[k];
            r[e] = pa_in_range(high);
            rho[e] = pa_raised(fabs(high - r[e]) + tail(x->residuals + i, k));
        }
    pa_apply(s, x->correction, s->C, r, false);
    for (slong e = 0; e < s->step; e++)
        r[e] = fabs(r[e]) + rho[e];
    pa_apply(s, x->errors, s->K, r, false);
    pa_apply(s, x->errors, s->abs_C, rho, true);
    for (slong e = 0; e < s->step; e++) {
        double kept = pa_in_range(x->correction[e]);
        x->errors[e] += fabs(x->correction[e] - kept);
        x->correction[e] = kept;
        x->sums[e] = pa_ball_add(x->sums[e], (pa_ball){kept, 0, 0});
    }
}

bool pa_still_gains(const pa_system *s, pa_refinement *x, double uncertainty)
{
    bool gains = uncertainty > 0 && uncertainty < x->uncertainty / LEAST_GAIN;
    x->uncertainty = uncertainty;
    return gains && s->job->status == PA_OK;
}
