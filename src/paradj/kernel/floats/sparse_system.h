/* The loops behind the correctly rounded solution of a sparse system of floats. */
#ifndef PARADJ_SPARSE_SYSTEM_H
#define PARADJ_SPARSE_SYSTEM_H

#include "base/job.h"

/* Row i holds values[k] in columns[k], for starts[i] ≤ k < starts[i + 1]. */
typedef struct {
    slong height;
    const int *starts, *columns;
    const double *values;
} pa_float_rows;

/* The number mantissa·2^exponent, which neither overflows nor underflows. The mantissa is 0, or
 * its magnitude is in [1/2, 1). */
typedef struct {
    double mantissa;
    slong exponent;
} pa_extended;

/* The exponent of a zero is near this, and so below that of any other number. */
#define PA_ZERO_EXPONENT (-((slong)1 << 50))

/* Sets y to b - A·x, computed exactly and then rounded to `precision` bits and to a multiple of
 * 2^least, with ties to even. Entry j of x is the sum of terms[t·width + j] over t < count.
 * A negative number that rounds to zero gives -0. All operands must be finite. */
void pa_exact_residual(pa_job *job, pa_extended *y, const pa_extended *b, const pa_float_rows *A,
                       const pa_extended *terms, slong count, slong width, int precision,
                       slong least);

/* A triangular matrix, whose rows may hold their diagonal entries or not. */
typedef struct {
    pa_float_rows rows;
    const double *diagonal;
} pa_float_triangle;

/* Overwrites x with an approximation of (L·U)⁻¹·x. */
void pa_substitute_extended(pa_job *job, pa_extended *x, const pa_float_triangle *L,
                            const pa_float_triangle *U);

/* Lets C be an approximation of (L·U)⁻¹, and sets sizes[j] to a bound on the sum of column j of
 * |C|. Returns a bound on the 1-norm of I - A·C, or gives up with a number that is not below 1.
 * The entries of A are at most 2, and may be off by 2^-1000. */
double pa_inverse_defect(pa_job *job, double *sizes, const pa_float_rows *A,
                         const pa_float_triangle *L, const pa_float_triangle *U);

/* Returns the number of entries in the Cholesky factor of a matrix with this symmetric pattern. */
double pa_cholesky_fill(pa_job *job, const pa_float_rows *S);

/* Returns a δ such that S + δ·I is positive definite, which is infinite if Cholesky's
 * factorisation breaks down. Only the lower triangle is read, and values in the same place are
 * added exactly. They are below 2^40. */
double pa_cholesky_defect(pa_job *job, const pa_float_rows *S);

#endif
