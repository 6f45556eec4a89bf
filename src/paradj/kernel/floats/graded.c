#include "floats/graded.h"

#include "floats/refinement.h"

/* A majorant is nearly always found by the second try, which fills the gaps of the first. */
enum { TRIES = 12 };

/* An approximation with an exponent beyond this is replaced by 0, so no sum of them overflows. */
#define WIDEST_EXPONENT ((slong)1 << 40)

static const pa_graded ZERO = {0, PA_ZERO_EXPONENT}, ONE = {1, 0}, UPWARD = {PA_UPWARD, 0};

/* Returns x·2^exponent exactly, for a finite x. */
static inline pa_graded graded(double x, slong exponent)
{
    if (x == 0)
        return ZERO;
    slong shift = pa_exponent_of(x) - 1;
    return (pa_graded){pa_times_power(x, -shift), exponent + shift};
}

static inline pa_graded negated(pa_graded x)
{
    return (pa_graded){-x.mantissa, x.exponent};
}

static inline pa_graded get(const pa_graded_row *row, slong lane)
{
    return (pa_graded){row->mantissa[lane], row->exponent[lane]};
}

static inline void set(pa_graded_row *row, slong lane, pa_graded x)
{
    row->mantissa[lane] = x.mantissa, row->exponent[lane] = x.exponent;
}

static inline bool exceeds(pa_graded x, pa_graded y)
{
    return x.exponent != y.exponent ? x.exponent > y.exponent : fabs(x.mantissa) > fabs(y.mantissa);
}

static void clear_row(pa_graded_row *row)
{
    for (int k = 0; k < PA_LANES; k++)
        set(row, k, ZERO);
}

static void find_spans(pa_graded_matrix *M, slong m)
{
    for (slong i = 0; i < m; i++) {
        const pa_graded *row = M->entries + i * m;
        slong begin = 0, end = m;
        while (begin < end && row[begin].mantissa == 0)
            begin++;
        while (begin < end && row[end - 1].mantissa == 0)
            end--;
        M->begins[i] = begin, M->ends[i] = end;
    }
}

/* Sets out = (out + M[i, begin:end]·panel[begin:end])·factor. */
static void add_row(pa_graded_row *out, const pa_graded_matrix *M, slong m, slong i, slong begin,
                    slong end, const pa_graded_row *panel, const pa_graded *factor)
{
    begin = pa_max(begin, M->begins[i]), end = pa_min(end, M->ends[i]);
    pa_vector->graded_product(out, M->entries + i * m + begin, panel + begin, end - begin, factor);
}

/* Sets the block of entry (i, j) from its parts, with `twist` as in pa_set_entry. */
static void set_entry(const pa_system *s, pa_graded_matrix *M, slong i, slong j,
                      const pa_graded z[2], double twist)
{
    pa_graded *upper = M->entries + s->parts * (i * s->height + j);
    upper[0] = z[0];
    if (s->parts == 2) {
        upper[1] = (pa_graded){twist * z[1].mantissa, z[1].exponent};
        upper[s->height] = z[1], upper[s->height + 1] = z[0];
    }
}

static void load(pa_graded_system *g, const double *A)
{
    const pa_system *s = g->system;
    for (slong i = 0; i < s->n; i++)
        for (slong j = 0, r = s->rows[i]; j < s->n; j++) {
            slong c = s->columns[j], exponent = s->row_exponents[r] + s->column_exponents[c];
            pa_graded z[2] = {ZERO, ZERO};
            for (int t = 0; t < s->parts; t++)
                z[t] = graded(-A[(r * s->n + c) * s->parts + t], -exponent);
            set_entry(s, &g->minus_A, i, j, z, -1);
        }
    find_spans(&g->minus_A, s->height);
}

#define EXCHANGE(x, y)                                                                             \
    do {                                                                                           \
        __typeof__(x) kept = (x);                                                                  \
        (x) = (y), (y) = kept;                                                                     \
    } while (0)

