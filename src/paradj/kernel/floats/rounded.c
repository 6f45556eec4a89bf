#include "floats/rounded.h"

#include "floats/refinement.h"

enum {
    /* About this many bits of the determinant are spent on making an undecided entry rare. */
    SPARE_BITS = 8,
    /* A matrix takes four parallel loops, and each should be worth its start twice over. */
    SHARES_OF_A_MATRIX = 8,
};

/* One question of the stack. */
typedef struct {
    pa_float_question *question;
    const double *B;
    double *X;
    pa_float_det det;
    double sharpness; /* A relative radius of a solution below this gains nothing. */
    slong gap; /* A part of a scaled solution is 0, or above 2^gap times its numerator's grain. */
} layer;

/* A scaled column of B is the given column number `index`, over 2^exponent. Its product by the
 * adjugate is a multiple of 2^grain. */
typedef struct {
    slong index, exponent, grain;
} column;

static double column_cycles(slong height)
{
    return (double)height * (2.0 * (double)height + 300);
}

/* In columns that are solved and refined: those of C, of the determinant's series, and of X. */
static double work_in_columns(const pa_float_question *q)
{
    return (double)((2 - q->divided) * pa_round_up(q->n, PA_LANES) +
                    pa_round_up(q->columns, PA_LANES));
}

double pa_rounded_cycles(const pa_float_question *q)
{
    return (double)q->count * work_in_columns(q) * column_cycles(q->parts * q->n);
}

static column load_column(const pa_system *s, const layer *l, pa_sums *sums, slong index,
                          slong lane)
{
    const double *B = l->B + index * s->parts;
    slong stride = l->question->columns * s->parts, top = -PA_FAR, grain = PA_FAR;
    for (slong r = 0; r < s->n; r++)
        for (int t = 0; t < s->parts; t++) {
            double x = B[r * stride + t];
            if (x != 0) {
                top = pa_max(top, pa_exponent_of(x) - s->row_exponents[r]);
                grain = pa_min(grain, pa_grain_of(x) - s->row_grains[r]);
            }
        }
    for (slong i = 0; i < s->n; i++)
        for (int t = 0; t < s->parts; t++, sums++) {
            slong r = s->rows[i];
            double x = B[r * stride + t];
            sums->high[lane] = pa_in_range(pa_times_power(x, -top - s->row_exponents[r]));
            sums->error[lane] = sums->high[lane] == 0 && x != 0 ? PA_TINY : 0;
        }
    return (column){index, top, s->grain + grain};
}

static column unit_column(const pa_system *s, slong j)
{
    slong r = s->rows[j];
    return (column){r, -s->row_exponents[r], s->grain - s->row_grains[r]};
}

/* x·2^exponent is a multiple of 2^grain, which can decide a zero or a tie. */
static double round_multiple(pa_ball x, slong exponent, slong grain, const pa_float_format *format)
{
    double value = pa_nearest(x, exponent, format);
    return isnan(value) ? pa_nearest(pa_snapped(x, grain - exponent), exponent, format) : value;
}

/* x·2^exponent is a part of a solution whose numerator is a multiple of 2^grain. */
static double round_quotient(const pa_system *s, const layer *l, pa_ball x, slong exponent,
                             slong grain)
{
    double value = pa_nearest(x, exponent, &l->question->format);
    if (!isnan(value))
        return value;
    slong least = grain - exponent - s->exponent + l->gap;
    return fabs(x.high) + x.radius < pa_times_power(1, least - 1) ? 0 : NAN;
}

/* Returns whether all parts of the entry are now decided. */
static bool round_entry(const pa_system *s, const layer *l, double *out, pa_complex_ball x,
                        slong exponent, slong grain)
{
    const pa_float_question *q = l->question;
    if (!q->divided)
        x = pa_complex_mul(x, l->det.value), exponent += l->det.exponent;
    for (int t = 0; t < s->parts; t++)
        if (isnan(out[t]))
            out[t] = q->divided ? round_quotient(s, l, x.part[t], exponent, grain)
                                : round_multiple(x.part[t], exponent, grain, &q->format);
    return !isnan(out[0]) && !isnan(out[s->parts - 1]);
}

/* Returns the sum of the radii that refinement should narrow. */
static double round_column(const pa_system *s, const layer *l, const pa_refinement *solutions,
                           column b, slong lane)
{
    double uncertainty = 0;
    for (slong i = 0; i < s->n; i++) {
        slong c = s->columns[i];
        double *out = l->X + (c * l->question->columns + b.index) * s->parts;
        if (!isnan(out[0]) && !isnan(out[s->parts - 1]))
            continue;
        pa_complex_ball x = pa_enclosure(s, solutions, i, lane);
        for (int t = 0; t < s->parts && !l->B && c == b.index; t++)
            if (s->inverse_diagonal_lacks[t])
                x.part[t] = (pa_ball){0};
        if (round_entry(s, l, out, x, b.exponent - s->column_exponents[c], b.grain))
            continue;
        double open = 0;
        for (int t = 0; t < s->parts; t++)
            if (!(x.part[t].radius <= l->sharpness * fabs(x.part[t].high)))
                open += x.part[t].radius;
        if (open == 0 && !l->question->divided && !l->question->wants_det)
            l->question->wants_det = true;
        uncertainty += open;
    }
    return uncertainty;
}

