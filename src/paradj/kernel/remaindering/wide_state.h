/* The private state of the wide scheme, which does the work of combiner.h on the unsigned digits in
 * base B = 2^51 of vector/wide.h. wide_layout.c chooses its sizes, wide_tables.c and wide_weights.c
 * prepare its factors, and wide_scheme.c multiplies.
 *
 * With chunk = 1 the sum is one product, (digits of the weights) × (terms). With an even
 * chunk = t the weights are cut into t-digit pieces, which are multiplied in a residue number
 * system. Its 2t + 1 channels are coprime numbers just below B, with the product Q. The images'
 * primes are first joined in pairs, as two fit in a digit. R is B^(t + 1).
 *
 * These bounds hold for K <= 2^9 terms and t <= 20. A group has g <= 21 pairs and a product below
 * 2^24·B^t, so a term is below 4g·2^24·B^t < 2^31·B^t. The sum is then below R·M/2^11, and the
 * multiple of M that clears its low digits at most R·M/2 in magnitude, which gives |x| < 3M/4. A
 * sum of K products of pieces is below 2^40·B^2t < Q/2^10, so rounding finds the multiple of Q to
 * take off.
 *
 * A row of sums gathers K + 2 products if t = 1. Otherwise it gathers 7t + 8, and one quotient
 * times at most B. Either is below 2^62.
 */
#ifndef PARADJ_WIDE_STATE_H
#define PARADJ_WIDE_STATE_H

#include <string.h>

#include "base/matrix.h"
#include "remaindering/scheme.h"
#include "vector/wide.h"

enum { MAX_CHUNK = 20, MAX_CHANNELS = 2 * MAX_CHUNK + 1 };

typedef struct {
    pa_scheme base;
    const pa_wide_ops *ops;
    slong chunk, digits, pieces; /* the last two in a weight */
    slong pairs;                 /* of primes, in a group */
    slong channels, terms;       /* a set of terms is so many panels of an even number of rows */
    ulong *columns;              /* the chunks of v, as such terms, for each panel */

    ulong gaps[MAX_CHANNELS];           /* B minus each modulus */
    ulong *term_powers, *weight_powers; /* digits to residues */
    ulong *group_factors;               /* pairs to residues, for each group */
    ulong *basis, top;                  /* residues to digits; top = ceil(Q/B^2t) */

    ulong *padded_modulus, *shifted_modulus;
    ulong cancel_factor;
} wide_scheme;

/* Returns digit d of a magnitude. */
static inline ulong digit_of(pa_limbs x, slong d)
{
    ulong bit = (ulong)d * PA_WIDE_BITS;
    slong limb = (slong)(bit / 64);
    ulong low = limb < x.size ? x.limbs[limb] : 0, high = limb + 1 < x.size ? x.limbs[limb + 1] : 0;
    return (ulong)(((unsigned __int128)high << 64 | low) >> bit % 64) % PA_WIDE_RADIX;
}

/* Writes `count` digits of x >= 0 along the lanes of rows that lie `step` apart. */
static inline void write_digits(ulong *out, slong step, slong count, const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    for (slong d = 0; d < count; d++)
        out[pa_at(0, d, step)] = digit_of(view, d);
}

/* Does the same down one lane of a panel. */
static inline void write_lane(ulong *out, slong count, const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    for (slong d = 0; d < count; d++)
        out[d * PA_LANES] = digit_of(view, d);
}

static inline slong shift_of(const wide_scheme *s)
{
    return s->chunk + 1;
}

static inline slong digit_rows(const wide_scheme *s)
{
    return pa_ceil_div(s->digits, PA_LANES);
}

/* A weight has room for so many digits, which reach to the end of its last band of pieces. */
static inline slong weight_digits(const wide_scheme *s)
{
    return pa_round_up(s->pieces, PA_LANES) * s->chunk;
}

static inline slong channel_size(const wide_scheme *s)
{
    return pa_wide_size(s->pieces, s->terms);
}

static inline slong group_depth(const wide_scheme *s)
{
    return pa_round_up(s->pairs, 2);
}

static inline slong group_size(const wide_scheme *s)
{
    return pa_wide_size(s->channels, group_depth(s));
}

static inline slong sum_rows(const wide_scheme *s)
{
    return (s->pieces + 1) * s->chunk + 2;
}

static inline const ulong *modulus_digits(const wide_scheme *s)
{
    return s->padded_modulus + PA_LANES;
}

static inline slong columns_size(const wide_scheme *s)
{
    return s->channels * s->base.column_terms * PA_LANES;
}

/* This says where the parts of a thread's scratch begin. The sums come first. */
typedef struct {
    slong q, terms, residues, pairs, pieces, weight, end;
} scratch_layout;

static inline scratch_layout scratch_of(const wide_scheme *s)
{
    scratch_layout at = {.q = s->base.batch * sum_rows(s) * PA_LANES};
    at.terms = at.q + (shift_of(s) + 1) * PA_LANES;
    at.residues = at.terms + s->channels * s->terms * PA_LANES;
    at.pairs = at.residues + s->base.batch * s->base.in.X->count * PA_LANES;
    at.pieces = at.pairs + (s->base.groups * s->pairs + 1) * PA_LANES;
    at.weight = at.pieces + s->pieces * (s->channels + 1) * PA_LANES;
    at.end = at.weight + weight_digits(s);
    return at;
}

static inline void clear_rows(ulong *rows, slong count)
{
    memset(rows, 0, (size_t)count * PA_LANES * sizeof *rows);
}

/* Row r of `out` becomes row r of factors·rows, modulo the r-th modulus. */
static inline void to_residues(const wide_scheme *s, ulong *out, slong channel_step,
                               const ulong *factors, const ulong *rows, slong depth)
{
    s->ops->product(&(pa_wide_product){.c = out,
                                       .c_step = channel_step,
                                       .a = factors,
                                       .b = rows,
                                       .rows = s->channels,
                                       .depth = depth,
                                       .gap = s->gaps,
                                       .gap_step = 1});
}

/* Chooses the cheapest chunk for s->digits digits, and sets the sizes that follow from it. */
void pa_wide_lay_out(wide_scheme *s);

/* The first of these prepares the residue number system, which only a chunk above 1 needs. The
 * second prepares Montgomery's division by R. */
void pa_wide_prepare_residues(wide_scheme *s);
void pa_wide_prepare_cancellation(wide_scheme *s);

/* These are the operations of pa_scheme with the same names. */
void pa_wide_set_group(const pa_scheme *base, void *weights, slong group, const fmpz *G,
                       const fmpz *W);
void pa_wide_set_chain(const pa_scheme *base, const pa_scheme_work *w, const fmpz *W);
void pa_wide_finish(const pa_scheme *base, void *weights);
void pa_wide_cut_columns(const pa_scheme *base, slong panel);

#endif