/* Clears column j of a panel below the diagonal, with a pivot from its own diagonal block. */
static bool eliminate(pa_graded_system *g, pa_graded_row *panel, slong j)
{
    const pa_system *s = g->system;
    pa_graded_matrix *F = &g->factors;
    slong m = s->height, lane = j % PA_LANES, best = j;
    for (slong i = j; i < m && s->blocks[i / s->parts] == s->blocks[j / s->parts]; i++)
        if (exceeds(get(panel + i, lane), get(panel + best, lane)))
            best = i;
    EXCHANGE(panel[j], panel[best]);
    EXCHANGE(g->order[j], g->order[best]);
    EXCHANGE(F->begins[j], F->begins[best]);
    for (slong k = 0; k < j; k++)
        EXCHANGE(F->entries[j * m + k], F->entries[best * m + k]);

    pa_graded pivot = get(panel + j, lane);
    if (pivot.mantissa == 0)
        return false;
    g->reciprocals[j] = graded(1 / pivot.mantissa, -pivot.exponent);
    F->entries[j * m + j] = ZERO;
    for (slong i = 0; i < j; i++)
        F->entries[i * m + j] = negated(get(panel + i, lane));
    for (slong i = j + 1; i < m; i++) {
        pa_graded x = get(panel + i, lane), *multiplier = F->entries + i * m + j;
        *multiplier = graded(-x.mantissa / pivot.mantissa, x.exponent - pivot.exponent);
        if (x.mantissa != 0) {
            F->begins[i] = pa_min(F->begins[i], j);
            pa_vector->graded_product(panel + i, multiplier, panel + j, 1, &ONE);
        }
    }
    return true;
}

/* Finds L·U a panel at a time. No proof rests on its accuracy. */
static bool factor(pa_graded_system *g, pa_graded_row *panel)
{
    const pa_system *s = g->system;
    slong m = s->height;
    for (slong i = 0; i < m; i++)
        g->order[i] = i, g->factors.begins[i] = g->factors.ends[i] = m;
    for (slong first = 0; first < m; first += PA_LANES) {
        slong width = pa_min(PA_LANES, m - first);
        for (slong i = 0; i < m; i++) {
            clear_row(panel + i);
            for (slong k = 0; k < width; k++)
                set(panel + i, k, negated(g->minus_A.entries[g->order[i] * m + first + k]));
            add_row(panel + i, &g->factors, m, i, 0, pa_min(i, first), panel, &ONE);
        }
        for (slong j = first; j < first + width; j++)
            if (s->job->status != PA_OK || !eliminate(g, panel, j))
                return false;
    }
    find_spans(&g->factors, m);
    return true;
}

/* Solves for the residuals into x->spare, and takes A times that from them. */
static void correct(const pa_graded_system *g, pa_graded_refinement *x)
{
    slong m = g->system->height;
    pa_graded_row *Y = x->spare;
    for (slong i = 0; i < m; i++) {
        const pa_graded_sums *r = x->residuals + g->order[i];
        for (int k = 0; k < PA_LANES; k++)
            set(Y + i, k, graded(r->sums.high[k], r->exponents[k]));
        add_row(Y + i, &g->factors, m, i, 0, i, Y, &ONE);
    }
    for (slong i = m - 1; i >= 0; i--) {
        add_row(Y + i, &g->factors, m, i, i + 1, m, Y, g->reciprocals + i);
        for (int k = 0; k < PA_LANES; k++)
            if (Y[i].exponent[k] < -WIDEST_EXPONENT || Y[i].exponent[k] > WIDEST_EXPONENT)
                set(Y + i, k, ZERO);
    }
    for (slong i = 0; i < m; i++) {
        slong begin = g->minus_A.begins[i];
        pa_vector->graded_triple_product(&x->residuals[i].sums, x->residuals[i].exponents,
                                         g->minus_A.entries + i * m + begin, Y + begin,
                                         g->minus_A.ends[i] - begin);
    }
}

