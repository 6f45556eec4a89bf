/* Chooses the chunk of the wide scheme by an estimate of its cost. */
#include "remaindering/wide_state.h"

/* The model counts vector operations, and converts them to cycles at this rate. */
enum { OPERATIONS_PER_CYCLE = 4 };

static void lay_out(wide_scheme *s, slong chunk)
{
    pa_scheme *base = &s->base;
    const pa_congruences *X = base->in.X;
    s->chunk = chunk;
    s->pieces = pa_ceil_div(s->digits, chunk);
    s->pairs = (chunk * PA_WIDE_BITS + PA_DIGIT_BITS) / (2 * PA_DIGIT_BITS);
    base->groups = pa_ceil_div(X->count, 2 * s->pairs);

    base->chunk_bits = chunk * PA_WIDE_BITS;
    base->shift_bits = shift_of(s) * PA_WIDE_BITS;
    base->group = 2 * s->pairs;
    base->column_terms = X->rank_one ? pa_ceil_div(fmpz_bits(X->rank_one->m), base->chunk_bits) : 0;
    s->channels = chunk == 1 ? 1 : 2 * chunk + 1;
    s->terms = pa_round_up(pa_max(base->column_terms + base->groups, 1), 2);
}

/* Estimates the cycles for one panel of entries. A row of a product takes two operations for each
 * term, and then 16 to be reduced or 6 to be added. */
static double panel_cycles(const wide_scheme *s)
{
    const pa_scheme *base = &s->base;
    const slong t = s->chunk, channels = s->channels;
    slong panel = s->digits * 2 * pa_round_up(t + 1, 2), weight = 0;
    if (t == 1) {
        panel += s->digits * (2 * s->terms + 6);
    } else {
        panel += base->groups * channels * (2 * group_depth(s) + 16);
        panel += s->pieces * channels * (2 * s->terms + 17);
        panel += s->pieces * 2 * t * (2 * (channels + 1) + 6);
        panel += panel / 6; /* These short products are that much slower, as measured. */
        weight = 4 * weight_digits(s) + pa_ceil_div(s->pieces, PA_LANES) * channels * (2 * t + 16);
    }
    /* The scalar work of a group's weight and factors is counted in the same operations. */
    slong group = weight + 1000 + 40 * s->digits + (t > 1) * s->pairs * (200 + 10 * channels);
    slong link = weight + t * (60 + 12 * digit_rows(s));
    double panels = (double)pa_scheme_panels(base);
    double once =
        (double)(base->groups * group + (t > 1) * 5000 * channels) / (double)base->in.rows;
    double operations = (double)panel + ((double)(base->column_terms * link) + once) / panels;
    return operations / OPERATIONS_PER_CYCLE;
}

/* Some chunk always fits: up to PA_RECONSTRUCT_TREE_DIGITS, the largest has few enough terms. */
void pa_wide_lay_out(wide_scheme *s)
{
    slong best = 0;
    double least = 0;
    for (slong chunk = 1; chunk <= pa_min(s->digits, MAX_CHUNK); chunk += chunk == 1 ? 3 : 2) {
        lay_out(s, chunk);
        double cycles = panel_cycles(s);
        if (s->terms <= PA_WIDE_MAX_DEPTH && (best == 0 || cycles < least))
            best = chunk, least = cycles;
    }
    lay_out(s, best);
}
