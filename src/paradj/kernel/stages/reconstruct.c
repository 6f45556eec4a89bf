/* Chinese remaindering as a linear combination (see combiner.h). With P the product of the primes
 * and M = m·P, an entry is a sum of two kinds of terms:
 *
 *     the k-th chunk of v[j]                 times  P·(2^(24·chunk·k)·u[i]·R/(w·P) mod m),
 *     the images modulo a group of primes G  times  M/G.
 *
 * Lanes run along j, so the weights of the first kind are made once for each row.
 */
#include "stages/reconstruct.h"

#include <string.h>

#include "base/heap.h"
#include "stages/combiner.h"
#include "stages/cutoffs.h"
#include "stages/images.h"

typedef struct {
    pa_job *job;
    const pa_output *out;
    const pa_congruences *X;
    fmpz_t P, M;
    pa_combiner combiner;
    double *weights;

    slong column_terms; /* of the first kind; they come first */
    float *columns;     /* those terms for each panel of columns; they are below 2^24 */
    fmpz_t row_factor;  /* R/(w·P) mod m, times the radix of the last chunk */

    double *image_factors; /* R/(M/p) mod p */
    double *group_factors; /* G/p for each group, modulo the combiner's primes */

    _Atomic slong longest;
} plan;

static void plan_clear(plan *p)
{
    fmpz_zero(p->P);
    fmpz_zero(p->M);
    fmpz_zero(p->row_factor);
    pa_combiner_clear(&p->combiner);
    pa_free(p->weights);
    pa_free(p->columns);
    pa_free(p->image_factors);
    pa_free(p->group_factors);
}

static slong panel_count(const plan *p)
{
    return pa_ceil_div(p->out->matrix->c, PA_LANES);
}

static slong group_size(const pa_combiner *c)
{
    return c->planes * pa_round_up(c->chunk, PA_LANES);
}

static void prepare_group(plan *p, slong group, const fmpz *R, const fmpz *divisor)
{
    const pa_combiner *c = &p->combiner;
    slong first = group * c->chunk, count = pa_min(c->chunk, p->X->count - first);
    const pa_modulus *moduli = p->X->moduli + first;
    scoped_fmpz G = {0}, weight = {0}, others = {0};
    pa_prime_product(G, moduli, count);
    fmpz_divexact(weight, p->M, G);
    pa_weights_set(c, p->weights, p->column_terms + group, weight);

    fmpz_mod(weight, weight, G);
    fmpz_mod(others, divisor, G);
    fmpz_mul(weight, weight, others);
    pa_group_factors(c, p->group_factors + group * group_size(c), G, moduli, count);
    for (slong k = 0; k < count; k++) {
        pa_modulus m = moduli[k];
        fmpz_divexact_ui(others, G, (ulong)m.p);
        double below = pa_mulmod(pa_residue_of(weight, m), pa_residue_of(others, m), m);
        p->image_factors[first + k] = pa_mulmod(pa_residue_of(R, m), pa_invmod(below, m), m);
    }
}

static void prepare_columns(plan *p, slong panel)
{
    const pa_combiner *c = &p->combiner;
    slong digit_count = p->column_terms * c->chunk, plane_step = p->column_terms * PA_LANES;
    scoped double *digits = pa_alloc_zeros(p->job, digit_count * PA_LANES, sizeof *digits);
    scoped double *terms = pa_alloc(p->job, c->planes * plane_step, sizeof *terms);
    if (!digits || !terms)
        return;
    scoped_fmpz reduced = {0};
    for (slong j = panel * PA_LANES; j < pa_min(p->out->matrix->c, (panel + 1) * PA_LANES); j++) {
        fmpz_smod(reduced, p->X->rank_one->v + j, p->X->rank_one->m);
        pa_digits(digits + j % PA_LANES, PA_LANES, digit_count, reduced);
    }
    for (slong k = 0; k < p->column_terms; k++)
        pa_term_set(c, terms + k * PA_LANES, plane_step, c->term_powers,
                    digits + k * c->chunk * PA_LANES, c->chunk, (pa_batch_shape){.panels = 1});
    float *narrow = p->columns + panel * c->planes * plane_step;
    for (slong e = 0; e < c->planes * plane_step; e++)
        narrow[e] = (float)terms[e];
}

