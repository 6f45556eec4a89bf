#include "lifting/solver.h"

#include <math.h>
#include <string.h>

#include "lifting/radix.h"

slong pa_lifting_steps(pa_modulus m, slong bits)
{
    return (slong)(((double)bits + 0.01) / log2(m.p)) + 1;
}

void pa_lifting_modulus(fmpz *modulus, const pa_solver *solver, slong steps)
{
    fmpz_pow_ui(modulus, &(fmpz){(slong)solver->modulus.p}, (ulong)steps);
}

/* This locates the entries of a matrix: entry (k, j) of the strips is at down[k] + across[j]. */
typedef struct {
    const slong *down, *across;
} layout;

void pa_pack_inverse(float *strips, const pa_echelon *echelon, pa_side side, slong first)
{
    const slong rank = echelon->pivots.rank, width = pa_min(PA_STRIP, rank - first);
    float *out = strips + first * rank;
    for (slong k = 0; k < rank; k++, out += PA_STRIP) {
        for (slong j = 0; j < width; j++)
            out[j] = (float)(side == PA_RIGHT ? pa_echelon_entry(echelon, first + j, k)
                                              : pa_echelon_entry(echelon, k, first + j));
        memset(out + width, 0, (size_t)(PA_STRIP - width) * sizeof *out);
    }
}

static void pack_digits(pa_job *job, pa_solver *s, const fmpz *entries, layout from, slong first)
{
    slong digit_size = pa_strip_count(s->n) * PA_STRIP * s->rank;
    slong width = pa_min(PA_STRIP, s->n - first);
    const slong *across = from.across + first;
    float *out = s->digits + first * s->rank;
    if (!pa_running(job))
        return;
    for (slong degree = 0; width < PA_STRIP && degree < s->digit_count; degree++)
        memset(out + degree * digit_size, 0, (size_t)s->rank * PA_STRIP * sizeof *out);
    for (slong k = 0; k < s->rank && job->status == PA_OK; k++, out += PA_STRIP) {
        const fmpz *line = entries + from.down[k];
        for (slong j = 0; s->digit_count == 1 && j < width; j++)
            out[j] = (float)line[across[j]];
        for (slong j = 0; s->digit_count > 1 && j < width; j++)
            pa_to_radix(out + j, digit_size, s->digit_count, line + across[j], (slong)s->modulus.p);
    }
}

pa_solver pa_solver_new(pa_job *job, const fmpz_mat *A, slong entry_bits, const pa_echelon *echelon,
                        pa_side side)
{
    slong n = A->r, rank = echelon->pivots.rank, digit_size = pa_strip_count(n) * PA_STRIP * rank;
    pa_solver s = {.n = n,
                   .rank = rank,
                   .equations = side == PA_RIGHT ? echelon->pivots.rows : echelon->pivots.columns,
                   .unknowns = side == PA_RIGHT ? echelon->pivots.columns : echelon->pivots.rows,
                   .modulus = echelon->modulus,
                   .digit_count = pa_lifting_steps(echelon->modulus, entry_bits + 2)};
    s.inverse = pa_alloc(job, pa_strip_count(rank) * PA_STRIP * rank, sizeof *s.inverse);
    s.digits = pa_alloc(job, s.digit_count * digit_size, sizeof *s.digits);
    scoped slong *places = pa_alloc(job, 2 * n, sizeof *places);
    if (!pa_running(job))
        return s;

    slong *rows = places, *columns = places + n; /* offsets in A */
    for (slong k = 0; k < n; k++)
        rows[k] = echelon->pivots.rows[k] * A->stride, columns[k] = echelon->pivots.columns[k];
    layout from = side == PA_RIGHT ? (layout){columns, rows} : (layout){rows, columns};
    int strips = (int)pa_strip_count(n);
    PA_SIDE_BY_SIDE(pa_pass_team(job, digit_size), k, 2 * strips, {
        slong first = k / 2 * PA_STRIP;
        if (k % 2)
            pack_digits(job, &s, A->entries, from, first);
        else if (first < rank)
            pa_pack_inverse(s.inverse, echelon, side, first);
    });
    return s;
}

void pa_solver_clear(pa_solver *solver)
{
    pa_free(solver->inverse);
    pa_free(solver->digits);
}
