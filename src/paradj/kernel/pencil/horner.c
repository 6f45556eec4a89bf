/* With E = ε·I and det = Σ c[k]·x^k, the coefficients of the adjugate are
 *
 *     X[k-1] = ε·(c[k]·I - A·X[k]),   X[n] = 0.
 *
 * A is short, so it multiplies each digit of X exactly, and nothing needs to be reconstructed.
 * A panel of columns runs through all the powers on its own. Its integers are made afterwards,
 * polynomial by polynomial, so that they lie in memory as they will be read and freed.
 */
#include "pencil/horner.h"

#include <string.h>

#include "base/heap.h"
#include "base/output.h"
#include "vector/digits.h"

enum {
    /* Digits are at most 2^23, so such a row of A, a digit of c and a carry stay below 2^53. */
    MAX_ROW_SUM = (1 << 30) - (1 << 8),
    /* A product with A lengthens a number by at most so many digits, its sign included. */
    GROWTH = 2,
    BAND = 2 * PA_TILE_ROWS,
    ROW_BYTES = PA_LANES * sizeof(double),
};

bool pa_horner_suits(const pa_pencil *P)
{
    const fmpz_mat *A = P->A.part, *E = P->E.part;
    if (P->parts > 1 || P->B.parts || !P->columns || P->A.bits > 30 || !fmpz_is_pm1(E->entries))
        return false;
    for (slong i = 0; i < P->n; i++) {
        slong sum = 0;
        for (slong j = 0; j < P->n; j++) {
            if (*fmpz_mat_entry(E, i, j) != (i == j ? *E->entries : 0))
                return false;
            sum += pa_max(*fmpz_mat_entry(A, i, j), -*fmpz_mat_entry(A, i, j));
        }
        if (sum > MAX_ROW_SUM)
            return false;
    }
    return true;
}

/* Estimates the cycles for one coefficient. */
static double step_cycles(slong n, slong bits)
{
    return 200 + (double)pa_digit_count(bits) * (3 + (double)n / 12);
}

double pa_horner_cycles(const pa_pencil *P, const slong *bits)
{
    double cycles = 0;
    for (slong k = 0; k < P->n; k++)
        cycles += step_cycles(P->n, bits[k]);
    return cycles * (double)(P->n * P->n);
}

double pa_horner_entry_bytes(const pa_pencil *P, const slong *bits)
{
    double bytes = 0;
    for (slong k = 0; k < P->n; k++)
        bytes += pa_integer_bytes(1, (double)bits[k]);
    return bytes;
}

typedef struct {
    pa_job *job;
    slong n, sign, room; /* no number has more than `room` digits, those of a product included */
    const double *A;     /* times -ε */
    const slong *bits;
    const slong *starts; /* of each power, among the records of a row; one more for the end */
    const fmpz *det;
    double entry_bytes;
    pa_output out;
} plan;

/* A record keeps one power of a panel's row until its integers are made. Its first row holds the
 * number of further rows and the signs, and the further rows hold the limbs. */
static slong record_rows(slong bits)
{
    return 1 + pa_ceil_div(bits, 32);
}

/* Each thread has a workspace of its own. X has a panel of n rows for each of its `length`
 * digits. */
typedef struct {
    double *X, *next, *sums, *c;
    slong length;
    ulong *limbs, *records;
    pa_heap heap;
} workspace;

static workspace workspace_new(const plan *p)
{
    return (workspace){
        .X = pa_alloc(p->job, p->room * p->n, ROW_BYTES),
        .next = pa_alloc(p->job, p->room * p->n, ROW_BYTES),
        .sums = pa_alloc(p->job, p->room * BAND, ROW_BYTES),
        .c = pa_alloc(p->job, p->room, sizeof(double)),
        .limbs = pa_alloc(p->job, pa_limb_rows(p->room) * PA_LANES, sizeof(ulong)),
        .records = pa_alloc(p->job, p->n * p->starts[p->n] * PA_LANES, sizeof(ulong)),
    };
}

static void workspace_clear(workspace *w)
{
    pa_free(w->X);
    pa_free(w->next);
    pa_free(w->sums);
    pa_free(w->c);
    pa_free(w->limbs);
    pa_free(w->records);
}

static ulong *record_of(const plan *p, const workspace *w, slong i, slong power)
{
    return w->records + (i * p->starts[p->n] + p->starts[power]) * PA_LANES;
}

