/* Let Q = A + s·E be invertible, y = x - s and N = -(1/Q)·E. Then A + x·E = Q·(I - y·N), and
 *
 *     det = Σ c[k]·y^k,   adj·B = Σ X[k]·y^k,   X[k] = N·X[k-1] + c[k]·(1/Q)·B,
 *
 * where c is det Q times the characteristic polynomial of N. N is zero outside the active columns,
 * so both need only those. At s = ∞, A and E change places, and the powers are reversed.
 */
#include "pencil/image.h"

#include <string.h>

#include "elimination/adjugate.h"
#include "pencil/charpoly.h"

enum {
    ROW_BYTES = PA_LANES * sizeof(double),
    /* The shifts start far from the small integers, which are often eigenvalues. */
    FIRST_SHIFT = 1234567,
};

typedef struct {
    pa_job *job;
    const pa_pencil *P;
    pa_place place;
    int team;
    slong n, length, step; /* a series has `length` powers; panels are `step` apart */

    double *A, *E, *B;
    pa_echelon T;
    bool reversed;
    double shift;
    /* A singular Q is made invertible (mended) by adding 1 at `defect` places. `rows` and `columns`
     * give the first two of them. */
    slong defect, rows[2], columns[2];

    double *N;      /* its active columns */
    double *c;      /* in the first lane of a panel */
    double *taylor; /* from powers of y to powers of x */
} expansion;

static void expansion_clear(expansion *X)
{
    pa_free(X->A);
    pa_free(X->E);
    pa_free(X->B);
    pa_owned_echelon_clear(&X->T);
    pa_free(X->N);
    pa_free(X->c);
    pa_free(X->taylor);
}

static void multiply(const expansion *X, pa_product product)
{
    product.modulus = &X->place.m;
    pa_vector->product(&product);
}

/* Replaces a panel by 1/Q times it. `scratch` holds another. */
static void divide(const expansion *X, double *panel, double *scratch)
{
    for (slong i = 0; i < X->n; i++)
        memcpy(scratch + i * PA_LANES, panel + X->T.pivots.rows[i] * PA_LANES, ROW_BYTES);
    multiply(X, (pa_product){.c = panel,
                             .c_step = PA_LANES,
                             .a = X->T.entries,
                             .a_step = X->step,
                             .b = scratch,
                             .rows = X->n,
                             .depth = X->n});
}

static void evaluate(expansion *X)
{
    slong size = pa_square_size(X->n);
    if (X->shift == 0)
        memcpy(X->T.entries, X->reversed ? X->E : X->A, (size_t)size * sizeof(double));
    else
        for (slong e = 0; e < size; e++)
            X->T.entries[e] = pa_reduce(X->A[e] + X->shift * X->E[e], X->place.m);
}

/* Inverts Q, and returns whether that was possible. */
static bool invert(expansion *X)
{
    evaluate(X);
    pa_gauss_jordan(X->job, &X->T, PA_FIND_INVERSE, X->team);
    return X->T.pivots.rank == X->n;
}

/* Adds 1 where each row without a pivot meets a column without one, and inverts the result. The
 * Schur complement of the pivots was zero, and so becomes the identity. */
static void mend(expansion *X)
{
    evaluate(X);
    for (slong k = X->T.pivots.rank; k < X->n; k++, X->defect++) {
        slong i = X->T.pivots.rows[k], j = X->T.pivots.columns[k];
        double *entry = X->T.entries + pa_at(i, j, X->step);
        *entry = pa_reduce(*entry + 1, X->place.m);
        if (X->defect < 2)
            X->rows[X->defect] = i, X->columns[X->defect] = j;
    }
    pa_gauss_jordan(X->job, &X->T, PA_FIND_INVERSE, X->team);
}

/* Finds N and c. */
static void expand(expansion *X)
{
    const slong *active = X->P->active, r = X->P->width, size = pa_square_size(r);
    const double *leading = X->reversed ? X->A : X->E;
    scoped double *block = pa_alloc(X->job, size + X->step + r + 1, sizeof *block);
    if (!block)
        return;
    double *scratch = block + size, *c = scratch + X->step;
    for (slong first = 0; first < r && pa_running(X->job); first += PA_LANES) {
        double *panel = X->N + pa_at(0, first, X->step);
        memset(panel, 0, (size_t)X->n * ROW_BYTES);
        for (slong j = first; j < pa_min(first + PA_LANES, r); j++)
            for (slong i = 0; i < X->n; i++)
                panel[i * PA_LANES + j - first] = -leading[pa_at(i, active[j], X->step)];
        divide(X, panel, scratch);
        for (slong i = 0; i < r; i++)
            memcpy(block + pa_at(i, first, r * PA_LANES), panel + active[i] * PA_LANES, ROW_BYTES);
    }
    pa_charpoly(X->job, c, (pa_shifting_matrix){r, r, block, NULL, 0}, X->place.m);
    if (!pa_running(X->job))
        return;
    double det = pa_echelon_det(&X->T);
    for (slong k = 0; k < X->length; k++)
        X->c[k * PA_LANES] = pa_mulmod(det, c[k], X->place.m);
}

