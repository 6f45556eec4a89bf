#include "sparse/schedule.h"

#include "sparse/costs.h"
#include "vector/digits.h"

static pa_places places_new(pa_job *job, slong rows, slong size)
{
    return (pa_places){pa_alloc_zeros(job, rows + 1, sizeof(slong)),
                       pa_alloc(job, size, sizeof(int32_t))};
}

static slong length_of(const pa_places *table, slong k)
{
    return table->starts[k + 1] - table->starts[k];
}

static slong digits_in(const fmpz *values, slong count)
{
    slong digits = 0;
    for (slong e = 0; e < count; e++)
        digits += pa_digit_count(fmpz_bits(values + e));
    return digits;
}

static void give_entry(pa_schedule *s, slong e, slong place, const fmpz *value)
{
    slong count = pa_digit_count(fmpz_bits(value));
    s->given.places[e] = (int32_t)place;
    pa_digits(s->digits + s->digit_starts[e], 1, count, value);
    s->digit_starts[e + 1] = s->digit_starts[e] + count;
    s->longest = pa_max(s->longest, count);
}

static void list_given(pa_job *job, pa_schedule *s, const slong *rows, const slong *place,
                       const pa_sparse *A, const fmpz_mat *B)
{
    slong size = pa_sparse_size(A) + s->rows * s->width;
    slong digits = digits_in(A->values, pa_sparse_size(A));
    for (slong i = 0; s->width && i < s->n; i++)
        digits += digits_in(fmpz_mat_entry(B, i, 0), s->width);
    s->given = places_new(job, s->rows, size);
    s->digit_starts = pa_alloc_zeros(job, size + 1, sizeof(slong));
    s->digits = pa_alloc(job, digits, sizeof(double));
    for (slong k = 0, next = 0; k < s->rows && pa_running(job); k++) {
        for (slong e = A->pattern.starts[rows[k]]; e < A->pattern.starts[rows[k] + 1]; e++)
            give_entry(s, next++, place[A->pattern.columns[e]], A->values + e);
        for (slong c = 0; c < s->width; c++)
            give_entry(s, next++, s->n + c, fmpz_mat_entry(B, rows[k], c));
        s->given.starts[k + 1] = next;
    }
}

static void list_fill(pa_job *job, pa_schedule *s, const pa_pivoting *p, const slong *place)
{
    slong lower = 0, upper = 0;
    for (slong k = 0; k < s->rows; k++) {
        const pa_list *row = p->lists + p->rows[k];
        lower += row->done, upper += row->length - row->done + s->width;
    }
    s->lower = places_new(job, s->rows, lower);
    s->upper = places_new(job, s->rows, upper);
    lower = upper = 0;
    for (slong k = 0; k < s->rows && pa_running(job); k++) {
        const pa_list *row = p->lists + p->rows[k];
        const pa_entry *entries = p->pool + row->begin;
        for (slong e = 0; e < row->done; e++)
            s->lower.places[lower++] = (int32_t)place[entries[e].index];
        for (slong e = row->done; e < row->length; e++)
            s->upper.places[upper++] = (int32_t)place[entries[e].index];
        for (slong c = 0; c < s->width; c++)
            s->upper.places[upper++] = (int32_t)(s->n + c);
        s->lower.starts[k + 1] = lower, s->upper.starts[k + 1] = upper;
    }
}

/* Lists the rows of each place, and then deals the places back in rising order. */
static void sort_rows(pa_job *job, pa_places *table, slong rows, slong places)
{
    slong size = table->starts[rows];
    scoped slong *ends = pa_alloc_zeros(job, places + 1 + rows, sizeof *ends);
    scoped int32_t *owners = pa_alloc(job, size, sizeof *owners);
    if (!pa_running(job))
        return;
    slong *next = ends + places + 1;
    for (slong e = 0; e < size; e++)
        ends[table->places[e] + 1]++;
    for (slong j = 0; j < places; j++)
        ends[j + 1] += ends[j];
    for (slong k = 0; k < rows; k++)
        for (slong e = next[k] = table->starts[k]; e < table->starts[k + 1]; e++)
            owners[ends[table->places[e]]++] = (int32_t)k;
    for (slong j = 0, e = 0; j < places; j++)
        for (; e < ends[j]; e++)
            table->places[next[owners[e]]++] = (int32_t)j;
}

