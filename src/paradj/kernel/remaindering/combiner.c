#include "remaindering/combiner.h"

#include <string.h>

#include "base/matrix.h"

/* These bounds hold for t = chunk and K = terms, where K·t < 2^13.
 *
 * A term is at most t·2^(24t - 1), so the sum is below R·M/2^10. The multiple of M that clears
 * its low digits is at most about R·M/2, which gives |x| < 3M/4.
 *
 * A sum of K products of pieces is below 2^(48t + 11), and 2t + 1 primes multiply to
 * Q > 2^(48t + 23), so rounding finds the multiple of Q to take off.
 *
 * A digit of the sum gathers K + 2 products if t = 1, and at most 5t + 6 otherwise. Both must
 * stay below PA_MAX_DEPTH. */
enum { MAX_PLAIN_DIGITS = PA_MAX_DEPTH - 6 };

static slong piece_rows(const pa_combiner *c)
{
    return c->channels + 1;
}

/* The sums reach to the end of the last piece, which is past the digits and the shift. */
static slong sum_rows(const pa_combiner *c)
{
    return c->pieces * c->chunk + c->chunk + 2;
}

static slong weight_panels(const pa_combiner *c)
{
    return pa_ceil_div(c->terms, PA_LANES);
}

static slong digit_panel_size(const pa_combiner *c)
{
    return c->pieces * c->chunk * PA_LANES;
}

static slong channel_size(const pa_combiner *c)
{
    return weight_panels(c) * c->pieces * PA_LANES;
}

/* Estimates the cycles for one entry, which makes so many multiplications of its own and shares the
 * making of each weight with the other entries. */
static double entry_cycles(slong multiplications, slong weights, slong digits, slong entries)
{
    enum { MULTIPLICATIONS_PER_CYCLE = 8 };
    double weight_cycles = 250 + 2.5 * (double)digits;
    return (double)multiplications / MULTIPLICATIONS_PER_CYCLE +
           (double)weights * weight_cycles / (double)entries;
}

slong pa_best_chunk(slong digits, slong entries)
{
    slong best = 0;
    double least = 0;
    if (digits <= MAX_PLAIN_DIGITS) {
        best = 1;
        least = entry_cycles(digits * (digits + 10), digits, digits, entries);
    }
    /* These chunks give 2t + 2 rows, a whole number of tiles. */
    for (slong t = 5; t <= PA_MAX_CHUNK; t += 3) {
        slong pieces = pa_ceil_div(digits, t);
        slong products = pieces * (2 * t + 1) * (pieces + 2 * t + 16) + digits * (t + 5);
        double cycles = entry_cycles(products, pieces, digits, entries);
        if (best == 0 || cycles < least)
            best = t, least = cycles;
    }
    return best;
}

static void prepare_residues(pa_job *job, pa_combiner *c)
{
    slong rows = piece_rows(c), powers = c->channels * pa_round_up(c->chunk, PA_LANES);
    c->term_powers = pa_alloc(job, powers, sizeof(double));
    c->weight_powers = pa_alloc(job, powers, sizeof(double));
    c->basis = pa_alloc(job, rows * pa_round_up(rows, PA_LANES), sizeof(double));
    if (!pa_running(job))
        return;

    ulong p = PA_PRIME_LIMIT;
    for (slong r = 0; r < c->channels; r++)
        c->moduli[r] = pa_modulus_of(p = pa_prime_before(p));
    scoped_fmpz Q = {0}, others = {0};
    pa_prime_product(Q, c->moduli, c->channels);

    double inverses[PA_MAX_CHUNK_CHANNELS];
    for (slong r = 0; r < c->channels; r++) {
        fmpz_divexact_ui(others, Q, (ulong)c->moduli[r].p);
        inverses[r] = pa_invmod(pa_residue_of(others, c->moduli[r]), c->moduli[r]);
        pa_digits(c->basis + pa_at(0, r, rows * PA_LANES), PA_LANES, rows, others);
    }
    pa_digits(c->basis + pa_at(0, c->channels, rows * PA_LANES), PA_LANES, rows, Q);
    pa_radix_powers(c->term_powers, NULL, c->moduli, c->channels, c->chunk);
    pa_radix_powers(c->weight_powers, inverses, c->moduli, c->channels, c->chunk);
}

static void prepare_cancellation(pa_job *job, pa_combiner *c, const fmpz *M)
{
    slong shift = pa_combiner_shift(c);
    c->modulus_digits = pa_alloc(job, c->digits + shift, sizeof(double));
    c->shifted_modulus = pa_alloc(job, c->digits * pa_round_up(shift, PA_LANES), sizeof(double));
    if (!pa_running(job))
        return;
    pa_digits(c->modulus_digits, 1, c->digits + shift, M);
    for (slong d = 0; d < c->digits; d++)
        for (slong e = 0; e < shift; e++)
            c->shifted_modulus[pa_at(d, e, c->digits * PA_LANES)] =
                c->modulus_digits[shift + d - e];
    c->cancel_factor = -pa_invmod(c->modulus_digits[0], pa_modulus_of(1 << PA_DIGIT_BITS));
}

