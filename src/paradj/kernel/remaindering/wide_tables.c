/* Builds the tables of the wide scheme that depend only on its chunk and its modulus. */
#include "remaindering/wide_state.h"

static ulong *new_words(const wide_scheme *s, slong count)
{
    return pa_alloc_zeros(s->base.in.job, count, sizeof(ulong));
}

/* Row r of `out` becomes first·B^d modulo the r-th modulus, where B is congruent to the gap.
 * A residue times a gap is below 2^59. */
static void write_powers(const wide_scheme *s, ulong *out, slong r, ulong first)
{
    for (slong d = 0; d < s->chunk; d++) {
        out[pa_wide_at(r, d, s->chunk)] = first;
        first = first * s->gaps[r] % (PA_WIDE_RADIX - s->gaps[r]);
    }
}

/* Takes each odd number, from B down, that is prime to those before. The 41st gap is 201. */
static void choose_moduli(wide_scheme *s, fmpz *Q)
{
    fmpz_set_si(Q, 1);
    for (ulong r = 0, gap = 1; r < (ulong)s->channels; gap += 2) {
        ulong word;
        pa_limbs view = pa_limbs_of(Q, &word);
        if (__gmpn_gcd_1(view.limbs, view.size, PA_WIDE_RADIX - gap) == 1) {
            s->gaps[r++] = gap;
            fmpz_mul_ui(Q, Q, PA_WIDE_RADIX - gap);
        }
    }
}

void pa_wide_prepare_residues(wide_scheme *s)
{
    slong channels = s->channels, rows = 2 * s->chunk, band = pa_wide_band(channels + 1);
    s->term_powers = new_words(s, pa_wide_size(channels, s->chunk));
    s->weight_powers = new_words(s, pa_wide_size(channels, s->chunk));
    s->group_factors = new_words(s, s->base.groups * group_size(s));
    s->basis = new_words(s, pa_wide_size(rows, channels + 1));
    if (!pa_running(s->base.in.job))
        return;

    scoped_fmpz Q = {0}, others = {0}, power = {1};
    choose_moduli(s, Q);
    for (slong r = 0; r < channels; r++) {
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
    write_digits(s->basis + channels * PA_LANES, band, rows, others);

    s->ops->seal(s->term_powers, channels, s->chunk);
    s->ops->seal(s->weight_powers, channels, s->chunk);
    s->ops->seal(s->basis, rows, channels + 1);
}

/* The multiple of M that is added is (q - R/2)·M = q·M - R/2 - R·(M - 1)/2. The last part goes
 * into what the rows of q·M start from. */
void pa_wide_prepare_cancellation(wide_scheme *s)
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
