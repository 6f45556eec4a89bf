#include "elimination/array_rows.h"

#include <string.h>

/* Reads row i as balanced residues, padded with zeros to whole panels. */
static void read_balanced(double *restrict row, ulong *restrict items, const pa_array *A, slong i,
                          int32_t p)
{
    const slong count = A->c;
    pa_array_read_residues(items, A, i, (ulong)p);
    for (slong j = 0; j < count; j++)
        row[j] = (int32_t)items[j] - ((int32_t)items[j] > p / 2 ? p : 0);
    for (slong j = count; j % PA_LANES; j++)
        row[j] = 0;
}

static void load_rows(pa_job *job, const pa_echelon *T, const pa_array *A, pa_range rows)
{
    const slong length = pa_round_up(A->c, PA_LANES);
    scoped double *row = pa_alloc(job, 2 * length, sizeof *row);
    for (slong i = rows.begin; i < rows.end && pa_running(job); i++) {
        read_balanced(row, (ulong *)(row + length), A, i, (int32_t)T->modulus.p);
        for (slong j = 0; j < length; j += PA_LANES)
            memcpy(pa_echelon_at(T, i, j), row + j, PA_LANES * sizeof *row);
    }
}

void pa_echelon_load(pa_job *job, const pa_echelon *T, const pa_array *A)
{
    const int team = pa_pass_team(job, A->r * A->c);
    PA_SIDE_BY_SIDE(team, k, team, load_rows(job, T, A, pa_share_of(A->r, k, team)));
}

static void load_panels(pa_job *job, const pa_echelon *T, slong top, const pa_array *A,
                        pa_range panels)
{
    const slong length = pa_round_up(A->c, PA_LANES);
    scoped double *rows = pa_alloc(job, (PA_LANES + 1) * length, sizeof *rows);
    for (slong panel = panels.begin; panel < panels.end && pa_running(job); panel++) {
        const slong first = panel * PA_LANES, width = pa_min(PA_LANES, A->r - first);
        for (slong lane = 0; lane < width; lane++)
            read_balanced(rows + lane * length, (ulong *)(rows + PA_LANES * length), A,
                          first + lane, (int32_t)T->modulus.p);
        memset(rows + width * length, 0, (size_t)((PA_LANES - width) * length) * sizeof *rows);
        double *to = pa_echelon_at(T, top, first);
        for (slong j = 0; j < A->c; j++, to += PA_LANES)
            for (slong lane = 0; lane < PA_LANES; lane++)
                to[lane] = rows[lane * length + j];
    }
}

void pa_echelon_load_transposed(pa_job *job, const pa_echelon *T, slong top, const pa_array *A)
{
    const int team = pa_pass_team(job, A->r * A->c);
    const slong panels = pa_ceil_div(A->r, PA_LANES);
    PA_SIDE_BY_SIDE(team, k, A->c ? team : 0,
                    load_panels(job, T, top, A, pa_share_of(panels, k, team)));
}

static void store_rows(pa_job *job, const pa_array *X, const pa_echelon *T, const slong *columns,
                       double factor, pa_range rows)
{
    const slong panels = pa_ceil_div(T->n, PA_LANES), count = X->c;
    const int32_t p = (int32_t)T->modulus.p;
    scoped ulong *items = pa_alloc(job, count + panels * PA_LANES / 2, sizeof *items);
    for (slong i = rows.begin; i < rows.end && pa_running(job); i++) {
        float *row = (float *)(items + count);
        pa_vector->scale_to_floats(row, pa_echelon_at(T, i, 0), T->m * PA_LANES, panels, factor,
                                   T->modulus);
        for (slong j = 0; j < count; j++) {
            int32_t x = (int32_t)row[columns[j]];
            items[j] = (uint32_t)(x + (x >> 31 & p));
        }
        pa_array_write_row(X, i, items);
    }
}

void pa_echelon_store(pa_job *job, const pa_array *X, const pa_echelon *T, const slong *columns,
                      double factor)
{
    const int team = pa_pass_team(job, X->r * X->c);
    PA_SIDE_BY_SIDE(team, k, X->c ? team : 0,
                    store_rows(job, X, T, columns, factor, pa_share_of(X->r, k, team)));
}
