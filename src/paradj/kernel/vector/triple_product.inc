/* The product kernel in three times the precision, for residuals of floats. */

/* A running sum in three words. `lows` adds up the magnitudes that the lowest word has had. */
typedef struct {
    vec high, middle, low, lows;
} triple;

INLINE triple triple_of(vec high, vec middle, vec low)
{
    return (triple){high, middle, low, magnitude(low)};
}

/* One sum keeps the processor busy: a step has 24 operations, and waits on two of the last. */
INLINE void triple_add_product(triple *sum, double a, vec b)
{
    vec_pair term = vec_exact_product(a - (vec){0}, b);
    vec_pair top = vec_exact_sum(sum->high, term.value);
    vec_pair carry = vec_exact_sum(top.error, term.error);
    vec_pair next = vec_exact_sum(sum->middle, carry.value);
    sum->high = top.value, sum->middle = next.value;
    sum->low += carry.error + next.error; /* Only these two additions round. */
    sum->lows += magnitude(sum->low);
}

INLINE void triple_store(pa_sums *sums, int lane, triple sum)
{
    /* After cancellation, the leading bits move up into the high word. */
    vec_pair upper = vec_exact_sum(sum.high, sum.middle),
             lower = vec_exact_sum(upper.error, sum.low);
    upper = vec_exact_sum(upper.value, lower.value);
    *(vec *)(sums->high + lane) = upper.value;
    *(vec *)(sums->middle + lane) = upper.error;
    *(vec *)(sums->low + lane) = lower.error;
    *(vec *)(sums->error + lane) += 0x1p-51 * sum.lows;
}

INLINE void add_row_product(pa_sums *sums, int lane, const double *a, slong a_step, const double *b,
                            slong depth)
{
    triple sum = triple_of(*(vec *)(sums->high + lane), *(vec *)(sums->middle + lane),
                           *(vec *)(sums->low + lane));
    for (slong left = depth; left > 0; left -= PA_LANES, a += a_step)
        for (slong k = 0; k < (left < PA_LANES ? left : PA_LANES); k++, b += PA_LANES)
            if (a[k] != 0)
                triple_add_product(&sum, a[k], *(const vec *)(b + lane));
    triple_store(sums, lane, sum);
}

VECTOR void triple_product(pa_sums *sums, const double *a, slong a_step, const double *b,
                           slong rows, slong depth)
{
    for (slong i = 0; i < rows; i++)
        for (int lane = 0; lane < PA_LANES; lane += WIDTH)
            add_row_product(sums + i, lane, a + i * PA_LANES, a_step, b, depth);
}
