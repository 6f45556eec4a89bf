/* The points at which polynomials are evaluated modulo a prime: g^j·ω^i, where ω has order r and
 * the y_j = g^(r·j) differ, for i < r and j < s.
 *
 * Write f(x) as the sum of x^u·f_u(x^r) over u < r. The values on coset j are the Fourier transform
 * of the g^(j·u)·f_u(y_j), and f_u follows from its s values by Lagrange's formula. So a
 * coefficient costs r + s multiplications instead of r·s, and all of them are in matrix products.
 */
#ifndef PARADJ_GRID_H
#define PARADJ_GRID_H

#include "base/job.h"
#include "vector/vector.h"

typedef struct {
    slong r, s;
} pa_grid_shape;

/* The matrices are in panels, as the left factor of a product. */
typedef struct {
    pa_grid_shape shape;
    pa_modulus modulus;
    double *shifts;   /* g^j */
    double *fourier;  /* ω^(i·u), for each of the given classes u */
    double *inverse;  /* ω^(-u·i) */
    double *lagrange; /* from values at the y_j to coefficients */
} pa_grid;

/* Returns how many doubles the tables of a grid take. */
slong pa_grid_size(pa_grid_shape shape);

/* Builds a grid in `room`, for a prime p such that r divides p - 1 and r·s < p. */
pa_grid pa_grid_in(double *room, pa_grid_shape shape, pa_modulus p, const slong *classes,
                   slong class_count);

/* Sets powers[k] = first·x^k for k < count. */
void pa_geometric(double *powers, double first, double x, slong count, pa_modulus p);

/* Interpolation fills panels of r·s rows of floats, which lie end to end in `image`. Row k gets the
 * coefficients of x^k. The first step takes the values at g^j·ω^i as row i of a plain matrix. */
void pa_grid_split_coset(const pa_grid *grid, float *image, const float *values, slong panels,
                         slong j, double *scratch);

/* Once all cosets are done, the second step finishes the powers in a panel that are u modulo r, for
 * PA_GRID_RUN classes u from `first` on. */
enum { PA_GRID_RUN = 8 };
void pa_grid_finish(const pa_grid *grid, float *panel, slong first, double *scratch);

slong pa_grid_scratch(pa_grid_shape shape);

#endif
