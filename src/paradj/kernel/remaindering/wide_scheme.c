/* The combiner of combiner.h, on the unsigned digits in base B = 2^51 of vector/wide.h.
 *
 * With chunk = 1 the sum is one product, (digits of the weights) × (terms). With an even
 * chunk = t the weights are cut into t-digit pieces, which are multiplied modulo 2t + 1 coprime
 * numbers just below B, with the product Q. The images' primes are first joined in pairs, as two
 * fit in a digit. R is B^(t + 1).
 *
 * Bounds, for K <= 2^9 terms and t <= 20. A group has g <= 21 pairs and a product below 2^24·B^t,
 * so a term is below 4g·2^24·B^t < 2^31·B^t. The sum is then below R·M/2^11, and the multiple of M
 * that clears its low digits at most R·M/2 in magnitude, which gives |x| < 3M/4. A sum of K
 * products of pieces is below 2^40·B^2t < Q/2^10, so rounding finds the multiple of Q to take off.
 *
 * A row of sums gathers K + 2 products if t = 1. Otherwise it gathers 7t + 8, and one quotient
 * times at most B. Either is below 2^62.
 */
#include <string.h>

#include "base/matrix.h"
#include "remaindering/scheme.h"
#include "vector/wide.h"

enum { MAX_CHUNK = 20, MAX_PLANES = 2 * MAX_CHUNK + 1 };

typedef struct {
    pa_scheme base;
    const pa_wide_ops *ops;
    slong chunk, digits, pieces; /* the last two in a weight */
    slong pairs;                 /* of primes, in a group */
    slong planes, terms;         /* a set of terms is so many panels of an even number of rows */
    ulong *columns;              /* the chunks of v, as such terms, for each panel */

    ulong gaps[MAX_PLANES];             /* B minus each modulus */
    ulong *term_powers, *weight_powers; /* digits to residues */
    ulong *group_factors;               /* pairs to residues, for each group */
    ulong *basis, top;                  /* residues to digits; top = ceil(Q/B^2t) */

    ulong *padded_modulus, *shifted_modulus;
    ulong cancel_factor;
} scheme;

/* Digit d of a magnitude. */
static inline ulong digit_of(pa_limbs x, slong d)
{
    ulong bit = (ulong)d * PA_WIDE_BITS;
    slong limb = (slong)(bit / 64);
    ulong low = limb < x.size ? x.limbs[limb] : 0, high = limb + 1 < x.size ? x.limbs[limb + 1] : 0;
    return (ulong)(((unsigned __int128)high << 64 | low) >> bit % 64) % PA_WIDE_RADIX;
}

/* Writes `count` digits of x >= 0 along the lanes of rows that lie `step` apart. */
static void write_digits(ulong *out, slong step, slong count, const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    for (slong d = 0; d < count; d++)
        out[pa_at(0, d, step)] = digit_of(view, d);
}

/* The same down one lane of a panel. */
static void write_lane(ulong *out, slong count, const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    for (slong d = 0; d < count; d++)
        out[d * PA_LANES] = digit_of(view, d);
}

static slong shift_of(const scheme *s)
{
    return s->chunk + 1;
}

static slong digit_rows(const scheme *s)
{
    return pa_ceil_div(s->digits, PA_LANES);
}

/* Room for the digits of one weight, up to the end of its last band of pieces. */
static slong weight_digits(const scheme *s)
{
    return pa_round_up(s->pieces, PA_LANES) * s->chunk;
}

static slong plane_size(const scheme *s)
{
    return pa_wide_size(s->pieces, s->terms);
}

static slong group_depth(const scheme *s)
{
    return pa_round_up(s->pairs, 2);
}

static slong group_size(const scheme *s)
{
    return pa_wide_size(s->planes, group_depth(s));
}

static slong sum_rows(const scheme *s)
{
    return (s->pieces + 1) * s->chunk + 2;
}

static const ulong *modulus_digits(const scheme *s)
{
    return s->padded_modulus + PA_LANES;
}

static slong columns_size(const scheme *s)
{
    return s->planes * s->base.column_terms * PA_LANES;
}

