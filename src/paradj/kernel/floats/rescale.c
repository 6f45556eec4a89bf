#include "floats/rescale.h"

#include <float.h>

#include "floats/ball.h"

/* Rows are scaled up to 2^(DET_EXPONENT / order). That leaves room below for their small entries,
 * and keeps the determinant within the 2^352 that complex division takes. */
enum { DET_EXPONENT = 320, NO_EXPONENT = -4096 };

/* The exponents of the powers of two that one lane was divided by. */
typedef struct {
    slong rows[PA_SMALL_ORDER], all_rows, columns[PA_SMALL_COLUMNS];
} scaling;

static int columns_of_B(const pa_small_batch *batch)
{
    return batch->goal == PA_SMALL_PRODUCT ? batch->columns : 0;
}

static bool has_far_entry(const pa_small_batch *batch, const pa_small_part *M, int columns,
                          int lane)
{
    double far = pa_power_of_two(DET_EXPONENT / batch->order);
    for (int part = 0; part < batch->parts; part++)
        for (int i = 0; i < batch->order; i++)
            for (int j = 0; j < columns; j++) {
                double size = fabs(M[part][i][j][lane]);
                if (size > far || (size != 0 && size * far < 1))
                    return true;
            }
    return false;
}

static slong top_of(double x)
{
    return x == 0 || !isfinite(x) ? NO_EXPONENT : pa_exponent_of(x);
}

/* An entry that underflows must stay outside the loop's range, so it may not become 0. */
static double over_power(double x, slong exponent)
{
    double scaled = pa_times_power(x, -exponent);
    return scaled == 0 && x != 0 ? NAN : scaled;
}

static void scale_lane(pa_small_batch *to, scaling *by, const pa_small_batch *from, int lane)
{
    int n = from->order, parts = from->parts, target = DET_EXPONENT / n;
    by->all_rows = 0;
    for (int i = 0; i < n; i++) {
        slong top = NO_EXPONENT;
        for (int part = 0; part < parts; part++)
            for (int j = 0; j < n; j++)
                top = pa_max(top, top_of(from->A[part][i][j][lane]));
        by->all_rows += by->rows[i] = top - target;
        for (int part = 0; part < parts; part++)
            for (int j = 0; j < n; j++)
                to->A[part][i][j][lane] = over_power(from->A[part][i][j][lane], by->rows[i]);
    }
    for (int j = 0; j < columns_of_B(from); j++) {
        slong top = NO_EXPONENT;
        for (int part = 0; part < parts; part++)
            for (int i = 0; i < n; i++)
                top = pa_max(top, top_of(from->B[part][i][j][lane]) - by->rows[i]);
        by->columns[j] = top - target;
        for (int part = 0; part < parts; part++)
            for (int i = 0; i < n; i++)
                to->B[part][i][j][lane] =
                    over_power(from->B[part][i][j][lane], by->rows[i] + by->columns[j]);
    }
}

/* Rounding commutes with the scaling, except among the subnormal numbers. */
static void scale_back(pa_small_batch *to, const scaling *by, const pa_small_batch *from, int lane)
{
    bool finished = true;
    for (int j = 0; j < to->columns; j++) {
        slong exponent = to->divided ? 0 : by->all_rows;
        if (to->goal != PA_SMALL_DET)
            exponent += to->goal == PA_SMALL_PRODUCT ? by->columns[j] : -by->rows[j];
        for (int part = 0; part < to->parts; part++)
            for (int i = 0; i < pa_small_rows(to); i++) {
                double scaled = from->X[part][i][j][lane], *x = &to->X[part][i][j][lane];
                double value = pa_times_power(scaled, exponent);
                if (scaled == 0 || fabs(value) > to->format.normal)
                    *x = value;
                finished &= fabs(*x) <= to->format.largest;
            }
    }
    to->unfinished[lane] = !finished;
}

void pa_retry_rescaled(pa_job *job, pa_small_batch *batch)
{
    bool wanted = false;
    for (int lane = 0; lane < batch->lanes && !wanted; lane++)
        wanted =
            batch->unfinished[lane] && (has_far_entry(batch, batch->A, batch->order, lane) ||
                                        has_far_entry(batch, batch->B, columns_of_B(batch), lane));
    if (!wanted)
        return;

    /* A second batch on the stack would take the vector loop beyond 128 KiB. */
    scoped pa_small_batch *scaled = pa_alloc(job, 1, sizeof *scaled);
    if (!scaled)
        return;
    *scaled = *batch;
    scaled->format.normal = DBL_MIN;
    scaling by[PA_LANES];
    for (int lane = 0; lane < batch->lanes; lane++)
        if (batch->unfinished[lane])
            scale_lane(scaled, by + lane, batch, lane);
    pa_vector->round_small(scaled);
    for (int lane = 0; lane < batch->lanes; lane++)
        if (batch->unfinished[lane])
            scale_back(batch, by + lane, scaled, lane);
}
