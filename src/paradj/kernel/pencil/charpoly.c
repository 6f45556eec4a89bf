/* Krylov's method. The rows w, w·M, w·M², ... are brought to triangular form as they come, each
 * with the polynomial in M that makes it. A row that vanishes ends an invariant subspace, and the
 * next run starts from a unit vector, with the product of the polynomials so far.
 */
#include "pencil/charpoly.h"

#include <string.h>

typedef struct {
    slong n, step;
    pa_modulus m;
    double *M;
    double *basis;       /* panels; row k is zero before column k, and 1 there */
    double *polynomials; /* panels; row k has degree k */
    double *row, *polynomial, *factors;
} krylov;

static void swap(double *x, double *y)
{
    double held = *x;
    *x = *y;
    *y = held;
}

/* A similarity, which moves a pivot from b to a. */
static void swap_coordinates(krylov *K, slong a, slong b)
{
    for (slong j = 0; j < K->n; j++)
        swap(K->M + pa_at(a, j, K->step), K->M + pa_at(b, j, K->step));
    for (slong i = 0; i < K->n; i++)
        swap(K->M + pa_at(i, a, K->step), K->M + pa_at(i, b, K->step));
    for (slong i = 0; i < a; i++)
        swap(K->basis + pa_at(i, a, K->step), K->basis + pa_at(i, b, K->step));
    swap(K->row + a, K->row + b);
}

/* Makes the row and its polynomial, divided by the pivot, number k of the basis. */
static void append(krylov *K, slong k)
{
    double inverse = pa_invmod(K->row[k], K->m);
    slong panels = pa_ceil_div(K->n, PA_LANES);
    pa_vector->scale(K->factors, K->row, panels, inverse, K->m);
    pa_vector->scale(K->polynomial, K->polynomial, k / PA_LANES + 1, inverse, K->m);
    for (slong j = 0; j < K->n; j += PA_LANES) {
        memcpy(K->basis + pa_at(k, j, K->step), K->factors + j, PA_LANES * sizeof(double));
        memcpy(K->polynomials + pa_at(k, j, K->step), K->polynomial + j, PA_LANES * sizeof(double));
    }
}

/* Multiplies the row just appended by M, and clears columns 0 to k with the basis. */
static void advance(krylov *K, slong k)
{
    double *row = K->row, *factors = K->factors;
    memset(row, 0, (size_t)pa_round_up(K->n, PA_LANES) * sizeof *row);
    for (slong j = 0; j < K->n; j += PA_LANES)
        pa_vector->add_rows(row + j, factors + k, K->M + pa_at(k, j, K->step), K->n - k, K->m);

    for (slong j = 0; j < K->n; j += PA_LANES) {
        const double *panel = K->basis + pa_at(0, j, K->step);
        pa_vector->add_rows(row + j, factors, panel, pa_min(j, k + 1), K->m);
        slong pivots = pa_min(PA_LANES, k + 1 - j);
        for (slong i = j; i < j + pivots; i++) {
            double sum = row[i];
            for (slong before = j; before < i; before++)
                sum += factors[before] * panel[before * PA_LANES + i - j];
            factors[i] = -pa_reduce(sum, K->m);
        }
        pa_vector->add_rows(row + j, factors + j, panel + j * PA_LANES, pivots, K->m);
    }
}

/* The same on the polynomial. The rows before `start` lie in the subspace that is divided out. */
static void advance_polynomial(krylov *K, slong start, slong k)
{
    memmove(K->polynomial + 1, K->polynomial, (size_t)(k + 1) * sizeof(double));
    K->polynomial[0] = 0;
    for (slong j = 0; j <= k; j += PA_LANES) {
        slong first = pa_max(start, j);
        pa_vector->add_rows(K->polynomial + j, K->factors + first,
                            K->polynomials + pa_at(first, j, K->step), k + 1 - first, K->m);
    }
}

void pa_charpoly(pa_job *job, double *c, double *M, slong n, pa_modulus m)
{
    slong width = pa_round_up(n + 1, PA_LANES);
    scoped double *space = pa_alloc(job, (3 + 2 * n) * width, sizeof *space);
    if (!space)
        return;
    memset(space, 0, (size_t)(3 * width) * sizeof *space);
    krylov K = {.n = n,
                .step = n * PA_LANES,
                .m = m,
                .M = M,
                .row = space,
                .polynomial = space + width,
                .factors = space + 2 * width,
                .basis = space + 3 * width,
                .polynomials = space + (3 + n) * width};
    K.polynomial[0] = 1;
    for (slong k = 0, start = 0; k < n; k++) {
        if (job->status != PA_OK)
            return;
        slong pivot = k;
        while (pivot < n && K.row[pivot] == 0)
            pivot++;
        if (pivot == n)
            K.row[start = k] = 1;
        else if (pivot != k)
            swap_coordinates(&K, k, pivot);
        append(&K, k);
        advance(&K, k);
        advance_polynomial(&K, start, k);
    }
    double inverse = pa_invmod(K.polynomial[n], m);
    for (slong k = 0; k <= n; k++)
        c[k] = pa_mulmod(K.polynomial[n - k], inverse, m);
}
