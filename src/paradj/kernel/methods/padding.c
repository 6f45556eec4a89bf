/* The recursion at any order. diag(A, I) has the determinant of A, and adj A in its corner. */
#include "methods/methods.h"

slong pa_padded_order(slong n)
{
    slong order = 2;
    while (order < n)
        order *= 2;
    return order;
}

static void pad(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
                bool schur_only)
{
    slong n = A->r, order = pa_padded_order(n);
    if (X && order == n) {
        pa_paradj(job, X, det, A, entry_bits, schur_only);
        return;
    }
    scoped_view padded = pa_mat_new(job, order, order);
    scoped_mat adjugate = pa_mat_new(job, order, order);
    for (slong i = 0; i < order && pa_running(job); i++)
        for (slong j = 0; j < order; j++)
            *fmpz_mat_entry(&padded, i, j) = i < n && j < n ? *fmpz_mat_entry(A, i, j) : i == j;
    pa_paradj(job, &adjugate, det, &padded, entry_bits, schur_only);
    for (slong i = 0; X && i < n && pa_running(job); i++)
        for (slong j = 0; j < n; j++)
            fmpz_swap(fmpz_mat_entry(X, i, j), fmpz_mat_entry(&adjugate, i, j));
}

void pa_paradj_padded(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits)
{
    pad(job, X, det, A, entry_bits, job->schur_only);
}

void pa_schur_padded(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits)
{
    pad(job, X, det, A, entry_bits, true);
}
