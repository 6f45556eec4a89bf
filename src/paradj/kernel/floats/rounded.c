#include "floats/rounded.h"

#include "floats/blocks.h"
#include "floats/exact.h"
#include "floats/graded.h"
#include "floats/refinement.h"

/* About this many bits of the determinant are spent on making an undecided entry rare. */
enum { SPARE_BITS = 8 };

/* Below this order a system for each diagonal block costs more than it saves. */
enum { BLOCKWISE_ORDER = 2 * PA_LANES };

/* Below this order the entrywise bounds cost too little for a first try in norm to pay. */
enum { NORMWISE_ORDER = 3 * PA_LANES };

/* An open part below this may owe its radius to PA_TINY, magnified by the condition number. */
#define FAINT 0x1p-250

/* One problem of the stack. */
typedef struct {
    pa_float_problem *problem;
    const double *B;
    double *X;
    pa_float_det det;
    double sharpness; /* A relative radius of a solution below this gains nothing. */
    slong gap; /* A part of a scaled solution is 0, or above 2^gap times its numerator's grain. */
    _Atomic bool has_faint_parts;
    const pa_graded_system *graded;
} layer;

/* A scaled column of B is the given column number `index`, over 2^exponent. Its product by the
 * adjugate is a multiple of 2^grain. */
typedef struct {
    slong index, exponent, grain;
} column;

/* In columns that are solved and refined: those of C, of the determinant's series, and of X. */
static slong work_in_columns(const pa_float_problem *q)
{
    return (2 - q->divided) * pa_round_up(q->n, PA_LANES) + pa_round_up(q->columns, PA_LANES);
}

double pa_rounded_cycles(const pa_float_problem *q)
{
    return (double)q->count * (double)work_in_columns(q) * pa_column_cycles(q->parts * q->n);
}

static column load_column(const pa_system *s, const layer *l, pa_sums *sums, slong index,
                          slong lane)
{
    const double *B = l->B + index * s->parts;
    slong stride = l->problem->columns * s->parts, top = -PA_FAR, grain = PA_FAR;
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
    double value = pa_nearest(x, exponent, &l->problem->format);
    if (!isnan(value))
        return value;
    slong least = grain - exponent - s->exponent + l->gap;
    return fabs(x.high) + x.radius < pa_times_power(1, least - 1) ? 0 : NAN;
}

/* Returns whether all parts of the entry are now decided. */
static bool round_entry(const pa_system *s, const layer *l, double *out, pa_complex_ball x,
                        slong exponent, slong grain)
{
    const pa_float_problem *q = l->problem;
    if (!q->divided)
        x = pa_complex_mul(x, l->det.value), exponent += l->det.exponent;
    for (int t = 0; t < s->parts; t++)
        if (isnan(out[t]))
            out[t] = q->divided ? round_quotient(s, l, x.part[t], exponent, grain)
                                : round_multiple(x.part[t], exponent, grain, &q->format);
    return !isnan(out[0]) && !isnan(out[s->parts - 1]);
}

/* Returns where entry i of a scaled solution goes, or NULL if it is decided. */
static double *open_entry(const pa_system *s, const layer *l, slong i, slong index)
{
    double *out = l->X + (s->columns[i] * l->problem->columns + index) * s->parts;
    return isnan(out[0]) || isnan(out[s->parts - 1]) ? out : NULL;
}

/* Returns the sum of the radii that refinement should narrow. */
static double round_column(const pa_system *s, layer *l, const pa_refinement *solutions, column b,
                           slong lane)
{
    double uncertainty = 0;
    for (slong i = 0; i < s->n; i++) {
        slong c = s->columns[i];
        double *out = open_entry(s, l, i, b.index);
        if (!out)
            continue;
        pa_complex_ball x = pa_enclosure(s, solutions, i, lane);
        for (int t = 0; t < s->parts && !l->B && c == b.index; t++)
            if (s->inverse_diagonal_lacks[t])
                x.part[t] = (pa_ball){0};
        if (round_entry(s, l, out, x, b.exponent - s->column_exponents[c], b.grain))
            continue;
        for (int t = 0; t < s->parts && !l->has_faint_parts; t++)
            if (isnan(out[t]) && x.part[t].radius > 0 &&
                fabs(x.part[t].high) + x.part[t].radius < FAINT)
                l->has_faint_parts = true;
        double open = 0;
        for (int t = 0; t < s->parts; t++)
            if (!(x.part[t].radius <= l->sharpness * fabs(x.part[t].high)))
                open += x.part[t].radius;
        if (open == 0 && !l->problem->divided && !l->problem->wants_det)
            l->problem->wants_det = true;
        uncertainty += open;
    }
    return uncertainty;
}