static bool answer_panel(const pa_system *s, void *context, slong first, slong width,
                         double *scratch)
{
    const layer *l = context;
    pa_refinement solutions =
        l->B ? pa_refinement_in(s, scratch) : pa_refinement_of_inverse(s, scratch, first);
    column columns[PA_LANES];
    for (slong k = 0; k < width; k++)
        columns[k] =
            l->B ? load_column(s, l, solutions.residuals, first + k, k) : unit_column(s, first + k);
    double uncertainty;
    do {
        pa_refine(s, &solutions);
        uncertainty = 0;
        for (slong k = 0; k < width; k++)
            uncertainty += round_column(s, l, &solutions, columns[k], k);
    } while (pa_still_gains(s, &solutions, uncertainty));
    return true;
}

static void find_det(const pa_system *s, layer *l, double *out)
{
    const pa_float_question *q = l->question;
    double entries = (double)(s->height * q->columns + s->parts);
    double tolerance = pa_power_of_two(-q->format.precision - SPARE_BITS) / entries;
    l->det = q->known_det ? *q->known_det : pa_enclose_det(s, tolerance);
    for (int t = 0; t < s->parts; t++) {
        pa_ball part = l->det.value.part[t];
        out[t] = round_multiple(part, l->det.exponent, s->grain, &q->format);
        l->sharpness = part.radius < 1 ? fmax(l->sharpness, part.radius / 4) : 1;
    }
}

/* A quotient is y/d, or y·conj(d)/|d|², and |d| < height^(n/2) by Hadamard's bound. */
static slong gap_of(const pa_system *s)
{
    slong det_bits = (slong)(0.5 * (double)s->n * log2((double)s->height)) + 2;
    return s->parts == 1 ? -det_bits : s->grain - s->exponent - 2 * det_bits;
}

static bool all_finite(const double *x, slong count)
{
    slong bad = 0;
    for (slong e = 0; e < count; e++)
        bad += !isfinite(x[e]);
    return !bad;
}

static void answer_layer(pa_system *s, pa_float_question *q, slong index)
{
    slong size = s->height * q->columns;
    const double *A = q->A + index * s->height * s->n;
    double *det = q->dets + index * s->parts;
    layer l = {q, q->B ? q->B + index * size : NULL, q->X + index * size, .sharpness = 0x1p-100};
    for (slong e = 0; e < size; e++)
        l.X[e] = NAN;
    det[0] = det[s->parts - 1] = NAN;
    if (!all_finite(A, s->height * s->n) || (l.B && !all_finite(l.B, size)) ||
        !pa_system_order(s, A))
        return;
    pa_system_load(s, A);
    if (!pa_system_factor(s))
        return;
    pa_system_load(s, A);
    if (!pa_system_invert(s))
        return;
    if (q->divided)
        l.gap = gap_of(s);
    else
        find_det(s, &l, det);
    pa_for_panels(s, q->columns, answer_panel, &l);
}

void pa_rounded(pa_job *job, pa_float_question *q)
{
    double cycles = pa_rounded_cycles(q), each = cycles / (double)q->count;
    pa_job_expect(job, cycles);
    int team = pa_team(job, cycles);
    /* The threads share the matrices or the panels of each, whichever are more. */
    if (team == 1 || q->count <= pa_ceil_div(q->n, PA_LANES)) {
        scoped_with(pa_system_clear) pa_system s =
            pa_system_new(job, q->n, q->parts, pa_team(job, each / SHARES_OF_A_MATRIX), !q->B);
        /* There are three passes over panels besides those of X, or two without a determinant. */
        s.progress = each / (double)((3 - q->divided) * q->n + q->columns);
        for (slong k = 0; k < q->count && pa_running(job); k++)
            answer_layer(&s, q, k);
        return;
    }
    slong run = pa_max(1, pa_min((slong)(PA_PARALLEL_CYCLES * 10 / each), q->count / (4 * team)));
    PA_PARALLEL_FOR(team)
    for (slong first = 0; first < q->count; first += run) {
        scoped_with(pa_system_clear) pa_system s = pa_system_new(job, q->n, q->parts, 1, !q->B);
        for (slong k = first; k < pa_min(first + run, q->count) && pa_running(job); k++)
            answer_layer(&s, q, k);
        pa_job_advance(job, (double)run * each);
    }
}
