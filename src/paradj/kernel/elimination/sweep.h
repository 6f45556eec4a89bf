/* Gauss-Jordan elimination modulo a working prime, in place and at any rank.
 *
 * Let A' = A[rows][columns] = [[B, C], [R, D]], with B non-singular of order `rank`. After the
 * sweep, pa_tableau_entry reads [[1/B, (1/B)·C], [-R/B, 0]].
 */
#ifndef PARADJ_SWEEP_H
#define PARADJ_SWEEP_H

#include "base/job.h"
#include "vector/vector.h"

typedef struct {
    slong n;
    double *entries; /* panels of n rows, zero beyond column n; owned by the caller */
    pa_modulus modulus;

    slong rank;
    slong *rows, *columns; /* `columns` lists the pivot columns in order, then the others */
    double minor;          /* det B */

    slong *pivot_row; /* for each column, or -1 */
    double *saved;    /* the pivot rows while they are applied */
} pa_tableau;

static inline slong pa_tableau_size(slong n)
{
    return n * pa_round_up(n, PA_LANES);
}

static inline double pa_tableau_entry(const pa_tableau *T, slong i, slong j)
{
    return T->entries[pa_at(i, T->columns[j], T->n * PA_LANES)];
}

pa_tableau pa_tableau_new(pa_job *job, slong n);
void pa_tableau_clear(pa_tableau *T);
#define scoped_tableau scoped_with(pa_tableau_clear) pa_tableau

/* Sweeps `entries` modulo `modulus` on `team` threads. With `inverse` false it finds only the
 * rank, the pivots and the minor, in a third of the time. */
void pa_sweep(pa_job *job, pa_tableau *T, bool inverse, int team);

/* Whether `count` sweeps end sooner in turn, each shared by the team, than on a thread each.
 * Sharing adds about a quarter to the work, and leaves (160/n)² of it serial. */
static inline bool pa_sweeps_are_shared(slong n, slong count, int team)
{
    double serial = 160 * 160 / (double)(n * n);
    return n >= 512 && (double)count * (1.25 / team + serial) < 1;
}

/* The sign of the two permutations together. */
int pa_tableau_sign(const pa_tableau *T);
double pa_tableau_det(const pa_tableau *T);

/* Writes adj(A) mod p, in rows padded with zeros to whole panels. */
void pa_tableau_adjugate(const pa_tableau *T, float *image);
void pa_tableau_adjugate_shared(const pa_tableau *T, float *image, int team);

/* The same for adj(A)·B, where B is in `panels` panels of n rows. `scratch` holds two more. */
void pa_tableau_times(const pa_tableau *T, float *image, const double *B, slong panels,
                      double *scratch);

#endif
