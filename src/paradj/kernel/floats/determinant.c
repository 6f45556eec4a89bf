/* With G = A⁻¹·(A - L·U), det A = det U / det(I - G). G is small, and two terms of a series do. */
#include "floats/determinant.h"

#include "floats/refinement.h"

/* Covers all that underflows beside numbers near 1. */
#define NEGLIGIBLE 0x1p-200

/* A panel's share of G, within the diagonal blocks. */
typedef struct {
    pa_complex_ball trace;
    double squares, squared_errors; /* of the high words, which take the place of U */
} share;

typedef struct {
    double tolerance; /* for one panel */
    share *shares;
} series;

static pa_complex_ball complex_sum(pa_complex_ball x, pa_complex_ball y)
{
    return (pa_complex_ball){
        {pa_ball_add(x.part[0], y.part[0]), pa_ball_add(x.part[1], y.part[1])}};
}

static pa_complex_ball point(double real, double imaginary)
{
    return (pa_complex_ball){{{real, 0, 0}, {imaginary, 0, 0}}};
}

static double radii(pa_complex_ball x)
{
    return x.part[0].radius + x.part[1].radius;
}

static bool solve_panel(const pa_system *s, void *context, slong first, slong width,
                        double *scratch)
{
    const series *terms = context;
    double *panel = s->U + pa_at(0, first, s->step);
    pa_refinement G = pa_refinement_in(s, scratch);
    pa_fetch_columns(s, G.spare, s->minus_A, first, -1);
    for (slong i = 0; i < s->height; i++)
        for (slong k = 0; k < width; k++) {
            G.residuals[i].high[k] = G.spare[i * PA_LANES + k];
            G.residuals[i].error[k] = s->dropped ? PA_TINY : 0;
        }
    pa_vector->triple_product(G.residuals, s->minus_L, s->step, panel, s->height,
                              s->parts * (first + width));
    share own = {0};
    do {
        pa_refine(s, &G);
        own.trace = point(0, 0);
        for (slong k = 0; k < width; k++)
            own.trace = complex_sum(own.trace, pa_enclosure(s, &G, first + k, k));
    } while (radii(own.trace) > terms->tolerance && pa_still_gains(s, &G, radii(own.trace)));

    for (slong i = 0; i < s->n; i++)
        for (slong k = 0; k < width; k++) {
            bool inside = s->blocks[i] == s->blocks[first + k];
            pa_complex_ball z = inside ? pa_enclosure(s, &G, i, k) : point(0, 0);
            for (int t = 0; t < s->parts; t++) {
                double high = z.part[t].high, error = z.part[t].radius + fabs(z.part[t].low);
                panel[(s->parts * i + t) * PA_LANES + k] = high;
                own.squares += high * high, own.squared_errors += error * error;
            }
        }
    terms->shares[first / PA_LANES] = own;
    return true;
}

static pa_complex_ball trace_of_square(const pa_system *s)
{
    double real = 0, imaginary = 0;
    for (slong j = 0; j < s->n; j++)
        for (slong i = 0; i < s->n; i++) {
            const double *x = s->U + pa_at(s->parts * i, j, s->step);
            const double *y = s->U + pa_at(s->parts * j, i, s->step);
            real += x[0] * y[0];
            if (s->parts == 2) {
                real -= x[PA_LANES] * y[PA_LANES];
                imaginary += x[0] * y[PA_LANES] + x[PA_LANES] * y[0];
            }
        }
    return point(real, imaginary);
}

static void widen(const pa_system *s, pa_complex_ball *x, double error)
{
    for (int t = 0; t < s->parts; t++)
        x->part[t].radius = (x->part[t].radius + error + NEGLIGIBLE) * PA_UPWARD;
}

/* 1/det(I - G) = 1 + tr G + ((tr G)² + tr G²)/2 ± 2τ³, if τ = |tr G| + ‖G‖ is at most 1/2. */
static pa_complex_ball sum_series(const pa_system *s, const share *shares)
{
    share all = {0};
    for (slong p = 0; p * PA_LANES < s->n; p++) {
        all.trace = complex_sum(all.trace, shares[p].trace);
        all.squares += shares[p].squares, all.squared_errors += shares[p].squared_errors;
    }
    double norm = sqrt(all.squares), error = sqrt(all.squared_errors);
    double tau = fabs(all.trace.part[0].high) + fabs(all.trace.part[1].high) + radii(all.trace);
    tau += norm + error;
    pa_complex_ball sum = point(1, 0);
    if (!(tau < 0.25)) {
        widen(s, &sum, INFINITY);
        return sum;
    }
    pa_complex_ball second = trace_of_square(s);
    widen(s, &second, error * (2 * norm + error) + 0x1p-51 * (double)(s->n * s->n) * all.squares);
    second = complex_sum(second, pa_complex_mul(all.trace, all.trace));
    sum = complex_sum(sum, complex_sum(all.trace, pa_complex_mul(second, point(0.5, 0))));
    widen(s, &sum, 2 * tau * tau * tau);
    return sum;
}

void pa_product_include(pa_float_product *product, pa_float_det factor)
{
    pa_complex_ball z = pa_complex_mul(product->centre.value, factor.value);
    double size = fabs(z.part[fabs(z.part[1].high) > fabs(z.part[0].high)].high);
    if (!(0x1p-500 < size && size < 0x1p500)) {
        product->relative = INFINITY;
        return;
    }
    slong exponent = pa_exponent_of(size);
    double scale = pa_power_of_two(-exponent);
    product->relative += radii(z) / size;
    product->centre.exponent += exponent + factor.exponent;
    for (int t = 0; t < 2; t++)
        product->centre.value.part[t] = (pa_ball){z.part[t].high * scale, z.part[t].low * scale, 0};
}

/* The modulus is below √2, and √2·(exp(r) - 1) ≤ 2r up to r = 1/2. */
pa_float_det pa_product_enclosure(const pa_system *s, pa_float_product product)
{
    widen(s, &product.centre.value, product.relative < 0.5 ? 2 * product.relative : INFINITY);
    return product.centre;
}

static pa_float_det product_of_pivots(const pa_system *s)
{
    pa_float_product product = pa_product_of_sign(s->sign);
    product.centre.exponent = s->exponent;
    for (const double *x = s->pivots; x < s->pivots + 2 * s->n; x += 2)
        pa_product_include(&product, (pa_float_det){point(x[0], x[1]), 0});
    return pa_product_enclosure(s, product);
}

pa_float_det pa_with_symmetry(const pa_system *s, pa_float_det det)
{
    for (int t = 0; t < 2; t++)
        if (s->det_lacks[t])
            det.value.part[t] = (pa_ball){0};
    return det;
}

pa_float_det pa_enclose_det(const pa_system *s, double tolerance)
{
    slong panels = pa_ceil_div(s->n, PA_LANES);
    pa_float_det det = product_of_pivots(s);
    series terms = {tolerance / (double)panels,
                    (share *)s->E}; /* E is done with once K is there. */
    _Static_assert(sizeof(share) <= PA_LANES * sizeof(double), "a share fits a row");
    if (pa_for_panels(s, s->n, solve_panel, &terms))
        det.value = pa_complex_mul(det.value, sum_series(s, terms.shares));
    else
        widen(s, &det.value, INFINITY);
    return pa_with_symmetry(s, det);
}