static inline pa_graded residual_bound(const pa_graded_sums *r, slong lane)
{
    return graded(pa_sum_bound(&r->sums, (int)lane) * PA_UPWARD, r->exponents[lane]);
}

static bool invert_panel(const pa_system *s, void *context, slong first, slong width,
                         double *unused)
{
    (void)unused;
    pa_graded_system *g = context;
    scoped_with(pa_graded_refinement_clear) pa_graded_refinement x = pa_graded_refinement_new(s);
    if (s->job->status != PA_OK)
        return false;
    for (slong k = 0; k < width; k++)
        pa_graded_set_right(&x, s->parts * (first + k), k, 1, 0);
    correct(g, &x);
    for (slong i = 0; i < s->n; i++)
        for (slong k = 0; k < width; k++) {
            pa_graded entry[2] = {ZERO, ZERO}, residual[2] = {ZERO, ZERO};
            for (int t = 0; t < s->parts; t++) {
                entry[t] = get(x.spare + s->parts * i + t, k);
                entry[t].mantissa = fabs(entry[t].mantissa);
                residual[t] = residual_bound(x.residuals + s->parts * i + t, k);
            }
            set_entry(s, &g->abs_C, i, first + k, entry, 1);
            set_entry(s, &g->E, i, first + k, residual, 1);
        }
    return true;
}

bool pa_graded_invert(pa_graded_system *g, const pa_system *s, const double *A)
{
    slong m = s->height;
    *g = (pa_graded_system){.system = s,
                            .reciprocals = pa_alloc(s->job, m + 4 * m * m, sizeof(pa_graded)),
                            .order = pa_alloc(s->job, 9 * m, sizeof(slong))};
    scoped pa_graded_row *panel = pa_alloc(s->job, m, sizeof *panel);
    if (!pa_running(s->job))
        return false;
    pa_graded_matrix *matrices[] = {&g->minus_A, &g->factors, &g->abs_C, &g->E};
    for (slong k = 0; k < 4; k++) {
        slong *spans = g->order + (2 * k + 1) * m;
        *matrices[k] = (pa_graded_matrix){g->reciprocals + m + k * m * m, spans, spans + m};
    }
    load(g, A);
    if (!factor(g, panel) || !pa_for_panels(s, s->n, invert_panel, g))
        return false;
    find_spans(&g->abs_C, m);
    find_spans(&g->E, m);
    return true;
}

void pa_graded_system_clear(pa_graded_system *g)
{
    pa_free(g->reciprocals);
    pa_free(g->order);
}

pa_graded_refinement pa_graded_refinement_new(const pa_system *s)
{
    pa_graded_refinement x = {.residuals = pa_alloc(s->job, s->height, sizeof *x.residuals),
                              .sums = pa_alloc(s->job, s->step, sizeof *x.sums),
                              .errors = pa_alloc(s->job, s->height, sizeof *x.errors),
                              .spare = pa_alloc(s->job, s->height, sizeof *x.spare),
                              .residual = INFINITY};
    for (slong i = 0; i < s->height && x.residuals && x.sums; i++) {
        x.residuals[i] = (pa_graded_sums){0};
        for (int k = 0; k < PA_LANES; k++) {
            x.residuals[i].exponents[k] = PA_ZERO_EXPONENT;
            x.sums[i * PA_LANES + k] = (pa_graded_ball){.exponent = PA_ZERO_EXPONENT};
        }
    }
    return x;
}

void pa_graded_refinement_clear(pa_graded_refinement *x)
{
    pa_free(x->residuals);
    pa_free(x->sums);
    pa_free(x->errors);
    pa_free(x->spare);
}

