#include "cutoffs.h"
#include "operations.h"
#include "structure/structure.h"

static bool by_structure(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong bits)
{
    return pa_split_components(job, X, det, A, bits, pa_cramer_auto) ||
           pa_remove_content(job, X, det, A, bits, pa_cramer_auto) ||
           pa_update_long_line(job, X, det, A, bits, pa_cramer_auto);
}

void pa_adjugate(pa_job *job, pa_output *out, fmpz *det, pa_problem problem)
{
    fmpz_mat *X = out->matrix;
    slong n = problem.A->r;
    bool chooses = problem.method == PA_AUTO || n <= 1;
    if (!pa_running(job) ||
        (chooses && n <= PA_WORD_MAX_ORDER && pa_word_elimination(X, det, problem.A)))
        return;
    if (chooses && pa_prefers_minors(n, problem.entry_bits))
        pa_expand_minors(job, X, det, problem.A);
    else if (chooses && by_structure(job, X, det, problem.A, problem.entry_bits))
        return;
    else if (problem.method == PA_PARADJ)
        pa_paradj_padded(job, X, det, problem.A, problem.entry_bits);
    else if ((chooses && pa_prefers_recursion(n, problem.entry_bits)) ||
             !pa_cramer_modular(job, out, det, problem))
        pa_schur_padded(job, X, det, problem.A, problem.entry_bits);
}
