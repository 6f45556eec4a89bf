#include "sparse/factors.h"

#include <string.h>

#include "cutoffs.h"
#include "lifting/solver.h"

/* Inverts the rows that the pivoting has left, and appends their pivots. */
static void invert_rest(pa_job *job, pa_factors *f, const pa_pivoting *p)
{
    const slong width = f->n - p->rank, height = width - p->dependent;
    const slong *rows = p->rows + p->rank + p->dependent, *columns = p->columns + p->rank;
    if (height == 0)
        return;
    scoped_owned_echelon rest = pa_owned_echelon_new(job, height, width);
    scoped slong *place = pa_alloc(job, f->n, sizeof *place);
    if (!pa_running(job))
        return;
    memset(rest.entries, 0, (size_t)pa_padded_size(height, width) * sizeof *rest.entries);
    for (slong j = 0; j < width; j++)
        place[columns[j]] = j;
    for (slong i = 0; i < height; i++) {
        const pa_list *row = p->lists + rows[i];
        for (slong e = row->begin + row->done; e < row->begin + row->length; e++)
            *pa_echelon_at(&rest, i, place[p->pool[e].index]) = p->pool[e].residue;
    }
    rest.modulus = f->modulus;
    pa_gauss_jordan(job, &rest, PA_FIND_INVERSE, pa_team(job, pa_image_cycles(width, 0, true) / 8));
    const slong rank = rest.pivots.rank;
    f->strips = pa_alloc(job, pa_strip_count(rank) * PA_STRIP * rank, sizeof *f->strips);
    if (!pa_running(job))
        return;
    for (slong first = 0; first < rank; first += PA_STRIP)
        pa_pack_inverse(f->strips, &rest, PA_RIGHT, first);
    for (slong i = 0; i < rank; i++)
        f->rows[f->rank++] = rows[rest.pivots.rows[i]];
    for (slong j = 0; j < width; j++)
        f->columns[f->steps + j] = columns[rest.pivots.columns[j]];
}

static slong copy_nonzero(pa_entry *to, slong used, const pa_entry *from, slong count)
{
    for (slong e = 0; e < count; e++)
        if (from[e].residue != 0)
            to[used++] = from[e];
    return used;
}

pa_factors pa_factors_new(pa_job *job, const pa_pivoting *p, slong n, pa_modulus modulus)
{
    pa_factors f = {n,
                    p->rank,
                    p->rank,
                    modulus,
                    .rows = pa_alloc(job, 4 * n + 1, sizeof(slong)),
                    .inverses = pa_alloc(job, p->rank, sizeof(double))};
    if (!pa_running(job))
        return f;
    f.columns = f.rows + n, f.starts = f.rows + 2 * n;
    memcpy(f.rows, p->rows, (size_t)n * sizeof(slong));
    memcpy(f.columns, p->columns, (size_t)n * sizeof(slong));
    invert_rest(job, &f, p);

    slong size = 0, used = f.starts[0] = 0;
    for (slong k = 0; k < f.rank; k++)
        size += k < f.steps ? p->lists[f.rows[k]].length : p->lists[f.rows[k]].done;
    f.entries = pa_alloc(job, size, sizeof *f.entries);
    for (slong k = 0; k < f.rank && pa_running(job); k++) {
        const pa_list *row = p->lists + f.rows[k];
        const pa_entry *pivot = p->pool + row->begin + row->done;
        f.starts[2 * k + 1] = used = copy_nonzero(f.entries, used, pivot - row->done, row->done);
        if (k < f.steps) {
            f.inverses[k] = pa_invmod(pivot->residue, modulus);
            used = copy_nonzero(f.entries, used, pivot + 1, row->length - row->done - 1);
        }
        f.starts[2 * k + 2] = used;
    }
    return f;
}

void pa_factors_clear(pa_factors *f)
{
    pa_free(f->rows);
    pa_free(f->entries);
    pa_free(f->inverses);
    pa_free(f->strips);
}

slong pa_factors_scratch(const pa_factors *f)
{
    return pa_strip_count(f->rank - f->steps) * PA_STRIP;
}

/* Returns the residue of `sum` less the product of x with one part of a row. A residue and
 * PA_MAX_DEPTH products of residues add up exactly, in any order. */
static inline double less_product(const pa_factors *f, double sum, slong part, const double *x)
{
    const pa_entry *entry = f->entries + f->starts[part], *end = f->entries + f->starts[part + 1];
    while (entry < end) {
        const pa_entry *stop = entry + pa_min(end - entry, PA_MAX_DEPTH);
        double sums[4] = {sum, 0, 0, 0};
        for (; stop - entry >= 4; entry += 4)
            for (int k = 0; k < 4; k++)
                sums[k] -= entry[k].residue * x[entry[k].index];
        for (; entry < stop; entry++)
            sums[0] -= entry->residue * x[entry->index];
        sum = pa_reduce((sums[0] + sums[1]) + (sums[2] + sums[3]), f->modulus);
    }
    return sum;
}

void pa_factors_solve(const pa_factors *f, double *x, const double *b, slong *sums,
                      double *residues)
{
    const pa_modulus m = f->modulus;
    const slong steps = f->steps, order = f->rank - steps;
    for (slong k = 0; k < steps; k++)
        x[f->columns[k]] = pa_mulmod(less_product(f, b[f->rows[k]], 2 * k, x), f->inverses[k], m);

    for (slong k = steps; k < f->rank; k++)
        residues[k - steps] = less_product(f, b[f->rows[k]], 2 * k, x);
    memset(sums, 0, (size_t)pa_factors_scratch(f) * sizeof *sums);
    for (slong j = 0; j < order; j += PA_STRIP)
        pa_vector->apply(sums + j, residues, f->strips + j * order, order);
    pa_vector->word_residues(residues, sums, order, 1, m);
    for (slong k = steps; k < f->rank; k++)
        x[f->columns[k]] = residues[k - steps];

    for (slong k = steps - 1; k >= 0; k--) {
        double *unknown = x + f->columns[k];
        *unknown = pa_reduce(*unknown + less_product(f, 0, 2 * k + 1, x) * f->inverses[k], m);
    }
}