pa_combiner pa_combiner_new(pa_job *job, const fmpz *M, slong chunk, slong terms)
{
    pa_combiner c = {.chunk = chunk, .terms = terms, .channels = chunk == 1 ? 1 : 2 * chunk + 1};
    c.digits = pa_digit_count(fmpz_bits(M));
    c.pieces = pa_ceil_div(c.digits, chunk);
    if (chunk > 1)
        prepare_residues(job, &c);
    prepare_cancellation(job, &c, M);
    return c;
}

void pa_combiner_clear(pa_combiner *c)
{
    pa_free(c->term_powers);
    pa_free(c->weight_powers);
    pa_free(c->basis);
    pa_free(c->modulus_digits);
    pa_free(c->shifted_modulus);
}

/* The weights are a digits × terms matrix, followed if chunk > 1 by a pieces × terms matrix of
 * residues for each prime. */
slong pa_weights_size(const pa_combiner *c)
{
    return weight_panels(c) * digit_panel_size(c) +
           (c->chunk > 1 ? c->channels * channel_size(c) : 0);
}

void pa_weights_set(const pa_combiner *c, double *weights, slong k, const fmpz *W)
{
    pa_digits(weights + pa_at(0, k, digit_panel_size(c)), PA_LANES, c->digits, W);
}

slong pa_chain_scratch(const pa_combiner *c)
{
    return pa_limb_rows(c->digits + c->terms * c->chunk) + 2;
}

/* Newton's iteration doubles the number of correct bits. It starts with three, since an odd x is
 * its own inverse modulo 8. */
static ulong limb_inverse(ulong x)
{
    ulong inverse = x;
    for (int bits = 3; bits < 64; bits *= 2)
        inverse *= 2 - x * inverse;
    return inverse;
}

/* Montgomery's division, without the shifts: multiples of M clear the low bits of a sum, and each
 * weight is read from above them. With b bits cleared the sum is below 2^b·M, so the weight is
 * below M and no carry runs past the limb after M. */
void pa_weights_set_chain(const pa_combiner *c, double *weights, slong count, const fmpz *W,
                          const fmpz *M, ulong *scratch)
{
    ulong words[2], *sum = scratch;
    const pa_limbs first = pa_limbs_of(W, words), modulus = pa_limbs_of(M, words + 1);
    const ulong factor = -limb_inverse(modulus.limbs[0]);
    memset(sum, 0, (size_t)pa_chain_scratch(c) * sizeof *sum);
    memcpy(sum, first.limbs, (size_t)first.size * sizeof *sum);

    for (slong k = count - 1, cleared = 0; k >= 0; k--) {
        pa_digits_of_bytes(weights + pa_at(0, k, digit_panel_size(c)), PA_LANES, c->digits,
                           (char *)sum + cleared / 8, c->digits * PA_DIGIT_BITS / 8);
        for (slong goal = cleared + c->chunk * PA_DIGIT_BITS; k > 0 && cleared < goal;) {
            ulong *low = sum + cleared / 64;
            cleared = pa_min(goal, cleared / 64 * 64 + 64);
            ulong q = *low * factor & ~0UL >> (-cleared & 63);
            low[modulus.size] += __gmpn_addmul_1(low, modulus.limbs, modulus.size, q);
        }
    }
}

static void to_residues(const pa_combiner *c, double *out, slong channel_step,
                        const double *factors, const double *rows, slong count,
                        pa_batch_shape batch)
{
    pa_batch_product(&(pa_product){.c = out,
                                   .c_step = channel_step,
                                   .a = factors,
                                   .a_step = c->channels * PA_LANES,
                                   .b = rows,
                                   .rows = c->channels,
                                   .depth = count,
                                   .modulus = c->moduli,
                                   .modulus_step = 1},
                     batch);
}

void pa_weights_finish(const pa_combiner *c, double *weights)
{
    double *residues = weights + weight_panels(c) * digit_panel_size(c);
    slong rows = c->chunk > 1 ? weight_panels(c) * c->pieces : 0, piece_size = c->chunk * PA_LANES;
    for (slong row = 0; row < rows; row += PA_MAX_BATCH)
        to_residues(c, residues + row * PA_LANES, channel_size(c), c->weight_powers,
                    weights + row * piece_size, c->chunk,
                    (pa_batch_shape){pa_min(PA_MAX_BATCH, rows - row), piece_size, PA_LANES});
}

slong pa_terms_size(const pa_combiner *c)
{
    return c->channels * c->terms * PA_LANES;
}

void pa_term_set(const pa_combiner *c, double *term, slong channel_step, const double *factors,
                 const double *rows, slong count, pa_batch_shape batch)
{
    if (c->chunk > 1)
        to_residues(c, term, channel_step, factors, rows, count, batch);
    for (slong k = 0; c->chunk == 1 && k < batch.panels; k++)
        memcpy(term + k * batch.c_step, rows + k * batch.b_step, PA_LANES * sizeof *term);
}

