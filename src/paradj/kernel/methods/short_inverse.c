/* An inverse whose common denominator is far shorter than the determinant, as those of Hilbert's,
 * Vandermonde's and Hadamard's matrices are.
 *
 * A few combinations of its entries, rebuilt as fractions, suggest a denominator L. Then X ≡ L/A is
 * rebuilt modulo M. So A·X - L·I ≡ 0, and it is zero if the sizes keep its entries below M.
 */
#include "methods/methods.h"
#include "remaindering/determinant.h"
#include "remaindering/reconstruct.h"

enum {
    /* A probe is one combination of the entries. It misses a prime p of the denominator about once
     * in p times. */
    PROBES = 4,
    OFTEN_MISSED = 8 * 9 * 5 * 7,
    /* A fraction is believed if the modulus has so many bits to spare. */
    SPARE_BITS = 16,
};

/* One sign of a short inverse is many invariant factors, which are then mostly even. This looks at
 * the rank of the leading block modulo 2. */
static bool has_many_even_factors(const fmpz_mat *A)
{
    slong n = pa_min(A->r, 64), rank = 0;
    ulong basis[64] = {0};
    for (slong i = 0; i < n; i++) {
        ulong row = 0, word;
        for (slong j = 0; j < n; j++)
            row |= (pa_limbs_of(fmpz_mat_entry(A, i, j), &word).limbs[0] & 1) << j;
        while (row && basis[__builtin_ctzl(row)])
            row ^= basis[__builtin_ctzl(row)];
        if (row)
            basis[__builtin_ctzl(row)] = row, rank++;
    }
    return 2 * rank < n;
}

static double scaled(const fmpz *x, slong bits)
{
    slong exponent;
    double mantissa = fmpz_get_d_2exp(&exponent, x);
    return ldexp(mantissa, (int)pa_max(exponent - bits, -200));
}

/* Another sign is rows that are nearly parallel, so that Hadamard's bound is far too high. */
static bool ends_in_parallel_rows(const fmpz_mat *A)
{
    slong n = A->r;
    const fmpz *u = fmpz_mat_entry(A, n - 2, 0), *v = fmpz_mat_entry(A, n - 1, 0);
    slong u_bits = pa_vec_max_bits(u, n), v_bits = pa_vec_max_bits(v, n);
    double uu = 0, uv = 0, vv = 0;
    for (slong j = 0; j < n; j++) {
        double x = scaled(u + j, u_bits), y = scaled(v + j, v_bits);
        uu += x * x, uv += x * y, vv += y * y;
    }
    return uv * uv > 0.99 * uu * vv;
}

bool pa_inverse_may_be_short(const fmpz_mat *A)
{
    return A->r >= 2 && (has_many_even_factors(A) || ends_in_parallel_rows(A));
}

/* Returns a fixed combination of the entries of the inverse modulo prime k. Sums are below
 * 2^31·n. */
static double probe_of(const pa_images *images, slong k, const double *weights)
{
    slong n = images->A->r, stride = pa_round_up(n, PA_LANES);
    pa_modulus m = images->primes.moduli[k];
    double total = 0;
    for (slong i = 0; i < n; i++) {
        const float *row = images->primes.images[k] + i * stride;
        double sum = 0;
        PA_PRAGMA(omp simd reduction(+ : sum))
        for (slong j = 0; j < n; j++)
            sum += weights[j] * row[j];
        total += weights[n + i] * pa_reduce(sum, m);
    }
    return pa_mulmod(pa_reduce(total, m), pa_invmod(images->dets[k], m), m);
}

/* Brings a probe up to date with the images, and finds the short fraction that it may be. */
static bool fraction_of(fmpq *fraction, pa_crt *probe, const pa_images *images, slong index)
{
    pa_job *job = images->job;
    slong n = images->A->r, first = probe->count, count = images->primes.count - first;
    scoped double *weights = pa_alloc(job, 2 * n + count, sizeof *weights);
    if (!pa_running(job))
        return false;
    double *residues = weights + 2 * n;
    for (slong k = 0; k < 2 * n; k++)
        weights[k] = (double)pa_noise((ulong)(2 * n * index + k));
    for (slong k = 0; k < count; k++)
        residues[k] = probe_of(images, first + k, weights);
    pa_crt_add(job, probe, residues, &(fmpz){1}, images->primes.moduli + first, count);

    /* The weights of the combination lengthen only the numerator, so that gets more of the bits. */
    slong bits = fmpz_bits(probe->modulus) - SPARE_BITS, bottom_bits = bits / 2 - PA_NOISE_BITS;
    if (!pa_running(job) || bottom_bits < 1)
        return false;
    scoped_fmpz residue = {0}, top = {1}, bottom = {1};
    fmpz_mod(residue, probe->value, probe->modulus);
    fmpz_mul_2exp(top, top, (ulong)(bits - bottom_bits));
    fmpz_mul_2exp(bottom, bottom, (ulong)bottom_bits);
    return _fmpq_reconstruct_fmpz_2(&fraction->num, &fraction->den, residue, probe->modulus, top,
                                    bottom);
}

