/* Chinese remaindering as a linear combination (see scheme.h). With P the product of the primes
 * and M = m·P, an entry is a sum of two kinds of terms:
 *
 *     the k-th chunk of v[j]                 times  P·(2^(chunk_bits·k)·u[i]·R/(w·P) mod m),
 *     the images modulo a group of primes G  times  M/G.
 *
 * Lanes run along j, so the weights of the first kind are made once for each row.
 */
#include "remaindering/reconstruct.h"

#include <string.h>

#include "base/heap.h"
#include "base/matrix.h"
#include "cutoffs.h"
#include "remaindering/scheme.h"

typedef struct {
    pa_job *job;
    const pa_output *out;
    const pa_congruences *X;
    fmpz_t P, M;
    pa_scheme *scheme;
    void *weights;

    fmpz_t row_factor;     /* R/(w·P) mod m, times the radix of the last chunk */
    double *image_factors; /* R/(M/p) mod p */

    _Atomic slong longest;
} plan;

static void plan_clear(plan *p)
{
    fmpz_zero(p->P);
    fmpz_zero(p->M);
    fmpz_zero(p->row_factor);
    if (p->scheme)
        p->scheme->clear(p->scheme);
    pa_free(p->scheme);
    pa_free(p->weights);
    pa_free(p->image_factors);
}

static slong panel_count(const plan *p)
{
    return pa_ceil_div(p->out->matrix->c, PA_LANES);
}

static void prepare_group(plan *p, slong group, const fmpz *R, const fmpz *divisor)
{
    const pa_scheme *s = p->scheme;
    slong first = group * s->group, count = pa_primes_in_group(s, group);
    const pa_modulus *moduli = p->X->moduli + first;
    scoped_fmpz G = {0}, weight = {0}, others = {0};
    pa_prime_product(G, moduli, count);
    fmpz_divexact(weight, p->M, G);
    s->set_group(s, p->weights, group, G, weight);

    fmpz_mod(weight, weight, G);
    fmpz_mod(others, divisor, G);
    fmpz_mul(weight, weight, others);
    for (slong k = 0; k < count; k++) {
        pa_modulus m = moduli[k];
        fmpz_divexact_ui(others, G, (ulong)m.p);
        double below = pa_mulmod(pa_residue_of(weight, m), pa_residue_of(others, m), m);
        p->image_factors[first + k] = pa_mulmod(pa_residue_of(R, m), pa_invmod(below, m), m);
    }
}

static void prepare_row_factor(plan *p, const fmpz *divisor)
{
    const pa_scheme *s = p->scheme;
    const pa_rank_one *outer = p->X->rank_one;
    fmpz_mul(p->row_factor, outer->w, p->P);
    fmpz_mul(p->row_factor, p->row_factor, divisor);
    fmpz_invmod(p->row_factor, p->row_factor, outer->m);
    fmpz_mul_2exp(p->row_factor, p->row_factor,
                  (ulong)(s->shift_bits + (s->column_terms - 1) * s->chunk_bits));
    fmpz_mod(p->row_factor, p->row_factor, outer->m);
}

static void prepare(plan *p, const fmpz *divisor)
{
    pa_job *job = p->job;
    const pa_rank_one *outer = p->X->rank_one;
    slong count = p->X->count, columns = p->out->matrix->c;
    pa_prime_product(p->P, p->X->moduli, count);
    fmpz_mul(p->M, p->P, outer ? outer->m : &(fmpz){1});

    slong bits = fmpz_bits(p->M), panels = outer ? panel_count(p) : 0;
    pa_scheme_input in = {job, p->X, p->M, p->out->matrix->r, columns};
    bool is_wide = pa_prefers_wide_digits(bits);
    p->scheme = is_wide ? pa_wide_scheme(in) : pa_narrow_scheme(in);
    const pa_scheme *s = p->scheme;
    if (!s)
        return;
    p->weights = pa_alloc_zeros(job, s->weights_size, sizeof(ulong));
    p->image_factors = pa_alloc(job, count, sizeof(double));

    scoped_fmpz R = {1};
    fmpz_mul_2exp(R, R, (ulong)s->shift_bits);
    PA_PARALLEL_FOR(pa_team(job, 1000 * (double)count + (double)(panels * PA_LANES * bits)))
    for (slong task = -1; task < s->groups + panels; task++) {
        if (!pa_running(job))
            continue;
        if (task >= s->groups) {
            s->cut_columns(s, task - s->groups);
        } else if (task >= 0) {
            prepare_group(p, task, R, divisor);
        } else if (outer) {
            prepare_row_factor(p, divisor);
        }
    }
    if (pa_running(job) && !outer)
        s->finish(s, p->weights);
}

