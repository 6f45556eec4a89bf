/* With E = ε·I and det = Σ c[k]·x^k, the coefficients of the adjugate are
 *
 *     X[k-1] = ε·(c[k]·I - A·X[k]),   X[n] = 0.
 *
 * A is short, so it multiplies each digit of X exactly, and nothing needs to be reconstructed.
 * A panel of columns runs through all the powers on its own.
 */
#include "pencil/horner.h"

#include <string.h>

#include "base/heap.h"
#include "stages/output.h"
#include "vector/digits.h"

enum {
    /* Digits are at most 2^23, so such a row of A, a digit of c and a carry stay below 2^53. */
    MAX_ROW_SUM = (1 << 30) - (1 << 8),
    /* The digits that a product can add, with the sign. */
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

/* For one coefficient. */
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

typedef struct {
    pa_job *job;
    slong n, sign, room; /* no number has more than `room` digits, those of a product included */
    const double *A;
    const slong *bits;
    const fmpz *det;
    pa_output out;
} plan;

/* What one thread works in. X has a panel of n rows for each of its `length` digits. */
typedef struct {
    double *X, *next, *sums, *c;
    slong length;
    uint32_t *words;
    pa_heap heap;
} workspace;

static workspace workspace_new(const plan *p)
{
    return (workspace){
        .X = pa_alloc(p->job, p->room * p->n, ROW_BYTES),
        .next = pa_alloc(p->job, p->room * p->n, ROW_BYTES),
        .sums = pa_alloc(p->job, p->room * BAND, ROW_BYTES),
        .c = pa_alloc(p->job, p->room, sizeof(double)),
        .words = pa_alloc(p->job, (p->room + 1) * PA_LANES, sizeof(uint32_t)),
    };
}

static void workspace_clear(workspace *w)
{
    pa_free(w->X);
    pa_free(w->next);
    pa_free(w->sums);
    pa_free(w->c);
    pa_free(w->words);
}

static void store_row(const plan *p, workspace *w, const double *sums, slong count, slong i,
                      slong first, slong power)
{
    unsigned negative = pa_vector->carry(w->words, sums, count, 32);
    for (slong lane = 0; lane < pa_min(PA_LANES, p->n - first); lane++) {
        const uint32_t *words = w->words + lane;
        slong used = pa_ceil_div(count * PA_DIGIT_BITS, 32);
        while (used > 0 && words[(used - 1) * PA_LANES] == 0)
            used--;
        pa_output_store(&p->out, i * p->n + first + lane, power, words, used, negative >> lane & 1);
    }
}

static bool all_zero(const double *x, slong count)
{
    for (slong k = 0; k < count; k++)
        if (x[k] != 0)
            return false;
    return true;
}

/* From X[power + 1] to X[power], in the panel that starts at column `first`. */
static void step(const plan *p, workspace *w, slong first, slong power)
{
    const fmpz *c = p->det + power + 1;
    slong n = p->n, panel = n * PA_LANES, c_length = pa_digit_count(fmpz_bits(c));
    slong count = pa_max(w->length, c_length) + GROWTH, row_size = count * PA_LANES;
    pa_digits(w->c, 1, c_length, c);
    pa_heap_expect(&w->heap, pa_integer_bytes((double)panel, (double)p->bits[power]));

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
            store_row(p, w, sums, count, i, first, power);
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
    slong n = P->n, sign = *P->E.part->entries, longest = 0;
    double bytes = 0;
    for (slong k = 0; k <= n; k++) {
        longest = pa_max(longest, bits[k]);
        bytes += pa_integer_bytes((double)(n * n), (double)bits[k]);
    }
    scoped double *A = pa_alloc(job, pa_size_of(P->A.reducer->digits), 1);
    if (!pa_job_book(job, bytes))
        return;
    for (size_t e = 0; e < pa_size_of(A) / sizeof *A; e++)
        A[e] = (double)-sign * P->A.reducer->digits[e];

    plan p = {job,
              n,
              sign,
              pa_digit_count(longest) + GROWTH,
              A,
              bits,
              fmpz_mat_entry(C, n * n, 0),
              pa_output_to(C)};
    int team = pa_team(job, pa_horner_cycles(P, bits));
    PA_PARALLEL(team)
    {
        scoped_with(workspace_clear) workspace w = workspace_new(&p);
        w.heap.expected = bytes / team;
        PA_SHARED_FOR
        for (slong first = 0; first < n; first += PA_LANES) {
            w.length = 0;
            for (slong power = n - 1; power >= 0 && pa_running(job); power--)
                step(&p, &w, first, power);
        }
    }
}