/* A series is a panel of polynomials. Each of its n rows is itself a panel, with a row for each of
 * the `length` powers. */
static double *series_row(const expansion *X, double *series, slong i)
{
    return series + i * X->length * PA_LANES;
}

/* Allocates a series, followed by spare room for two panels. */
static double *series_new(const expansion *X)
{
    return pa_alloc(X->job, (X->length + 2) * X->step + X->length * PA_LANES, sizeof(double));
}

static double *spare_of(const expansion *X, double *series)
{
    return series_row(X, series, X->n);
}

static double *zero_panel(const expansion *X, double *series)
{
    return memset(spare_of(X, series), 0, (size_t)X->n * ROW_BYTES);
}

/* Multiplies a power series by 1/(I - y·N). */
static void recur(const expansion *X, double *series)
{
    double *gathered = spare_of(X, series);
    for (slong k = 1; k < X->length && pa_running(X->job); k++) {
        for (slong i = 0; i < X->P->width; i++)
            memcpy(gathered + i * PA_LANES,
                   series_row(X, series, X->P->active[i]) + (k - 1) * PA_LANES, ROW_BYTES);
        multiply(X, (pa_product){.c = series + k * PA_LANES,
                                 .c_step = X->length * PA_LANES,
                                 .a = X->N,
                                 .a_step = X->step,
                                 .b = gathered,
                                 .rows = X->n,
                                 .depth = X->P->width,
                                 .accumulate = true});
    }
}

/* Sets the series to the adjugate of the mended pencil times the panel that lies in its spare
 * room. */
static void apply_adjugate(const expansion *X, double *series)
{
    double *panel = spare_of(X, series);
    divide(X, panel, panel + X->step);
    for (slong i = 0; i < X->n; i++)
        multiply(X, (pa_product){.c = series_row(X, series, i),
                                 .c_step = PA_LANES,
                                 .a = X->c,
                                 .b = panel + i * PA_LANES,
                                 .rows = X->length,
                                 .depth = 1});
    recur(X, series);
}

/* Tells whether the columns of the mended pencil's adjugate at the first two mended rows lie in the
 * kernel of the original pencil. `columns` lists all the mended columns. */
static bool has_kernel(const expansion *X, const slong *columns)
{
    scoped double *series = series_new(X);
    if (!series)
        return false;
    slong vectors = pa_min(X->defect, 2);
    double *units = zero_panel(X, series);
    for (slong t = 0; t < vectors; t++)
        units[X->rows[t] * PA_LANES + t] = 1;
    apply_adjugate(X, series);
    for (slong d = 0; d < X->defect; d++)
        for (slong k = 0; k < X->length; k++)
            for (slong t = 0; t < vectors; t++) {
                double found = series_row(X, series, columns[d])[k * PA_LANES + t];
                if (pa_reduce(found - (d == t ? X->c[k * PA_LANES] : 0), X->place.m) != 0)
                    return false;
            }
    return true;
}

/* At rank n - 1, with 1 added at (i, j), adj·B is the mended pencil's inverse times e_i times row j
 * of the series. */
static void project_on_kernel(const expansion *X, double *series)
{
    double *column = zero_panel(X, series), *row = column + 2 * X->step;
    column[X->rows[0] * PA_LANES] = 1;
    divide(X, column, column + X->step);
    memcpy(row, series_row(X, series, X->columns[0]), (size_t)X->length * ROW_BYTES);
    for (slong i = 0; i < X->n; i++)
        pa_vector->scale(series_row(X, series, i), row, X->length, column[i * PA_LANES],
                         X->place.m);
    recur(X, series);
}

/* Expands about a point where the pencil has its generic rank. All but `degree` points do. */
static bool find_expansion(expansion *X)
{
    X->reversed = X->P->degree == X->n;
    bool regular = X->reversed && invert(X);
    if (!regular)
        X->reversed = false, regular = invert(X);
    scoped slong *columns = pa_alloc(X->job, X->n, sizeof *columns);
    for (slong t = 0; !regular && t < X->length && pa_running(X->job); t++) {
        X->shift = pa_reduce((double)(FIRST_SHIFT + t), X->place.m);
        X->defect = 0;
        if ((regular = invert(X)) || !pa_running(X->job))
            break;
        memcpy(columns, X->T.pivots.columns + X->T.pivots.rank,
               (size_t)(X->n - X->T.pivots.rank) * sizeof *columns);
        mend(X);
        expand(X);
        if (has_kernel(X, columns))
            return true;
    }
    if (regular)
        expand(X);
    return regular;
}

