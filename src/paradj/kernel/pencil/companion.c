/* Let column j have the degree d[j], and let Q hold the coefficients of those powers. If Q is
 * invertible, the matrix is Q·(diag(x^d[j]) + L), and the determinant of the second factor is the
 * characteristic polynomial of a companion matrix with the rows -L. If not, x becomes s + 1/y, and
 * column j is multiplied by y^d[j], which makes Q the value at s.
 */
#include "pencil/companion.h"

#include <string.h>

#include "elimination/adjugate.h"
#include "pencil/charpoly.h"
#include "remaindering/prime_loop.h"
#include "remaindering/reduce.h"

enum {
    ROW_BYTES = PA_LANES * sizeof(double),
    /* The shifts start far from the small integers, which are often eigenvalues. */
    FIRST_SHIFT = 1234567,
    SHIFTS = 4,
};

static const fmpz *entry_of(const pa_companion *P, slong i, slong j)
{
    return fmpz_mat_entry(P->entries, P->transposed ? j * P->n + i : i * P->n + j, 0);
}

static void measure(pa_companion *P)
{
    P->order = P->width = 0;
    for (slong j = 0; j < P->n; j++) {
        slong degree = 0;
        for (slong i = 0; i < P->n; i++)
            for (slong t = P->entries->c - 1; t > degree; t--)
                if (entry_of(P, i, j)[t])
                    degree = t;
        P->order += P->degrees[j] = degree;
        P->width += degree > 0;
    }
}

pa_companion pa_companion_new(pa_job *job, const fmpz_mat *entries, slong n)
{
    pa_companion P = {entries, n, true, .degrees = pa_alloc(job, n, sizeof(slong))};
    if (!P.degrees)
        return P;
    measure(&P);
    slong by_rows = P.order;
    P.transposed = false;
    measure(&P);
    if ((P.transposed = by_rows < P.order))
        measure(&P);
    return P;
}

void pa_companion_clear(pa_companion *P)
{
    pa_free(P->degrees);
}

double pa_companion_image_cycles(slong n, slong order, slong width)
{
    double m = (double)n, N = (double)order, r = (double)width;
    return 3000 + m * (m + N) * (10 + m / 12) + N * (600 + N * (15 + r / 4));
}

/* The coefficients form one wide matrix. Its first `order` columns are the coordinates of the
 * companion matrix: the powers d[j] - 1 of all the columns, then the powers d[j] - 2, and so on.
 * Q follows, from the start of a panel. */
typedef struct {
    pa_job *job;
    const pa_companion *P;
    slong leading; /* the first column of Q */
    slong *tops;   /* for each j, where its power d[j] - 1 lies */
    slong *above;  /* for each coordinate, where the next higher power lies */
    slong *below;  /* and the next lower one */
    pa_reducer reducer;
    pa_prime_loop primes;
    _Atomic bool declined;
} plan;

static void plan_clear(plan *p)
{
    pa_free(p->tops);
    pa_free(p->above);
    pa_free(p->below);
    pa_reducer_clear(&p->reducer);
    pa_prime_loop_clear(&p->primes);
}

static void lay_out(plan *p)
{
    const pa_companion *P = p->P;
    slong n = P->n, columns = p->leading + n, next = 0;
    p->tops = pa_alloc(p->job, n, sizeof(slong));
    p->above = pa_alloc(p->job, P->order + 1, sizeof(slong));
    p->below = pa_alloc(p->job, P->order + 1, sizeof(slong));
    scoped slong *latest = pa_alloc(p->job, n, sizeof *latest);
    scoped fmpz *borrowed = pa_alloc_zeros(p->job, n * columns, sizeof *borrowed);
    if (!pa_running(p->job))
        return;
    for (slong depth = 0; depth < P->entries->c; depth++)
        for (slong j = 0; j < n; j++) {
            if (depth > P->degrees[j])
                continue;
            slong place = depth ? next++ : p->leading + j;
            if (depth)
                p->above[place] = latest[j];
            if (depth == 1)
                p->tops[j] = place;
            else if (depth)
                p->below[latest[j]] = place;
            latest[j] = place;
            for (slong i = 0; i < n; i++)
                borrowed[i * columns + place] = entry_of(P, i, j)[P->degrees[j] - depth];
        }
    fmpz_mat wide = {borrowed, n, columns, columns};
    p->reducer = pa_reducer_new(p->job, &wide, pa_mat_max_bits(&wide));
}

/* Replaces f(x) by f(x + s), for n polynomials. Row i of columns[t] holds a coefficient of x^t. */
static void taylor_shift(double *const *columns, slong degree, slong n, double s, pa_modulus m)
{
    for (slong done = 0; done < degree; done++)
        for (slong t = degree - 1; t >= done; t--)
            for (slong e = 0; e < n * PA_LANES; e += PA_LANES)
                columns[t][e] = pa_reduce(columns[t][e] + s * columns[t + 1][e], m);
}

/* Replaces each column f(x) of degree d by y^d·f(s + 1/y). `columns` is scratch. */
static void move_to_infinity(const plan *p, double *wide, double **columns, double s, pa_modulus m)
{
    slong n = p->P->n;
    for (slong j = 0; j < n && pa_running(p->job); j++) {
        slong d = p->P->degrees[j];
        for (slong t = d, place = p->leading + j; t >= 0; t--) {
            columns[t] = wide + pa_at(0, place, n * PA_LANES);
            if (t)
                place = t == d ? p->tops[j] : p->below[place];
        }
        if (s != 0)
            taylor_shift(columns, d, n, s, m);
        for (slong t = 0; t < d - t; t++)
            for (slong e = 0; e < n * PA_LANES; e += PA_LANES) {
                double held = columns[t][e];
                columns[t][e] = columns[d - t][e];
                columns[d - t][e] = held;
            }
    }
}

