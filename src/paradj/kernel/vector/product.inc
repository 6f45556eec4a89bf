/* The product kernel, on which inversion, reduction and reconstruction all run. */

INLINE void add_outer_product(vec sum[TILE][PER_ROW], const double *a, const double *b, int rows)
{
    UNROLL
    for (int i = 0; i < rows; i++) {
        UNROLL
        for (int v = 0; v < PER_ROW; v++)
            sum[i][v] += a[i * PA_LANES] * ((const vec *)b)[v];
    }
}

/* Parts a sum low + PA_PAIR_WEIGHT·high, where |low| is below half that weight. */
INLINE void add_pair(vec *low, vec *high, vec sum, pa_modulus m)
{
    vec upper = vec_round(sum * (1.0 / PA_PAIR_WEIGHT));
    *low = vec_reduce(*low + (sum - upper * PA_PAIR_WEIGHT), m);
    *high = vec_reduce(*high + upper, m);
}

/* `rows` is a constant in each call, so the whole tile lives in registers. `second` is NULL unless
 * the product is paired. */
INLINE void product_tile(const pa_product *job, double *second, slong first, int rows)
{
    const double *a = job->a + first * PA_LANES, *b = job->b;
    const slong a_step = job->a_step, c_step = job->c_step;
    double *c = job->c + first * c_step;

    vec sum[TILE][PER_ROW];
    UNROLL
    for (int i = 0; i < rows; i++) {
        UNROLL
        for (int v = 0; v < PER_ROW; v++)
            sum[i][v] = !second && job->accumulate ? ((vec *)(c + i * c_step))[v] : (vec){0};
    }

    for (slong left = job->depth; left > 0; left -= PA_LANES, a += a_step) {
        const double *end = a + (left < PA_LANES ? left : PA_LANES);
        for (const double *column = a; column < end; column++, b += PA_LANES)
            add_outer_product(sum, column, b, rows);
    }

    const pa_modulus *modulus = job->modulus;
    const slong modulus_step = job->modulus_step;
    UNROLL
    for (int i = 0; i < rows; i++) {
        const pa_modulus m = modulus ? modulus[(first + i) * modulus_step] : (pa_modulus){0, 0};
        UNROLL
        for (int v = 0; v < PER_ROW; v++) {
            vec *target = (vec *)(c + i * c_step) + v;
            if (second)
                add_pair(target, (vec *)(second + (first + i) * c_step) + v, sum[i][v], m);
            else
                *target = modulus ? vec_reduce(sum[i][v], m) : sum[i][v];
        }
    }
}

INLINE void product_tiles(const pa_product *job, double *second)
{
    slong first = 0, left = job->rows;
    for (; left >= 2 * TILE || left == TILE; first += TILE, left -= TILE)
        product_tile(job, second, first, TILE);
    /* The last two tiles share their rows evenly, as a thin one would wait on its own sums. */
    for (slong next; left > 0; first += next, left -= next) {
        next = left > TILE ? left / 2 : left;
        UNROLL
        for (int rows = 1; rows <= TILE; rows++)
            if (next == rows)
                product_tile(job, second, first, rows);
    }
}

VECTOR void shallow_product(const pa_product *job)
{
    product_tiles(job, NULL);
}

VECTOR void paired_product(const pa_product *job, double *second_c, const double *second_b)
{
    vec both[PA_MAX_DEPTH * PER_ROW] __attribute__((aligned(64)));
    for (slong k = 0; k < job->depth * PER_ROW; k++)
        both[k] = ((const vec *)job->b)[k] + ((const vec *)second_b)[k] * PA_PAIR_WEIGHT;
    pa_product paired = *job;
    paired.b = (const double *)both, paired.modulus_step = 0;
    if (second_c && job->modulus) /* The compiler then drops both tests from the loops. */
        product_tiles(&paired, second_c);
}

VECTOR void product(const pa_product *job)
{
    if (job->depth <= PA_MAX_DEPTH) {
        shallow_product(job);
        return;
    }
    pa_product part = *job;
    for (slong left = job->depth; left > 0; left -= PA_MAX_DEPTH) {
        part.depth = left < PA_MAX_DEPTH ? left : PA_MAX_DEPTH;
        part.a = job->a + (job->depth - left) / PA_LANES * job->a_step;
        part.b = job->b + (job->depth - left) * PA_LANES;
        shallow_product(&part);
        part.accumulate = true;
    }
}
