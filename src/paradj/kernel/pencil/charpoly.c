/* Krylov's method. The rows w, w·M, w·M², ... are brought to triangular form as they come, each
 * with the polynomial in M that makes it. A row that vanishes ends an invariant subspace, and the
 * next run starts from a unit vector, with the product of the polynomials so far.
 *
 * Leading zeros are skipped. If M moves coordinates up by at most r places, only the last r rows of
 * the basis take part in a step, and the whole costs O(r·n²).
 */
#include "pencil/charpoly.h"

#include <string.h>

typedef struct {
    slong n, step;
    pa_modulus m;
    pa_shifting_matrix M; /* the columns of its dense rows are swapped, and nothing else */
    slong *places;        /* where each of M's coordinates lies now */
    slong *coordinates;   /* the inverse of that permutation */
    double *basis;        /* panels; row k is zero before column k, and 1 there */
    double *polynomials;  /* panels; row k has degree k */
    double *row, *polynomial, *factors, *weights;
} krylov;

static void swap(double *x, double *y)
{
    double held = *x;
    *x = *y;
    *y = held;
}

/* Swaps coordinates a and b everywhere. That is a similarity, so it keeps the polynomial. */
static void swap_coordinates(krylov *K, slong a, slong b)
{
    slong step = K->M.dense * PA_LANES, from_a = K->coordinates[a], from_b = K->coordinates[b];
    K->coordinates[K->places[from_a] = b] = from_a;
    K->coordinates[K->places[from_b] = a] = from_b;
    for (slong i = 0; i < K->M.dense; i++)
        swap(K->M.rows + pa_at(i, a, step), K->M.rows + pa_at(i, b, step));
    for (slong i = 0; i < a; i++)
        swap(K->basis + pa_at(i, a, K->step), K->basis + pa_at(i, b, K->step));
    swap(K->row + a, K->row + b);
}

/* Divides the row and its polynomial by the pivot, and stores them as item k of the basis. */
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

static slong leading_zeros(const double *x, slong count)
{
    slong zeros = 0;
    while (zeros < count && x[zeros] == 0)
        zeros++;
    return zeros;
}

/* Sets the row to the one just appended times M. */
static void multiply(krylov *K)
{
    const pa_shifting_matrix *M = &K->M;
    memset(K->row, 0, (size_t)pa_round_up(K->n, PA_LANES) * sizeof(double));
    for (slong i = 0; i < M->dense; i++)
        K->weights[i] = K->factors[K->places[i]];
    for (slong i = M->dense; i < K->n; i++)
        K->row[K->places[M->targets[i]]] = K->factors[K->places[i]];
    slong first = leading_zeros(K->weights, M->dense);
    for (slong j = 0; first < M->dense && j < K->n; j += PA_LANES)
        pa_vector->add_rows(K->row + j, K->weights + first,
                            M->rows + pa_at(first, j, M->dense * PA_LANES), M->dense - first, K->m);
}

/* Finds the multiples of a triangle's rows that clear the first `count` lanes of a row. Each sum
 * has fewer than PA_LANES products. Unrolling spares the mispredicted ends of short loops. */
static void find_factors(double *restrict factors, const double *row, const double *triangle,
                         slong count, pa_modulus m)
{
    double sums[PA_LANES];
    memcpy(sums, row, sizeof sums);
#pragma GCC unroll 16
    for (slong i = 0; i < PA_LANES; i++) {
        if (i >= count)
            return;
        double factor = factors[i] = -pa_reduce(sums[i], m);
#pragma GCC unroll 16
        for (slong lane = i + 1; lane < PA_LANES; lane++)
            sums[lane] += factor * triangle[i * PA_LANES + lane];
    }
}

/* Clears columns 0 to k of the row with the basis. Returns the first item that may take part. */
static slong reduce(krylov *K, slong k)
{
    double *row = K->row, *factors = K->factors;
    slong first = leading_zeros(row, k) / PA_LANES * PA_LANES;
    for (slong j = first; j < K->n; j += PA_LANES) {
        const double *panel = K->basis + pa_at(0, j, K->step);
        pa_vector->add_rows(row + j, factors + first, panel + first * PA_LANES,
                            pa_min(j, k + 1) - first, K->m);
        slong pivots = pa_min(PA_LANES, k + 1 - j);
        find_factors(factors + j, row + j, panel + j * PA_LANES, pivots, K->m);
        pa_vector->add_rows(row + j, factors + j, panel + j * PA_LANES, pivots, K->m);
    }
    return first;
}

/* Does to the polynomial what was done to the row. The items before `start` took no part, or span
 * the invariant subspace that is divided out. */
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

void pa_charpoly(pa_job *job, double *c, pa_shifting_matrix M, pa_modulus m)
{
    slong n = M.n, width = pa_round_up(n + 1, PA_LANES);
    scoped double *space = pa_alloc(job, (4 + 2 * n) * width, sizeof *space);
    scoped slong *places = pa_alloc(job, 2 * width, sizeof *places);
    if (!space || !places)
        return;
    memset(space, 0, (size_t)(4 * width) * sizeof *space);
    krylov K = {.n = n,
                .step = n * PA_LANES,
                .m = m,
                .M = M,
                .places = places,
                .coordinates = places + n,
                .row = space,
                .polynomial = space + width,
                .factors = space + 2 * width,
                .weights = space + 3 * width,
                .basis = space + 4 * width,
                .polynomials = space + (4 + n) * width};
    for (slong i = 0; i < n; i++)
        K.places[i] = K.coordinates[i] = i;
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
        multiply(&K);
        slong first = reduce(&K, k);
        advance_polynomial(&K, pa_max(start, first), k);
        if (M.step_cycles != 0)
            pa_job_advance(job, M.step_cycles);
    }
    double inverse = pa_invmod(K.polynomial[n], m);
    for (slong k = 0; k <= n; k++)
        c[k] = pa_mulmod(K.polynomial[n - k], inverse, m);
}