/* Writes the rows of -L whose columns are not constant. `scratch` holds two panels. */
static void companion_rows(const plan *p, double *M, const double *wide, const pa_echelon *T,
                           double *scratch)
{
    const pa_companion *P = p->P;
    slong n = P->n, step = n * PA_LANES;
    for (slong first = 0; first < P->order && pa_running(p->job); first += PA_LANES) {
        const double *panel = wide + pa_at(0, first, step);
        for (slong i = 0; i < n; i++)
            for (slong lane = 0; lane < PA_LANES; lane++)
                scratch[i * PA_LANES + lane] = -panel[T->pivots.rows[i] * PA_LANES + lane];
        pa_vector->product(&(pa_product){.c = scratch + step,
                                         .c_step = PA_LANES,
                                         .a = T->entries,
                                         .a_step = step,
                                         .b = scratch,
                                         .rows = n,
                                         .depth = n,
                                         .modulus = &T->modulus});
        for (slong j = 0; j < n; j++)
            if (P->degrees[j])
                memcpy(M + pa_at(p->tops[j], first, P->width * PA_LANES),
                       scratch + step + j * PA_LANES, ROW_BYTES);
    }
}

/* Turns c into the coefficients of Σ c[k]·(x - s)^k. */
static void shift_back(double *c, slong degree, double s, pa_modulus m)
{
    for (slong done = degree - 1; done >= 0; done--)
        for (slong t = done; t < degree; t++)
            c[t] = pa_reduce(c[t] - s * c[t + 1], m);
}

static bool find_image(const plan *p, float *det, pa_modulus m)
{
    const pa_companion *P = p->P;
    pa_job *job = p->job;
    slong n = P->n, N = P->order, square = pa_square_size(n);
    scoped double *wide = pa_alloc(job, n * p->leading + square, sizeof *wide);
    scoped double *M = pa_alloc(job, P->width * p->leading + N + 1, sizeof *M);
    scoped double *scratch =
        pa_alloc(job, pa_max(pa_reducer_scratch(&p->reducer), 2 * n * PA_LANES), sizeof *scratch);
    scoped double **columns = pa_alloc(job, P->entries->c, sizeof *columns);
    scoped_owned_echelon T = pa_owned_echelon_new(job, n, n);
    T.modulus = m;

    /* The points are ∞, then 0, and then the shifts. */
    double s = 0;
    int point = 0;
    for (;; point++) {
        if (point == 2 + SHIFTS || !pa_running(job))
            return false;
        s = point < 2 ? 0 : pa_reduce(FIRST_SHIFT + point, m);
        pa_reducer_run(&p->reducer, wide, 0, &m, 1, scratch);
        if (point)
            move_to_infinity(p, wide, columns, s, m);
        memcpy(T.entries, wide + n * p->leading, (size_t)square * sizeof *wide);
        pa_gauss_jordan(job, &T, PA_FIND_INVERSE, 1);
        if (pa_running(job) && T.pivots.rank == n)
            break;
    }

    double *c = M + P->width * p->leading, scale = pa_echelon_det(&T);
    companion_rows(p, M, wide, &T, scratch);
    pa_charpoly(job, c, (pa_shifting_matrix){N, P->width, M, p->above, 0}, m);
    if (!pa_running(job))
        return false;
    if (s != 0)
        shift_back(c, N, s, m);
    for (slong k = 0; k <= N; k++)
        det[point ? k : N - k] = (float)pa_mulmod(scale, c[k], m);
    return true;
}

static bool compute_images(void *context, slong first, slong count)
{
    plan *p = context;
    double each = pa_companion_image_cycles(p->P->n, p->P->order, p->P->width);
    pa_job_expect(p->job, (double)count * each);
    PA_PARALLEL_FOR(pa_team(p->job, (double)count * each))
    for (slong prime = first; prime < first + count; prime++) {
        if (p->declined || !pa_running(p->job))
            continue;
        float *image = p->primes.images[prime];
        memset(image, 0, (size_t)p->primes.image_size * sizeof *image);
        if (!find_image(p, image, p->primes.moduli[prime]))
            p->declined = true;
        pa_job_advance(p->job, each);
    }
    return !p->declined;
}

bool pa_companion_det(pa_job *job, fmpz_mat *det, const pa_companion *P, slong bits, ulong prime)
{
    scoped_with(plan_clear) plan p = {job, P, .leading = pa_round_up(P->order, PA_LANES)};
    p.primes = pa_prime_loop_new(job, pa_round_up(P->order + 1, PA_LANES), prime ? 0 : bits, 0);
    lay_out(&p);
    if (!pa_running(job))
        return false;
    pa_prime_worker worker = {compute_images, .context = &p};
    if (prime)
        pa_run_one_prime(&p.primes, &worker, prime);
    else
        pa_run_primes(&p.primes, &worker, bits);
    if (!pa_running(job) || p.primes.stopped)
        return false;
    if (prime) {
        for (slong k = 0; k <= P->order; k++)
            *fmpz_mat_entry(det, 0, k) = (slong)p.primes.images[0][k];
    } else {
        pa_output out = pa_output_to(det);
        pa_congruences images = pa_congruences_of(&p.primes, p.primes.count);
        pa_reconstruct(job, &out, &images);
    }
    return true;
}
