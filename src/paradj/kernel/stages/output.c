#include "stages/output.h"

#include <sched.h>

#include "base/matrix.h"
#include "vector/vector.h"

bool pa_output_prepare(pa_job *job, pa_output *out, slong entries, slong bits)
{
    if (!out->reserve)
        return pa_job_book(job, pa_integer_bytes((double)entries, (double)bits));
    slong all = out->matrix->r * out->matrix->c;
    pa_output_clear(out);
    out->words = pa_alloc(job, all, sizeof *out->words);
    out->lengths = pa_alloc_zeros(job, all, sizeof *out->lengths);
    return pa_job_book(job, (double)all * (double)(pa_ceil_div(bits, out->width) * 4 + 48));
}

void pa_output_clear(pa_output *out)
{
    pa_free(out->words);
    pa_free(out->lengths);
    out->words = NULL;
    out->lengths = NULL;
    out->ready_rows = 0;
}

void pa_output_reserve(pa_job *job, pa_output *out, slong bits)
{
    if (out->reserve && !out->reserve(out, pa_ceil_div(bits, out->width))) {
        job->wanted = job->held;
        pa_job_fail(job, PA_NO_MEMORY);
    }
}

bool pa_output_await(pa_job *job, const pa_output *out, slong i)
{
    while (out->reserve && out->ready_rows <= i && pa_running(job))
        sched_yield();
    return pa_running(job);
}

static inline ulong limb_at(const uint32_t *words, slong limb)
{
    return words[2 * limb * PA_LANES] | (ulong)words[(2 * limb + 1) * PA_LANES] << 32;
}

static void store_fmpz(fmpz *x, const uint32_t *words, slong count, bool negative)
{
    ulong low = count == 0 ? 0 : count == 1 ? words[0] : limb_at(words, 0);
    if (count <= 2 && low >> FMPZ_SMALL_BITS == 0) {
        fmpz_zero(x);
        *x = negative ? -(slong)low : (slong)low;
        return;
    }
    ulong *limbs = pa_limbs_for(x, (count + 1) / 2, negative);
    for (slong limb = 0; limb < count / 2; limb++)
        limbs[limb] = limb_at(words, limb);
    if (count % 2)
        limbs[count / 2] = words[(count - 1) * PA_LANES];
}

void pa_output_store(const pa_output *out, slong i, slong j, const uint32_t *words, slong count,
                     bool negative)
{
    if (!out->reserve) {
        store_fmpz(fmpz_mat_entry(out->matrix, i, j), words, count, negative);
        return;
    }
    slong e = i * out->matrix->c + j;
    uint32_t *target = out->words[e];
    for (slong w = 0; w < count; w++)
        target[w] = words[w * PA_LANES];
    out->lengths[e] = (int32_t)(negative ? -count : count);
}
