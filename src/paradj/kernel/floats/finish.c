#include "floats/finish.h"

#include <math.h>

#include "floats/dyadic.h"

/* Here a matrix or a number is an array of its real part and, if `parts` is 2, its imaginary one.
 * A determinant is linear in each row, so it is a sum over the choices of a part for each row. */
static void exact_det(pa_dyadic *det, const pa_small_matrix *A, int parts)
{
    pa_dyadic_det(det, A);
    if (parts == 1)
        return;
    det[1].size = 0;
    for (unsigned choice = 1; choice < 1u << A->order; choice++) {
        pa_small_matrix mixed = {.order = A->order};
        for (int i = 0; i < A->order; i++)
            for (int j = 0; j < A->order; j++)
                mixed.entries[i][j] = A[choice >> i & 1].entries[i][j];
        pa_dyadic term;
        pa_dyadic_det(&term, &mixed);
        int power_of_i = __builtin_popcount(choice);
        pa_dyadic_add(det + power_of_i % 2, &term, power_of_i & 2);
    }
}

/* Entry (i, j) of X before any division: a cofactor, or by Cramer's rule the determinant of A with
 * column i replaced by column j of B. False if that column is not finite. */
static bool exact_numerator(pa_dyadic *x, const pa_small_matrix *A, const pa_small_batch *batch,
                            int lane, int i, int j)
{
    pa_small_matrix changed[2];
    for (int part = 0; part < batch->parts; part++) {
        pa_small_matrix *C = changed + part;
        *C = A[part];
        if (batch->goal == PA_SMALL_PRODUCT) {
            for (int k = 0; k < C->order; k++)
                if (!isfinite(C->entries[k][i] = batch->B[part][k][j][lane]))
                    return false;
        } else if (batch->goal == PA_SMALL_ADJUGATE) {
            C->order--;
            for (int p = 0; p < C->order; p++)
                for (int q = 0; q < C->order; q++)
                    C->entries[p][q] = A[part].entries[p + (p >= j)][q + (q >= i)];
        }
    }
    exact_det(x, changed, batch->parts);
    for (int part = 0; part < batch->parts; part++)
        if (x[part].size && batch->goal == PA_SMALL_ADJUGATE && (i + j) % 2)
            x[part].negative = !x[part].negative;
    return true;
}

/* One part of x·conj(y). */
static void times_conjugate(pa_dyadic *product, const pa_dyadic *x, const pa_dyadic *y, int part)
{
    product->size = 0;
    pa_dyadic_add_product(product, x + part, y, false);
    pa_dyadic_add_product(product, x + !part, y + 1, part);
}

static double rounded_part(const pa_dyadic *x, const pa_dyadic *det, const pa_small_batch *batch,
                           int part)
{
    if (!batch->divided)
        return pa_dyadic_round(x + part, &batch->format);
    if (batch->parts == 1)
        return pa_dyadic_round_quotient(x, det, &batch->format);
    pa_dyadic numerator, norm;
    times_conjugate(&numerator, x, det, part);
    times_conjugate(&norm, det, det, 0);
    return pa_dyadic_round_quotient(&numerator, &norm, &batch->format);
}

/* False if an entry is not finite. */
static bool read_lane(pa_small_matrix *A, const pa_small_batch *batch, int lane)
{
    for (int part = 0; part < batch->parts; part++) {
        A[part].order = batch->order;
        for (int i = 0; i < batch->order; i++)
            for (int j = 0; j < batch->order; j++)
                if (!isfinite(A[part].entries[i][j] = batch->A[part][i][j][lane]))
                    return false;
    }
    return true;
}

static bool has_finite_right_side(const pa_small_batch *batch, int lane)
{
    for (int part = 0; part < batch->parts && batch->goal == PA_SMALL_PRODUCT; part++)
        for (int i = 0; i < batch->order; i++)
            for (int j = 0; j < batch->columns; j++)
                if (!isfinite(batch->B[part][i][j][lane]))
                    return false;
    return true;
}

static pa_lane_outcome leave_open(pa_small_batch *batch, int lane)
{
    for (int part = 0; part < batch->parts; part++)
        for (int i = 0; i < pa_small_rows(batch); i++)
            for (int j = 0; j < batch->columns; j++)
                if (fabs(batch->X[part][i][j][lane]) > batch->format.largest)
                    batch->X[part][i][j][lane] = NAN;
    return PA_LANE_OPEN;
}

pa_lane_outcome pa_finish_lane(pa_small_batch *batch, int lane)
{
    if (batch->order > PA_DYADIC_ORDER)
        return leave_open(batch, lane);
    pa_small_matrix A[2] = {0};
    pa_dyadic det[2], numerator[2];
    if (!read_lane(A, batch, lane))
        return PA_LANE_NOT_FINITE;
    if (batch->divided) {
        exact_det(det, A, batch->parts);
        if (!det[0].size && !det[batch->parts - 1].size)
            return has_finite_right_side(batch, lane) ? PA_LANE_SINGULAR : PA_LANE_NOT_FINITE;
    }

    pa_lane_outcome outcome = PA_LANE_FINISHED;
    for (int i = 0; i < pa_small_rows(batch); i++)
        for (int j = 0; j < batch->columns; j++) {
            bool is_known = false;
            for (int part = 0; part < batch->parts; part++) {
                double *x = &batch->X[part][i][j][lane];
                if (isnan(*x)) {
                    if (!is_known && !(is_known = exact_numerator(numerator, A, batch, lane, i, j)))
                        return PA_LANE_NOT_FINITE;
                    *x = rounded_part(numerator, det, batch, part);
                }
                if (fabs(*x) > batch->format.largest) {
                    *x = copysign(INFINITY, *x);
                    outcome = PA_LANE_OVERFLOWED;
                }
            }
        }
    return outcome;
}
