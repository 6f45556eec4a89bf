/* Elimination a pivot at a time, on sums that are reduced only in the pivot's row and column. */
#include "moduli/elimination.h"

#include "moduli/costs.h"

pa_elimination pa_elimination_new(pa_job *job, const pa_zmod *ring, pa_residues tableau,
                                  slong width, pa_extent extent)
{
    pa_elimination E = {job, ring, tableau, width, .extent = extent};
    E.rows = pa_alloc(job, tableau.r + tableau.c, sizeof(slong));
    E.minor = pa_alloc_zeros(job, ring->size, sizeof(ulong));
    if (!E.rows || !E.minor)
        return E;
    E.columns = E.rows + tableau.r;
    for (slong i = 0; i < tableau.r; i++)
        E.rows[i] = i;
    for (slong j = 0; j < tableau.c; j++)
        E.columns[j] = j;
    E.minor[0] = 1;
    return E;
}

void pa_elimination_clear(pa_elimination *E)
{
    pa_free(E->rows);
    pa_free(E->minor);
}

static void swap_limbs(ulong *x, ulong *y, slong count)
{
    for (slong k = 0; x != y && k < count; k++) {
        ulong held = x[k];
        x[k] = y[k];
        y[k] = held;
    }
}

/* Swaps entry (i, j) to the diagonal. The columns move too, so that those still needed lie
 * together. */
static void move_to_diagonal(pa_elimination *E, const pa_residues *sums, slong i, slong j)
{
    slong k = E->rank;
    swap_limbs(pa_residue_at(sums, i, 0), pa_residue_at(sums, k, 0), sums->c * sums->size);
    for (slong row = 0; j != k && row < sums->r; row++)
        swap_limbs(pa_residue_at(sums, row, j), pa_residue_at(sums, row, k), sums->size);
    fmpz_swap(E->rows + i, E->rows + k);
    fmpz_swap(E->columns + j, E->columns + k);
}

static slong first_row(const pa_elimination *E)
{
    return E->extent == PA_SCHUR_BLOCK ? E->rank : 0;
}

static slong first_column(const pa_elimination *E)
{
    return E->extent == PA_WHOLE_TABLEAU ? 0 : E->rank;
}

/* Clears the column of the newest pivot, whose row is given from the first needed column on. */
static void clear_column(const pa_elimination *E, const pa_residues *sums, const ulong *pivot_row,
                         int part, int parts)
{
    const pa_zmod *ring = E->ring;
    slong k = E->rank - 1, first = first_column(E);
    scoped ulong *scratch = pa_zmod_scratch(E->job, ring);
    scoped ulong *factor = pa_alloc(E->job, ring->size, sizeof *factor);
    for (slong i = first_row(E) + part; i < sums->r && pa_running(E->job); i += parts) {
        if (i == k)
            continue;
        pa_sums_reduce(ring, factor, pa_residue_at(sums, i, k), 1, scratch);
        pa_residue_negate(ring, factor);
        pa_limbs_zero(pa_residue_at(sums, i, k), sums->size);
        pa_sums_addmul(ring, pa_residue_at(sums, i, first), factor, pivot_row, sums->c - first,
                       scratch);
    }
}

/* Takes the next diagonal entry as a pivot. `row` is room for the divided pivot row, in which the
 * inverse of the pivot takes the pivot's place. */
static void exchange(pa_elimination *E, const pa_residues *sums, const ulong *inverse, ulong *row,
                     ulong *scratch)
{
    const pa_zmod *ring = E->ring;
    slong k = E->rank++, first = first_column(E), count = sums->c - first;
    ulong *needed = row + first * ring->size;
    pa_sums_reduce(ring, needed, pa_residue_at(sums, k, first), count, scratch);
    pa_row_scale(ring, needed, inverse, count, scratch);
    pa_limbs_copy(row + k * ring->size, inverse, ring->size);
    pa_sums_set(ring, pa_residue_at(sums, k, first), needed, count);

    double rows = (double)(sums->r - first_row(E));
    int team = pa_team(E->job, pa_scalar_cycles(ring, rows * (double)count, rows));
    PA_IN_PARTS(team, clear_column, E, sums, needed);
}

static void write_back(const pa_elimination *E, const pa_residues *sums, int part, int parts)
{
    scoped ulong *scratch = pa_zmod_scratch(E->job, E->ring);
    for (slong i = first_row(E) + part; i < sums->r && pa_running(E->job); i += parts)
        for (slong j = first_column(E); j < sums->c; j++)
            pa_sums_reduce(E->ring, pa_residue_at(&E->tableau, i, E->columns[j]),
                           pa_residue_at(sums, i, j), 1, scratch);
}

void pa_eliminate_scalars(pa_elimination *E)
{
    pa_job *job = E->job;
    const pa_zmod *ring = E->ring;
    const pa_residues *T = &E->tableau;
    scoped_residues sums = {pa_alloc(job, T->r * T->c * pa_sum_size(ring), sizeof(ulong)), T->r,
                            T->c, T->c, pa_sum_size(ring)};
    scoped ulong *scratch = pa_zmod_scratch(job, ring);
    scoped ulong *row = pa_alloc(job, (T->c + 2) * ring->size, sizeof *row);
    if (!pa_running(job))
        return;
    ulong *pivot = row + T->c * ring->size, *inverse = pivot + ring->size;
    for (slong i = 0; i < T->r; i++)
        pa_sums_set(ring, pa_residue_at(&sums, i, 0), pa_residue_at(T, i, 0), T->c);

    for (slong j = 0; j < E->width; j++) {
        for (slong i = E->rank; i < T->r && pa_running(job); i++) {
            pa_sums_reduce(ring, pivot, pa_residue_at(&sums, i, j), 1, scratch);
            if (pa_residue_invert(ring, inverse, pivot)) {
                pa_row_scale(ring, E->minor, pivot, 1, scratch);
                move_to_diagonal(E, &sums, i, j);
                exchange(E, &sums, inverse, row, scratch);
                break;
            }
        }
        pa_job_advance(job, E->cycles / (double)E->width);
    }
    int team = pa_team(job, pa_scalar_cycles(ring, 0, (double)(T->r * (T->c - first_column(E)))));
    PA_IN_PARTS(team, write_back, E, &sums);
}
