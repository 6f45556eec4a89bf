/* Gauss-Jordan elimination of an m × n matrix modulo a prime below PA_PRIME_LIMIT, in place and at
 * any rank. panel_recursion.h describes the pivots, the goals and the blocks of the result. */
#ifndef PARADJ_GAUSS_JORDAN_H
#define PARADJ_GAUSS_JORDAN_H

#include "elimination/panel_recursion.h"
#include "vector/vector.h"

/* Unless the inverse is wanted, the columns are eliminated in blocks of so many. Below each block,
 * its columns are left holding the negated multipliers of a block LU factorisation. */
enum { PA_NARROW_BLOCK_COLUMNS = 4 * PA_LANES };

typedef struct {
    /* The caller sets `entries` and `modulus` before each elimination. */
    slong m, n;
    double *entries; /* balanced residues, in panels of m rows that are zero beyond column n */
    pa_modulus modulus;

    pa_pivots pivots;
    double minor; /* the determinant of the pivot rows and columns, in the order of `pivots` */

    double *saved; /* room for the pivot rows of a block while they are applied */
} pa_echelon;

/* The caller points `entries` at a matrix of its own, and may change it between eliminations. */
pa_echelon pa_echelon_new(pa_job *job, slong m, slong n);
void pa_echelon_clear(pa_echelon *T);
#define scoped_echelon scoped_with(pa_echelon_clear) pa_echelon

/* This one also allocates `entries`, which it leaves unset. */
pa_echelon pa_owned_echelon_new(pa_job *job, slong m, slong n);
void pa_owned_echelon_clear(pa_echelon *T);
#define scoped_owned_echelon scoped_with(pa_owned_echelon_clear) pa_echelon

/* Eliminates on `team` threads. The result does not depend on their number. */
void pa_gauss_jordan(pa_job *job, pa_echelon *T, pa_goal goal, int team);

/* Points at the entry in the row at position i and in column j of the matrix. */
static inline double *pa_echelon_at(const pa_echelon *T, slong i, slong j)
{
    return T->entries + pa_at(i, j, T->m * PA_LANES);
}

/* Reads the result with the pivot columns first. So for i < rank <= j, this is the entry of the
 * reduced row echelon form in row i and column pivots.columns[j]. */
static inline double pa_echelon_entry(const pa_echelon *T, slong i, slong j)
{
    return *pa_echelon_at(T, i, T->pivots.columns[j]);
}

/* Returns the sign of the row permutation times that of the column permutation. */
int pa_echelon_sign(const pa_echelon *T);

#endif
