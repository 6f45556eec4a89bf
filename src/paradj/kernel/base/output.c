#include "base/output.h"

#include <sched.h>

#include "base/matrix.h"
#include "base/panels.h"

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

static void store_fmpz(fmpz *x, const ulong *limbs, slong bits, bool negative)
{
    if (bits <= FMPZ_SMALL_BITS) {
        slong value = bits ? (slong)limbs[0] : 0;
        fmpz_zero(x);
        *x = negative ? -value : value;
        return;
    }
    slong count = pa_ceil_div(bits, 64);
    ulong *target = pa_limbs_for(x, count, negative);
#pragma GCC unroll 4
    for (const ulong *end = target + count; target < end; limbs += PA_LANES)
        *target++ = *limbs;
}

static inline ulong bits_from(ulong low, ulong high, ulong bit)
{
    return low >> bit % 64 | high << 1 << (63 - bit % 64);
}

/* CPython's integers have words of 30 bits. Sixteen pairs of them fill exactly 15 limbs, so within
 * such a cycle every shift is a constant. */
enum { USUAL_WIDTH = 30, CYCLE_PAIRS = 16, CYCLE_LIMBS = 15 };

/* Stores the words two at a time. It reads the limb in which each pair starts, and the next
 * limb. */
static void store_usual_pairs(uint32_t *words, const ulong *limbs, slong pairs)
{
    const ulong mask = (1UL << USUAL_WIDTH) - 1;
    for (;; limbs += CYCLE_LIMBS * PA_LANES, words += 2 * CYCLE_PAIRS, pairs -= CYCLE_PAIRS) {
#pragma GCC unroll 16
        for (slong k = 0; k < CYCLE_PAIRS; k++) {
            if (k == pairs)
                return;
            const ulong bit = (ulong)k * 2 * USUAL_WIDTH, *low = limbs + bit / 64 * PA_LANES;
            ulong pair = bits_from(low[0], low[PA_LANES], bit);
            words[2 * k] = (uint32_t)(pair & mask);
            words[2 * k + 1] = (uint32_t)(pair >> USUAL_WIDTH & mask);
        }
    }
}

/* Cuts the limbs into words, and returns how many. */
static slong store_words(uint32_t *words, int width, const ulong *limbs, slong bits)
{
    const slong last = (bits - 1) / 64;
    slong count = width == USUAL_WIDTH ? 64 * last / (2 * USUAL_WIDTH) * 2 : 0;
    store_usual_pairs(words, limbs, count / 2);
    for (slong bit = count * width; bit < bits; bit += width) {
        const ulong *low = limbs + bit / 64 * PA_LANES, high = bit / 64 < last ? low[PA_LANES] : 0;
        words[count++] = (uint32_t)(bits_from(*low, high, (ulong)bit) & ((1UL << width) - 1));
    }
    return count;
}

slong pa_output_store(const pa_output *out, slong i, slong j, const ulong *limbs, slong count,
                      bool negative)
{
    while (count > 0 && limbs[(count - 1) * PA_LANES] == 0)
        count--;
    slong bits = count ? 64 * count - __builtin_clzl(limbs[(count - 1) * PA_LANES]) : 0;
    if (out->reserve) {
        slong e = i * out->matrix->c + j;
        slong length = store_words(out->words[e], out->width, limbs, bits);
        out->lengths[e] = (int32_t)(negative ? -length : length);
    } else {
        store_fmpz(fmpz_mat_entry(out->matrix, i, j), limbs, bits, negative);
    }
    return bits;
}
