/* Matrices modulo m in a residue number system (RNS), multiplied by the product kernel.
 *
 * An entry is an integer, held as its residues modulo working primes whose product M is above m².
 * The residues modulo one prime form a channel, and products are taken channel by channel. A
 * "reduced" entry is at most about m/2 in magnitude. Only such are multiplied, so their sums stay
 * below M/2.
 */
#ifndef PARADJ_RNS_H
#define PARADJ_RNS_H

#include "moduli/residues.h"
#include "vector/vector.h"

typedef struct {
    pa_job *job;
    const pa_zmod *ring;
    pa_crt_basis crt;
    slong digits;
    double *powers;                          /* from digits to residues */
    double *weight_digits, *weight_residues; /* from the terms of pa_vector->crt_terms to either */
} pa_rns_basis;

/* For sums of one residue and `depth` products. */
pa_rns_basis pa_rns_basis_new(pa_job *job, const pa_zmod *ring, slong depth);
void pa_rns_basis_clear(pa_rns_basis *basis);
#define scoped_rns_basis scoped_with(pa_rns_basis_clear) pa_rns_basis

/* A "cell" is one row of a panel, on all channels. */
typedef struct {
    double *entries;
    slong rows, panels;
    slong channel_step, panel_step;
} pa_rns_matrix;

pa_rns_matrix pa_rns_new(const pa_rns_basis *basis, slong rows, slong panels);

static inline void pa_rns_clear(pa_rns_matrix *P)
{
    pa_free(P->entries);
}

#define scoped_rns_matrix scoped_with(pa_rns_clear) pa_rns_matrix

static inline double *pa_rns_cell(const pa_rns_matrix *P, slong i, slong panel)
{
    return P->entries + panel * P->panel_step + i * PA_LANES;
}

static inline pa_rns_matrix pa_rns_window(const pa_rns_matrix *P, slong i, slong panel, slong rows,
                                          slong panels)
{
    return (pa_rns_matrix){pa_rns_cell(P, i, panel), rows, panels, P->channel_step, P->panel_step};
}

/* These two go by the shape of A. Loading fills the last panel with zeros, and does not reduce. */
void pa_rns_load(const pa_rns_basis *basis, pa_rns_matrix P, pa_residues A);
void pa_rns_store(const pa_rns_basis *basis, pa_residues A, pa_rns_matrix P);

void pa_rns_reduce(const pa_rns_basis *basis, pa_rns_matrix P);

/* C += A·B, for reduced A and B. */
void pa_rns_addmul(const pa_rns_basis *basis, pa_rns_matrix C, pa_rns_matrix A, pa_rns_matrix B);

/* P = P·N, for one reduced panel P and a loaded N with as many rows as P has columns. */
void pa_rns_transform(const pa_rns_basis *basis, pa_rns_matrix P, pa_rns_matrix N);

/* As pa_residues_addmul. */
void pa_residues_addmul_in_rns(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                               const pa_residues *U, const pa_residues *V);

#endif
