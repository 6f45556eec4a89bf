#include "algebraic/axis.h"

#include <string.h>

static bool quadratic_roots(double *roots, const fmpz *relation, pa_modulus m)
{
    double b = pa_residue_of(relation + 1, m), half = (m.p + 1) / 2;
    double discriminant = pa_reduce(b * b - 4 * pa_residue_of(relation, m), m);
    ulong square = (ulong)(discriminant < 0 ? discriminant + m.p : discriminant);
    double root = (double)n_sqrtmod(square, (ulong)m.p); /* 0 if there is none */
    roots[0] = pa_mulmod(root - b, half, m);
    roots[1] = pa_mulmod(-root - b, half, m);
    return root != 0;
}

static bool distinct_roots(double *roots, const pa_axis *axis, pa_modulus m)
{
    ulong p = (ulong)m.p, found[axis->length];
    nmod_poly f;
    nmod_poly_init(&f, p);
    nmod_poly_set_coeff_ui(&f, axis->length, 1);
    for (slong k = 0; k < axis->length; k++)
        nmod_poly_set_coeff_ui(&f, k, fmpz_fdiv_ui(axis->relation + k, p));
    bool splits = nmod_poly_find_distinct_nonzero_roots(found, &f);
    nmod_poly_clear(&f);
    for (slong k = 0; splits && k < axis->length; k++)
        roots[k] = pa_reduce((double)found[k], m);
    return splits;
}

bool pa_axes_points(double *points, const pa_axis *axes, slong count, pa_modulus m)
{
    for (const pa_axis *axis = axes; axis < axes + count; points += axis++->points) {
        if (!axis->relation || axis->points > axis->length) {
            for (slong j = 0; j < axis->points; j++)
                points[j] = (double)j;
        } else if (!(axis->length == 2 ? quadratic_roots(points, axis->relation, m)
                                       : distinct_roots(points, axis, m))) {
            return false;
        }
    }
    return true;
}

/* Column j of the square matrix L becomes the polynomial that is 1 at point j, 0 at the others. */
static void lagrange_basis(pa_job *job, double *L, const double *points, slong count, pa_modulus m)
{
    scoped double *all = pa_alloc_zeros(job, count + 1, sizeof *all); /* the product of all x - t */
    if (!all)
        return;
    all[0] = 1; /* highest first */
    for (slong j = 0; j < count; j++)
        for (slong i = j + 1; i > 0; i--)
            all[i] = pa_reduce(all[i] - points[j] * all[i - 1], m);

    for (slong first = 0; first < count && pa_running(job); first += PA_LANES) {
        slong width = pa_min(PA_LANES, count - first);
        double t[PA_LANES] = {0}, quotient[PA_LANES] = {0}, value[PA_LANES] = {0};
        double *panel = L + first * count;
        memcpy(t, points + first, (size_t)width * sizeof *t);
        for (slong i = 0; i < count; i++)
            for (int lane = 0; lane < PA_LANES; lane++) {
                quotient[lane] = pa_reduce(quotient[lane] * t[lane] + all[i], m);
                value[lane] = pa_reduce(value[lane] * t[lane] + quotient[lane], m);
                panel[(count - 1 - i) * PA_LANES + lane] = quotient[lane];
            }
        for (int lane = 0; lane < PA_LANES; lane++)
            value[lane] = lane < width ? pa_invmod(value[lane], m) : 0;
        for (slong i = 0; i < count; i++)
            for (int lane = 0; lane < PA_LANES; lane++)
                panel[i * PA_LANES + lane] = pa_mulmod(panel[i * PA_LANES + lane], value[lane], m);
    }
}

/* Column i of `powers`, which is zero on entry, becomes x^i modulo the relation. */
static void reduced_powers(double *powers, const pa_axis *axis, pa_modulus m)
{
    slong d = axis->length, step = d * PA_LANES;
    for (slong k = 0; k < d; k++) {
        powers[pa_at(k, k, step)] = 1;
        powers[pa_at(k, d, step)] = -pa_residue_of(axis->relation + k, m);
    }
    for (slong i = d + 1; i < axis->points; i++) {
        const double *before = powers + pa_at(0, i - 1, step), top = before[(d - 1) * PA_LANES];
        for (slong k = 0; k < d; k++) {
            double shifted = k ? before[(k - 1) * PA_LANES] : 0;
            powers[pa_at(k, i, step)] = pa_reduce(shifted + top * powers[pa_at(k, d, step)], m);
        }
    }
}

void pa_axis_matrix(pa_job *job, double *matrix, const pa_axis *axis, const double *points,
                    pa_modulus m)
{
    slong count = axis->points;
    if (count == axis->length) {
        lagrange_basis(job, matrix, points, count, m);
        return;
    }
    scoped double *L = pa_alloc(job, count * pa_round_up(count, PA_LANES), sizeof *L);
    scoped double *powers = pa_alloc_zeros(job, pa_axis_matrix_size(axis), sizeof *powers);
    if (!pa_running(job))
        return;
    lagrange_basis(job, L, points, count, m);
    reduced_powers(powers, axis, m);
    for (slong first = 0; first < count && pa_running(job); first += PA_LANES)
        pa_vector->product(&(pa_product){.c = matrix + first * axis->length,
                                         .c_step = PA_LANES,
                                         .a = powers,
                                         .a_step = axis->length * PA_LANES,
                                         .b = L + first * count,
                                         .rows = axis->length,
                                         .depth = count,
                                         .modulus = &m});
}