static void prepare(plan *p, const fmpz *divisor)
{
    pa_job *job = p->job;
    const pa_rank_one *outer = p->X->rank_one;
    slong count = p->X->count, columns = p->out->matrix->c;
    pa_prime_product(p->P, p->X->moduli, count);
    fmpz_mul(p->M, p->P, outer ? outer->m : &(fmpz){1});

    slong digits = pa_digit_count(fmpz_bits(p->M));
    slong chunk = pa_best_chunk(digits, outer ? columns : columns * p->out->matrix->r);
    slong groups = pa_ceil_div(count, chunk);
    p->column_terms = outer ? pa_ceil_div(pa_digit_count(fmpz_bits(outer->m)), chunk) : 0;
    p->combiner = pa_combiner_new(job, p->M, chunk, p->column_terms + groups);

    const pa_combiner *c = &p->combiner;
    slong panels = outer ? panel_count(p) : 0;
    p->weights = pa_alloc_zeros(job, pa_weights_size(c), sizeof(double));
    p->columns = pa_alloc(job, panels * c->planes * p->column_terms * PA_LANES, sizeof(float));
    p->image_factors = pa_alloc(job, count, sizeof(double));
    p->group_factors = pa_alloc(job, groups * group_size(c), sizeof(double));

    scoped_fmpz R = {1};
    fmpz_mul_2exp(R, R, (ulong)(PA_DIGIT_BITS * pa_combiner_shift(c)));
    PA_PARALLEL_FOR(pa_team(job, 1000 * (double)count + 20 * (double)(panels * PA_LANES * digits)))
    for (slong task = -1; task < groups + panels; task++) {
        if (!pa_running(job))
            continue;
        if (task >= groups) {
            prepare_columns(p, task - groups);
        } else if (task >= 0) {
            prepare_group(p, task, R, divisor);
        } else if (outer) {
            fmpz_mul(p->row_factor, outer->w, p->P);
            fmpz_mul(p->row_factor, p->row_factor, divisor);
            fmpz_invmod(p->row_factor, p->row_factor, outer->m);
            slong shift = pa_combiner_shift(c) + (p->column_terms - 1) * chunk;
            fmpz_mul_2exp(p->row_factor, p->row_factor, (ulong)(PA_DIGIT_BITS * shift));
            fmpz_mod(p->row_factor, p->row_factor, outer->m);
        }
    }
    if (pa_running(job) && !outer)
        pa_weights_finish(c, p->weights);
}

/* What one thread works in. */
typedef struct {
    double *weights, *terms, *gathered, *scratch;
    ulong *limbs, *chain;
    pa_heap heap;
} workspace;

static workspace workspace_new(const plan *p, slong panels)
{
    const pa_combiner *c = &p->combiner;
    workspace w = {
        .weights = pa_alloc(p->job, p->X->rank_one ? pa_weights_size(c) : 0, sizeof(double)),
        .terms = pa_alloc(p->job, panels * pa_terms_size(c), sizeof(double)),
        .gathered = pa_alloc(p->job, panels * p->X->count * PA_LANES, sizeof(double)),
        .scratch = pa_alloc(p->job, panels * pa_combine_scratch(c), sizeof(double)),
        .limbs = pa_alloc(p->job, pa_limb_rows(c->digits) * PA_LANES, sizeof(ulong)),
        .chain = pa_alloc(p->job, pa_chain_scratch(c), sizeof(ulong)),
    };
    if (w.weights)
        memcpy(w.weights, p->weights, pa_size_of(w.weights));
    return w;
}

static void workspace_clear(workspace *w)
{
    pa_free(w->weights);
    pa_free(w->terms);
    pa_free(w->gathered);
    pa_free(w->scratch);
    pa_free(w->limbs);
    pa_free(w->chain);
}

static void set_row_weights(const plan *p, const workspace *w, slong i)
{
    scoped_fmpz last = {0}, wide = {0};
    fmpz_mul(wide, p->X->rank_one->u + i, p->row_factor);
    fmpz_mod(last, wide, p->X->rank_one->m);
    fmpz_mul(wide, last, p->P);
    pa_weights_set_chain(&p->combiner, w->weights, p->column_terms, wide, p->M, w->chain);
    pa_weights_finish(&p->combiner, w->weights);
}

static void set_terms(const plan *p, const workspace *w, slong i, slong first_panel, slong panels)
{
    const pa_combiner *c = &p->combiner;
    const slong plane_step = c->terms * PA_LANES, column_size = p->column_terms * PA_LANES;
    const slong count = p->X->count;
    const pa_batch_shape batch = {panels, count * PA_LANES, pa_terms_size(c)};
    const float *columns = p->columns + first_panel * c->planes * column_size;
    for (slong r = 0; column_size && r < panels * c->planes; r++)
        pa_vector->widen(w->terms + r * plane_step, PA_LANES, columns + r * column_size,
                         p->column_terms);

    double *term = w->terms + column_size;
    for (slong k = 0; k < panels; k++)
        pa_vector->gather(c->chunk == 1 ? term + k * batch.c_step : w->gathered + k * batch.b_step,
                          p->X->images, (i * panel_count(p) + first_panel + k) * PA_LANES,
                          p->image_factors, p->X->moduli, count);
    for (slong first = 0; c->chunk > 1 && first < count; first += c->chunk, term += PA_LANES)
        pa_term_set(c, term, plane_step, p->group_factors + first / c->chunk * group_size(c),
                    w->gathered + first * PA_LANES, pa_min(c->chunk, count - first), batch);
}

