#include "polynomial/grid.h"

/* Panels that are transformed together, so that each row is read and written in whole lines. */
enum { RUN = 8, RUN_WIDTH = RUN * PA_LANES };

static slong square_size(slong order)
{
    return order * pa_round_up(order, PA_LANES);
}

slong pa_grid_size(pa_grid_shape shape)
{
    slong size = 2 * square_size(shape.r) + square_size(shape.s) + shape.r + 5 * shape.s + 1;
    return pa_round_up(size, PA_LANES);
}

static double power(double x, slong exponent, pa_modulus p)
{
    double result = 1;
    for (; exponent; exponent >>= 1, x = pa_mulmod(x, x, p))
        if (exponent & 1)
            result = pa_mulmod(result, x, p);
    return result;
}

void pa_geometric(double *powers, double first, double x, slong count, pa_modulus p)
{
    for (slong k = 0; k < count; k++, first = pa_mulmod(first, x, p))
        powers[k] = first;
}

static bool has_distinct_powers(double *powers, double x, slong count, pa_modulus p)
{
    pa_geometric(powers, 1, x, count, p);
    for (slong k = 1; k < count; k++)
        if (pa_reduce(powers[k] - 1, p) == 0)
            return false;
    return true;
}

/* Column j is M/(y - y_j) over its value at y_j, where M is the product of all the y - y_j. */
static void set_lagrange(double *matrix, const double *y, slong s, pa_modulus p, double *scratch)
{
    double *M = scratch, *quotients = M + s + 1, *values = quotients + s;
    M[0] = 1; /* from the leading coefficient down */
    for (slong j = 0; j < s; j++) {
        M[j + 1] = quotients[j] = values[j] = 0;
        for (slong k = j + 1; k > 0; k--)
            M[k] = pa_reduce(M[k] - y[j] * M[k - 1], p);
    }
    for (slong k = 0; k < s; k++)
        for (slong j = 0; j < s; j++) {
            quotients[j] = pa_reduce(quotients[j] * y[j] + M[k], p);
            values[j] = pa_reduce(values[j] * y[j] + quotients[j], p);
        }
    for (slong j = 0; j < s; j++) {
        values[j] = pa_invmod(values[j], p);
        quotients[j] = 0;
    }
    for (slong k = 0; k < s; k++) {
        for (slong j = 0; j < s; j++) /* at most 2^47 */
            quotients[j] = pa_reduce(quotients[j] * y[j] + M[k] * values[j], p);
        for (slong j = 0; j < s; j++)
            matrix[pa_at(s - 1 - k, j, s * PA_LANES)] = quotients[j];
    }
}

pa_grid pa_grid_in(double *room, pa_grid_shape shape, pa_modulus p, const slong *classes,
                   slong class_count)
{
    slong r = shape.r, s = shape.s;
    pa_grid grid = {.shape = shape, .modulus = p, .fourier = room};
    grid.inverse = grid.fourier + square_size(r);
    grid.lagrange = grid.inverse + square_size(r);
    grid.shifts = grid.lagrange + square_size(s);
    double *roots = grid.shifts + s, *y = roots + r, g = 1;

    /* This ends at a primitive root, if not before. */
    while (!has_distinct_powers(roots, power(g, ((slong)p.p - 1) / r, p), r, p) ||
           !has_distinct_powers(y, power(g, r, p), s, p))
        g++;
    pa_geometric(grid.shifts, 1, g, s, p);
    for (slong u = 0; u < r; u++)
        for (slong i = 0, k = 0; i < r; i++, k += k < u ? r - u : -u)
            grid.inverse[pa_at(i, u, r * PA_LANES)] = roots[k];
    for (slong t = 0; t < class_count; t++)
        for (slong i = 0, u = classes[t] ? r - classes[t] : 0; i < r; i++)
            grid.fourier[pa_at(i, t, r * PA_LANES)] = grid.inverse[pa_at(i, u, r * PA_LANES)];
    set_lagrange(grid.lagrange, y, s, p, y + s);
    return grid;
}

slong pa_grid_scratch(pa_grid_shape shape)
{
    return (2 * RUN_WIDTH + 1) * pa_round_up(pa_max(shape.r, shape.s), PA_LANES);
}

/* Multiplies `count` rows by a square matrix, and then row k by factors[k] unless that is NULL. */
static void transform(float *rows, slong step, slong panels, const double *matrix, slong count,
                      const double *factors, pa_modulus p, double *scratch)
{
    double *in = scratch, *out = scratch + count * RUN_WIDTH;
    pa_product product = {.c_step = RUN_WIDTH,
                          .a = matrix,
                          .a_step = count * PA_LANES,
                          .rows = count,
                          .depth = count,
                          .modulus = &p};
    for (; panels > 0; panels -= RUN, rows += RUN_WIDTH) {
        slong run = pa_min(RUN, panels);
        for (slong k = 0; k < count; k++)
            pa_vector->widen(in + k * PA_LANES, count * PA_LANES, rows + k * step, run);
        for (slong panel = 0; panel < run; panel++) {
            product.b = in + panel * count * PA_LANES;
            product.c = out + panel * PA_LANES;
            pa_vector->product(&product);
        }
        for (slong k = 0; k < count; k++)
            pa_vector->scale_to_floats(rows + k * step, out + k * RUN_WIDTH, PA_LANES, run,
                                       factors ? factors[k] : 1, p);
    }
}

void pa_grid_split_coset(const pa_grid *grid, float *rows, slong stride, slong j, double *scratch)
{
    slong r = grid->shape.r;
    pa_modulus p = grid->modulus;
    if (r == 1)
        return;
    double *factors = scratch + 2 * r * RUN_WIDTH;
    double one_over_r = pa_reduce((1 - p.p) / (double)r, p);
    pa_geometric(factors, one_over_r, pa_invmod(grid->shifts[j], p), r, p);
    transform(rows + j * r * stride, stride, stride / PA_LANES, grid->inverse, r, factors, p,
              scratch);
}

void pa_grid_finish_class(const pa_grid *grid, float *rows, slong stride, slong panels, slong u,
                          double *scratch)
{
    transform(rows + u * stride, grid->shape.r * stride, panels, grid->lagrange, grid->shape.s,
              NULL, grid->modulus, scratch);
}