static bool answer_panel(const pa_system *s, void *context, slong first, slong width,
                         double *scratch)
{
    layer *l = context;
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

/* Loads a right side without loss. Its scale is left in the exponents of its entries. */
static column load_graded_column(const pa_system *s, const layer *l, pa_graded_refinement *x,
                                 slong j, slong lane)
{
    if (!l->B) {
        pa_graded_set_right(x, s->parts * j, lane, 1, 0);
        return unit_column(s, j);
    }
    slong grain = PA_FAR;
    for (slong e = 0; e < s->height; e++) {
        slong r = s->rows[e / s->parts];
        double value = l->B[(r * l->problem->columns + j) * s->parts + e % s->parts];
        pa_graded_set_right(x, e, lane, value, -s->row_exponents[r]);
        if (value != 0)
            grain = pa_min(grain, pa_grain_of(value) - s->row_grains[r]);
    }
    return (column){j, 0, s->grain + grain};
}

static void round_graded_column(const pa_system *s, const layer *l, const pa_graded_refinement *x,
                                column b, slong lane)
{
    for (slong i = 0; i < s->n; i++) {
        double *out = open_entry(s, l, i, b.index);
        if (!out)
            continue;
        slong exponent = b.exponent - s->column_exponents[s->columns[i]], top = PA_ZERO_EXPONENT;
        pa_graded_ball parts[2];
        for (int t = 0; t < s->parts; t++) {
            parts[t] = pa_graded_enclosure(x, s->parts * i + t, lane);
            top = pa_max(top, parts[t].exponent);
            if (l->problem->divided && isnan(out[t]))
                out[t] =
                    round_quotient(s, l, parts[t].value, exponent + parts[t].exponent, b.grain);
        }
        if (l->problem->divided)
            continue;
        /* The product by the determinant mixes the parts, so they need the same units. */
        pa_complex_ball z = {0};
        for (int t = 0; t < s->parts; t++)
            z.part[t] = pa_graded_in_units(parts[t], top);
        round_entry(s, l, out, z, exponent + top, b.grain);
    }
}

static bool has_open_columns(const pa_system *s, const layer *l, slong first, slong width)
{
    for (slong j = first; j < first + width; j++)
        for (slong i = 0; i < s->n; i++)
            if (open_entry(s, l, i, l->B ? j : s->rows[j]))
                return true;
    return false;
}

static bool answer_graded_panel(const pa_system *s, void *context, slong first, slong width,
                                double *unused)
{
    (void)unused;
    const layer *l = context;
    if (!has_open_columns(s, l, first, width))
        return true;
    scoped_with(pa_graded_refinement_clear) pa_graded_refinement x = pa_graded_refinement_new(s);
    if (s->job->status != PA_OK)
        return false;
    column columns[PA_LANES];
    for (slong k = 0; k < width; k++)
        columns[k] = load_graded_column(s, l, &x, first + k, k);
    /* The first step has the accuracy of doubles at best, which decides too little to be bounded.
     */
    bool gains = pa_graded_refine(l->graded, &x);
    while (gains && has_open_columns(s, l, first, width)) {
        gains = pa_graded_refine(l->graded, &x);
        if (pa_graded_bound(l->graded, &x))
            for (slong k = 0; k < width; k++)
                round_graded_column(s, l, &x, columns[k], k);
    }
    return true;
}

static void answer_faint_parts(const pa_system *s, layer *l, const double *A)
{
    scoped_with(pa_graded_system_clear) pa_graded_system graded = {0};
    l->graded = &graded;
    if (l->problem->count == 1)
        pa_job_expect(s->job, s->progress * (double)(s->n + l->problem->columns));
    if (pa_graded_invert(&graded, s, A))
        pa_for_panels(s, l->problem->columns, answer_graded_panel, l);
    l->graded = NULL;
}

/* Returns whether bounds in norm decide all of a solution. */
static bool solve_in_norm(pa_system *s, layer *l)
{
    const pa_float_problem *q = l->problem;
    return q->divided && l->B && s->n >= NORMWISE_ORDER && pa_system_invert_in_norm(s) &&
           pa_for_panels(s, q->columns, answer_panel, l) && !has_open_columns(s, l, 0, q->columns);
}

static double det_tolerance(const pa_system *s, const pa_float_problem *q)
{
    double entries = (double)(s->height * q->columns + s->parts);
    return pa_power_of_two(-q->format.precision - SPARE_BITS) / entries;
}

static void take_det(const pa_system *s, layer *l, pa_float_det det, double *out)
{
    const pa_float_problem *q = l->problem;
    l->det = det;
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

/* Returns false if the matrix is proved singular and nothing more can be said. */
static bool enclose_layer(pa_system *s, layer *l, const double *A, double *det)
{
    const pa_float_problem *q = l->problem;
    /* The adjugate of a singular matrix takes exact arithmetic anyway. */
    bool is_settled_by_zero = q->divided || !q->columns, is_alone = q->count == 1;
    if (!pa_system_order(s, A))
        return !is_settled_by_zero;
    if (!q->divided && !q->columns && s->n >= BLOCKWISE_ORDER && s->blocks[s->n - 1] > 0) {
        take_det(s, l, pa_det_of_blocks(s, A, det_tolerance(s, q), is_alone), det);
        return true;
    }
    l->gap = gap_of(s);
    bool is_factored = pa_system_factor(s, A);
    if (is_factored && solve_in_norm(s, l))
        return true;
    if (!is_factored || !pa_system_invert(s))
        return !(is_settled_by_zero && pa_running(s->job) && pa_system_is_singular(s, A, is_alone));
    if (!q->divided)
        take_det(s, l, q->known_det ? *q->known_det : pa_enclose_det(s, det_tolerance(s, q)), det);
    if (pa_for_panels(s, q->columns, answer_panel, l) && l->has_faint_parts &&
        has_open_columns(s, l, 0, q->columns))
        answer_faint_parts(s, l, A);
    return true;
}

static void answer_layer(pa_system *s, pa_float_problem *q, slong index)
{
    slong size = s->height * q->columns;
    const double *A = q->A + index * s->height * s->n;
    double *det = q->dets + index * s->parts;
    layer l = {q, q->B ? q->B + index * size : NULL, q->X + index * size, .sharpness = 0x1p-100};
    for (slong e = 0; e < size; e++)
        l.X[e] = NAN;
    det[0] = det[s->parts - 1] = NAN;
    if (!all_finite(A, s->height * s->n) || (l.B && !all_finite(l.B, size)))
        return;
    bool may_be_open = enclose_layer(s, &l, A, det);
    if (!pa_running(s->job))
        return;
    if (may_be_open)
        pa_finish_exactly(s, &(pa_float_problem){1, q->n, q->columns, q->parts, q->divided,
                                                 q->format, A, l.B, .X = l.X, .dets = det});
    else
        det[0] = det[s->parts - 1] = 0;
}

void pa_rounded(pa_job *job, pa_float_problem *q)
{
    double cycles = pa_rounded_cycles(q), each = cycles / (double)q->count;
    pa_job_expect(job, cycles);
    int team = pa_team(job, cycles);
    /* The threads share the matrices or the panels of each, whichever are more. */
    if (team == 1 || q->count <= pa_ceil_div(q->n, PA_LANES)) {
        team = pa_system_team(job, work_in_columns(q), q->parts * q->n);
        scoped_with(pa_system_clear) pa_system s = pa_system_new(job, q->n, q->parts, team, !q->B);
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
