/* adj(A)·B and det A from the steps of sparse_lu.h, with no division.
 *
 * Let the row operations take B to C, and leave the Schur block S with the rows C' beside it. Let
 * w be the product of the unit pivots with the sign of the permutations, and t(k, l) the product of
 * the t of the steps from k up to l - 1. Then det A = w·t(0, n)·det S, and the unknown of step k is
 * t(0, k)·Z[k]. Here Z = w·adj(S)·C' in the Schur block, and for a pivot row u
 *
 *     Z[k] = -w·det S·t(k + 1, n)·C[k] + Σ u[l]·t(k + 1, l)·Z[l].
 */
#include "moduli/costs.h"
#include "moduli/moduli.h"
#include "moduli/sparse_lu.h"

/* A thread takes so many columns of the right side at a time. */
enum { BAND = 32 };

typedef struct {
    const pa_sparse_lu *lu;
    const pa_residues *B, *C, *X;
    const ulong *weight; /* -w·det S */

    /* With q pivots that are no units, entry q + k of the tree is the k-th of them, and an entry
     * k < q is the product of entries 2k and 2k + 1. So many of them come `before` each step. */
    pa_residues tree;
    slong *before;
} substitution;

static void plant_tree(substitution *s, ulong *scratch)
{
    const pa_sparse_lu *lu = s->lu;
    const slong q = lu->nonunits.length, size = s->tree.size;
    for (slong k = 0; k < q; k++) {
        const ulong *nonunit = pa_record_at(&lu->nonunits, k, size + 1);
        pa_limbs_copy(pa_residue_at(&s->tree, 0, q + k), nonunit + 1, size);
        s->before[*nonunit + 1] = 1;
    }
    for (slong k = 0; k < lu->n; k++)
        s->before[k + 1] += s->before[k];
    for (slong k = q - 1; k > 0 && pa_running(lu->job); k--) {
        ulong *node = pa_residue_at(&s->tree, 0, k), *left = pa_residue_at(&s->tree, 0, 2 * k);
        pa_limbs_copy(node, left, size);
        pa_row_scale(lu->ring, node, left + size, 1, scratch);
    }
}

/* Returns x·t(begin, end), which is x itself or lies in `room`. */
static const ulong *times_pivots(const substitution *s, const ulong *x, slong begin, slong end,
                                 ulong *room, ulong *scratch)
{
    slong low = s->tree.c / 2 + s->before[begin], high = s->tree.c / 2 + s->before[end];
    if (low == high)
        return x;
    pa_limbs_copy(room, x, s->tree.size);
    for (; low < high; low /= 2, high /= 2) {
        if (low % 2)
            pa_row_scale(s->lu->ring, room, pa_residue_at(&s->tree, 0, low++), 1, scratch);
        if (high % 2)
            pa_row_scale(s->lu->ring, room, pa_residue_at(&s->tree, 0, --high), 1, scratch);
    }
    return room;
}

/* Repeats the row operations on B. A row is reduced only when it comes to be a source. */
static void substitute_forward(const substitution *s, int part, int parts)
{
    const pa_sparse_lu *lu = s->lu;
    const pa_zmod *ring = lu->ring;
    const slong columns = s->B->c, end = columns * (part + 1) / parts;
    const slong step = pa_min(BAND, pa_ceil_div(columns, parts)) * pa_sum_size(ring);
    if (columns * part / parts == end)
        return;
    scoped ulong *sums = pa_alloc(lu->job, lu->n * step, sizeof *sums);
    scoped ulong *scratch = pa_zmod_scratch(lu->job, ring);
    for (slong j = columns * part / parts; j < end && pa_running(lu->job); j += BAND) {
        slong count = pa_min(BAND, end - j), reduced = -1;
        for (slong i = 0; i < lu->n; i++)
            pa_sums_set(ring, sums + i * step, pa_residue_at(s->B, i, j), count);
        for (slong k = 0; k < lu->operations.length && lu->job->status == PA_OK; k++) {
            const ulong *operation = pa_record_at(&lu->operations, k, ring->size + 2);
            slong target = (slong)operation[0], source = (slong)operation[1];
            ulong *row = pa_residue_at(s->C, source, j);
            if (source != reduced)
                pa_sums_reduce(ring, row, sums + (reduced = source) * step, count, scratch);
            if (target == source)
                pa_row_scale(ring, row, operation + 2, count, scratch);
            else
                pa_sums_addmul(ring, sums + target * step, operation + 2, row, count, scratch);
        }
        for (slong k = lu->steps; k < lu->n; k++)
            pa_sums_reduce(ring, pa_residue_at(s->C, lu->rows[k], j), sums + lu->rows[k] * step,
                           count, scratch);
    }
}

