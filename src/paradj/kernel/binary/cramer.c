/* In characteristic 2 no permutation has a sign. */
#include "binary/cramer.h"

#include "binary/elimination.h"

/* At rank n - 1, the permuted matrix has the adjugate det P·((1/P)·C, 1)·(R/P, 1), which is a
 * column times a row. The last row of T holds R/P, or the product of that row with B. */
static void store_rank_one(pa_job *job, const pa_array *X, const pa_binary_matrix *T,
                           const slong *columns, bool is_adjugate)
{
    const slong last = T->n - 1, free_column = T->pivots.columns[last];
    scoped ulong *row = pa_alloc(job, 2 * X->c, sizeof *row);
    for (slong j = 0; row && j < X->c; j++)
        row[j] =
            is_adjugate && columns[j] == free_column ? 1 : pa_binary_entry(T, last, columns[j]);
    for (slong i = 0; i <= last && pa_running(job); i++) {
        ulong entry = i < last ? pa_binary_entry(T, i, free_column) : 1;
        ulong factor = pa_binary_times(&T->field, T->minor, entry);
        for (slong j = 0; factor > 1 && j < X->c; j++)
            row[X->c + j] = pa_binary_times(&T->field, row[j], factor);
        if (factor)
            pa_array_write_row(X, T->pivots.columns[i], factor > 1 ? row + X->c : row);
    }
}

ulong pa_binary_cramer_packed(pa_job *job, const pa_array *X, pa_binary_matrix *T, bool is_adjugate,
                              bool divided)
{
    pa_binary_eliminate(job, T,
                        is_adjugate ? PA_FIND_INVERSE
                        : X->c      ? PA_FIND_REDUCED_FORM
                                    : PA_FIND_PIVOTS);
    scoped slong *columns = pa_alloc(job, X->c, sizeof *columns);
    if (!pa_running(job))
        return 0;
    for (slong j = 0; j < X->c; j++)
        if (is_adjugate)
            columns[T->pivots.rows[j]] = T->pivots.columns[j];
        else
            columns[j] = T->right + j;
    if (T->pivots.rank == T->n)
        pa_binary_store(job, X, T, columns, divided ? 1 : T->minor);
    else if (T->pivots.rank == T->n - 1 && X->c && !divided)
        store_rank_one(job, X, T, columns, is_adjugate);
    return T->pivots.rank == T->n ? T->minor : 0;
}

ulong pa_binary_cramer(pa_job *job, ulong polynomial, const pa_array *X, const pa_array *A,
                       const pa_array *B, bool divided)
{
    scoped_binary_matrix T = pa_binary_matrix_new(job, polynomial, A->r, A->c, B ? B->c : 0);
    pa_binary_load(job, &T, 0, A);
    if (B)
        pa_binary_load(job, &T, T.right, B);
    return pa_binary_cramer_packed(job, X, &T, !B, divided);
}
