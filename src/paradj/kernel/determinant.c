#include "determinant.h"

enum { SETTLED_BITS = 12 };

void pa_crt_clear(pa_crt *crt)
{
    fmpz_zero(crt->value);
    fmpz_zero(crt->modulus);
}

void pa_crt_add(pa_crt *crt, double residue, const fmpz *divisor, pa_modulus m)
{
    double scale = pa_residue_of(divisor, m);
    if (scale == 0)
        return;
    double error = pa_reduce(residue - scale * pa_residue_of(crt->value, m), m);
    if (error != 0) {
        double weight = pa_mulmod(scale, pa_residue_of(crt->modulus, m), m);
        fmpz digit = (slong)pa_mulmod(error, pa_invmod(weight, m), m);
        fmpz_addmul(crt->value, crt->modulus, &digit);
    }
    fmpz_mul_ui(crt->modulus, crt->modulus, (ulong)m.p);
}

bool pa_crt_looks_settled(const pa_crt *crt)
{
    return fmpz_bits(crt->value) + SETTLED_BITS < fmpz_bits(crt->modulus);
}

slong pa_cofactor_shortfall(const pa_crt *cofactor, const fmpz *divisor, const pa_bounds *bounds)
{
    /* |det/divisor| < 2^(det - (bits(divisor) - 1)), and the modulus must be 4 times that. */
    slong needed = bounds->det - (fmpz_bits(divisor) - 1) + 2;
    return needed - (fmpz_bits(cofactor->modulus) - 1);
}

void pa_prove_det(fmpz *det, pa_crt *cofactor, const fmpz *divisor, pa_images *images)
{
    pa_job *job = images->job;
    pa_job_stage(job, PA_STAGE_DETERMINANT);
    ulong p = pa_running(job) ? pa_images_last_prime(images) : 0;
    slong missing;
    while (pa_running(job) &&
           (missing = pa_cofactor_shortfall(cofactor, divisor, &images->bounds)) > 0) {
        slong count = pa_ceil_div(missing, PA_DIGIT_BITS);
        scoped pa_modulus *moduli = pa_alloc(job, count, sizeof *moduli);
        scoped double *dets = pa_alloc(job, count, sizeof *dets);
        for (slong k = 0; k < count && pa_running(job); k++)
            moduli[k] = pa_modulus_of(p = pa_next_prime(p, divisor));
        pa_images_compute(images, moduli, count, NULL, dets, NULL);
        for (slong k = 0; k < count && pa_running(job); k++)
            pa_crt_add(cofactor, dets[k], divisor, moduli[k]);
    }
    fmpz_mul(det, cofactor->value, divisor);
    pa_job_stage(job, PA_STAGE_OTHER);
}
