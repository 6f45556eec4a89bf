#include "floats/blocks.h"

#include "floats/exact.h"

static const pa_float_det UNKNOWN = {{{{1, 0, INFINITY}, {0, 0, INFINITY}}}, 0};

/* What this drops of the smaller part is within the product's allowance for underflow. */
static pa_float_det det_of_entry(const pa_system *s, const double *x)
{
    pa_float_det det = {.exponent = pa_exponent_of(fmax(fabs(x[0]), fabs(x[s->parts - 1])))};
    for (int t = 0; t < s->parts; t++)
        det.value.part[t].high = pa_in_range(pa_times_power(x[t], -det.exponent));
    return det;
}

static pa_float_det det_of_block(const pa_system *s, const double *A, slong begin, slong n,
                                 double tolerance, bool is_alone)
{
    if (n == 1)
        return det_of_entry(s, A + (s->rows[begin] * s->n + s->columns[begin]) * s->parts);
    int team = s->team == 1 ? 1 : pa_system_team(s->job, 2 * n, s->parts * n);
    scoped_with(pa_system_clear) pa_system block = pa_system_new(s->job, n, s->parts, team, false);
    scoped double *M = pa_alloc(s->job, n * block.height, sizeof *M);
    if (!pa_running(s->job))
        return UNKNOWN;
    block.progress = s->progress;
    const slong *rows = s->rows + begin, *columns = s->columns + begin;
    for (slong i = 0, e = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            for (int t = 0; t < s->parts; t++)
                M[e++] = A[(rows[i] * s->n + columns[j]) * s->parts + t];
    if (!pa_system_order(&block, M))
        return UNKNOWN;
    if (pa_system_factor(&block, M) && pa_system_invert(&block))
        return pa_enclose_det(&block, tolerance);
    return pa_system_is_singular(&block, M, is_alone) ? (pa_float_det){0} : UNKNOWN;
}

pa_float_det pa_det_of_blocks(const pa_system *s, const double *A, double tolerance, bool is_alone)
{
    pa_float_product product = pa_product_of_sign(s->sign);
    for (slong begin = 0, end = 0; begin < s->n; begin = end) {
        while (end < s->n && s->blocks[end] == s->blocks[begin])
            end++;
        double share = tolerance * (double)(end - begin) / (double)s->n;
        pa_float_det factor = det_of_block(s, A, begin, end - begin, share, is_alone);
        if (pa_ball_is_zero(factor.value.part[0]) && pa_ball_is_zero(factor.value.part[1]))
            return factor;
        pa_product_include(&product, factor);
    }
    return pa_with_symmetry(s, pa_product_enclosure(s, product));
}
