/* Temporary integers, vectors and matrices, and their simplest properties. */
#ifndef PARADJ_MATRIX_H
#define PARADJ_MATRIX_H

#include "base/job.h"

/* A new vector or matrix is filled with zeros. If there is no room, the job fails and the entries
 * are NULL. */
fmpz *pa_vec_new(pa_job *job, slong length);
fmpz_mat pa_mat_new(pa_job *job, slong rows, slong columns);
void pa_vec_clear(fmpz **vector);
void pa_mat_clear(fmpz_mat *A);

/* Returns the submatrix A[rows[i]][columns[j]] of order n, where a NULL list stands for 0, 1, 2,
 * ... It borrows A's integers, so only read it, and release it with pa_view_clear. */
fmpz_mat pa_view_new(pa_job *job, const fmpz_mat *A, const slong *rows, const slong *columns,
                     slong n);
void pa_view_clear(fmpz_mat *view);

static inline void pa_fmpz_clear(fmpz_t *x)
{
    fmpz_zero(*x);
}

#define scoped_fmpz scoped_with(pa_fmpz_clear) fmpz_t
#define scoped_vec scoped_with(pa_vec_clear) fmpz
#define scoped_mat scoped_with(pa_mat_clear) fmpz_mat
#define scoped_view scoped_with(pa_view_clear) fmpz_mat

static inline fmpz_mat pa_window(const fmpz_mat *A, slong i, slong j, slong rows, slong columns)
{
    return (fmpz_mat){fmpz_mat_entry(A, i, j), rows, columns, A->stride};
}

slong pa_vec_max_bits(const fmpz *vector, slong length);
slong pa_mat_max_bits(const fmpz_mat *A);
bool pa_mat_is_symmetric(const fmpz_mat *A);
void pa_mat_transpose(fmpz_mat *A);
void pa_mat_zero(fmpz_mat *A);

/* Returns a new vector vᵀ·B, for a v of length n. A NULL B is the identity, and then the integers
 * are moved out of v. */
fmpz *pa_row_times(pa_job *job, fmpz *v, slong n, const fmpz_mat *B);

/* Returns +1 or -1. The permutation is marked while its cycles are counted, and then restored. */
int pa_permutation_sign(slong *permutation, slong n);

/* Returns the bytes that FLINT allocates for `count` integers of this length. */
double pa_integer_bytes(double count, double bits);

/* pa_noise returns a fixed pseudo-random non-zero value of at most PA_NOISE_BITS bits. It may
 * affect the time that a computation takes, never its result. */
enum { PA_NOISE_BITS = 8 };

static inline slong pa_noise(ulong index)
{
    ulong mixed = (index + 1) * 0x9e3779b97f4a7c15;
    mixed = (mixed ^ mixed >> 32) * 0xd6e8feb86659fd93;
    slong value = (slong)((mixed ^ mixed >> 32) * 0xd6e8feb86659fd93 >> 56) - 128;
    return value + (value >= 0);
}

#endif
