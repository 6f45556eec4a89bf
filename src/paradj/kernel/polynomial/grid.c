#include "polynomial/grid.h"

#include <string.h>

enum { RUN_WIDTH = PA_GRID_RUN * PA_LANES };

slong pa_grid_size(pa_grid_shape shape)
{
    slong size = 2 * pa_square_size(shape.r) + pa_square_size(shape.s) + shape.r + 5 * shape.s + 1;
    return pa_round_up(size, PA_LANES);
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
    grid.inverse = grid.fourier + pa_square_size(r);
    grid.lagrange = grid.inverse + pa_square_size(r);
    grid.shifts = grid.lagrange + pa_square_size(s);
    double *roots = grid.shifts + s, *y = roots + r, g = 1;

    /* The search ends at a primitive root, if not before. */
    while (!has_distinct_powers(roots, pa_powmod(g, ((ulong)p.p - 1) / (ulong)r, p), r, p) ||
           !has_distinct_powers(y, pa_powmod(g, (ulong)r, p), s, p))
        g++;
    pa_geometric(grid.shifts, 1, g, s, p);
    memset(grid.inverse, 0, (size_t)pa_square_size(r) * sizeof *room);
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
    return pa_square_size(shape.r) + 2 * RUN_WIDTH * pa_max(shape.r, shape.s);
}

static pa_product product_by(const double *matrix, slong order, const pa_modulus *p)
{
    return (pa_product){
        .a = matrix, .a_step = order * PA_LANES, .rows = order, .depth = order, .modulus = p};
}

void pa_grid_split_coset(const pa_grid *grid, float *image, const float *values, slong panels,
                         slong j, double *scratch)
{
    slong r = grid->shape.r, size = r * PA_LANES;
    pa_modulus p = grid->modulus;
    double *matrix = scratch, *in = matrix + pa_square_size(r), *out = in + r * RUN_WIDTH;

    /* Row u of the inverse transform is divided by r·g^(j·u). */
    pa_geometric(in, pa_reduce((1 - p.p) / (double)r, p), pa_invmod(grid->shifts[j], p), r, p);
    for (slong at = 0; at < pa_square_size(r); at += size)
        for (slong u = 0; u < r; u++)
            pa_vector->scale(matrix + at + u * PA_LANES, grid->inverse + at + u * PA_LANES, 1,
                             in[u], p);

    pa_product product = product_by(matrix, r, &p);
    product.c = out, product.c_step = PA_LANES;
    for (slong first = 0; first < panels; first += PA_GRID_RUN) {
        slong run = pa_min(PA_GRID_RUN, panels - first);
        for (slong i = 0; i < r; i++)
            pa_vector->widen(in + i * PA_LANES, size, values + (i * panels + first) * PA_LANES,
                             run);
        for (slong k = 0; k < run; k++) {
            product.b = in + k * size;
            pa_vector->product(&product);
            pa_vector->scale_to_floats(image + ((first + k) * grid->shape.s + j) * size, out,
                                       PA_LANES, r, 1, p);
        }
    }
}

void pa_grid_finish(const pa_grid *grid, float *panel, slong first, double *scratch)
{
    slong r = grid->shape.r, s = grid->shape.s, run = pa_min(PA_GRID_RUN, r - first);
    double *in = scratch, *out = scratch + s * RUN_WIDTH;
    for (slong j = 0; j < s; j++)
        pa_vector->widen(in + j * PA_LANES, s * PA_LANES, panel + (j * r + first) * PA_LANES, run);
    pa_product product = product_by(grid->lagrange, s, &grid->modulus);
    product.c_step = RUN_WIDTH;
    for (slong u = 0; u < run; u++) {
        product.b = in + u * s * PA_LANES;
        product.c = out + u * PA_LANES;
        pa_vector->product(&product);
    }
    for (slong k = 0; k < s; k++)
        pa_vector->scale_to_floats(panel + (k * r + first) * PA_LANES, out + k * RUN_WIDTH,
                                   PA_LANES, run, 1, grid->modulus);
}
