/* Crout's decomposition P·A·Q = L·(I - V), and two triangular solves. Every entry of the factors
 * and of the solutions is a single dot product, so there are n³ products but only 3n² reductions.
 */
#include "finite/crout.h"

#include <string.h>

#include "finite/elements.h"

enum {
    /* Columns that are solved together, while a row of a factor is in the cache. */
    SOLVE_COLUMNS = 4,
    /* The loops follow each other so closely that the team is still awake, and cheap to start. */
    AWAKE_TEAM_GAIN = 8,
    /* The matrices of a stack that a thread takes at once cost about this much. */
    BATCH_CYCLES = 200 * 1000,
    /* The threads share each matrix of a short stack from here on, and that of any stack from
     * where progress would stall and their copies would take much memory. */
    SHARED_CYCLES = 10 * 1000 * 1000,
    LONG_CYCLES = 1000 * 1000 * 1000,
};

/* The state of one matrix. It is used again for the next of a stack. */
typedef struct {
    pa_job *job;
    const pa_field_problem *problem;
    const pa_field *field;
    slong n, limbs, index;
    bool in_batch; /* of a stack, where each thread has matrices of its own */

    /* Row k of `lower` ends as that of L, times -1/pivot unless it is the last, with that factor
     * on the diagonal. Right of the diagonal it is still A's. Row k of `upper` holds column k of
     * V before its diagonal, and in the end row k of V after it. */
    ulong *lower, *upper;
    ulong *candidates, *factor, *minor;
    slong *rows, moved; /* P; and the column that Q exchanges with the last */
    slong step;

    pa_converter converter;
    ulong *work; /* for each thread: that of a dot product, then its columns */
    slong work_limbs;
} crout;

typedef void loop_body(const crout *C, slong index, ulong *work);

static ulong *at(const crout *C, ulong *matrix, slong i, slong j)
{
    return matrix + (i * C->n + j) * C->limbs;
}

static void copy(const crout *C, ulong *to, const ulong *from)
{
    for (slong k = 0; k < C->limbs; k++)
        to[k] = from[k];
}

static void set_one(const crout *C, ulong *x)
{
    for (slong k = 0; k < C->limbs; k++)
        x[k] = k == 0;
}

static void swap(const crout *C, ulong *x, ulong *y, slong count)
{
    for (slong k = 0; k < count * C->limbs; k++) {
        ulong held = x[k];
        x[k] = y[k];
        y[k] = held;
    }
}

static void multiply(const crout *C, ulong *out, const ulong *x, const ulong *y)
{
    pa_field_dot(C->field, out, x, y, 1, C->work);
}

static void negate(const crout *C, ulong *x)
{
    multiply(C, x, x, C->field->minus_one);
}

static double dot_cycles(const pa_field *F, double count)
{
    return count * F->product_cycles + F->reduction_cycles;
}

static void run_range(const crout *C, loop_body *body, slong begin, slong end, ulong *work)
{
    for (slong index = begin; index < end && C->job->status == PA_OK; index++)
        body(C, index, work);
}

/* Runs the body for each index from `begin` to before `end`, at about `cycles` each. */
static void for_each(const crout *C, loop_body *body, slong begin, slong end, double cycles)
{
    double total = cycles * (double)(end - begin);
    if (C->in_batch || pa_team(C->job, AWAKE_TEAM_GAIN * total) == 1) {
        run_range(C, body, begin, end, C->work);
        return;
    }
    slong share = pa_ceil_div(end - begin, C->job->threads);
    PA_PARALLEL_FOR_IN_ORDER(C->job->threads)
    for (slong first = begin; first < end; first += share)
        if (pa_running(C->job))
            run_range(C, body, first, pa_min(first + share, end),
                      C->work + pa_thread_index() * C->work_limbs);
}

static void compute_candidate(const crout *C, slong i, ulong *work)
{
    pa_field_dot(C->field, at(C, C->candidates, 0, i), at(C, C->lower, i, 0),
                 at(C, C->upper, C->step, 0), C->step + 1, work);
}

static void scale_pivot_row(const crout *C, slong j, ulong *work)
{
    ulong *entry = at(C, C->lower, C->step, j);
    pa_field_dot(C->field, entry, entry, C->factor, 1, work);
}

static void compute_upper(const crout *C, slong j, ulong *work)
{
    slong k = C->step;
    ulong *entry = at(C, C->upper, j, k);
    copy(C, entry, at(C, C->lower, k, j));
    pa_field_dot(C->field, entry, at(C, C->lower, k, 0), at(C, C->upper, j, 0), k + 1, work);
}

