#include "cutoffs.h"
#include "fractions/lowest_terms.h"
#include "operations.h"

bool pa_solve(pa_job *job, fmpq_mat *solution, pa_problem q)
{
    scoped_mat X = pa_mat_new(job, q.B->r, q.B->c);
    scoped_fmpz denominator = {0};
    pa_output out = pa_output_to(&X);
    pa_sizes sizes = pa_sizes_of(q);
    slong steps = q.method == PA_AUTO ? pa_dixon_steps(sizes) : 0;
    double division = (double)(X.r * X.c) * pa_fraction_cycles((slong)pa_numerator_bits(sizes));

    job->postponed += division;
    bool lifted = pa_solve_short(job, &X, denominator, q) ||
                  (steps && pa_solve_dixon(job, &X, denominator, q, steps));
    if (!lifted)
        pa_cramer(job, &out, denominator, q);
    job->postponed -= division;
    if (!pa_running(job) || fmpz_is_zero(denominator))
        return false;
    (lifted ? pa_lowest_terms : pa_lowest_terms_of_rank_one)(job, solution, &X, denominator);
    return true;
}