/* Rebuilds the entries of row i in `span`, which lies in one batch; returns their length. */
static slong rebuild_batch(const plan *p, const workspace *w, slong i, pa_span span)
{
    const pa_combiner *c = &p->combiner;
    slong first = span.begin / PA_LANES, panels = pa_ceil_div(span.end, PA_LANES) - first;
    set_terms(p, w, i, first, panels);
    const double *sums =
        pa_combine(c, p->X->rank_one ? w->weights : p->weights, w->terms, panels, w->scratch);

    slong longest = 0, count = pa_ceil_div(c->digits * PA_DIGIT_BITS, 64);
    for (slong j = span.begin; j < span.end; sums += pa_combine_scratch(c)) {
        unsigned negative = pa_vector->carry(w->limbs, sums, c->digits);
        for (slong end = pa_min(pa_round_up(j + 1, PA_LANES), span.end); j < end; j++) {
            const ulong *limbs = w->limbs + j % PA_LANES;
            bool is_negative = negative >> j % PA_LANES & 1;
            longest = pa_max(longest, pa_output_store(p->out, i, j, limbs, count, is_negative));
            if (p->X->symmetric && j != i)
                pa_output_store(p->out, j, i, limbs, count, is_negative);
        }
    }
    return longest;
}

static pa_span support_of(const plan *p, slong i)
{
    return p->X->support ? p->X->support[i] : (pa_span){0, p->out->matrix->c};
}

static pa_span columns_to_compute(const plan *p, slong i)
{
    pa_span span = support_of(p, i);
    return (pa_span){span.begin, p->X->symmetric ? i + 1 : span.end};
}

static void rebuild_row(plan *p, workspace *w, slong i, pa_span limits)
{
    pa_span span = columns_to_compute(p, i);
    span = (pa_span){pa_max(span.begin, limits.begin), pa_min(span.end, limits.end)};
    if (span.begin >= span.end || !pa_output_await(p->job, p->out, i))
        return;
    double entries = (double)(span.end - span.begin);
    slong bits = fmpz_bits(p->M);
    if (!p->out->reserve)
        pa_heap_expect(&w->heap, pa_integer_bytes(entries * (1 + p->X->symmetric), (double)bits));
    if (p->X->rank_one)
        set_row_weights(p, w, i);

    slong longest = 0;
    for (slong j = span.begin, end; j < span.end && p->job->status == PA_OK; j = end) {
        end = pa_min((j / PA_LANES + PA_MAX_BATCH) * PA_LANES, span.end);
        longest = pa_max(longest, rebuild_batch(p, w, i, (pa_span){j, end}));
    }
    for (slong seen = p->longest; seen < longest;)
        atomic_compare_exchange_weak(&p->longest, &seen, longest);
    pa_job_advance(p->job, entries * pa_reconstruction_cycles(bits));
}

slong pa_reconstruct_by_products(pa_job *job, pa_output *out, const pa_congruences *X,
                                 const fmpz *divisor)
{
    scoped_with(plan_clear) plan p = {.job = job, .out = out, .X = X};
    prepare(&p, divisor);

    slong rows = out->matrix->r, bits = fmpz_bits(p.M), stored = 0;
    for (slong i = 0; i < rows; i++)
        stored += support_of(&p, i).end - support_of(&p, i).begin;
    int team = pa_team(job, (double)stored * pa_reconstruction_cycles(bits));
    if (!pa_output_prepare(job, out, stored, bits))
        return 0;

    /* A task is a row, or one panel of it when rows are too few to go round. */
    slong cuts = rows < 4 * team && !X->rank_one ? panel_count(&p) : 1;
    slong width = cuts > 1 ? PA_LANES : out->matrix->c;
    slong batch = pa_min(pa_ceil_div(width, PA_LANES), PA_MAX_BATCH);
    PA_PARALLEL(team)
    {
        scoped_with(workspace_clear) workspace w = workspace_new(&p, batch);
        w.heap.expected = pa_integer_bytes((double)stored / team, (double)bits);
        if (pa_thread_index() == 0)
            pa_output_reserve(job, out, bits);
        PA_SHARED_FOR
        for (slong task = 0; task < rows * cuts; task++)
            rebuild_row(&p, &w, task / cuts,
                        (pa_span){task % cuts * width, (task % cuts + 1) * width});
    }
    return p.longest;
}
