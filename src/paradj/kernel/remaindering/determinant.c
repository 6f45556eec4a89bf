#include "remaindering/determinant.h"

#include "cutoffs.h"
#include "remaindering/volume.h"

enum { SETTLED_BITS = 12, GROUP_PRIMES = 40, TREE_PRIMES = 4096 };

void pa_crt_clear(pa_crt *crt)
{
    fmpz_zero(crt->value);
    fmpz_zero(crt->modulus);
}

/* Takes Garner's steps for a few primes. They run on the value and the modulus reduced by the
 * product of those primes, so that the long numbers are passed over once for the whole group. */
static void add_group(pa_crt *crt, const double *residues, const fmpz *divisor,
                      const pa_modulus *moduli, slong count)
{
    scoped_fmpz product = {0}, value = {0}, modulus = {0}, scales = {0}, step = {0}, radix = {1};
    pa_prime_product(product, moduli, count);
    fmpz_mod(value, crt->value, product);
    fmpz_mod(modulus, crt->modulus, product);
    fmpz_mod(scales, divisor, product);
    for (slong k = 0; k < count; k++) {
        pa_modulus m = moduli[k];
        double scale = pa_residue_of(scales, m);
        if (scale == 0)
            continue;
        double error = pa_reduce(residues[k] - scale * pa_residue_of(value, m), m);
        if (error != 0) {
            double weight = pa_mulmod(scale, pa_residue_of(modulus, m), m);
            fmpz digit = (slong)pa_mulmod(error, pa_invmod(weight, m), m);
            fmpz_addmul(value, modulus, &digit);
            fmpz_addmul(step, radix, &digit);
        }
        fmpz_mul_ui(modulus, modulus, (ulong)m.p);
        fmpz_mul_ui(radix, radix, (ulong)m.p);
    }
    fmpz_addmul(crt->value, crt->modulus, step);
    fmpz_mul(crt->modulus, crt->modulus, radix);
}

/* Takes Garner's step for one long modulus, which is prime to that of `crt`. */
static void join(pa_crt *crt, const pa_crt *other)
{
    scoped_fmpz step = {0}, inverse = {0};
    if (fmpz_is_one(other->modulus))
        return;
    fmpz_invmod(inverse, crt->modulus, other->modulus);
    fmpz_mul(step, other->value, inverse);
    fmpz_submul(step, crt->value, inverse);
    fmpz_smod(step, step, other->modulus);
    fmpz_addmul(crt->value, crt->modulus, step);
    fmpz_mul(crt->modulus, crt->modulus, other->modulus);
}

void pa_crt_add(pa_job *job, pa_crt *crt, const double *residues, const fmpz *divisor,
                const pa_modulus *moduli, slong count)
{
    if (count > TREE_PRIMES) { /* Garner's steps are quadratic */
        scoped_crt upper = PA_CRT_EMPTY;
        slong half = count / 2;
        pa_crt_add(job, crt, residues, divisor, moduli, half);
        pa_crt_add(job, &upper, residues + half, divisor, moduli + half, count - half);
        if (pa_running(job))
            join(crt, &upper);
        crt->count += upper.count;
        return;
    }
    for (slong k = 0; k < count && pa_running(job); k += GROUP_PRIMES)
        add_group(crt, residues + k, divisor, moduli + k, pa_min(GROUP_PRIMES, count - k));
    crt->count += count;
}

void pa_crt_add_dets(pa_crt *crt, const pa_images *images, const fmpz *divisor)
{
    if (pa_running(images->job))
        pa_crt_add(images->job, crt, images->dets + crt->count, divisor,
                   images->primes.moduli + crt->count, images->primes.count - crt->count);
}

bool pa_crt_looks_settled(const pa_crt *crt)
{
    return fmpz_bits(crt->value) + SETTLED_BITS < fmpz_bits(crt->modulus);
}

slong pa_cofactor_shortfall(const pa_crt *cofactor, const fmpz *divisor, const pa_bounds *bounds)
{
    /* |det/divisor| < 2^(det - (bits(divisor) - 1)), and the modulus must exceed that by the
     * margin. */
    slong needed = bounds->det - (fmpz_bits(divisor) - 1) + PA_MARGIN_BITS;
    return needed - (fmpz_bits(cofactor->modulus) - 1);
}

void pa_prove_det(fmpz *det, pa_crt *cofactor, const fmpz *divisor, pa_images *images)
{
    pa_job *job = images->job;
    pa_job_stage(job, PA_STAGE_DETERMINANT);
    pa_crt_add_dets(cofactor, images, divisor);
    ulong p = images->primes.last_tried;
    slong missing = pa_cofactor_shortfall(cofactor, divisor, &images->bounds);
    if (pa_prefers_volume(images->A->r, missing / PA_DIGIT_BITS,
                          (int)pa_images_round(images, missing / PA_DIGIT_BITS),
                          pa_crt_looks_settled(cofactor)))
        images->bounds.det = pa_volume_bits(job, images->A, images->bounds.det);
    while (pa_running(job) &&
           (missing = pa_cofactor_shortfall(cofactor, divisor, &images->bounds)) > 0) {
        slong count = pa_ceil_div(missing, PA_DIGIT_BITS);
        scoped pa_modulus *moduli = pa_alloc(job, count, sizeof *moduli);
        scoped double *dets = pa_alloc(job, count, sizeof *dets);
        if (pa_image_columns(images) == 0) /* nothing else is left to do */
            pa_job_expect(job, (double)count *
                                   pa_image_cycles(images->A->r, images->bounds.entry, false));
        for (slong k = 0; k < count && pa_running(job); k++)
            moduli[k] = pa_modulus_of(p = pa_next_prime(job, p, divisor));
        pa_images_compute(images, moduli, count, NULL, dets, NULL);
        pa_crt_add(job, cofactor, dets, divisor, moduli, count);
    }
    fmpz_mul(det, cofactor->value, divisor);
    pa_job_stage(job, PA_STAGE_OTHER);
}