static void record_row(const plan *p, workspace *w, const double *sums, slong count, slong i,
                       slong power)
{
    unsigned negative = pa_vector->carry(w->limbs, sums, count);
    slong rows = pa_min(pa_ceil_div(count * PA_DIGIT_BITS, 64), record_rows(p->bits[power]) - 1);
    ulong *record = record_of(p, w, i, power);
    record[0] = (ulong)rows, record[1] = negative;
    memcpy(record + PA_LANES, w->limbs, (size_t)rows * PA_LANES * sizeof *record);
}

static void store_row(const plan *p, workspace *w, slong i, slong first)
{
    pa_heap_expect(&w->heap, PA_LANES * p->entry_bytes);
    for (slong lane = 0; lane < pa_min(PA_LANES, p->n - first); lane++)
        for (slong power = p->n - 1; power >= 0; power--) {
            const ulong *record = record_of(p, w, i, power);
            pa_output_store(&p->out, i * p->n + first + lane, power, record + PA_LANES + lane,
                            (slong)record[0], record[1] >> lane & 1);
        }
}

static bool all_zero(const double *x, slong count)
{
    for (slong k = 0; k < count; k++)
        if (x[k] != 0)
            return false;
    return true;
}

/* Computes X[power] from X[power + 1], in the panel that starts at column `first`. */
static void step(const plan *p, workspace *w, slong first, slong power)
{
    const fmpz *c = p->det + power + 1;
    slong n = p->n, panel = n * PA_LANES, c_length = pa_digit_count(fmpz_bits(c));
    slong count = pa_max(w->length, c_length) + GROWTH, row_size = count * PA_LANES;
    pa_digits(w->c, 1, c_length, c);

    for (slong top = 0; top < n; top += BAND) {
        slong rows = pa_min(BAND, n - top);
        for (slong d = 0; d < w->length; d++)
            pa_vector->product(&(pa_product){.c = w->sums + d * PA_LANES,
                                             .c_step = row_size,
                                             .a = p->A + top * PA_LANES,
                                             .a_step = panel,
                                             .b = w->X + d * panel,
                                             .rows = rows,
                                             .depth = n});
        for (slong i = top; i < top + rows; i++) {
            double *sums = w->sums + (i - top) * row_size;
            memset(sums + w->length * PA_LANES, 0, (size_t)(count - w->length) * ROW_BYTES);
            for (slong d = 0; first <= i && i < first + PA_LANES && d < c_length; d++)
                sums[d * PA_LANES + i - first] += (double)p->sign * w->c[d];
            pa_vector->balance(w->next + i * PA_LANES, panel, sums, count);
            record_row(p, w, sums, count, i, power);
        }
    }

    double *old = w->X;
    w->X = w->next, w->next = old;
    while (count > 0 && all_zero(w->X + (count - 1) * panel, panel))
        count--;
    w->length = count;
    pa_job_advance(p->job, (double)panel * step_cycles(n, p->bits[power]));
}

void pa_horner(pa_job *job, fmpz_mat *C, const pa_pencil *P, const slong *bits)
{
    slong n = P->n, size = n * pa_round_up(n, PA_LANES);
    scoped double *A = pa_alloc(job, size, sizeof *A);
    scoped slong *starts = pa_alloc_zeros(job, n + 2, sizeof *starts);
    if (!pa_running(job))
        return;
    plan p = {.job = job,
              .n = n,
              .sign = *P->E.part->entries,
              .A = A,
              .bits = bits,
              .starts = starts,
              .det = fmpz_mat_entry(C, n * n, 0),
              .entry_bytes = pa_horner_entry_bytes(P, bits),
              .out = pa_output_to(C)};
    for (slong e = 0; e < size; e++)
        A[e] = (double)-p.sign * P->A.reducer->digits[e];
    for (slong k = 0; k <= n; k++) {
        starts[k + 1] = starts[k] + record_rows(bits[k]);
        p.room = pa_max(p.room, pa_digit_count(bits[k]) + GROWTH);
    }

    slong panels = pa_ceil_div(n, PA_LANES);
    int team = pa_team(job, pa_horner_cycles(P, bits));
    PA_PARALLEL(team)
    {
        scoped_with(workspace_clear) workspace w = {0};
        PA_SHARED_FOR
        for (slong panel = 0; panel < panels; panel++) {
            if (!w.X) {
                w = workspace_new(&p);
                w.heap.expected = (double)(n * n) * p.entry_bytes / (double)pa_min(team, panels);
            }
            w.length = 0;
            for (slong power = n - 1; power >= 0 && pa_running(job); power--)
                step(&p, &w, panel * PA_LANES, power);
            for (slong i = 0; i < n && pa_running(job); i++)
                store_row(&p, &w, i, panel * PA_LANES);
        }
    }
}
