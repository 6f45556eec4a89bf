/* One variable of a ring Z[x, y, ...]/(f(x), g(y), ...), and where it is evaluated. */
#ifndef PARADJ_AXIS_H
#define PARADJ_AXIS_H

#include "base/job.h"
#include "vector/vector.h"

/* Results have `length` coefficients in this variable, and are found from their values at so many
 * `points`, fewer than PA_PRIME_FLOOR. With a relation and no more points than coefficients, the
 * points are its roots. Otherwise they outnumber the degree of the unreduced result. */
typedef struct {
    slong length, points;
    const fmpz *relation; /* monic of degree `length`, lowest first, without the 1; or NULL */
} pa_axis;

/* Writes the points of all axes, one after the other. Returns false if some relation that should
 * have distinct roots modulo this prime does not. */
bool pa_axes_points(double *points, const pa_axis *axes, slong count, pa_modulus m);

/* Returns the size of the interpolation matrix of an axis, in doubles. */
static inline slong pa_axis_matrix_size(const pa_axis *axis)
{
    return axis->length * pa_round_up(axis->points, PA_LANES);
}

/* Writes the length × points matrix, in panels, that takes values to reduced coefficients. */
void pa_axis_matrix(pa_job *job, double *matrix, const pa_axis *axis, const double *points,
                    pa_modulus m);

#endif
