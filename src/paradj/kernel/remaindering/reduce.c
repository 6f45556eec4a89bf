#include "remaindering/reduce.h"

#include "base/matrix.h"
#include "base/shares.h"
#include "vector/digits.h"

/* pa_reduce takes entries of up to so many bits whole, whatever the prime. */
enum { SHORT_ENTRY_BITS = 51 };

static slong row_count(const pa_reducer *reducer)
{
    return reducer->n * pa_ceil_div(reducer->columns, PA_LANES);
}

/* Returns the entries of A that make up row `cell` of its panels laid end to end. */
static const fmpz *cell_entries(const fmpz_mat *A, slong cell, slong *count)
{
    slong j = cell / A->r * PA_LANES;
    *count = pa_min(PA_LANES, A->c - j);
    return fmpz_mat_entry(A, cell % A->r, j);
}

static void split_entries(pa_job *job, pa_reducer *reducer, const fmpz_mat *A)
{
    slong cells = row_count(reducer), count;
    slong *starts = reducer->starts = pa_alloc_zeros(job, cells + 1, sizeof(slong));
    if (!starts)
        return;
    for (slong cell = 0; cell < cells; cell++) {
        const fmpz *entries = cell_entries(A, cell, &count);
        starts[cell + 1] = starts[cell] + pa_digit_count(pa_vec_max_bits(entries, count));
    }
    reducer->digits = pa_alloc_zeros(job, starts[cells] * PA_LANES, sizeof(double));
    for (slong cell = 0; cell < cells && pa_running(job); cell++) {
        const fmpz *entries = cell_entries(A, cell, &count);
        for (slong lane = 0; lane < count; lane++)
            pa_digits(reducer->digits + starts[cell] * PA_LANES + lane, PA_LANES,
                      starts[cell + 1] - starts[cell], entries + lane);
    }
}

static void copy_panels(pa_reducer *reducer, const fmpz_mat *A, pa_range panels)
{
    for (slong i = 0; i < A->r; i++) {
        const fmpz *row = fmpz_mat_entry(A, i, 0);
        for (slong j = panels.begin * PA_LANES; j < panels.end * PA_LANES; j++)
            reducer->digits[pa_at(i, j, A->r * PA_LANES)] = j < A->c ? (double)row[j] : 0;
    }
}

pa_reducer pa_reducer_new(pa_job *job, const fmpz_mat *A, slong entry_bits)
{
    slong n = A->r;
    pa_reducer reducer = {.n = n, .columns = A->c};
    if (entry_bits > SHORT_ENTRY_BITS) {
        reducer.longest = pa_digit_count(entry_bits);
        split_entries(job, &reducer, A);
        return reducer;
    }
    reducer.digits = pa_alloc(job, row_count(&reducer) * PA_LANES, sizeof(double));
    int team = pa_pass_team(job, n * A->c);
    slong panels = pa_ceil_div(A->c, PA_LANES); /* so that each thread touches its own pages */
    if (reducer.digits)
        PA_SIDE_BY_SIDE(team, k, team, copy_panels(&reducer, A, pa_share_of(panels, k, team)));
    return reducer;
}

void pa_reducer_clear(pa_reducer *reducer)
{
    pa_free(reducer->digits);
    pa_free(reducer->starts);
    *reducer = (pa_reducer){0};
}

slong pa_reducer_batch(const pa_reducer *reducer)
{
    return reducer->longest ? PA_TILE_ROWS : 1;
}

slong pa_reducer_scratch(const pa_reducer *reducer)
{
    return PA_TILE_ROWS * pa_round_up(reducer->longest, PA_LANES);
}

static void reduce_short_entries(const pa_reducer *reducer, double *out, pa_modulus m,
                                 pa_range cells)
{
    pa_vector->scale(out + cells.begin * PA_LANES, reducer->digits + cells.begin * PA_LANES,
                     cells.end - cells.begin, 1, m);
}

void pa_reducer_share(const pa_reducer *reducer, double *out, pa_modulus m, double *scratch,
                      int team)
{
    if (reducer->longest)
        pa_reducer_run(reducer, out, 0, &m, 1, scratch);
    else
        PA_SIDE_BY_SIDE(
            team, k, team,
            reduce_short_entries(reducer, out, m, pa_share_of(row_count(reducer), k, team)));
}

void pa_reducer_run(const pa_reducer *reducer, double *out, slong step, const pa_modulus *m,
                    slong count, double *scratch)
{
    slong cells = row_count(reducer);
    if (!reducer->longest) {
        for (slong k = 0; k < count; k++)
            reduce_short_entries(reducer, out + k * step, m[k], (pa_range){0, cells});
        return;
    }
    pa_radix_powers(scratch, NULL, m, count, reducer->longest);
    pa_product product = {.c_step = step,
                          .a = scratch,
                          .a_step = count * PA_LANES,
                          .rows = count,
                          .modulus = m,
                          .modulus_step = 1};
    for (slong cell = 0; cell < cells; cell++) {
        product.c = out + cell * PA_LANES;
        product.b = reducer->digits + reducer->starts[cell] * PA_LANES;
        product.depth = reducer->starts[cell + 1] - reducer->starts[cell];
        pa_vector->product(&product);
    }
}