/* Each thread has a workspace. It holds weights of its own only if they change with the row. */
typedef struct {
    pa_scheme_work work;
    void *own_weights;
    pa_heap heap;
} workspace;

static workspace workspace_new(const plan *p)
{
    const pa_scheme *s = p->scheme;
    void *own = p->X->rank_one ? pa_alloc(p->job, s->weights_size, sizeof(ulong)) : NULL;
    if (own)
        memcpy(own, p->weights, (size_t)s->weights_size * sizeof(ulong));
    pa_scheme_work work = {
        .weights = own ? own : p->weights,
        .scratch = pa_alloc(p->job, s->scratch_size, sizeof(ulong)),
        .limbs = pa_alloc(p->job, s->limb_rows * PA_LANES, sizeof(ulong)),
    };
    return (workspace){.work = work, .own_weights = own};
}

static void workspace_clear(workspace *w)
{
    pa_free(w->own_weights);
    pa_free(w->work.scratch);
    pa_free(w->work.limbs);
}

static void set_row_weights(const plan *p, const workspace *w, slong i)
{
    scoped_fmpz last = {0}, wide = {0};
    fmpz_mul(wide, p->X->rank_one->u + i, p->row_factor);
    fmpz_mod(last, wide, p->X->rank_one->m);
    fmpz_mul(wide, last, p->P);
    p->scheme->set_chain(p->scheme, &w->work, wide);
    p->scheme->finish(p->scheme, w->work.weights);
}

/* Rebuilds the entries of row i in `span`, which lies in one batch; returns their length. */
static slong rebuild_batch(const plan *p, const workspace *w, slong i, pa_span span)
{
    const pa_scheme *s = p->scheme;
    pa_span panels = {span.begin / PA_LANES, pa_ceil_div(span.end, PA_LANES)};
    s->combine(s, &w->work, p->image_factors, i, panels);

    slong longest = 0, count = pa_ceil_div(fmpz_bits(p->M), 64);
    for (slong j = span.begin, k = 0; j < span.end; k++) {
        unsigned negative = s->carry(s, &w->work, k);
        for (slong end = pa_min(pa_round_up(j + 1, PA_LANES), span.end); j < end; j++) {
            const ulong *limbs = w->work.limbs + j % PA_LANES;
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
        end = pa_min((j / PA_LANES + p->scheme->batch) * PA_LANES, span.end);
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
    if (!pa_running(job))
        return 0;

    slong rows = out->matrix->r, bits = fmpz_bits(p.M), stored = 0;
    for (slong i = 0; i < rows; i++)
        stored += support_of(&p, i).end - support_of(&p, i).begin;
    int team = pa_team(job, (double)stored * pa_reconstruction_cycles(bits));
    if (!pa_output_prepare(job, out, stored, bits))
        return 0;

    /* A task is a row, or one panel of it when rows are too few to go round. */
    slong cuts = rows < 4 * team && !X->rank_one ? panel_count(&p) : 1;
    slong width = cuts > 1 ? PA_LANES : out->matrix->c;
    PA_PARALLEL(team)
    {
        scoped_with(workspace_clear) workspace w = workspace_new(&p);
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
