/* The reconstruction on wide digits: it sums the terms times their weights, and divides by R.
 * wide_state.h has the method and its bounds. */
#include "remaindering/wide_state.h"

/* Each image lies in a page of its own, so a visit reads this many panels of it. */
enum { BATCH = 4 };

static void add_product(const wide_scheme *s, ulong *sums, const ulong *a, const ulong *b,
                        slong rows, slong depth)
{
    s->ops->product(&(pa_wide_product){.c = sums, .a = a, .b = b, .rows = rows, .depth = depth});
}

/* Products take terms in pairs, and read the chunks of v where they lie. This counts those chunks,
 * which are all but an odd last one. */
static slong head_depth(const wide_scheme *s)
{
    return s->base.column_terms / 2 * 2;
}

static const ulong *columns_of(const wide_scheme *s, slong panel, slong channel)
{
    return s->columns + panel * columns_size(s) + channel * s->base.column_terms * PA_LANES;
}

/* Copies that odd chunk, and sets the terms of the groups of primes. A row that only makes the
 * depth even meets zero weights, but it must still hold digits. */
static void set_terms(const wide_scheme *s, ulong *scratch, const double *residues, slong panel)
{
    const pa_scheme *base = &s->base;
    const pa_congruences *X = base->in.X;
    const scratch_layout at = scratch_of(s);
    const slong head = head_depth(s) * PA_LANES, channel_step = s->terms * PA_LANES;
    for (slong r = 0; r < s->channels; r++) {
        ulong *channel = scratch + at.terms + r * channel_step;
        clear_rows(channel + channel_step - PA_LANES, 1);
        if (base->column_terms % 2)
            memcpy(channel + head, columns_of(s, panel, r) + head, PA_LANES * sizeof *channel);
    }

    ulong *terms = scratch + at.terms + base->column_terms * PA_LANES, *pairs = scratch + at.pairs;
    s->ops->pair(s->chunk == 1 ? terms : pairs, residues, X->moduli, X->count);
    if (s->chunk == 1)
        return;
    slong made = pa_ceil_div(X->count, 2);
    clear_rows(pairs + made * PA_LANES, base->groups * s->pairs + 1 - made);
    for (slong group = 0; group < base->groups; group++)
        to_residues(s, terms + group * PA_LANES, channel_step,
                    s->group_factors + group * group_size(s), pairs + group * s->pairs * PA_LANES,
                    group_depth(s));
}

/* Describes the product of the weights and the terms in one channel. The caller says where the
 * result goes. */
static pa_wide_product channel_product(const wide_scheme *s, const pa_scheme_work *w, slong panel,
                                       slong r)
{
    const ulong *terms = (ulong *)w->scratch + scratch_of(s).terms;
    return (pa_wide_product){.a = (ulong *)w->weights + r * channel_size(s),
                             .b = terms + r * s->terms * PA_LANES,
                             .rows = s->pieces,
                             .depth = s->terms,
                             .head = columns_of(s, panel, r),
                             .head_depth = head_depth(s)};
}

static void sum_directly(const wide_scheme *s, ulong *sums, const pa_scheme_work *w, slong panel)
{
    pa_wide_product product = channel_product(s, w, panel, 0);
    product.c = sums;
    s->ops->product(&product);
}

static void sum_by_residues(const wide_scheme *s, ulong *sums, const pa_scheme_work *w, slong panel)
{
    const slong piece_size = (s->channels + 1) * PA_LANES, piece_step = s->chunk * PA_LANES;
    ulong *pieces = (ulong *)w->scratch + scratch_of(s).pieces;
    for (slong r = 0; r < s->channels; r++) {
        pa_wide_product product = channel_product(s, w, panel, r);
        product.c = pieces + r * PA_LANES;
        product.c_step = piece_size;
        product.gap = s->gaps + r;
        s->ops->product(&product);
    }

    /* Write -Q as C - top·B^2t. The last column of the basis is C, and `quotient` subtracts the
     * rest. */
    for (slong piece = 0; piece < s->pieces; piece++, sums += piece_step, pieces += piece_size) {
        s->ops->quotient(pieces, s->channels, sums + 2 * piece_step, s->top);
        add_product(s, sums, s->basis, pieces, 2 * s->chunk, s->channels + 1);
    }
}

static ulong *sums_of(const wide_scheme *s, const pa_scheme_work *w, slong k)
{
    return (ulong *)w->scratch + k * sum_rows(s) * PA_LANES;
}

static void combine(const pa_scheme *base, const pa_scheme_work *w, const double *factors, slong i,
                    pa_span panels)
{
    const wide_scheme *s = (const wide_scheme *)base;
    const pa_congruences *X = base->in.X;
    const scratch_layout at = scratch_of(s);
    const slong shift = shift_of(s), step = X->count * PA_LANES;
    ulong *q = (ulong *)w->scratch + at.q;
    double *residues = (double *)w->scratch + at.residues;

    pa_vector->gather(residues, step, panels.end - panels.begin, X->images,
                      pa_image_offset(base, i, panels.begin), factors, X->moduli, X->count);
    for (slong k = 0, panel = panels.begin; panel < panels.end; k++, panel++) {
        ulong *sums = sums_of(s, w, k);
        set_terms(s, w->scratch, residues + k * step, panel);
        clear_rows(sums, sum_rows(s));
        clear_rows(q + shift * PA_LANES, 1);
        (s->chunk == 1 ? sum_directly : sum_by_residues)(s, sums, w, panel);
        s->ops->cancel_low_digits(q, sums, modulus_digits(s), s->cancel_factor, shift);
        add_product(s, sums + shift * PA_LANES, s->shifted_modulus, q, s->digits,
                    pa_round_up(shift, 2));
    }
}

static unsigned carry(const pa_scheme *base, const pa_scheme_work *w, slong k)
{
    const wide_scheme *s = (const wide_scheme *)base;
    return s->ops->carry(w->limbs, sums_of(s, w, k) + shift_of(s) * PA_LANES, s->digits);
}

static void clear(pa_scheme *base)
{
    wide_scheme *s = (wide_scheme *)base;
    pa_free(s->columns);
    pa_free(s->term_powers);
    pa_free(s->weight_powers);
    pa_free(s->group_factors);
    pa_free(s->basis);
    pa_free(s->padded_modulus);
    pa_free(s->shifted_modulus);
}

pa_scheme *pa_wide_scheme(pa_scheme_input in)
{
    wide_scheme *s = pa_alloc(in.job, 1, sizeof *s);
    if (!s)
        return NULL;
    *s = (wide_scheme){.base = {.in = in,
                                .batch = BATCH,
                                .set_group = pa_wide_set_group,
                                .set_chain = pa_wide_set_chain,
                                .finish = pa_wide_finish,
                                .cut_columns = pa_wide_cut_columns,
                                .combine = combine,
                                .carry = carry,
                                .clear = clear},
                       .ops = pa_wide,
                       .digits = pa_ceil_div(fmpz_bits(in.M) + 1, PA_WIDE_BITS)};
    pa_wide_lay_out(s);
    s->base.weights_size = s->channels * channel_size(s);
    s->base.limb_rows = pa_ceil_div(s->digits * PA_WIDE_BITS, 64);
    s->base.scratch_size = scratch_of(s).end;
    s->columns = pa_alloc(in.job, pa_scheme_panels(&s->base) * columns_size(s), sizeof(ulong));
    if (s->chunk > 1)
        pa_wide_prepare_residues(s);
    pa_wide_prepare_cancellation(s);
    return &s->base;
}
