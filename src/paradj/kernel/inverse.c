/* The inverse is the adjugate over the determinant. */
#include "inverse.h"

#include "stages/cutoffs.h"
#include "stages/lowest_terms.h"

static slong order_for(slong n, pa_method method)
{
    slong order = 2;
    while (order < n)
        order *= 2;
    return method == PA_PARADJ ? order : n;
}

/* diag(A, I), whose adjugate has adj A in its corner. */
static fmpz_mat padded_view(pa_job *job, const fmpz_mat *A, slong order)
{
    fmpz_mat view = pa_mat_new(job, order, order);
    for (slong i = 0; view.entries && i < order; i++) {
        *fmpz_mat_entry(&view, i, i) = 1;
        for (slong j = 0; i < A->r && j < A->r; j++)
            *fmpz_mat_entry(&view, i, j) = *fmpz_mat_entry(A, i, j);
    }
    return view;
}

static double division_cycles(slong n, slong entry_bits)
{
    slong bits = n * (entry_bits + fmpz_bits(&n) / 2);
    double each = pa_fraction_cycles(bits), border = 6 * (double)n;
    if (bits <= FMPZ_SMALL_BITS)
        return (double)(n * n) * each;
    return (double)(n * n) * each + border * pa_multiplication_cycles((double)bits) +
           pa_gcd_cycles((double)bits);
}

bool pa_inverse(pa_job *job, fmpq_mat *out, const fmpz_mat *A, pa_scales scales, pa_method method)
{
    slong n = A->r, order = order_for(n, method);
    scoped_view padded = order == n ? (fmpz_mat){0} : padded_view(job, A, order);
    scoped_mat X = pa_mat_new(job, order, order);
    scoped_fmpz det = {0};
    pa_output adjugate = pa_output_to(&X);
    double later = division_cycles(n, pa_mat_max_bits(A));

    job->postponed += later;
    pa_adjugate(job, &adjugate, det, order == n ? A : &padded, method);
    job->postponed -= later;
    if (!pa_running(job) || fmpz_is_zero(det))
        return false;

    fmpz_mat corner = pa_window(&X, 0, 0, n, n);
    pa_scale(job, &corner, scales);
    pa_lowest_terms_of_rank_one(job, out, &corner, det);
    return pa_running(job);
}

double pa_inverse_cycles(slong n, slong entry_bits, pa_method method)
{
    return pa_adjugate_cycles(order_for(n, method), entry_bits, method) +
           division_cycles(n, entry_bits);
}
