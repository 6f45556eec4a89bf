/* The scheme for any CPU: the combiner, on 24-bit digits in doubles. A group has as many primes
 * as a chunk has digits. */
#include "base/matrix.h"
#include "remaindering/combiner.h"
#include "remaindering/scheme.h"

typedef struct {
    pa_scheme base;
    pa_combiner combiner;
    float *columns;        /* the chunks of v, as terms below 2^24, for each panel */
    double *group_factors; /* G/p for each group, modulo the combiner's primes */
} scheme;

static const pa_combiner *combiner_of(const pa_scheme *base)
{
    return &((const scheme *)base)->combiner;
}

static slong group_size(const pa_combiner *c)
{
    return c->channels * pa_round_up(c->chunk, PA_LANES);
}

static double *factors_of(const pa_scheme *base, slong group)
{
    return ((const scheme *)base)->group_factors + group * group_size(combiner_of(base));
}

static void set_group(const pa_scheme *base, void *weights, slong group, const fmpz *G,
                      const fmpz *W)
{
    const pa_combiner *c = combiner_of(base);
    pa_weights_set(c, weights, base->column_terms + group, W);
    pa_group_factors(c, factors_of(base, group), G, base->in.X->moduli + group * base->group,
                     pa_primes_in_group(base, group));
}

static float *columns_of(const pa_scheme *base, slong panel)
{
    slong size = combiner_of(base)->channels * base->column_terms * PA_LANES;
    return ((const scheme *)base)->columns + panel * size;
}

/* A thread's scratch has four parts: the combiner's scratch, the terms and the residues, each for
 * every panel of a batch, and then the scratch of pa_weights_set_chain. */
static slong terms_start(const pa_scheme *base)
{
    return base->batch * pa_combine_scratch(combiner_of(base));
}

static slong residues_start(const pa_scheme *base)
{
    return terms_start(base) + base->batch * pa_terms_size(combiner_of(base));
}

static slong chain_start(const pa_scheme *base)
{
    return residues_start(base) + base->batch * base->in.X->count * PA_LANES;
}

static void set_chain(const pa_scheme *base, const pa_scheme_work *w, const fmpz *W)
{
    pa_weights_set_chain(combiner_of(base), w->weights, base->column_terms, W, base->in.M,
                         (ulong *)w->scratch + chain_start(base));
}

static void finish(const pa_scheme *base, void *weights)
{
    pa_weights_finish(combiner_of(base), weights);
}

static void cut_columns(const pa_scheme *base, slong panel)
{
    const pa_combiner *c = combiner_of(base);
    const pa_rank_one *outer = base->in.X->rank_one;
    slong digit_count = base->column_terms * c->chunk, channel_step = base->column_terms * PA_LANES;
    scoped double *digits = pa_alloc_zeros(base->in.job, digit_count * PA_LANES, sizeof *digits);
    scoped double *terms = pa_alloc(base->in.job, c->channels * channel_step, sizeof *terms);
    if (!digits || !terms)
        return;
    scoped_fmpz reduced = {0};
    for (slong j = panel * PA_LANES; j < pa_min(base->in.columns, (panel + 1) * PA_LANES); j++) {
        fmpz_smod(reduced, outer->v + j, outer->m);
        pa_digits(digits + j % PA_LANES, PA_LANES, digit_count, reduced);
    }
    for (slong k = 0; k < base->column_terms; k++)
        pa_term_set(c, terms + k * PA_LANES, channel_step, c->term_powers,
                    digits + k * c->chunk * PA_LANES, c->chunk, (pa_batch_shape){.panels = 1});
    float *kept = columns_of(base, panel);
    for (slong e = 0; e < c->channels * channel_step; e++)
        kept[e] = (float)terms[e];
}

static void combine(const pa_scheme *base, const pa_scheme_work *w, const double *factors, slong i,
                    pa_span span)
{
    const pa_combiner *c = combiner_of(base);
    const pa_congruences *X = base->in.X;
    const slong channel_step = c->terms * PA_LANES, column_size = base->column_terms * PA_LANES;
    const pa_batch_shape batch = {span.end - span.begin, X->count * PA_LANES, pa_terms_size(c)};
    double *terms = (double *)w->scratch + terms_start(base);
    double *residues = (double *)w->scratch + residues_start(base);

    const float *columns = columns_of(base, span.begin);
    for (slong r = 0; column_size && r < batch.panels * c->channels; r++)
        pa_vector->widen(terms + r * channel_step, PA_LANES, columns + r * column_size,
                         base->column_terms);

    double *term = terms + column_size;
    pa_vector->gather(c->chunk == 1 ? term : residues, c->chunk == 1 ? batch.c_step : batch.b_step,
                      batch.panels, X->images, pa_image_offset(base, i, span.begin), factors,
                      X->moduli, X->count);
    for (slong group = 0; c->chunk > 1 && group < base->groups; group++)
        pa_term_set(c, term + group * PA_LANES, channel_step, factors_of(base, group),
                    residues + group * c->chunk * PA_LANES, pa_primes_in_group(base, group), batch);
    pa_combine(c, w->weights, terms, batch.panels, w->scratch);
}

static unsigned carry(const pa_scheme *base, const pa_scheme_work *w, slong k)
{
    const pa_combiner *c = combiner_of(base);
    const double *sums = (double *)w->scratch + k * pa_combine_scratch(c);
    return pa_vector->carry(w->limbs, sums + pa_combiner_shift(c) * PA_LANES, c->digits);
}

static void clear(pa_scheme *base)
{
    scheme *s = (scheme *)base;
    pa_combiner_clear(&s->combiner);
    pa_free(s->columns);
    pa_free(s->group_factors);
}

pa_scheme *pa_narrow_scheme(pa_scheme_input in)
{
    scheme *s = pa_alloc(in.job, 1, sizeof *s);
    if (!s)
        return NULL;
    const pa_rank_one *outer = in.X->rank_one;
    slong digits = pa_digit_count(fmpz_bits(in.M));
    slong chunk = pa_best_chunk(digits, outer ? in.columns : in.columns * in.rows);
    slong groups = pa_ceil_div(in.X->count, chunk), panels = pa_ceil_div(in.columns, PA_LANES);
    slong column_terms = outer ? pa_ceil_div(pa_digit_count(fmpz_bits(outer->m)), chunk) : 0;

    const pa_combiner *c = &s->combiner;
    s->combiner = pa_combiner_new(in.job, in.M, chunk, column_terms + groups);
    s->columns = pa_alloc(in.job, panels * c->channels * column_terms * PA_LANES, sizeof(float));
    s->group_factors = pa_alloc(in.job, groups * group_size(c), sizeof(double));
    s->base = (pa_scheme){.in = in,
                          .chunk_bits = chunk * PA_DIGIT_BITS,
                          .shift_bits = pa_combiner_shift(c) * PA_DIGIT_BITS,
                          .group = chunk,
                          .groups = groups,
                          .column_terms = column_terms,
                          .batch = pa_min(panels, PA_MAX_BATCH),
                          .weights_size = pa_weights_size(c),
                          .limb_rows = pa_limb_rows(digits),
                          .set_group = set_group,
                          .set_chain = set_chain,
                          .finish = finish,
                          .cut_columns = cut_columns,
                          .combine = combine,
                          .carry = carry,
                          .clear = clear};
    s->base.scratch_size = chain_start(&s->base) + pa_chain_scratch(c);
    return &s->base;
}