/* Where the parts of a thread's scratch begin. The sums come first. */
typedef struct {
    slong q, terms, residues, pairs, pieces, weight, end;
} scratch_layout;

static scratch_layout scratch_of(const scheme *s)
{
    scratch_layout at = {.q = sum_rows(s) * PA_LANES};
    at.terms = at.q + (shift_of(s) + 1) * PA_LANES;
    at.residues = at.terms + s->planes * s->terms * PA_LANES;
    at.pairs = at.residues + s->base.in.X->count * PA_LANES;
    at.pieces = at.pairs + (s->base.groups * s->pairs + 1) * PA_LANES;
    at.weight = at.pieces + s->pieces * (s->planes + 1) * PA_LANES;
    at.end = at.weight + weight_digits(s);
    return at;
}

static void clear_rows(ulong *rows, slong count)
{
    memset(rows, 0, (size_t)count * PA_LANES * sizeof *rows);
}

/* Row r of `out` becomes row r of factors·rows, modulo the r-th modulus. */
static void to_residues(const scheme *s, ulong *out, slong plane_step, const ulong *factors,
                        const ulong *rows, slong depth)
{
    s->ops->product(&(pa_wide_product){.c = out,
                                       .c_step = plane_step,
                                       .a = factors,
                                       .b = rows,
                                       .rows = s->planes,
                                       .depth = depth,
                                       .gap = s->gaps,
                                       .gap_step = 1});
}

/* The weights are a pieces × terms matrix for each plane. */
static void set_pieces(const scheme *s, ulong *weights, slong k, const ulong *digits)
{
    const slong chunk = s->chunk;
    _Alignas(64) ulong band[MAX_CHUNK * PA_LANES];
    for (slong first = 0; first < s->pieces; first += PA_LANES) {
        for (slong lane = 0; lane < PA_LANES; lane++)
            for (slong d = 0; d < chunk; d++)
                band[d * PA_LANES + lane] = *digits++;
        to_residues(s, weights + pa_wide_at(first, k, s->terms), plane_size(s), s->weight_powers,
                    band, chunk);
    }
}

/* G over each pair of its primes, which is below B^t, modulo each plane's modulus. */
static void set_group_factors(const scheme *s, slong group, const fmpz *G)
{
    const pa_modulus *moduli = s->base.in.X->moduli + group * s->base.group;
    const slong count = pa_primes_in_group(&s->base, group), pairs = pa_ceil_div(count, 2);
    ulong *factors = s->group_factors + group * group_size(s);
    scoped_fmpz others = {0};
    for (slong first = 0; first < pairs; first += PA_LANES) {
        ulong digits[MAX_CHUNK * PA_LANES] = {0}, residues[MAX_PLANES * PA_LANES];
        const slong lanes = pa_min(PA_LANES, pairs - first);
        for (slong lane = 0, k = 2 * first; lane < lanes; lane++, k += 2) {
            double pair = moduli[k].p * (k + 1 < count ? moduli[k + 1].p : 1);
            fmpz_divexact_ui(others, G, (ulong)pair);
            write_lane(digits + lane, s->chunk, others);
        }
        to_residues(s, residues, PA_LANES, s->term_powers, digits, s->chunk);
        for (slong r = 0; r < s->planes; r++)
            for (slong lane = 0; lane < lanes; lane++)
                factors[pa_wide_at(r, first + lane, group_depth(s))] =
                    residues[r * PA_LANES + lane];
    }
    s->ops->seal(factors, s->planes, group_depth(s));
}