/* A pivot is inverted where that is cheaper than multiplying the rows below by it, so a narrow band
 * needs no inversions. Returns the cycles of both for a batch. */
static double choose_monic_rows(pa_job *job, pa_schedule *s)
{
    scoped slong *scaled = pa_alloc_zeros(job, s->rows, sizeof *scaled);
    if (!scaled)
        return 0;
    for (slong k = 0; k < s->rows; k++)
        for (slong e = s->lower.starts[k]; e < s->lower.starts[k + 1]; e++)
            scaled[s->lower.places[e]] += s->lower.starts[k + 1] - e + length_of(&s->upper, k);
    slong cycles = 0;
    for (slong k = 0; k < s->rank; k++) {
        slong inversion =
            PA_BATCH_INVERSION_CYCLES + PA_BATCH_SCALING_CYCLES * length_of(&s->upper, k);
        s->is_monic[k] = PA_BATCH_SCALING_CYCLES * scaled[k] > inversion;
        cycles += pa_min(PA_BATCH_SCALING_CYCLES * scaled[k], inversion);
    }
    return (double)cycles;
}

/* How many places after its pivot row k has in common with the start of row k + 1. */
static slong overlap(const pa_schedule *s, slong k)
{
    if (k + 1 >= s->rank || !s->is_monic[k] || !s->is_monic[k + 1])
        return 0;
    const int32_t *row = s->upper.places + s->upper.starts[k] + 1;
    const int32_t *next = s->upper.places + s->upper.starts[k + 1];
    slong count = 0, most = pa_min(next - row, length_of(&s->upper, k + 1));
    while (count < most && row[count] == next[count])
        count++;
    return count;
}

static void find_groups(pa_schedule *s)
{
    for (slong k = 0; k < s->rank; k++)
        s->shared[k] = overlap(s, k);
    for (slong k = 0; k < s->rank; k++) {
        slong shared = s->n + s->width;
        for (slong t = 0; t < PA_GROUP_ROWS - 1 && shared > 0; t++)
            shared = pa_min(shared, s->shared[k + t] - (PA_GROUP_ROWS - 1 - t));
        s->shared[k] = pa_max(shared, 0);
    }
}

static double arithmetic_cycles(const pa_schedule *s)
{
    slong given = s->given.starts[s->rows], lower = s->lower.starts[s->rows];
    slong upper = s->upper.starts[s->rows];
    slong updates = s->digit_starts[given] + s->width * (upper - s->rows * (s->width - 2));
    for (slong e = 0; e < lower; e++)
        updates += length_of(&s->upper, s->lower.places[e]) - 1;
    return (double)(PA_BATCH_UPDATE_CYCLES * updates + PA_BATCH_ROW_CYCLES * s->rows +
                    PA_BATCH_ENTRY_CYCLES * (given + lower + upper));
}

pa_schedule pa_schedule_new(pa_job *job, double *cycles, const pa_pivoting *pivoting,
                            const pa_sparse *A, const fmpz_mat *B)
{
    pa_schedule s = {.n = A->pattern.n,
                     .width = B->c,
                     .rank = pivoting->rank,
                     .rows = pivoting->rank + pivoting->dependent,
                     .longest = 1};
    scoped slong *place = pa_alloc(job, s.n, sizeof *place);
    if (!place)
        return s;
    for (slong k = 0; k < s.n; k++)
        place[pivoting->columns[k]] = k;
    list_given(job, &s, pivoting->rows, place, A, B);
    list_fill(job, &s, pivoting, place);
    s.is_monic = pa_alloc_zeros(job, s.rows, sizeof *s.is_monic);
    s.shared = pa_alloc(job, s.rank, sizeof *s.shared);
    if (!pa_running(job))
        return s;
    sort_rows(job, &s.upper, s.rows, s.n + s.width);
    *cycles = choose_monic_rows(job, &s) + arithmetic_cycles(&s);
    find_groups(&s);
    return s;
}

void pa_schedule_clear(pa_schedule *s)
{
    pa_places *tables[] = {&s->given, &s->lower, &s->upper};
    for (int k = 0; k < 3; k++)
        pa_free(tables[k]->starts), pa_free(tables[k]->places);
    pa_free(s->digit_starts);
    pa_free(s->digits);
    pa_free(s->is_monic);
    pa_free(s->shared);
}
