#include "cutoffs.h"
#include "operations.h"
#include "structure/structure.h"

static bool by_structure(pa_job *job, fmpz *det, const fmpz_mat *A, slong bits)
{
    return pa_det_of_components(job, det, A, bits, pa_cramer_auto) ||
           pa_det_without_content(job, det, A, bits, pa_cramer_auto) ||
           pa_det_along_long_line(job, det, A, bits, pa_cramer_auto);
}

void pa_det(pa_job *job, fmpz *det, pa_problem q)
{
    slong n = q.A->r;
    bool chooses = q.method == PA_AUTO || n <= 1;
    if (!pa_running(job) || (chooses && n <= PA_WORD_MAX_ORDER && pa_det_words(det, q.A)))
        return;
    if (chooses && pa_prefers_det_minors(n, q.entry_bits))
        pa_expand_minors(job, NULL, det, q.A);
    else if (chooses && pa_det_bits(pa_sizes_of(q)) >= PA_DET_STRUCTURE_BITS &&
             by_structure(job, det, q.A, q.entry_bits))
        return;
    else if (q.method == PA_PARADJ || !pa_det_modular(job, det, q))
        pa_paradj_padded(job, NULL, det, q.A, q.entry_bits);
}