/* Column k holds the coefficients of (x - s)^k. */
static void prepare_taylor(expansion *X)
{
    slong step = X->length * PA_LANES;
    double *T = X->taylor = pa_alloc_zeros(X->job, pa_square_size(X->length), sizeof *T);
    if (!T)
        return;
    T[0] = 1;
    for (slong k = 1; k < X->length; k++)
        for (slong l = 0; l <= k; l++) {
            double lower = l ? T[pa_at(l - 1, k - 1, step)] : 0;
            T[pa_at(l, k, step)] =
                pa_reduce(lower - X->shift * T[pa_at(l, k - 1, step)], X->place.m);
        }
}

static void shift_back(const expansion *X, double *powers, double *scratch)
{
    memcpy(scratch, powers, (size_t)X->length * ROW_BYTES);
    multiply(X, (pa_product){.c = powers,
                             .c_step = PA_LANES,
                             .a = X->taylor,
                             .a_step = X->length * PA_LANES,
                             .b = scratch,
                             .rows = X->length,
                             .depth = X->length});
}

static void write_panel(const expansion *X, float *const *matrices, slong first, double *series)
{
    slong lanes = pa_min(PA_LANES, X->P->columns - first), stride = pa_round_up(X->n, PA_LANES);
    double *panel = zero_panel(X, series);
    if (X->B)
        memcpy(panel, X->B + pa_at(0, first, X->step), (size_t)X->n * ROW_BYTES);
    else
        for (slong lane = 0; lane < lanes; lane++)
            panel[(first + lane) * PA_LANES + lane] = 1;
    apply_adjugate(X, series);
    if (X->defect)
        project_on_kernel(X, series);
    for (slong i = 0; X->taylor && i < X->n && pa_running(X->job); i++)
        shift_back(X, series_row(X, series, i), spare_of(X, series));

    for (slong k = 0; k < pa_min(X->length, X->n); k++) {
        float *matrix = matrices[X->reversed ? X->n - 1 - k : k];
        for (slong i = 0; matrix && i < X->n; i++)
            for (slong lane = 0; lane < lanes; lane++)
                matrix[(first + lane) * stride + i] =
                    (float)series_row(X, series, i)[k * PA_LANES + lane];
    }
}

/* Every thread of a team calls this with its own index. */
static void write_panels(const expansion *X, float *const *matrices, slong index)
{
    scoped double *series = series_new(X);
    for (slong first = index * PA_LANES; first < X->P->columns && pa_running(X->job);
         first += X->team * PA_LANES) {
        write_panel(X, matrices, first, series);
        pa_job_advance(X->job, pa_pencil_image_cycles(X->n, X->P->degree, PA_LANES) -
                                   pa_pencil_image_cycles(X->n, X->P->degree, 0));
    }
}

static void write_det(expansion *X, float *det)
{
    if (X->taylor)
        shift_back(X, X->c, X->c + X->length * PA_LANES);
    for (slong k = 0; k < X->length; k++)
        det[X->reversed ? X->n - k : k] = (float)X->c[k * PA_LANES];
}

static double *reduced(expansion *X, const pa_gaussian_mat *G)
{
    double *panels = pa_alloc(X->job, X->n * pa_round_up(G->part->c, PA_LANES), sizeof *panels);
    pa_gaussian_reduce(X->job, panels, G, X->place);
    return panels;
}

bool pa_pencil_image_at(pa_job *job, pa_pencil_image out, const pa_pencil *P, pa_place place,
                        int team)
{
    slong n = P->n, length = P->degree + 1;
    scoped_with(expansion_clear) expansion X = {
        job, P, place, team, n, length, n * PA_LANES, .T = pa_owned_echelon_new(job, n, n)};
    X.T.modulus = place.m;
    X.A = reduced(&X, &P->A);
    X.E = reduced(&X, &P->E);
    X.B = P->B.parts ? reduced(&X, &P->B) : NULL;
    X.N = pa_alloc(job, n * pa_round_up(P->width, PA_LANES), sizeof(double));
    X.c = pa_alloc_zeros(job, 2 * length, ROW_BYTES);
    if (!pa_running(job) || !find_expansion(&X))
        return false;
    if (X.shift != 0)
        prepare_taylor(&X);
    pa_job_advance(job, pa_pencil_image_cycles(n, P->degree, 0));

    if (out.matrices && X.defect < 2)
        PA_SIDE_BY_SIDE(team, index, team, write_panels(&X, out.matrices, index));
    if (!X.defect && pa_running(job))
        write_det(&X, out.det);
    return true;
}
