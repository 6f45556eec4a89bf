#include "moduli/word_prime.h"

/* FLINT's test is a proof below 2^64. It costs more than a small matrix does, and callers mostly
 * keep to one modulus, so the last of each kind is remembered. */
bool pa_is_word_prime(const pa_zmod *ring)
{
    static _Atomic ulong last_prime, last_composite;
    ulong m = ring->word;
    if (ring->size > 1 || m == last_composite)
        return false;
    if (m == last_prime)
        return true;
    bool is_prime = n_is_prime(m);
    *(is_prime ? &last_prime : &last_composite) = m;
    return is_prime;
}

static nmod_mat words_of(const pa_zmod *ring, const pa_residues *A)
{
    return (nmod_mat){A->limbs,          A->r, A->c, A->stride, ring->word, ring->reciprocal,
                      (ulong)ring->shift};
}

void pa_cramer_word_prime(pa_job *job, const pa_zmod *ring, const pa_residues *X, ulong *det,
                          const pa_residues *A, const pa_residues *B)
{
    const slong n = A->r;
    /* FLINT's products and permutations take temporary copies of blocks. */
    const double temporaries = 2 * sizeof(ulong) * (double)(n * (n + X->c));
    scoped_residues factors = pa_residues_new(job, ring, n, n);
    scoped slong *rows = pa_alloc(job, n, sizeof *rows);
    if (!pa_running(job) || !pa_job_book(job, temporaries))
        return;
    pa_residues_copy(&factors, A);
    nmod_mat LU = words_of(ring, &factors), solution = words_of(ring, X);
    for (slong i = 0; i < n; i++)
        rows[i] = i;
    if (nmod_mat_lu(rows, &LU, true) == n) {
        *det = pa_permutation_sign(rows, n) > 0 ? 1 : ring->word - 1;
        for (slong i = 0; i < n; i++)
            pa_row_scale(ring, det, nmod_mat_entry(&LU, i, i), 1, NULL);
        for (slong i = 0; i < n && X->c > 0; i++) {
            if (!B) {
                *pa_residue_at(X, i, rows[i]) = *det;
                continue;
            }
            pa_limbs_copy(pa_residue_at(X, i, 0), pa_residue_at(B, rows[i], 0), X->c);
            pa_row_scale(ring, pa_residue_at(X, i, 0), det, X->c, NULL);
        }
        if (X->c > 0) {
            nmod_mat_solve_tril(&solution, &LU, &solution, true);
            nmod_mat_solve_triu(&solution, &LU, &solution, false);
        }
    }
    pa_job_book(job, -temporaries);
}
