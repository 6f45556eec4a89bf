#include "fractions/scales.h"

#include "cutoffs.h"

static const fmpz *factor_at(pa_scales scales, slong i, slong j)
{
    static const fmpz one = 1;
    return scales.factors ? scales.factors + (scales.of_rows ? i : j) : &one;
}

/* Returns the mean length of the factors for a matrix of this shape. */
static double factor_bits(pa_scales scales, slong rows, slong columns)
{
    slong lines = scales.of_rows ? rows : columns, bits = 0;
    for (slong k = 0; scales.factors && k < lines; k++)
        bits += fmpz_bits(scales.factors + k);
    return (double)bits / (double)pa_max(lines, 1);
}

static int team_for_products(pa_job *job, slong count, double bits, slong entry_bits)
{
    double each = 100 + pa_multiplication_cycles(sqrt(bits * (double)entry_bits));
    return pa_team(job, (double)count * each);
}

void pa_scale(pa_job *job, fmpz_mat *X, pa_scales scales)
{
    if (!scales.factors || !pa_running(job))
        return;
    double bits = factor_bits(scales, X->r, X->c);
    pa_job_book(job, pa_integer_bytes((double)(X->r * X->c), bits));
    PA_PARALLEL_FOR(team_for_products(job, X->r * X->c, bits, pa_mat_max_bits(X)))
    for (slong i = 0; i < X->r; i++)
        for (slong j = 0; j < X->c && pa_running(job); j++) {
            fmpz *x = fmpz_mat_entry(X, i, j);
            if (!fmpz_is_one(factor_at(scales, i, j)))
                fmpz_mul(x, x, factor_at(scales, i, j));
        }
}

void pa_scale_fractions(pa_job *job, fmpq_mat *X, pa_scales multipliers, pa_scales divisors)
{
    double bits = factor_bits(multipliers, X->r, X->c) + factor_bits(divisors, X->r, X->c);
    pa_job_book(job, pa_integer_bytes((double)(X->r * X->c), bits));
    PA_PARALLEL_FOR(team_for_products(job, 5 * X->r * X->c, bits, pa_fractions_max_bits(X)))
    for (slong i = 0; i < X->r; i++)
        for (slong j = 0; j < X->c && pa_running(job); j++) {
            fmpq *x = fmpq_mat_entry(X, i, j);
            if (!fmpz_is_one(factor_at(multipliers, i, j)))
                fmpq_mul_fmpz(x, x, factor_at(multipliers, i, j));
            if (!fmpz_is_one(factor_at(divisors, i, j)))
                fmpq_div_fmpz(x, x, factor_at(divisors, i, j));
        }
}

slong pa_common_denominators(pa_job *job, pa_scales scales, const fmpq_mat *A)
{
    slong lines = scales.of_rows ? A->r : A->c, length = scales.of_rows ? A->c : A->r, bits = 0;
    double each = pa_gcd_cycles((double)pa_fractions_max_bits(A));
    PA_PARALLEL_FOR(pa_team(job, (double)(lines * length) * each))
    for (slong k = 0; k < lines; k++) {
        scoped_fmpz common = {1};
        for (slong l = 0; l < length && pa_running(job); l++) {
            const fmpq *x = scales.of_rows ? fmpq_mat_entry(A, k, l) : fmpq_mat_entry(A, l, k);
            if (!fmpz_is_one(&x->den))
                fmpz_lcm(common, common, &x->den);
        }
        fmpz_swap(scales.factors + k, common);
    }
    for (slong k = 0; k < lines; k++)
        bits += fmpz_bits(scales.factors + k);
    return bits;
}

void pa_scale_to_integers(pa_job *job, fmpz_mat *M, const fmpq_mat *A, pa_scales scales)
{
    double bits = factor_bits(scales, A->r, A->c);
    PA_PARALLEL_FOR(team_for_products(job, 2 * A->r * A->c, bits, pa_fractions_max_bits(A)))
    for (slong i = 0; i < A->r; i++) {
        double bytes = 0;
        for (slong j = 0; j < A->c; j++) {
            slong top = fmpz_bits(&fmpq_mat_entry(A, i, j)->num);
            bytes += pa_integer_bytes(top > 0, (double)(top + fmpz_bits(factor_at(scales, i, j))));
        }
        pa_job_book(job, bytes);
        for (slong j = 0; j < A->c && pa_running(job); j++) {
            const fmpq *x = fmpq_mat_entry(A, i, j);
            fmpz *m = fmpz_mat_entry(M, i, j);
            if (fmpz_is_zero(&x->num))
                continue;
            fmpz_divexact(m, factor_at(scales, i, j), &x->den);
            fmpz_mul(m, m, &x->num);
        }
    }
}

slong pa_fractions_max_bits(const fmpq_mat *A)
{
    return pa_mat_max_bits(&(fmpz_mat){(fmpz *)A->entries, A->r, 2 * A->c, 2 * A->stride});
}
