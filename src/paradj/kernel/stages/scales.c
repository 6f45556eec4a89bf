#include "stages/scales.h"

#include "stages/cutoffs.h"

static fmpz *factor_at(pa_scales scales, slong i, slong j)
{
    return scales.factors + (scales.of_rows ? i : j);
}

void pa_scale(pa_job *job, fmpz_mat *X, pa_scales scales)
{
    if (!scales.factors || !pa_running(job))
        return;
    slong lines = scales.of_rows ? X->r : X->c;
    double count = (double)(X->r * X->c), bytes = 0;
    double bits = (double)pa_vec_max_bits(scales.factors, lines);
    double entry_bits = (double)pa_mat_max_bits(X);
    for (slong k = 0; k < lines; k++)
        bytes += count / (double)lines * (double)fmpz_bits(scales.factors + k) / 8;
    pa_job_book(job, bytes);
    PA_PARALLEL_FOR(pa_team(job, count * (100 + pa_multiplication_cycles(sqrt(bits * entry_bits)))))
    for (slong i = 0; i < X->r; i++)
        for (slong j = 0; j < X->c && pa_running(job); j++)
            if (!fmpz_is_one(factor_at(scales, i, j)))
                fmpz_mul(fmpz_mat_entry(X, i, j), fmpz_mat_entry(X, i, j), factor_at(scales, i, j));
}
