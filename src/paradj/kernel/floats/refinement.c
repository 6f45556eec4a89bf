#include "floats/refinement.h"

enum {
    /* A majorant is nearly always found at once. Later tries give up the zeros of its pattern. */
    SPARSE_TRIES = 4,
    TRIES = 7,
    /* The scratch space holds this many panels of C and of I - A·C. */
    WIDEST_GROUP = PA_SCRATCH_PANELS / 2,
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

/* A product of depth `height` rounds by at most this, times the product of the magnitudes. */
static double gamma_of(const pa_system *s)
{
    return (double)(s->height + 1) * 0x1p-53;
}

/* Adds these columns of the identity to a group. */
static void add_identity(const pa_system *s, double *group, slong first, slong width)
{
    for (slong k = 0; k < width; k++)
        group[pa_at(s->parts * (first + k), k, s->step)] += 1;
}

/* Finds these columns of C, and leaves them in the group too. */
static void approximate_columns(const pa_system *s, double *group, slong first, slong width)
{
    slong panels = pa_ceil_div(width, PA_LANES);
    memset(group, 0, (size_t)(panels * s->step) * sizeof *group);
    add_identity(s, group, first, width);
    pa_substitute(s, group, panels, s->parts * first);
    for (slong p = 0; p < panels; p++)
        pa_store_columns(s, s->C, group + p * s->step, first + p * PA_LANES, -1);
}

/* Sets each lane of `norms` to the sum of the magnitudes in that column of a panel. */
static void column_norms(const pa_system *s, double *restrict norms, const double *restrict panel)
{
    memset(norms, 0, PA_LANES * sizeof *norms);
    for (slong e = 0; e < s->step; e += PA_LANES)
        for (int k = 0; k < PA_LANES; k++)
            norms[k] += fabs(panel[e + k]);
}

typedef struct {
    double norm_of_A;
    double *defects; /* For each column, this bounds the 1-norm of that of I - A·C. */
} norm_bounds;

static bool invert_group_in_norm(const pa_system *s, void *context, slong first, slong width,
                                 double *scratch)
{
    const norm_bounds *bounds = context;
    slong panels = pa_ceil_div(width, PA_LANES);
    double *C = scratch, *R = scratch + panels * s->step;
    double of_C[WIDEST_GROUP * PA_LANES], of_R[WIDEST_GROUP * PA_LANES];
    approximate_columns(s, C, first, width);
    pa_apply_to_group(s, R, s->minus_A, C, panels, false);
    add_identity(s, R, first, width);
    for (slong p = 0; p < panels; p++) {
        column_norms(s, of_C + p * PA_LANES, C + p * s->step);
        column_norms(s, of_R + p * PA_LANES, R + p * s->step);
    }
    for (slong k = 0; k < width; k++) {
        /* The norm of A is at least 1/2, so the factor also covers what minus_A has dropped. */
        double defect = (of_R[k] + gamma_of(s) * bounds->norm_of_A * of_C[k]) * PA_UPWARD;
        if (!(defect < 0.5))
            return false;
        bounds->defects[first + k] = defect;
    }
    return true;
}

bool pa_system_invert_in_norm(pa_system *s)
{
    norm_bounds bounds = {.defects = s->row_maxima}; /* That array is not yet in use. */
    for (slong first = 0; first < s->n; first += PA_LANES) {
        double norms[PA_LANES];
        pa_fetch_columns(s, s->scratch, s->minus_A, first, 1);
        column_norms(s, norms, s->scratch);
        for (int k = 0; k < PA_LANES; k++)
            bounds.norm_of_A = fmax(bounds.norm_of_A, norms[k]);
    }
    /* Each thread should get a few groups. */
    slong panels = pa_min(WIDEST_GROUP, pa_ceil_div(s->n, 4 * PA_LANES * s->team));
    if (!pa_for_groups(s, s->n, panels, invert_group_in_norm, &bounds))
        return false;
    s->defect = 0, s->is_entrywise = false;
    for (slong j = 0; j < s->n; j++)
        s->defect = fmax(s->defect, bounds.defects[j]);
    memset(s->row_maxima, 0, (size_t)s->height * sizeof *s->row_maxima);
    for (slong j = 0; j < s->height; j++)
        for (slong i = 0; i < s->height; i++) {
            double size = fabs(s->C[pa_at(i, j, s->step)]);
            s->row_maxima[i] = size > s->row_maxima[i] ? size : s->row_maxima[i];
        }
    return true;
}

static bool invert_panel(const pa_system *s, void *unused, slong first, slong width,
                         double *scratch)
{
    (void)unused;
    double *panel = scratch;
    pa_sums *sums =
        s->residuals ? s->residuals + first / PA_LANES * s->height : (pa_sums *)(scratch + s->step);
    memset(sums, 0, (size_t)s->height * sizeof *sums);
    for (slong k = 0; k < width; k++)
        sums[s->parts * (first + k)].high[k] = 1;
    approximate_columns(s, panel, first, width);
    subtract_product(s, sums, panel);

    for (slong e = 0; e < s->step; e++)
        panel[e] = fabs(panel[e]);
    pa_store_columns(s, s->abs_C, panel, first, 1);
    for (slong i = 0; i < s->height; i++)
        for (int k = 0; k < PA_LANES; k++)
            panel[i * PA_LANES + k] = pa_raised(pa_sum_bound(sums + i, k));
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
        N[s->parts * (first + k) * PA_LANES + k] += gamma_of(s);
    pa_apply(s, K, s->abs_C, N, false);
    for (slong e = 0; e < s->step; e++)
        K[e] = pa_raised(K[e]);
    pa_store_columns(s, s->K, K, first, 1);
    return true;
}

bool pa_system_invert(pa_system *s)
{
    s->is_entrywise = true;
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

/* The same bound in norm: entry i is within max|C[i, :]|·((2·defect + γ)·‖|r| + ρ‖₁ + ‖ρ‖₁). */
static void bound_in_norm(const pa_system *s, double *errors, const double *r, const double *rho)
{
    double of_r[PA_LANES], reach[PA_LANES];
    column_norms(s, of_r, r);
    column_norms(s, reach, rho);
    for (int k = 0; k < PA_LANES; k++)
        reach[k] = pa_raised(reach[k] + (2 * s->defect + gamma_of(s)) * of_r[k]);
    for (slong i = 0; i < s->height; i++)
        for (int k = 0; k < PA_LANES; k++)
            errors[i * PA_LANES + k] = s->row_maxima[i] * reach[k];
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
            rho[e] = pa_raised(fabs(high - r[e]) + pa_sum_tail(x->residuals + i, k));
        }
    pa_apply(s, x->correction, s->C, r, false);
    for (slong e = 0; e < s->step; e++)
        r[e] = fabs(r[e]) + rho[e];
    if (s->is_entrywise) {
        pa_apply(s, x->errors, s->K, r, false);
        pa_apply(s, x->errors, s->abs_C, rho, true);
    } else {
        bound_in_norm(s, x->errors, r, rho);
    }
    for (slong e = 0; e < s->step; e++) {
        double kept = pa_in_range(x->correction[e]);
        x->errors[e] += fabs(x->correction[e] - kept);
        x->correction[e] = kept;
        x->sums[e] = pa_ball_add(x->sums[e], (pa_ball){kept, 0, 0});
    }
}

bool pa_still_gains(const pa_system *s, pa_refinement *x, double uncertainty)
{
    bool gains = uncertainty > 0 && uncertainty < x->uncertainty / PA_LEAST_GAIN;
    x->uncertainty = uncertainty;
    return gains && s->job->status == PA_OK;
}
