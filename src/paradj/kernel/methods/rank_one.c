/* The product of a column and a row, which is the adjugate at rank n - 1. */
#include "base/heap.h"
#include "cutoffs.h"
#include "methods/singular.h"

/* Does what fmpz_mul does, for a z that is zero, but with one allocation of the right size. */
static void multiply(fmpz *z, const fmpz *x, const fmpz *y)
{
    if (fmpz_is_zero(x) || fmpz_is_zero(y) || (fmpz_is_small(x) && fmpz_is_small(y))) {
        fmpz_mul(z, x, y);
        return;
    }
    ulong words[2];
    pa_limbs a = pa_limbs_of(x, words), b = pa_limbs_of(y, words + 1);
    pa_limbs longer = a.size >= b.size ? a : b, shorter = a.size >= b.size ? b : a;
    bool negative = a.negative != b.negative;
    slong size = a.size + b.size;
    ulong *limbs = pa_limbs_for(z, size, negative);
    if (flint_mpn_mul(limbs, longer.limbs, longer.size, shorter.limbs, shorter.size) == 0)
        pa_limbs_for(z, size - 1, negative);
}

void pa_multiply_factors(pa_job *job, fmpz_mat *X, const fmpz *u, const fmpz *v)
{
    if (!pa_running(job))
        return;
    double u_bits = (double)pa_vec_max_bits(u, X->r), v_bits = (double)pa_vec_max_bits(v, X->c);
    if (u_bits == 0)
        return;
    double row_cycles = (double)X->c * (150 + pa_multiplication_cycles(sqrt(u_bits * v_bits)));
    double row_bytes = pa_integer_bytes((double)X->c, u_bits + v_bits);
    pa_job_book(job, (double)X->r * row_bytes);
    pa_job_expect(job, (double)X->r * row_cycles);
    pa_job_stage(job, PA_STAGE_RECONSTRUCTION);

    int team = pa_team(job, (double)X->r * row_cycles);
    PA_PARALLEL(team)
    {
        pa_heap heap = {.expected = (double)X->r * row_bytes / team};
        PA_SHARED_FOR
        for (slong i = 0; i < X->r; i++) {
            if (!pa_running(job))
                continue;
            pa_heap_expect(&heap, row_bytes);
            for (slong j = 0; j < X->c && job->status == PA_OK; j++)
                multiply(fmpz_mat_entry(X, i, j), u + i, v + j);
            pa_job_advance(job, row_cycles);
        }
    }
}