static void set_group(const pa_scheme *base, void *weights, slong group, const fmpz *G,
                      const fmpz *W)
{
    const scheme *s = (const scheme *)base;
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

static void set_chain(const pa_scheme *base, const pa_scheme_work *w, const fmpz *W)
{
    const scheme *s = (const scheme *)base;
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

static void finish(const pa_scheme *base, void *weights)
{
    const scheme *s = (const scheme *)base;
    s->ops->seal(weights, s->planes * pa_round_up(s->pieces, PA_LANES), s->terms);
}

static void cut_columns(const pa_scheme *base, slong panel)
{
    const scheme *s = (const scheme *)base;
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

static void add_product(const scheme *s, ulong *sums, const ulong *a, const ulong *b, slong rows,
                        slong depth)
{
    s->ops->product(&(pa_wide_product){.c = sums, .a = a, .b = b, .rows = rows, .depth = depth});
}

/* A row that only rounds a depth up meets zero weights, but it must still hold digits. */
static void set_terms(const scheme *s, ulong *scratch, const double *factors, slong i, slong panel)
{
    const pa_scheme *base = &s->base;
    const pa_congruences *X = base->in.X;
    const scratch_layout at = scratch_of(s);
    const slong size = base->column_terms * PA_LANES, plane_step = s->terms * PA_LANES;
    for (slong r = 0; r < s->planes; r++) {
        ulong *plane = scratch + at.terms + r * plane_step;
        clear_rows(plane + plane_step - PA_LANES, 1);
        if (size)
            memcpy(plane, s->columns + panel * columns_size(s) + r * size,
                   (size_t)size * sizeof *plane);
    }

    double *residues = (double *)(scratch + at.residues);
    ulong *terms = scratch + at.terms + size, *pairs = scratch + at.pairs;
    pa_vector->gather(residues, X->images, pa_image_offset(base, i, panel), factors, X->moduli,
                      X->count);
    s->ops->pair(s->chunk == 1 ? terms : pairs, residues, X->moduli, X->count);
    if (s->chunk == 1)
        return;
    slong made = pa_ceil_div(X->count, 2);
    clear_rows(pairs + made * PA_LANES, base->groups * s->pairs + 1 - made);
    for (slong group = 0; group < base->groups; group++)
        to_residues(s, terms + group * PA_LANES, plane_step,
                    s->group_factors + group * group_size(s), pairs + group * s->pairs * PA_LANES,
                    group_depth(s));
}

/* Each image lies in a page of its own, so the next panel's are asked for a few at a time. */
static void prefetch_images(const scheme *s, slong offset, slong piece)
{
    const pa_congruences *X = s->base.in.X;
    slong share = pa_ceil_div(X->count, s->pieces);
    for (slong k = piece * share; k < pa_min(X->count, (piece + 1) * share); k++)
        __builtin_prefetch(X->images[k] + offset, 0, 2);
}

static void sum_by_residues(const scheme *s, ulong *sums, ulong *pieces, const ulong *weights,
                            const ulong *terms, slong next_offset)
{
    const slong piece_size = (s->planes + 1) * PA_LANES, piece_step = s->chunk * PA_LANES;
    for (slong r = 0; r < s->planes; r++)
        s->ops->product(&(pa_wide_product){.c = pieces + r * PA_LANES,
                                           .c_step = piece_size,
                                           .a = weights + r * plane_size(s),
                                           .b = terms + r * s->terms * PA_LANES,
                                           .rows = s->pieces,
                                           .depth = s->terms,
                                           .gap = s->gaps + r});

    /* -Q is C - top·B^2t, and the last column of the basis is C. */
    for (slong piece = 0; piece < s->pieces; piece++, sums += piece_step, pieces += piece_size) {
        prefetch_images(s, next_offset, piece);
        s->ops->quotient(pieces, s->planes, sums + 2 * piece_step, s->top);
        add_product(s, sums, s->basis, pieces, 2 * s->chunk, s->planes + 1);
    }
}

static void combine(const pa_scheme *base, const pa_scheme_work *w, const double *factors, slong i,
                    pa_span panels)
{
    const scheme *s = (const scheme *)base;
    const scratch_layout at = scratch_of(s);
    const slong shift = shift_of(s);
    ulong *sums = w->scratch, *q = sums + at.q, *terms = sums + at.terms;

    set_terms(s, w->scratch, factors, i, panels.begin);
    clear_rows(sums, at.terms / PA_LANES); /* and q */
    if (s->chunk == 1)
        add_product(s, sums, w->weights, terms, s->digits, s->terms);
    else
        sum_by_residues(s, sums, sums + at.pieces, w->weights, terms,
                        pa_image_offset(base, i, panels.end));
    s->ops->cancel_low_digits(q, sums, modulus_digits(s), s->cancel_factor, shift);
    add_product(s, sums + shift * PA_LANES, s->shifted_modulus, q, s->digits,
                pa_round_up(shift, 2));
}

static unsigned carry(const pa_scheme *base, const pa_scheme_work *w, slong k)
{
    const scheme *s = (const scheme *)base;
    (void)k; /* a batch is one panel */
    return s->ops->carry(w->limbs, (ulong *)w->scratch + shift_of(s) * PA_LANES, s->digits);
}

static void clear(pa_scheme *base)
{
    scheme *s = (scheme *)base;
    pa_free(s->columns);
    pa_free(s->term_powers);
    pa_free(s->weight_powers);
    pa_free(s->group_factors);
    pa_free(s->basis);
    pa_free(s->padded_modulus);
    pa_free(s->shifted_modulus);
}

static ulong *new_words(const scheme *s, slong count)
{
    return pa_alloc_zeros(s->base.in.job, count, sizeof(ulong));
}

/* Row r of `out` becomes first·B^d modulo the r-th modulus, where B is congruent to the gap.
 * A residue times a gap is below 2^59. */
static void write_powers(const scheme *s, ulong *out, slong r, ulong first)
{
    for (slong d = 0; d < s->chunk; d++) {
        out[pa_wide_at(r, d, s->chunk)] = first;
        first = first * s->gaps[r] % (PA_WIDE_RADIX - s->gaps[r]);
    }
}

/* Takes each odd number, from B down, that is prime to those before. The 41st gap is 201. */
static void choose_moduli(scheme *s, fmpz *Q)
{
    fmpz_set_si(Q, 1);
    for (ulong r = 0, gap = 1; r < (ulong)s->planes; gap += 2) {
        ulong word;
        pa_limbs view = pa_limbs_of(Q, &word);
        if (__gmpn_gcd_1(view.limbs, view.size, PA_WIDE_RADIX - gap) == 1) {
            s->gaps[r++] = gap;
            fmpz_mul_ui(Q, Q, PA_WIDE_RADIX - gap);
        }
    }
}

static void prepare_residues(scheme *s)
{
    slong planes = s->planes, rows = 2 * s->chunk, band = pa_wide_band(planes + 1);
    s->term_powers = new_words(s, pa_wide_size(planes, s->chunk));
    s->weight_powers = new_words(s, pa_wide_size(planes, s->chunk));
    s->group_factors = new_words(s, s->base.groups * group_size(s));
    s->basis = new_words(s, pa_wide_size(rows, planes + 1));
    if (!pa_running(s->base.in.job))
        return;

    scoped_fmpz Q = {0}, others = {0}, power = {1};
    choose_moduli(s, Q);
    for (slong r = 0; r < planes; r++) {
        ulong modulus = PA_WIDE_RADIX - s->gaps[r];
        fmpz_divexact_ui(others, Q, modulus);
        write_digits(s->basis + r * PA_LANES, band, rows, others);
        write_powers(s, s->term_powers, r, 1);
        write_powers(s, s->weight_powers, r, n_invmod(fmpz_fdiv_ui(others, modulus), modulus));
    }
    ulong word;
    s->top = digit_of(pa_limbs_of(Q, &word), rows) + 1;
    fmpz_mul_2exp(power, power, (ulong)(PA_WIDE_BITS * rows));
    fmpz_neg(others, Q);
    fmpz_mod(others, others, power);
    write_digits(s->basis + planes * PA_LANES, band, rows, others);

    s->ops->seal(s->term_powers, planes, s->chunk);
    s->ops->seal(s->weight_powers, planes, s->chunk);
    s->ops->seal(s->basis, rows, planes + 1);
}

/* The multiple of M that is added is (q - R/2)·M = q·M - R/2 - R·(M - 1)/2. The last part goes
 * into what the rows of q·M start from. */
static void prepare_cancellation(scheme *s)
{
    slong shift = shift_of(s), depth = pa_round_up(shift, 2);
    s->padded_modulus = new_words(s, (digit_rows(s) + 2) * PA_LANES + shift);
    s->shifted_modulus = new_words(s, pa_wide_size(s->digits, depth));
    if (!pa_running(s->base.in.job))
        return;

    write_digits(s->padded_modulus + PA_LANES, PA_LANES, s->digits, s->base.in.M);
    const ulong *M = modulus_digits(s);
    for (slong d = 0; d < s->digits; d++)
        for (slong e = 0; e < shift; e++)
            s->shifted_modulus[pa_wide_at(d, e, depth)] = M[shift + d - e];
    s->ops->seal(s->shifted_modulus, s->digits, depth);
    for (slong d = 0; d < s->digits; d++)
        s->shifted_modulus[pa_wide_at(d, depth, depth)] -=
            M[d] / 2 + M[d + 1] % 2 * (PA_WIDE_RADIX / 2);
    s->cancel_factor = PA_WIDE_RADIX - n_invmod(M[0], PA_WIDE_RADIX);
}

static void lay_out(scheme *s, slong chunk)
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
    s->planes = chunk == 1 ? 1 : 2 * chunk + 1;
    s->terms = pa_round_up(pa_max(base->column_terms + base->groups, 1), 2);
}

/* Vector operations for a panel of entries, as laid out. A row of a product takes two for each
 * term, and then 16 to be reduced or 6 to be added. */
static double cost_of(const scheme *s)
{
    const pa_scheme *base = &s->base;
    const slong t = s->chunk, planes = s->planes;
    slong panel = s->digits * 2 * pa_round_up(t + 1, 2), weight = 0;
    if (t == 1) {
        panel += s->digits * (2 * s->terms + 6);
    } else {
        panel += base->groups * planes * (2 * group_depth(s) + 16);
        panel += s->pieces * planes * (2 * s->terms + 17);
        panel += s->pieces * 2 * t * (2 * (planes + 1) + 6);
        weight = 4 * weight_digits(s) + pa_ceil_div(s->pieces, PA_LANES) * planes * (2 * t + 16);
    }
    /* The scalar work of a group's weight and factors is counted at four operations a cycle. */
    slong group = weight + 1000 + 40 * s->digits + (t > 1) * s->pairs * (200 + 10 * planes);
    slong link = weight + t * (60 + 12 * digit_rows(s));
    double panels = (double)pa_scheme_panels(base);
    double once = (double)(base->groups * group + (t > 1) * 5000 * planes) / (double)base->in.rows;
    return (double)panel + ((double)(base->column_terms * link) + once) / panels;
}

/* The largest chunk never has too many terms, at PA_RECONSTRUCT_TREE_DIGITS. */
static slong best_chunk(scheme *s)
{
    slong best = 0;
    double least = 0;
    for (slong chunk = 1; chunk <= pa_min(s->digits, MAX_CHUNK); chunk += chunk == 1 ? 3 : 2) {
        lay_out(s, chunk);
        double cost = cost_of(s);
        if (s->terms <= PA_WIDE_MAX_DEPTH && (best == 0 || cost < least))
            best = chunk, least = cost;
    }
    return best;
}

pa_scheme *pa_wide_scheme(pa_scheme_input in)
{
    scheme *s = pa_alloc(in.job, 1, sizeof *s);
    if (!s)
        return NULL;
    *s = (scheme){.base = {.in = in,
                           .batch = 1,
                           .set_group = set_group,
                           .set_chain = set_chain,
                           .finish = finish,
                           .cut_columns = cut_columns,
                           .combine = combine,
                           .carry = carry,
                           .clear = clear},
                  .ops = pa_wide,
                  .digits = pa_ceil_div(fmpz_bits(in.M) + 1, PA_WIDE_BITS)};
    lay_out(s, best_chunk(s));
    s->base.weights_size = s->planes * plane_size(s);
    s->base.limb_rows = pa_ceil_div(s->digits * PA_WIDE_BITS, 64);
    s->base.scratch_size = scratch_of(s).end;
    s->columns = pa_alloc(in.job, pa_scheme_panels(&s->base) * columns_size(s), sizeof(ulong));
    if (s->chunk > 1)
        prepare_residues(s);
    prepare_cancellation(s);
    return &s->base;
}
