#include "cutoffs.h"
#include "operations.h"
#include "structure/structure.h"

static bool by_structure(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong bits)
{
    return pa_split_components(job, X, det, A, bits, pa_cramer_auto) ||
           pa_remove_content(job, X, det, A, bits, pa_cramer_auto) ||
           pa_update_long_line(job, X, det, A, bits, pa_cramer_auto);
}

void pa_adjugate(pa_job *job, pa_output *out, fmpz *det, pa_question q)
{
    fmpz_mat *X = out->matrix;
    slong n = q.A->r;
    bool chooses = q.method == PA_AUTO || n <= 1;
    if (!pa_running(job) || (chooses && n <= PA_WORD_MAX_ORDER && pa_word_elimination(X, det, q.A)))
        return;
    if (chooses && pa_prefers_minors(n, q.entry_bits))
        pa_expand_minors(job, X, det, q.A, q.entry_bits);
    else if (chooses && by_structure(job, X, det, q.A, q.entry_bits))
        return;
    else if (q.method == PA_PARADJ)
        pa_paradj_padded(job, X, det, q.A, q.entry_bits);
    else if ((chooses && pa_prefers_recursion(n, q.entry_bits)) ||
             !pa_cramer_modular(job, out, det, q))
        pa_schur_padded(job, X, det, q.A, q.entry_bits);
}
