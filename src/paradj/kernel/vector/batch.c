#include "vector/batch.h"

#ifdef __x86_64__
/* With AVX-512 a row of a panel is one register, so the plain product loads once for each
 * multiplication and waits on the cache. These tiles span several panels, and make 10 loads for 24
 * multiplications. */
#define TARGET __attribute__((target("avx512f,fma")))
#define INLINE static inline TARGET __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 8")

typedef double row __attribute__((vector_size(PA_LANES * sizeof(double)), aligned(8), may_alias));
typedef row tile[PA_TILE_ROWS][PA_MAX_BATCH];

/* Hides the step from the compiler, which would keep a pointer to each row of c on the stack. */
INLINE double *next_row(double *c, slong step)
{
    c += step;
    __asm__ volatile("" : "+r"(c));
    return c;
}

INLINE void add_outer_product(tile sum, const double *a, const double *b, slong b_step, int rows,
                              int panels)
{
    row factors[PA_MAX_BATCH];
    UNROLL
    for (int k = 0; k < panels; k++)
        factors[k] = *(const row *)(b + k * b_step);
    UNROLL
    for (int i = 0; i < rows; i++) {
        UNROLL
        for (int k = 0; k < panels; k++)
            sum[i][k] += a[i * PA_LANES] * factors[k];
    }
}

/* `rows` and `panels` are constants in each call, so the whole tile lives in registers. */
INLINE void product_tile(const pa_product *job, pa_batch_shape shape, slong first, int rows,
                         int panels)
{
    const double *a = job->a + first * PA_LANES, *b = job->b;
    const slong a_step = job->a_step, c_step = job->c_step;

    tile sum = {0};
    if (job->accumulate) {
        double *c = job->c + first * c_step;
        UNROLL
        for (int i = 0; i < rows; i++, c = next_row(c, c_step)) {
            UNROLL
            for (int k = 0; k < panels; k++)
                sum[i][k] = *(row *)(c + k * shape.c_step);
        }
    }

    for (slong left = job->depth; left > 0; left -= PA_LANES, a += a_step) {
        UNROLL /* the next tile's rows, as the processor's own prefetching cannot follow them */
        for (int i = 0; i < rows; i++)
            __builtin_prefetch(a + (rows + i) * PA_LANES);
        const double *end = a + (left < PA_LANES ? left : PA_LANES);
        for (const double *column = a; column < end; column++, b += PA_LANES)
            add_outer_product(sum, column, b, shape.b_step, rows, panels);
    }

    const pa_modulus *modulus = job->modulus;
    const slong modulus_step = job->modulus_step;
    double *c = next_row(job->c, first * c_step);
    UNROLL
    for (int i = 0; i < rows; i++, c = next_row(c, c_step)) {
        if (modulus) {
            const pa_modulus m = modulus[(first + i) * modulus_step];
            UNROLL
            for (int k = 0; k < panels; k++)
                sum[i][k] -= (sum[i][k] * m.inverse + PA_ROUNDER - PA_ROUNDER) * m.p;
        }
        UNROLL
        for (int k = 0; k < panels; k++)
            *(row *)(c + k * shape.c_step) = sum[i][k];
    }
}

INLINE void product_of(const pa_product *job, pa_batch_shape shape, int panels)
{
    slong first = 0;
    for (; first + PA_TILE_ROWS <= job->rows; first += PA_TILE_ROWS)
        product_tile(job, shape, first, PA_TILE_ROWS, panels);
    UNROLL
    for (int rows = 1; rows < PA_TILE_ROWS; rows++)
        if (first + rows == job->rows)
            product_tile(job, shape, first, rows, panels);
}

static TARGET void shallow_batch(const pa_product *job, pa_batch_shape shape)
{
    UNROLL
    for (int panels = 2; panels <= PA_MAX_BATCH; panels++)
        if (panels == shape.panels)
            product_of(job, shape, panels);
}

/* A sum of more than PA_MAX_DEPTH products could pass 2^53, so it is reduced in parts. */
static void wide_batch(const pa_product *job, pa_batch_shape shape)
{
    pa_product part = *job;
    for (slong left = job->depth; left > 0; left -= PA_MAX_DEPTH) {
        part.depth = left < PA_MAX_DEPTH ? left : PA_MAX_DEPTH;
        part.a = job->a + (job->depth - left) / PA_LANES * job->a_step;
        part.b = job->b + (job->depth - left) * PA_LANES;
        shallow_batch(&part, shape);
        part.accumulate = true;
    }
}
#endif

void pa_batch_product(const pa_product *job, pa_batch_shape shape)
{
#ifdef __x86_64__
    if (pa_vector->width == PA_LANES && shape.panels > 1 && job->depth > 0) {
        wide_batch(job, shape);
        return;
    }
#endif
    pa_product one = *job;
    for (slong k = 0; k < shape.panels; k++) {
        one.b = job->b + k * shape.b_step;
        one.c = job->c + k * shape.c_step;
        pa_vector->product(&one);
    }
}
