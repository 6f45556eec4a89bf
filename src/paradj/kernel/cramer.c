#include "cutoffs.h"
#include "operations.h"
#include "recursion/blocks.h"

static void through_adjugate(pa_job *job, fmpz_mat *X, fmpz *det, pa_problem q)
{
    slong n = q.A->r;
    double product = pa_adjugate_product_cycles(pa_sizes_of(q));
    scoped_mat adjugate = pa_mat_new(job, n, n);
    pa_output out = pa_output_to(&adjugate);
    job->postponed += product;
    pa_adjugate(job, &out, det, pa_without_right_side(q));
    pa_job_expect(job, 0);
    job->postponed -= product;
    if (!pa_running(job))
        return;
    slong bits = pa_mat_max_bits(&adjugate) + q.right_bits;
    pa_job_book(job, pa_integer_bytes((double)(n * X->c), (double)bits));
    pa_block_product(pa_whole_job(job, product), X, &adjugate, q.B, &(fmpz){1});
}

/* Declines a singular matrix. */
static bool through_solution(pa_job *job, fmpz_mat *X, fmpz *det, pa_problem q)
{
    scoped_fmpz denominator = {0}, scale = {0}, common = {0};
    if (!pa_solve_dixon(job, X, denominator, q, PA_ALL_STEPS) || fmpz_is_zero(denominator))
        return false;
    pa_det(job, det, pa_without_right_side(q));
    if (!pa_running(job))
        return true;
    fmpz_gcd(common, det, denominator);
    fmpz_divexact(scale, det, common);
    fmpz_divexact(denominator, denominator, common);
    pa_job_book(job, pa_integer_bytes((double)(X->r * X->c), (double)fmpz_bits(scale)));
    pa_block_sum(pa_whole_job(job, 0), X, scale, X, &(fmpz){0}, X, denominator);
    return true;
}

void pa_cramer(pa_job *job, pa_output *out, fmpz *det, pa_problem q)
{
    bool chooses = q.method == PA_AUTO || q.A->r <= 1;
    if (!pa_running(job))
        return;
    if (!q.B)
        pa_adjugate(job, out, det, q);
    else if (q.B->c == 0 || q.A->r == 0)
        pa_det(job, det, pa_without_right_side(q));
    else if (q.method == PA_PARADJ || (chooses && pa_prefers_adjugate_product(pa_sizes_of(q))))
        through_adjugate(job, out->matrix, det, q);
    else if (chooses && pa_prefers_scaled_solution(pa_sizes_of(q)) &&
             through_solution(job, out->matrix, det, q))
        return;
    else if (!pa_cramer_modular(job, out, det, q))
        through_adjugate(job, out->matrix, det, q);
}

void pa_cramer_auto(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B)
{
    if (!pa_running(job))
        return;
    pa_output out = pa_output_to(X);
    pa_problem q = {A, B, pa_mat_max_bits(A), B ? pa_mat_max_bits(B) : 0, PA_AUTO};
    pa_cramer(job, &out, det, q);
}

double pa_problem_cycles(slong n, slong columns, slong entry_bits, slong right_bits,
                         pa_method method)
{
    pa_sizes sizes = {n, columns, entry_bits, right_bits};
    bool chosen =
        method == PA_AUTO && columns && !right_bits && pa_prefers_recursion(n, entry_bits);
    if (method == PA_PARADJ || chosen)
        return pa_paradj_cycles(pa_padded_order(n), 0, (double)entry_bits) +
               (right_bits ? pa_adjugate_product_cycles(sizes) : 0);
    double cycles = pa_multimodular_cycles(sizes), lifting = pa_projection_cycles(sizes);
    return method == PA_OUTER_PRODUCT ? cycles + lifting : cycles;
}
