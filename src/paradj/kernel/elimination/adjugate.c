#include "elimination/adjugate.h"

#include <string.h>

enum { ROW_BYTES = PA_LANES * sizeof(double) };

double pa_echelon_det(const pa_echelon *T)
{
    return T->pivots.rank == T->n ? pa_echelon_sign(T) * T->minor : 0;
}

/* At rank n - 1, the permuted matrix has the adjugate det P·(-(1/P)·C, 1)·(-R/P, 1), which is a
 * column times a row. */
static void rank_one_adjugate(const pa_echelon *T, float *image, slong stride)
{
    slong last = T->n - 1;
    double scale = pa_echelon_sign(T) * T->minor, *row = T->saved;
    memset(row, 0, (size_t)stride * sizeof *row);
    for (slong j = 0; j <= last; j++)
        row[T->pivots.rows[j]] = j < last ? pa_echelon_entry(T, last, j) : 1;
    for (slong i = 0; i <= last; i++) {
        double factor = i < last ? -pa_echelon_entry(T, i, last) : 1;
        pa_vector->scale_to_floats(image + T->pivots.columns[i] * stride, row, PA_LANES,
                                   stride / PA_LANES, pa_mulmod(scale, factor, T->modulus),
                                   T->modulus);
    }
}

static void full_rank_adjugate(const pa_echelon *T, float *image, slong stride, int team)
{
    slong n = T->n, in_place = 0;
    while (in_place < n && T->pivots.rows[in_place] == in_place)
        in_place++;
    double det = pa_echelon_det(T);
    slong shares = pa_min(team, pa_min(n, PA_MAX_DEPTH)); /* `saved` has a row for each share. */
    PA_SIDE_BY_SIDE(team, k, (int)shares, {
        pa_range rows = pa_share_of(n, k, shares);
        double *held = T->saved + k * stride;
        for (slong i = rows.begin; i < rows.end; i++) {
            float *row = image + i * stride;
            pa_vector->scale_to_floats(row, pa_echelon_at(T, i, 0), n * PA_LANES, stride / PA_LANES,
                                       det, T->modulus);
            for (slong j = in_place; j < n; j++)
                held[j] = row[j];
            for (slong j = in_place; j < n; j++)
                row[T->pivots.rows[j]] = (float)held[j];
        }
    });
}

void pa_echelon_adjugate(const pa_echelon *T, float *image, int team)
{
    slong stride = pa_round_up(T->n, PA_LANES);
    if (T->pivots.rank == T->n)
        full_rank_adjugate(T, image, stride, team);
    else if (T->pivots.rank == T->n - 1)
        rank_one_adjugate(T, image, stride);
    else
        memset(image, 0, (size_t)pa_square_size(T->n) * sizeof *image);
}

/* Writes one panel of adj(A)·B to rows that lie `stride` apart. */
static void times_panel(const pa_echelon *T, float *image, slong stride, const double *B,
                        double *scratch)
{
    slong n = T->n, last = n - 1;
    double *ordered = scratch, *result = scratch + n * PA_LANES;
    for (slong j = 0; j < n; j++)
        memcpy(ordered + T->pivots.columns[j] * PA_LANES, B + T->pivots.rows[j] * PA_LANES,
               ROW_BYTES);
    /* At rank n - 1 only the row (-R/P, 1) multiplies B. The elimination left a 0 in the place
     * of that 1, so the product starts from the last row of B. */
    bool regular = T->pivots.rank == n;
    memcpy(result, B + T->pivots.rows[last] * PA_LANES, ROW_BYTES);
    pa_vector->product(&(pa_product){.c = result,
                                     .c_step = PA_LANES,
                                     .a = pa_echelon_at(T, regular ? 0 : last, 0),
                                     .a_step = n * PA_LANES,
                                     .b = ordered,
                                     .rows = regular ? n : 1,
                                     .depth = n,
                                     .accumulate = !regular,
                                     .modulus = &T->modulus});
    double scale = pa_echelon_sign(T) * T->minor;
    for (slong i = 0; i < n; i++) {
        double factor = regular || i == last ? 1 : -pa_echelon_entry(T, i, last);
        pa_vector->scale_to_floats(image + T->pivots.columns[i] * stride,
                                   regular ? result + i * PA_LANES : result, 0, 1,
                                   pa_mulmod(scale, factor, T->modulus), T->modulus);
    }
}

void pa_echelon_times(const pa_echelon *T, float *image, const double *B, slong panels,
                      double *scratch)
{
    slong stride = panels * PA_LANES;
    if (T->pivots.rank < T->n - 1)
        memset(image, 0, (size_t)(T->n * stride) * sizeof *image);
    for (slong panel = 0; T->pivots.rank >= T->n - 1 && panel < panels; panel++)
        times_panel(T, image + panel * PA_LANES, stride, B + panel * T->n * PA_LANES, scratch);
}
