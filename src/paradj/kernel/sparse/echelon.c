#include "sparse/echelon.h"

#include <string.h>

/* A solve adds up one product for each row of the dense block, and the sum must stay below 2^62. */
enum { DENSE_ROWS_LIMIT = 1 << 16 };

bool pa_sparse_factor(pa_job *job, pa_factors *factors, const pa_sparse *A, ulong p,
                      double most_updates)
{
    const slong n = A->pattern.n;
    const pa_pivoting_limits limits = {n, most_updates, .leaves_dense_rest = true};
    scoped_with(pa_pivoting_clear) pa_pivoting pivoting = {0};
    if (!pa_choose_pivots(job, &pivoting, A, pa_modulus_of(p), limits))
        return false;
    if (n - pivoting.rank - pivoting.dependent >= DENSE_ROWS_LIMIT)
        return false;
    *factors = pa_factors_new(job, &pivoting, n, pa_modulus_of(p));
    return pa_running(job);
}

/* Sets b to the negated residues of column j. */
static void load_column(double *b, const pa_sparse *A, slong j, pa_modulus modulus)
{
    const slong *starts = A->pattern.starts, *columns = A->pattern.columns;
    memset(b, 0, (size_t)A->pattern.n * sizeof *b);
    for (slong i = 0; i < A->pattern.n; i++)
        for (slong e = starts[i]; e < starts[i + 1]; e++)
            if (columns[e] == j)
                b[i] = -pa_residue_of(A->values + e, modulus);
}

void pa_sparse_nullspace(pa_job *job, uint32_t *basis, const pa_factors *f, const pa_sparse *A,
                         slong width)
{
    const slong n = f->n, scratch = pa_factors_scratch(f), p = (slong)f->modulus.p;
    const double cycles =
        4 * (double)(n + f->starts[2 * f->rank]) + (double)(scratch * scratch) / 4;
    scoped double *x = pa_alloc_zeros(job, n, sizeof *x), *b = pa_alloc(job, n, sizeof *b);
    scoped double *residues = pa_alloc_zeros(job, scratch, sizeof *residues);
    scoped slong *sums = pa_alloc(job, scratch, sizeof *sums);
    pa_job_expect(job, cycles * (double)(width - f->rank));
    for (slong k = f->rank; k < n && pa_running(job); k++) {
        const slong free = f->columns[k];
        if (free >= width)
            continue;
        load_column(b, A, free, f->modulus);
        pa_factors_solve(f, x, b, sums, residues);
        for (slong j = 0; j < width; j++) /* A residue is at least -p/2 - 2, and so at least -2p. */
            *basis++ = j == free ? 1 : (uint32_t)((slong)x[j] + 2 * p) % (uint32_t)p;
        pa_job_advance(job, cycles);
    }
}
