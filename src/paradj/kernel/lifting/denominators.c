#include "lifting/denominators.h"

#include "cutoffs.h"

bool pa_find_fraction(fmpz *numerator, fmpz *denominator, const fmpz *residue, const fmpz *modulus,
                      slong top, slong bottom)
{
    scoped_fmpz reduced = {0}, top_bound = {1}, bottom_bound = {1};
    fmpz_mod(reduced, residue, modulus);
    fmpz_mul_2exp(top_bound, top_bound, (ulong)top);
    fmpz_mul_2exp(bottom_bound, bottom_bound, (ulong)bottom);
    return _fmpq_reconstruct_fmpz_2(numerator, denominator, reduced, modulus, top_bound,
                                    bottom_bound);
}

void pa_clear_denominators(pa_job *job, fmpz_mat *X, const fmpz *det, const fmpz *modulus)
{
    slong count = X->r * X->c;
    double bits = sqrt((double)fmpz_bits(modulus) * (double)fmpz_bits(det));
    PA_PARALLEL_FOR(pa_team(job, (double)count * 3 * pa_multiplication_cycles(bits)))
    for (slong first = 0; first < count; first += PA_LANES) {
        scoped_fmpz wide = {0};
        for (slong e = first; e < pa_min(first + PA_LANES, count) && pa_running(job); e++) {
            fmpz *x = fmpz_mat_entry(X, e / X->c, e % X->c);
            fmpz_mul(wide, x, det);
            fmpz_smod(x, wide, modulus);
        }
    }
}

bool pa_find_numerators(pa_job *job, fmpz_mat *X, fmpz *D, const fmpz *modulus, slong top)
{
    pa_clear_denominators(job, X, D, modulus);
    scoped_fmpz missing = {1}, residue = {0}, numerator = {0}, factor = {0};
    for (slong e = 0; e < X->r * X->c && pa_running(job); e++) {
        const fmpz *x = fmpz_mat_entry(X, e / X->c, e % X->c);
        if (fmpz_bits(x) <= top)
            continue;
        fmpz_mul(residue, x, missing);
        fmpz_smod(residue, residue, modulus);
        if (fmpz_bits(residue) <= top)
            continue;
        slong bottom = fmpz_bits(modulus) - top - fmpz_bits(missing) - 1;
        if (bottom < 1 || !pa_find_fraction(numerator, factor, residue, modulus, top, bottom))
            return false;
        fmpz_mul(missing, missing, factor);
    }
    if (!fmpz_is_one(missing))
        pa_clear_denominators(job, X, missing, modulus);
    fmpz_mul(D, D, missing);
    return true;
}