/* Computes this step's column of L, and returns the first row where it is not zero, or n. */
static slong find_pivot(const crout *C)
{
    slong k = C->step, i = k;
    set_one(C, at(C, C->upper, k, k));
    for_each(C, compute_candidate, k, C->n, dot_cycles(C->field, (double)k));
    while (i < C->n && pa_field_is_zero(C->field, at(C, C->candidates, 0, i)))
        i++;
    return i;
}

static void move_column_to_end(crout *C)
{
    slong k = C->moved = C->step, last = C->n - 1;
    for (slong i = k; i <= last; i++)
        swap(C, at(C, C->lower, i, k), at(C, C->lower, i, last), 1);
    swap(C, at(C, C->upper, k, 0), at(C, C->upper, last, 0), k);
    negate(C, C->minor);
}

static void move_row_up(crout *C, slong i)
{
    slong k = C->step, held = C->rows[i];
    C->rows[i] = C->rows[k];
    C->rows[k] = held;
    swap(C, at(C, C->lower, i, 0), at(C, C->lower, k, 0), C->n);
    negate(C, C->minor);
}

static void eliminate(crout *C, slong pivot_row)
{
    const pa_field *F = C->field;
    slong n = C->n, k = C->step;
    for (slong i = k; i < n; i++)
        copy(C, at(C, C->lower, i, k), at(C, C->candidates, 0, i));
    if (pivot_row != k)
        move_row_up(C, pivot_row);
    ulong *pivot = at(C, C->lower, k, k);
    multiply(C, C->minor, C->minor, pivot);
    pa_field_invert(&C->converter, C->factor, pivot);
    negate(C, C->factor);
    copy(C, pivot, C->factor);
    for_each(C, scale_pivot_row, 0, k, dot_cycles(F, 1));
    for_each(C, compute_upper, k + 1, n, dot_cycles(F, (double)k));
}

/* Leaves the signed product of n - 1 pivots in `minor`, and the last pivot among the candidates.
 * False if the rank is too low for the answer to be anything but zero, or if the job has failed. */
static bool decompose(crout *C)
{
    slong n = C->n;
    bool may_be_singular = C->problem->columns > 0 && !C->problem->divided;
    for (slong i = 0; i < n; i++)
        C->rows[i] = i;
    C->moved = n - 1;
    set_one(C, C->minor);
    for (C->step = 0; C->step < n - 1; C->step++) {
        slong i = find_pivot(C);
        if (i == n && may_be_singular && C->moved == n - 1) {
            move_column_to_end(C);
            i = find_pivot(C);
        }
        if (i == n || C->job->status != PA_OK)
            return false;
        eliminate(C, i);
        if (!C->in_batch) {
            double k = (double)C->step;
            pa_job_advance(C->job, 2 * ((double)n - k) * dot_cycles(C->field, k));
        }
    }
    find_pivot(C);
    return C->job->status == PA_OK;
}

/* The identity's columns are taken in the order of P, where those of a group begin with zeros. */
static void solve_group(const crout *C, slong group, ulong *work)
{
    const pa_field_problem *Q = C->problem;
    const pa_field *F = C->field;
    slong n = C->n, first = group * SOLVE_COLUMNS, top = Q->B ? 0 : first;
    slong width = pa_min(SOLVE_COLUMNS, Q->columns - first);
    slong offset = C->index * n * Q->columns;
    ulong *Y = work + pa_field_work(F);

    memset(Y, 0, width * n * C->limbs * sizeof *Y);
    for (slong c = 0; c < width; c++) {
        for (slong i = 0; Q->B && i < n; i++)
            copy(C, at(C, Y, c, i),
                 Q->B + (offset + C->rows[i] * Q->columns + first + c) * C->limbs);
        if (!Q->B)
            set_one(C, at(C, Y, c, first + c));
    }
    for (slong i = top; i < n && C->job->status == PA_OK; i++)
        for (slong c = 0; c < width && (Q->B || first + c <= i); c++)
            pa_field_dot(F, at(C, Y, c, i), at(C, C->lower, i, top), at(C, Y, c, top), i + 1 - top,
                         work);
    for (slong i = n - 1; i >= 0 && C->job->status == PA_OK; i--) {
        slong row = i == C->moved ? n - 1 : i == n - 1 ? C->moved : i;
        for (slong c = 0; c < width; c++) {
            slong column = Q->B ? first + c : C->rows[first + c];
            pa_field_dot(F, at(C, Y, c, i), at(C, C->upper, i, i), at(C, Y, c, i), n - i, work);
            copy(C, Q->X + (offset + row * Q->columns + column) * C->limbs, at(C, Y, c, i));
        }
    }
}