void pa_graded_set_right(pa_graded_refinement *x, slong i, slong lane, double value, slong exponent)
{
    pa_graded b = graded(value, exponent);
    x->residuals[i].sums.high[lane] = b.mantissa, x->residuals[i].exponents[lane] = b.exponent;
}

/* Every word is below 2^100, so one whose power is cut off falls below the floor anyway. */
pa_ball pa_graded_in_units(pa_graded_ball x, slong exponent)
{
    double power = pa_power_of_two(pa_max(x.exponent - exponent, -PA_GRADED_DEPTH - 100));
    double words[] = {x.value.high, x.value.low, x.value.radius}, lost = 0;
    for (int k = 0; k < 3; k++)
        if (words[k] != 0 && fabs(words[k] *= power) < PA_GRADED_FLOOR)
            words[k] = 0, lost += PA_GRADED_FLOOR;
    return (pa_ball){words[0], words[1], (words[2] + lost) * PA_UPWARD};
}

static inline pa_graded_ball ball_sum(pa_graded_ball x, pa_graded_ball y)
{
    slong top = pa_max(x.exponent, y.exponent);
    return (pa_graded_ball){pa_ball_add(pa_graded_in_units(x, top), pa_graded_in_units(y, top)),
                            top};
}

bool pa_graded_refine(const pa_graded_system *g, pa_graded_refinement *x)
{
    correct(g, x);
    double before = x->residual;
    x->residual = 0;
    for (slong i = 0, e = 0; i < g->system->height; i++)
        for (int k = 0; k < PA_LANES; k++, e++) {
            pa_graded y = get(x->spare + i, k);
            x->sums[e] = ball_sum(x->sums[e], (pa_graded_ball){{y.mantissa, 0, 0}, y.exponent});
            x->residual += pa_sum_bound(&x->residuals[i].sums, k);
        }
    return x->residual < before / PA_LEAST_GAIN && g->system->job->status == PA_OK;
}

/* Sets N ≥ |residuals| + E·trial, and returns whether N ≤ trial. */
static bool try_majorant(const pa_graded_system *g, const pa_graded_refinement *x, pa_graded_row *N,
                         const pa_graded_row *trial)
{
    slong m = g->system->height;
    bool holds = true;
    for (slong i = 0; i < m; i++) {
        for (int k = 0; k < PA_LANES; k++)
            set(N + i, k, residual_bound(x->residuals + i, k));
        add_row(N + i, &g->E, m, i, 0, m, trial, &UPWARD);
        for (int k = 0; k < PA_LANES; k++)
            holds &= !exceeds(get(N + i, k), get(trial + i, k));
    }
    return holds;
}

static inline pa_graded doubled(pa_graded x)
{
    return (pa_graded){x.mantissa, x.exponent + (x.mantissa != 0)};
}

/* From |residuals| + E·N ≤ N follows |A⁻¹·residuals| ≤ |C|·N. */
bool pa_graded_bound(const pa_graded_system *g, pa_graded_refinement *x)
{
    slong m = g->system->height;
    pa_graded_row *N = x->spare, *trial = x->errors;
    for (int tries = 0; tries < TRIES && g->system->job->status == PA_OK; tries++) {
        for (slong i = 0; i < m; i++)
            for (int k = 0; k < PA_LANES; k++)
                set(trial + i, k,
                    doubled(tries ? get(N + i, k) : residual_bound(x->residuals + i, k)));
        if (!try_majorant(g, x, N, trial))
            continue;
        for (slong i = 0; i < m; i++) {
            clear_row(x->errors + i);
            add_row(x->errors + i, &g->abs_C, m, i, 0, m, N, &UPWARD);
        }
        return true;
    }
    return false;
}

pa_graded_ball pa_graded_enclosure(const pa_graded_refinement *x, slong i, slong lane)
{
    pa_graded error = get(x->errors + i, lane);
    return ball_sum(x->sums[i * PA_LANES + lane],
                    (pa_graded_ball){{0, 0, error.mantissa}, error.exponent});
}
