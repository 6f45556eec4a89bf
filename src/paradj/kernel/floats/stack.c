/* Carries a stack through the vector loop in batches, and finishes what that leaves undecided. */
#include "floats/stack.h"

#include <float.h>
#include <math.h>
#include <string.h>

#include "floats/degenerate.h"
#include "floats/finish.h"
#include "floats/rescale.h"

/* A thread takes about this much work at a time. */
enum { CHUNK_CYCLES = 50 * 1000 };

static pa_float_format format_of(int item_size)
{
    if (item_size == 2)
        return (pa_float_format){11, 0x1p-14, 65504};
    if (item_size == 4)
        return (pa_float_format){FLT_MANT_DIG, FLT_MIN, FLT_MAX};
    return (pa_float_format){DBL_MANT_DIG, DBL_MIN, DBL_MAX};
}

/* Not every compiler has a type for half precision. */
static double from_half(uint16_t bits)
{
    int biased = bits >> 10 & 31, fraction = bits & 1023;
    double size = biased ? (1024 + fraction) * 0x1p-25 * (1L << biased) : fraction * 0x1p-24;
    return biased == 31 ? NAN : bits >> 15 ? -size : size;
}

/* For an x that the format holds, or one that is not finite. */
static uint16_t to_half(double x)
{
    ulong bits;
    memcpy(&bits, &x, sizeof bits);
    int sign = bits >> 63 << 15;
    if (isnan(x))
        return 63 << 9;
    if (fabs(x) < 0x1p-14)
        return sign | (int)(fabs(x) * 0x1p24);
    return sign | (isinf(x) ? 31 << 10 : ((bits & INT64_MAX) >> 42) - ((1023 - 15) << 10));
}

static inline double read_item(const char *item, int item_size)
{
    union {
        uint16_t half;
        float single;
        double full;
    } x;
    memcpy(&x, item, item_size);
    return item_size == 8 ? x.full : item_size == 4 ? x.single : from_half(x.half);
}

static inline void write_item(char *item, int item_size, double x)
{
    if (item_size == 8)
        memcpy(item, &x, 8);
    else if (item_size == 4)
        memcpy(item, &(float){x}, 4);
    else
        memcpy(item, &(uint16_t){to_half(x)}, 2);
}

/* Calls a function with the item size as a constant, so that its loops do not test it. */
#define WITH_ITEM_SIZE(size, function, ...)                                                        \
    ((size) == 8   ? function(8, __VA_ARGS__)                                                      \
     : (size) == 4 ? function(4, __VA_ARGS__)                                                      \
                   : function(2, __VA_ARGS__))

/* Where the matrices of a batch lie in an array. */
typedef struct {
    const pa_float_array *array;
    slong offsets[PA_LANES];
} batch_places;

#define INLINE static inline __attribute__((always_inline))

INLINE void gather_part(int item_size, pa_small_part to, const batch_places *from, const char *data,
                        int rows, int columns)
{
    slong row_step = from->array->row_step, column_step = from->array->column_step;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            for (int lane = 0; lane < PA_LANES; lane++)
                to[i][j][lane] = read_item(
                    data + i * row_step + j * column_step + from->offsets[lane], item_size);
}

INLINE void scatter_part(int item_size, const batch_places *to, char *data,
                         const pa_small_batch *batch, int part)
{
    slong row_step = to->array->row_step, column_step = to->array->column_step;
    int lanes = batch->lanes, rows = pa_small_rows(batch), columns = batch->columns;
    for (int i = 0; i < rows; i++)
        for (int j = 0; j < columns; j++)
            for (int lane = 0; lane < lanes; lane++)
                write_item(data + i * row_step + j * column_step + to->offsets[lane], item_size,
                           batch->X[part][i][j][lane]);
}

static char *start_of(const pa_float_array *array, slong column, int part)
{
    return array->data + column * array->column_step + part * array->item_size;
}

static void gather(pa_small_part *to, const batch_places *from, const pa_small_batch *batch,
                   slong first_column, int columns)
{
    const pa_float_array *array = from->array;
    for (int part = 0; part < array->parts; part++)
        WITH_ITEM_SIZE(array->item_size, gather_part, to[part], from,
                       start_of(array, first_column, part), batch->order, columns);
    if (array->parts < batch->parts)
        memset(to[1], 0, sizeof to[1]);
}

static void scatter(const batch_places *to, const pa_small_batch *batch, slong first_column)
{
    for (int part = 0; part < batch->parts; part++)
        WITH_ITEM_SIZE(to->array->item_size, scatter_part, to,
                       start_of(to->array, first_column, part), batch, part);
}

/* A position in the stack: an index on each axis, and the offsets in A, B and X. */
typedef struct {
    slong index[PA_STACK_AXES], A, B, X;
} cursor;

static inline void move_along(cursor *at, const pa_float_stack *stack, int axis, slong distance)
{
    at->index[axis] += distance;
    at->A += distance * stack->A.steps[axis];
    at->B += distance * stack->B.steps[axis];
    at->X += distance * stack->X.steps[axis];
}

