#include "floats/degenerate.h"

#include <math.h>

#include "floats/dyadic.h"
#include "vector/digits.h"

/* Degenerate matrices come in runs. After so many misses, so many batches go straight to digits. */
enum { MISSES_OF_A_RUN = 3, SKIPS = 32 };

void pa_det_history_clear(pa_det_history *history)
{
    pa_free(history->table);
}

static int count_unfinished(const pa_small_batch *batch)
{
    int count = 0;
    for (int lane = 0; lane < batch->lanes; lane++)
        count += batch->unfinished[lane] != 0;
    return count;
}

static void round_part(pa_small_batch *batch, pa_small_dets *dets, int part, int length)
{
    for (int lane = 0; lane < PA_LANES; lane++)
        for (int k = dets->lengths[lane]; k < length; k++)
            dets->digits[part][k][lane] = 0;
    _Alignas(64) ulong limbs[PA_SMALL_DET_DIGITS][PA_LANES];
    unsigned negative = pa_vector->carry(limbs[0], dets->digits[part][0], length);
    for (int lane = 0; lane < batch->lanes; lane++) {
        if (!dets->lengths[lane])
            continue;
        pa_dyadic det;
        det.size = 0, det.exponent = dets->exponents[lane], det.negative = negative >> lane & 1;
        for (int k = 0; 64 * k < length * PA_DIGIT_BITS; k++)
            if ((det.limbs[k] = limbs[k][lane]))
                det.size = k + 1;
        double x = batch->X[part][0][0][lane] = pa_dyadic_round(&det, &batch->format);
        batch->unfinished[lane] |= fabs(x) > batch->format.largest;
    }
}

static void finish_on_digits(pa_job *job, pa_small_batch *batch, pa_det_history *history)
{
    if (!history->table)
        history->table = pa_alloc(job, pa_small_det_rows(batch), PA_LANES * sizeof(double));
    if (!history->table)
        return;
    pa_small_dets dets;
    dets.table = history->table;
    pa_vector->exact_small_dets(&dets, batch);
    int length = 0;
    for (int lane = 0; lane < PA_LANES; lane++)
        if (lane >= batch->lanes) {
            dets.lengths[lane] = 0;
        } else if (dets.lengths[lane]) {
            length = pa_max(length, dets.lengths[lane]);
            batch->unfinished[lane] = 0;
        }
    for (int part = 0; length && part < batch->parts; part++)
        round_part(batch, &dets, part, length);
}

void pa_round_small_dets(pa_job *job, pa_small_batch *batch, pa_det_history *history)
{
    if (history->skips) {
        history->skips--;
        for (int lane = 0; lane < PA_LANES; lane++)
            batch->unfinished[lane] = lane < batch->lanes;
        finish_on_digits(job, batch, history);
        if (!count_unfinished(batch))
            return;
        history->skips = 0;
    }
    pa_vector->round_small(batch);
    /* Leibniz's formula is quicker for a single matrix of low order. */
    if (count_unfinished(batch) <= (batch->order <= PA_DYADIC_ORDER)) {
        history->misses = 0;
        return;
    }
    finish_on_digits(job, batch, history);
    history->misses = count_unfinished(batch) ? 0 : pa_min(history->misses + 1, MISSES_OF_A_RUN);
    history->skips = history->misses == MISSES_OF_A_RUN ? SKIPS : 0;
}