static bool all_regular(const pa_images *images)
{
    if (!pa_running(images->job))
        return false;
    for (slong k = 0; k < images->primes.count; k++)
        if (images->dets[k] == 0)
            return false;
    return true;
}

/* Guesses the denominator, and a bound in bits for the entries of the inverse, on at most `most`
 * primes. */
static bool guess_denominator(fmpz *denominator, slong *bits, pa_images *images, slong most)
{
    scoped_vec *parts = pa_vec_new(images->job, 2);
    fmpq *fraction = (fmpq *)parts;
    fmpz_set_si(denominator, 1);
    *bits = 0;
    for (slong index = 0; index < PROBES; index++) {
        scoped_crt probe = PA_CRT_EMPTY;
        while (all_regular(images) && !fraction_of(fraction, &probe, images, index)) {
            if (images->primes.count >= most)
                return false;
            slong round = pa_round_up(images->primes.count / 4 + 2, pa_images_team(images, most));
            pa_images_extend(images, pa_min(round, most - images->primes.count), NULL, NULL);
        }
        if (!all_regular(images))
            return false;
        fmpz_lcm(denominator, denominator, &fraction->den);
        slong size = fmpz_bits(&fraction->num) - fmpz_bits(&fraction->den);
        *bits = index == 0 ? size : pa_max(*bits, size);
    }
    fmpz_mul_ui(denominator, denominator, OFTEN_MISSED);
    return true;
}

/* Turns the images of the adjugate into those of denominator/A. */
static void rescale(pa_images *images, const fmpz *denominator)
{
    slong size = pa_image_size(images);
    PA_PARALLEL_FOR(pa_team(images->job, (double)(images->primes.count * size)))
    for (slong k = 0; k < images->primes.count; k++) {
        if (!pa_running(images->job))
            continue;
        pa_modulus m = images->primes.moduli[k];
        double factor = pa_mulmod(pa_residue_of(denominator, m), pa_invmod(images->dets[k], m), m);
        float *image = images->primes.images[k];
        for (slong e = 0; e < size; e++)
            image[e] = (float)pa_mulmod(factor, image[e], m);
    }
}

static slong bits_to_prove(const pa_images *images, const fmpz *denominator, slong entry_bits)
{
    return pa_max(images->bounds.line_sum + entry_bits, fmpz_bits(denominator)) + 1;
}

bool pa_short_inverse(fmpz_mat *X, fmpz *denominator, pa_images *images)
{
    pa_job *job = images->job;
    slong hadamard = images->bounds.adjugate, size;
    slong most = pa_short_inverse_primes(hadamard / PA_DIGIT_BITS);
    if (most == 0 || !pa_inverse_may_be_short(images->A) ||
        !guess_denominator(denominator, &size, images, most))
        return false;
    slong guess = pa_max(fmpz_bits(denominator) + size + 1, 1);
    slong bits = bits_to_prove(images, denominator, guess);
    if (bits > hadamard)
        return false;

    slong n = X->r, missing = pa_max(bits / PA_DIGIT_BITS - images->primes.count, 0);
    pa_job_expect(job, (double)missing * pa_image_cycles(n, images->bounds.entry, true) +
                           (double)(n * n) * pa_reconstruction_cycles(bits));
    slong count = pa_images_cover(images, bits, NULL);
    if (!all_regular(images))
        return false;
    rescale(images, denominator);
    pa_output out = pa_output_to(X);
    pa_congruences known = pa_congruences_of(&images->primes, count);
    known.symmetric = pa_mat_is_symmetric(images->A);
    slong found = pa_reconstruct(job, &out, &known);
    if (pa_running(job) && bits_to_prove(images, denominator, found) <= bits)
        return true;
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            fmpz_zero(fmpz_mat_entry(X, i, j));
    return false;
}