void pa_group_factors(const pa_combiner *c, double *factors, const fmpz *G,
                      const pa_modulus *moduli, slong count)
{
    scoped_fmpz others = {0};
    for (slong first = 0; c->chunk > 1 && first < count; first += PA_LANES) {
        double digits[PA_MAX_CHUNK * PA_LANES] = {0}; /* G/p < 2^(24·(count - 1)) */
        for (slong k = first; k < pa_min(count, first + PA_LANES); k++) {
            fmpz_divexact_ui(others, G, (ulong)moduli[k].p);
            pa_digits(digits + k - first, PA_LANES, count, others);
        }
        to_residues(c, factors + first * c->channels, PA_LANES, c->term_powers, digits, count,
                    (pa_batch_shape){.panels = 1});
    }
}

slong pa_combine_scratch(const pa_combiner *c)
{
    slong pieces = c->chunk > 1 ? c->pieces * piece_rows(c) : 0;
    return (sum_rows(c) + pa_combiner_shift(c) + pieces) * PA_LANES;
}

static pa_batch_shape from_terms(const pa_combiner *c, slong panels)
{
    return (pa_batch_shape){panels, pa_terms_size(c), pa_combine_scratch(c)};
}

static pa_batch_shape within_scratch(const pa_combiner *c, slong panels)
{
    return (pa_batch_shape){panels, pa_combine_scratch(c), pa_combine_scratch(c)};
}

static void clear_rows(double *rows, slong count, pa_batch_shape batch)
{
    for (slong k = 0; k < batch.panels; k++)
        memset(rows + k * batch.c_step, 0, (size_t)count * PA_LANES * sizeof *rows);
}

static void sum_by_digits(const pa_combiner *c, double *sums, const double *weights,
                          const double *terms, slong panels)
{
    pa_batch_product(&(pa_product){.c = sums,
                                   .c_step = PA_LANES,
                                   .a = weights,
                                   .a_step = digit_panel_size(c),
                                   .b = terms,
                                   .rows = c->digits,
                                   .depth = c->terms},
                     from_terms(c, panels));
    clear_rows(sums + c->digits * PA_LANES, pa_combiner_shift(c), within_scratch(c, panels));
}

static void multiply_pieces(const pa_combiner *c, double *pieces, const double *weights,
                            const double *terms, slong panels)
{
    const double *residues = weights + weight_panels(c) * digit_panel_size(c);
    for (slong r = 0; r < c->channels; r++)
        pa_batch_product(&(pa_product){.c = pieces + r * PA_LANES,
                                       .c_step = piece_rows(c) * PA_LANES,
                                       .a = residues + r * channel_size(c),
                                       .a_step = c->pieces * PA_LANES,
                                       .b = terms + r * c->terms * PA_LANES,
                                       .rows = c->pieces,
                                       .depth = c->terms,
                                       .modulus = c->moduli + r},
                         from_terms(c, panels));
}

/* Each piece overlaps the next, and rows are cleared as they come into reach. */
static void sum_pieces(const pa_combiner *c, double *sums, double *pieces, slong panels)
{
    const pa_batch_shape batch = within_scratch(c, panels);
    const slong rows = piece_rows(c), overlap = rows - c->chunk;
    clear_rows(sums, overlap, batch);
    for (slong piece = 0; piece < c->pieces; piece++) {
        clear_rows(sums + overlap * PA_LANES, c->chunk, batch);
        for (slong k = 0; k < panels; k++)
            pa_vector->quotients(pieces + k * batch.b_step, 1, c->moduli, c->channels);
        pa_batch_product(&(pa_product){.c = sums,
                                       .c_step = PA_LANES,
                                       .a = c->basis,
                                       .a_step = rows * PA_LANES,
                                       .b = pieces,
                                       .rows = rows,
                                       .depth = rows,
                                       .accumulate = true},
                         batch);
        sums += c->chunk * PA_LANES, pieces += rows * PA_LANES;
    }
}

const double *pa_combine(const pa_combiner *c, const double *weights, const double *terms,
                         slong panels, double *scratch)
{
    const pa_batch_shape batch = within_scratch(c, panels);
    slong shift = pa_combiner_shift(c);
    double *sums = scratch, *q = sums + sum_rows(c) * PA_LANES, *pieces = q + shift * PA_LANES;
    if (c->chunk == 1) {
        sum_by_digits(c, sums, weights, terms, panels);
    } else {
        multiply_pieces(c, pieces, weights, terms, panels);
        sum_pieces(c, sums, pieces, panels);
    }

    for (slong k = 0; k < panels; k++)
        pa_vector->cancel_low_digits(q + k * batch.b_step, sums + k * batch.c_step,
                                     c->modulus_digits, c->cancel_factor, shift);
    pa_batch_product(&(pa_product){.c = sums + shift * PA_LANES,
                                   .c_step = PA_LANES,
                                   .a = c->shifted_modulus,
                                   .a_step = c->digits * PA_LANES,
                                   .b = q,
                                   .rows = c->digits,
                                   .depth = shift,
                                   .accumulate = true},
                     batch);
    return sums + shift * PA_LANES;
}