static void substitute_back(const substitution *s, int part, int parts)
{
    const pa_sparse_lu *lu = s->lu;
    const pa_zmod *ring = lu->ring;
    const slong n = lu->n, j = s->X->c * part / parts, count = s->X->c * (part + 1) / parts - j;
    if (count == 0)
        return;
    scoped ulong *sums = pa_alloc(lu->job, count * pa_sum_size(ring), sizeof *sums);
    scoped ulong *room = pa_alloc_zeros(lu->job, 2 * ring->size, sizeof *room);
    scoped ulong *scratch = pa_zmod_scratch(lu->job, ring);
    for (slong k = lu->steps - 1; k >= 0 && pa_running(lu->job); k--) {
        const pa_records *row = lu->entries + lu->rows[k];
        pa_limbs_zero(sums, count * pa_sum_size(ring));
        pa_sums_addmul(ring, sums, times_pivots(s, s->weight, k + 1, n, room, scratch),
                       pa_residue_at(s->C, lu->rows[k], j), count, scratch);
        for (slong e = 0; e < row->length; e++) {
            const ulong *u = pa_record_at(row, e, ring->size + 1);
            pa_sums_addmul(ring, sums,
                           times_pivots(s, u + 1, k + 1, lu->step_of[*u], room, scratch),
                           pa_residue_at(s->X, (slong)*u, j), count, scratch);
        }
        pa_sums_reduce(ring, pa_residue_at(s->X, lu->columns[k], j), sums, count, scratch);
    }
    for (slong k = 0; k < n && s->tree.c > 0 && pa_running(lu->job); k++) {
        ulong *one = room + ring->size;
        *one = 1;
        pa_row_scale(ring, pa_residue_at(s->X, lu->columns[k], j),
                     times_pivots(s, one, 0, k, room, scratch), count, scratch);
    }
}

/* Z = adj(S)·C', or the quotient, with det S in `det`. */
static bool answer_schur_block(const substitution *s, const pa_residues *Z, ulong *det,
                               bool divided)
{
    const pa_sparse_lu *lu = s->lu;
    scoped_residues S = pa_residues_new(lu->job, lu->ring, Z->r, Z->r);
    scoped_residues Y = pa_residues_new(lu->job, lu->ring, Z->r, Z->c);
    for (slong i = 0; i < S.r && pa_running(lu->job); i++) {
        slong row = lu->rows[lu->steps + i];
        for (slong e = 0; e < lu->entries[row].length; e++) {
            const ulong *entry = pa_record_at(lu->entries + row, e, S.size + 1);
            pa_limbs_copy(pa_residue_at(&S, i, lu->step_of[*entry] - lu->steps), entry + 1, S.size);
        }
        pa_limbs_copy(pa_residue_at(&Y, i, 0), pa_residue_at(s->C, row, 0), Y.c * Y.size);
    }
    return pa_cramer_residues(lu->job, lu->ring, Z, det, &S, &Y, divided);
}

bool pa_sparse_cramer_residues(pa_job *job, const pa_zmod *ring, const pa_residues *X, ulong *det,
                               const pa_sparse *A, bool in_words, const pa_residues *B,
                               bool divided)
{
    const pa_sparse_lu_goal goal = {B->c, .stops_at_zero = divided || B->c == 0};
    scoped_with(pa_sparse_lu_clear) pa_sparse_lu lu;
    if (!pa_sparse_lu_init(&lu, job, ring, A, in_words, goal))
        return !divided;
    /* A pivot that is no unit rules out a quotient, so then only the determinant is wanted. */
    const bool is_refused = divided && lu.nonunits.length > 0;
    const slong n = lu.n, size = ring->size, columns = is_refused ? 0 : B->c;
    scoped_residues C = pa_residues_new(job, ring, n, columns);
    scoped_residues Z = pa_residues_new(job, ring, n - lu.steps, columns);
    scoped_residues tree = pa_residues_new(job, ring, 1, 2 * lu.nonunits.length);
    scoped slong *counts = pa_alloc_zeros(job, n + 1, sizeof *counts);
    scoped ulong *weight = pa_alloc_zeros(job, size, sizeof *weight);
    scoped ulong *scratch = pa_zmod_scratch(job, ring);
    if (!pa_running(job))
        return false;
    substitution s = {&lu, B, &C, X, weight, tree, counts};
    plant_tree(&s, scratch);

    double products = (double)lu.operations.length * (double)columns;
    double cycles = pa_scalar_cycles(ring, products, (double)(n * columns));
    int team = columns > 1 ? pa_team(job, cycles / PA_SHORT_REGIONS) : 1;
    if (columns > 0)
        PA_IN_PARTS(team, substitute_forward, &s);
    bool exists = answer_schur_block(&s, &Z, weight, divided) && !is_refused;
    if (!pa_running(job))
        return false;
    if (pa_permutation_sign(lu.rows, n) != pa_permutation_sign(lu.columns, n))
        pa_residue_negate(ring, lu.units);
    pa_row_scale(ring, weight, lu.units, 1, scratch);
    if (times_pivots(&s, weight, 0, n, det, scratch) != det)
        pa_limbs_copy(det, weight, size);
    if (!exists || columns == 0)
        return exists;

    if (divided) { /* Z is the quotient already, as if w and det S were 1. */
        pa_limbs_zero(weight, size);
        *weight = 1;
    } else {
        pa_residues_scale(job, ring, &Z, lu.units);
    }
    pa_residue_negate(ring, weight);
    for (slong i = 0; i < Z.r; i++)
        pa_limbs_copy(pa_residue_at(X, lu.columns[lu.steps + i], 0), pa_residue_at(&Z, i, 0),
                      columns * size);
    PA_IN_PARTS(team, substitute_back, &s);
    return true;
}