static void seek(cursor *at, const pa_float_stack *stack, slong position)
{
    at->A = at->B = at->X = 0;
    for (int axis = stack->axes - 1; axis >= 0; position /= stack->shape[axis--]) {
        at->index[axis] = 0;
        move_along(at, stack, axis, position % stack->shape[axis]);
    }
}

static inline void step(cursor *at, const pa_float_stack *stack)
{
    int axis = stack->axes - 1;
    for (; axis > 0 && at->index[axis] + 1 == stack->shape[axis]; axis--)
        move_along(at, stack, axis, -at->index[axis]);
    move_along(at, stack, axis, 1);
}

static void lower_to(_Atomic slong *first, slong position)
{
    slong known = *first;
    while (position < known && !atomic_compare_exchange_weak(first, &known, position))
        ;
}

/* The batch begins at this position in the stack. */
static void finish_batch(pa_job *job, pa_float_stack *stack, pa_small_batch *batch, slong position)
{
    slong unfinished = 0;
    for (int lane = 0; lane < batch->lanes; lane++)
        unfinished |= batch->unfinished[lane];
    if (!unfinished)
        return;
    pa_retry_rescaled(job, batch);
    for (int lane = 0; lane < batch->lanes; lane++) {
        pa_lane_outcome outcome =
            batch->unfinished[lane] ? pa_finish_lane(batch, lane) : PA_LANE_FINISHED;
        if (outcome == PA_LANE_OVERFLOWED)
            lower_to(&stack->first_overflow, position + lane);
        if (outcome == PA_LANE_NOT_FINITE || outcome == PA_LANE_SINGULAR)
            lower_to(&stack->first_refused, position + lane);
        if (outcome == PA_LANE_NOT_FINITE)
            stack->met_non_finite = true;
        if (outcome == PA_LANE_OPEN && !stack->is_open)
            stack->is_open = true;
    }
}

static void answer_range(pa_job *job, pa_float_stack *stack, slong begin, slong end,
                         pa_det_history *history)
{
    scoped void *table = NULL;
    if (stack->order > PA_UNTABLED_ORDER &&
        !(table = pa_alloc(job, 1 << stack->order, PA_TABLED_MINOR_SIZE)))
        return;
    pa_small_batch batch;
    batch.table = table;
    batch.order = stack->order;
    batch.parts = stack->X.parts;
    batch.goal = stack->goal;
    batch.divided = stack->divided;
    batch.format = format_of(stack->X.item_size);
    batch_places A = {.array = &stack->A}, B = {.array = &stack->B}, X = {.array = &stack->X};
    cursor at;
    seek(&at, stack, begin);

    for (slong position = begin; position < end; position += PA_LANES) {
        batch.lanes = pa_min(PA_LANES, end - position);
        for (int lane = 0; lane < batch.lanes; lane++, step(&at, stack)) {
            A.offsets[lane] = at.A; /* idle lanes keep reading an earlier matrix */
            B.offsets[lane] = at.B;
            X.offsets[lane] = at.X;
        }
        gather(batch.A, &A, &batch, 0, batch.order);
        for (slong first = 0; first < stack->columns; first += PA_SMALL_COLUMNS) {
            if (first && !pa_running(job))
                return;
            batch.columns = pa_min(PA_SMALL_COLUMNS, stack->columns - first);
            if (batch.goal == PA_SMALL_PRODUCT)
                gather(batch.B, &B, &batch, first, batch.columns);
            if (batch.goal == PA_SMALL_DET)
                pa_round_small_dets(job, &batch, history);
            else
                pa_vector->round_small(&batch);
            finish_batch(job, stack, &batch, position);
            scatter(&X, &batch, first);
        }
    }
}

static double cycles_per_matrix(const pa_float_stack *stack)
{
    int reals = stack->order * stack->X.parts;
    double minors = stack->order > PA_UNTABLED_ORDER ? 1 << (stack->order - 3) : 1;
    return 10.0 * reals * reals * (minors + stack->columns);
}

double pa_float_stack_cycles(const pa_float_stack *stack)
{
    return stack->count * cycles_per_matrix(stack);
}

void pa_float_stack_answer(pa_job *job, pa_float_stack *stack)
{
    double each = cycles_per_matrix(stack), cycles = pa_float_stack_cycles(stack);
    slong count = stack->count, chunk = pa_round_up(1 + CHUNK_CYCLES / each, PA_LANES);
    stack->first_refused = stack->first_overflow = count;
    stack->is_open = stack->met_non_finite = false;
    pa_job_expect(job, cycles);
    if (count <= chunk) {
        scoped_with(pa_det_history_clear) pa_det_history history = {0};
        answer_range(job, stack, 0, count, &history);
        return;
    }
    PA_PARALLEL(pa_team(job, cycles))
    {
        scoped_with(pa_det_history_clear) pa_det_history history = {0};
    PA_PRAGMA(omp for schedule(guided) nowait)
    for (slong begin = 0; begin < count; begin += chunk)
        if (begin < stack->first_refused && pa_running(job)) {
            answer_range(job, stack, begin, pa_min(begin + chunk, count), &history);
            pa_job_advance(job, chunk * each);
        }
    }
}
