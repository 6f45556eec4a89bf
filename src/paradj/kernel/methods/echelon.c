#include "methods/echelon.h"

#include <string.h>

#include "binary/elimination.h"
#include "elimination/array_rows.h"

static slong report(const pa_pivots *pivots, pa_array *rest, slong *rows, slong *columns, slong n)
{
    memcpy(rows, pivots->rows, (size_t)pivots->rank * sizeof *rows);
    memcpy(columns, pivots->columns, (size_t)pivots->rank * sizeof *columns);
    if (rest) {
        rest->r = pivots->rank, rest->c = n - pivots->rank;
        rest->column_step = rest->item_size, rest->row_step = rest->c * rest->item_size;
    }
    return pivots->rank;
}

static slong in_packed_words(pa_job *job, ulong polynomial, pa_array *rest, slong *rows,
                             slong *columns, const pa_array *A)
{
    scoped_binary_matrix T = pa_binary_matrix_new(job, polynomial, A->r, A->c, 0);
    pa_binary_load(job, &T, 0, A);
    pa_binary_eliminate(job, &T, rest ? PA_FIND_REDUCED_FORM : PA_FIND_PIVOTS);
    if (!pa_running(job))
        return 0;
    slong rank = report(&T.pivots, rest, rows, columns, A->c);
    if (rest)
        pa_binary_store(job, rest, &T, T.pivots.columns + rank, 1);
    return rank;
}

slong pa_echelon_form(pa_job *job, ulong p, ulong polynomial, pa_array *rest, slong *rows,
                      slong *columns, const pa_array *A)
{
    if (A->r == 0 || A->c == 0)
        return 0;
    if (p == 2)
        return in_packed_words(job, polynomial ? polynomial : PA_GF2_POLYNOMIAL, rest, rows,
                               columns, A);
    scoped_owned_echelon T = pa_owned_echelon_new(job, A->r, A->c);
    const double cycles = (double)A->r * (double)A->c * (double)pa_min(A->r, A->c) / 12;
    T.modulus = pa_modulus_of(p);
    pa_echelon_load(job, &T, A);
    if (pa_running(job))
        pa_gauss_jordan(job, &T, rest ? PA_FIND_REDUCED_FORM : PA_FIND_PIVOTS,
                        pa_team(job, cycles / 8));
    if (!pa_running(job))
        return 0;
    slong rank = report(&T.pivots, rest, rows, columns, A->c);
    if (rest)
        pa_echelon_store(job, rest, &T, T.pivots.columns + rank, 1);
    return rank;
}
