/* The product kernel in three times the precision, for residuals of floats. */

/* One sum keeps the processor busy: a step has 24 operations, and waits on two of the last. */
INLINE void add_row_product(pa_sums *sums, int lane, const double *a, slong a_step, const double *b,
                            slong depth)
{
    vec high = *(vec *)(sums->high + lane), middle = *(vec *)(sums->middle + lane);
    vec low = *(vec *)(sums->low + lane), lows = magnitude(low);
    for (slong left = depth; left > 0; left -= PA_LANES, a += a_step)
        for (slong k = 0; k < (left < PA_LANES ? left : PA_LANES); k++, b += PA_LANES) {
            if (a[k] == 0)
                continue;
            vec_pair term = vec_exact_product(a[k] - (vec){0}, *(const vec *)(b + lane));
            vec_pair top = vec_exact_sum(high, term.value);
            vec_pair carry = vec_exact_sum(top.error, term.error);
            vec_pair next = vec_exact_sum(middle, carry.value);
            high = top.value, middle = next.value;
            low += carry.error + next.error; /* Only these two additions round. */
            lows += magnitude(low);
        }
    /* After cancellation, the leading bits move up into the high word. */
    vec_pair upper = vec_exact_sum(high, middle), lower = vec_exact_sum(upper.error, low);
    upper = vec_exact_sum(upper.value, lower.value);
    *(vec *)(sums->high + lane) = upper.value;
    *(vec *)(sums->middle + lane) = upper.error;
    *(vec *)(sums->low + lane) = lower.error;
    *(vec *)(sums->error + lane) += 0x1p-51 * lows;
}

VECTOR void triple_product(pa_sums *sums, const double *a, slong a_step, const double *b,
                           slong rows, slong depth)
{
    for (slong i = 0; i < rows; i++)
        for (int lane = 0; lane < PA_LANES; lane += WIDTH)
            add_row_product(sums + i, lane, a + i * PA_LANES, a_step, b, depth);
}
