/* Matrices modulo m on the product kernel.
 *
 * An entry is an integer, held as its residues modulo working primes whose product M is above m².
 * The residues modulo one prime form a plane, and products are taken plane by plane. A "reduced"
 * entry is at most about m/2 in magnitude. Only such are multiplied, so their sums stay below M/2.
 */
#ifndef PARADJ_PLANES_H
#define PARADJ_PLANES_H

#include "moduli/residues.h"
#include "vector/vector.h"

typedef struct {
    pa_job *job;
    const pa_zmod *ring;
    pa_crt_basis crt;
    slong digits;
    double *powers;                          /* from digits to residues */
    double *weight_digits, *weight_residues; /* from the terms of pa_vector->crt_terms to either */
} pa_basis;

/* For sums of one residue and `depth` products. */
pa_basis pa_basis_new(pa_job *job, const pa_zmod *ring, slong depth);
void pa_basis_clear(pa_basis *basis);
#define scoped_basis scoped_with(pa_basis_clear) pa_basis

/* A "cell" is one row of a panel, on all planes. */
typedef struct {
    double *entries;
    slong rows, panels;
    slong plane_step, panel_step;
} pa_planes;

pa_planes pa_planes_new(const pa_basis *basis, slong rows, slong panels);

static inline void pa_planes_clear(pa_planes *P)
{
    pa_free(P->entries);
}

#define scoped_planes scoped_with(pa_planes_clear) pa_planes

static inline double *pa_cell(const pa_planes *P, slong i, slong panel)
{
    return P->entries + panel * P->panel_step + i * PA_LANES;
}

static inline pa_planes pa_planes_window(const pa_planes *P, slong i, slong panel, slong rows,
                                         slong panels)
{
    return (pa_planes){pa_cell(P, i, panel), rows, panels, P->plane_step, P->panel_step};
}

/* These two go by the shape of A. Loading fills the last panel with zeros, and does not reduce. */
void pa_planes_load(const pa_basis *basis, pa_planes P, pa_residues A);
void pa_planes_store(const pa_basis *basis, pa_residues A, pa_planes P);

void pa_planes_reduce(const pa_basis *basis, pa_planes P);

/* C += A·B, for reduced A and B. */
void pa_planes_addmul(const pa_basis *basis, pa_planes C, pa_planes A, pa_planes B);

/* P = P·N, for one reduced panel P and a loaded N with as many rows as P has columns. */
void pa_planes_transform(const pa_basis *basis, pa_planes P, pa_planes N);

/* As pa_residues_addmul. */
void pa_residues_addmul_on_planes(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                                  const pa_residues *U, const pa_residues *V);

#endif