static double column_cycles(const pa_field_problem *Q)
{
    double n = (double)Q->n;
    return n * (dot_cycles(Q->field, n / 2) + dot_cycles(Q->field, Q->B ? n / 2 : n / 6));
}

/* Groups are dealt out one by one, since those of the identity differ in cost. */
static void solve(const crout *C)
{
    const pa_field_problem *Q = C->problem;
    slong groups = pa_ceil_div(Q->columns, SOLVE_COLUMNS);
    double cycles = column_cycles(Q) * (double)Q->columns;
    if (C->in_batch) {
        run_range(C, solve_group, 0, groups, C->work);
        return;
    }
    PA_PARALLEL_FOR(groups > 1 ? pa_team(C->job, cycles) : 1)
    for (slong group = 0; group < groups; group++) {
        if (pa_running(C->job))
            solve_group(C, group, C->work + pa_thread_index() * C->work_limbs);
        pa_job_advance(C->job, cycles / (double)groups);
    }
}

static void answer(crout *C, slong index)
{
    const pa_field_problem *Q = C->problem;
    slong n = C->n, last = n - 1, size = n * n * C->limbs;
    C->index = index;
    memcpy(C->lower, Q->A + index * size, size * sizeof *Q->A);
    if (!decompose(C))
        return;
    ulong *pivot = at(C, C->candidates, 0, last), *det = Q->det + index * C->limbs;
    multiply(C, det, C->minor, pivot);
    if (Q->columns == 0 || (Q->divided && pa_field_is_zero(C->field, det)))
        return;

    /* The diagonal of `upper` gives the solution its scale; only the inverse needs 1/pivot. */
    if (Q->divided) {
        copy(C, C->factor, C->field->minus_one);
        pa_field_invert(&C->converter, at(C, C->upper, last, last), pivot);
    } else {
        multiply(C, C->factor, det, C->field->minus_one);
        copy(C, at(C, C->upper, last, last), C->minor);
    }
    set_one(C, at(C, C->lower, last, last));
    for (slong i = 0; i < last; i++) {
        copy(C, at(C, C->upper, i, i), C->factor);
        for (slong j = i + 1; j < n; j++)
            copy(C, at(C, C->upper, i, j), at(C, C->upper, j, i));
    }
    solve(C);
}

static double matrix_cycles(const pa_field_problem *Q)
{
    double n = (double)Q->n, inversion = 30 * Q->field->reduction_cycles;
    return n * n * (dot_cycles(Q->field, n / 3) + Q->field->reduction_cycles / 2) + n * inversion +
           column_cycles(Q) * (double)Q->columns;
}

double pa_crout_cycles(const pa_field_problem *problem)
{
    return matrix_cycles(problem) * (double)problem->count;
}

static void answer_range(pa_job *job, const pa_field_problem *Q, slong begin, slong end,
                         bool in_batch)
{
    const pa_field *F = Q->field;
    slong n = Q->n, limbs = F->limbs;
    slong work_limbs = pa_field_work(F) + pa_round_up(SOLVE_COLUMNS * n * limbs, 16);
    scoped ulong *elements = pa_alloc(job, (2 * n * n + n + 2) * limbs, sizeof *elements);
    scoped ulong *work = pa_alloc(job, (in_batch ? 1 : job->threads) * work_limbs, sizeof *work);
    scoped slong *rows = pa_alloc(job, n, sizeof *rows);
    if (!pa_running(job))
        return;
    crout C = {.job = job, .problem = Q, .field = F, .n = n, .limbs = limbs, .in_batch = in_batch};
    C.rows = rows, C.work = work, C.work_limbs = work_limbs;
    C.lower = elements;
    C.upper = at(&C, C.lower, n, 0);
    C.candidates = at(&C, C.upper, n, 0);
    C.factor = at(&C, C.candidates, 1, 0);
    C.minor = C.factor + limbs;
    C.converter = pa_converter_new(F);
    for (slong index = begin; index < end && job->status == PA_OK; index++)
        answer(&C, index);
    pa_converter_clear(&C.converter);
}

void pa_crout(pa_job *job, const pa_field_problem *problem)
{
    slong count = problem->count;
    double each = matrix_cycles(problem);
    pa_job_expect(job, each * (double)count);
    if (count == 1 || (count < job->threads && each > SHARED_CYCLES) || each > LONG_CYCLES) {
        answer_range(job, problem, 0, count, false);
        return;
    }
    slong batch = 1 + (slong)(BATCH_CYCLES / each);
    PA_PARALLEL_FOR(pa_team(job, each * (double)count))
    for (slong first = 0; first < count; first += batch) {
        answer_range(job, problem, first, pa_min(first + batch, count), true);
        pa_job_advance(job, each * (double)batch);
    }
}
