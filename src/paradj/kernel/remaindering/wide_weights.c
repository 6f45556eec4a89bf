/* Converts the weights, and the chunks of a rank-one congruence, to the digits of the wide scheme.
 */
#include "remaindering/wide_state.h"

/* The weights are a pieces × terms matrix for each channel. */
static void set_pieces(const wide_scheme *s, ulong *weights, slong k, const ulong *digits)
{
    const slong chunk = s->chunk;
    _Alignas(64) ulong band[MAX_CHUNK * PA_LANES];
    for (slong first = 0; first < s->pieces; first += PA_LANES) {
        for (slong lane = 0; lane < PA_LANES; lane++)
            for (slong d = 0; d < chunk; d++)
                band[d * PA_LANES + lane] = *digits++;
        to_residues(s, weights + pa_wide_at(first, k, s->terms), channel_size(s), s->weight_powers,
                    band, chunk);
    }
}

/* Finds G divided by each pair of its primes, which is below B^t, modulo each channel's modulus. */
static void set_group_factors(const wide_scheme *s, slong group, const fmpz *G)
{
    const pa_modulus *moduli = s->base.in.X->moduli + group * s->base.group;
    const slong count = pa_primes_in_group(&s->base, group), pairs = pa_ceil_div(count, 2);
    ulong *factors = s->group_factors + group * group_size(s);
    scoped_fmpz others = {0};
    for (slong first = 0; first < pairs; first += PA_LANES) {
        ulong digits[MAX_CHUNK * PA_LANES] = {0}, residues[MAX_CHANNELS * PA_LANES];
        const slong lanes = pa_min(PA_LANES, pairs - first);
        for (slong lane = 0, k = 2 * first; lane < lanes; lane++, k += 2) {
            double pair = moduli[k].p * (k + 1 < count ? moduli[k + 1].p : 1);
            fmpz_divexact_ui(others, G, (ulong)pair);
            write_lane(digits + lane, s->chunk, others);
        }
        to_residues(s, residues, PA_LANES, s->term_powers, digits, s->chunk);
        for (slong r = 0; r < s->channels; r++)
            for (slong lane = 0; lane < lanes; lane++)
                factors[pa_wide_at(r, first + lane, group_depth(s))] =
                    residues[r * PA_LANES + lane];
    }
    s->ops->seal(factors, s->channels, group_depth(s));
}

void pa_wide_set_group(const pa_scheme *base, void *weights, slong group, const fmpz *G,
                       const fmpz *W)
{
    const wide_scheme *s = (const wide_scheme *)base;
    slong k = base->column_terms + group;
    if (s->chunk == 1) {
        write_digits((ulong *)weights + k * PA_LANES, pa_wide_band(s->terms), s->digits, W);
        return;
    }
    scoped ulong *digits = pa_alloc(base->in.job, weight_digits(s), sizeof *digits);
    if (!digits)
        return;
    write_digits(digits, PA_LANES, weight_digits(s), W);
    set_pieces(s, weights, k, digits);
    set_group_factors(s, group, G);
}

void pa_wide_set_chain(const pa_scheme *base, const pa_scheme_work *w, const fmpz *W)
{
    const wide_scheme *s = (const wide_scheme *)base;
    const ulong *M = modulus_digits(s);
    slong last = base->column_terms - 1;
    if (s->chunk == 1) {
        slong band = pa_wide_band(s->terms);
        ulong *weight = (ulong *)w->weights + last * PA_LANES;
        write_digits(weight, band, s->digits, W);
        for (; weight != w->weights; weight -= PA_LANES)
            s->ops->divide(weight - PA_LANES, weight, band, digit_rows(s), M, s->cancel_factor);
        return;
    }
    ulong *weight = (ulong *)w->scratch + scratch_of(s).weight;
    write_digits(weight, PA_LANES, weight_digits(s), W);
    for (slong k = last; k >= 0; k--) {
        set_pieces(s, w->weights, k, weight);
        for (slong d = 0; k > 0 && d < s->chunk; d++)
            s->ops->divide(weight, weight, PA_LANES, digit_rows(s), M, s->cancel_factor);
    }
}

void pa_wide_finish(const pa_scheme *base, void *weights)
{
    const wide_scheme *s = (const wide_scheme *)base;
    s->ops->seal(weights, s->channels * pa_round_up(s->pieces, PA_LANES), s->terms);
}

void pa_wide_cut_columns(const pa_scheme *base, slong panel)
{
    const wide_scheme *s = (const wide_scheme *)base;
    const pa_rank_one *outer = base->in.X->rank_one;
    slong rows = base->column_terms * s->chunk, first = panel * PA_LANES;
    ulong *terms = s->columns + panel * columns_size(s);
    scoped ulong *digits = pa_alloc_zeros(base->in.job, rows * PA_LANES, sizeof *digits);
    if (!digits)
        return;
    scoped_fmpz reduced = {0};
    for (slong lane = 0; lane < pa_min(PA_LANES, base->in.columns - first); lane++) {
        fmpz_mod(reduced, outer->v + first + lane, outer->m);
        write_lane(digits + lane, rows, reduced);
    }
    if (s->chunk == 1) {
        memcpy(terms, digits, (size_t)rows * PA_LANES * sizeof *digits);
        return;
    }
    for (slong k = 0; k < base->column_terms; k++)
        to_residues(s, terms + k * PA_LANES, base->column_terms * PA_LANES, s->term_powers,
                    digits + k * s->chunk * PA_LANES, s->chunk);
}
