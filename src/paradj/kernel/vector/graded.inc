/* Products of numbers with their own exponents. A first pass finds the largest exponent among the
 * terms of a sum, and a second adds the terms in units of that power. */
#include "vector/graded.h"

typedef slong exponents __attribute__((vector_size(sizeof(vec)), aligned(8), may_alias));

INLINE exponents larger_exponents(exponents x, exponents y)
{
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++)
        x[lane] = x[lane] > y[lane] ? x[lane] : y[lane];
    return x;
}

/* Returns 2^max(shift, -depth), for shift <= 0. */
INLINE vec power_down_to(exponents shift, slong depth)
{
    return (vec)((larger_exponents(shift, (exponents){0} - depth) + 1023) << 52);
}

INLINE exponents term_exponents(const pa_graded *a, const pa_graded_row *b, int lane)
{
    return a->exponent + *(const exponents *)(b->exponent + lane);
}

INLINE exponents top_exponents(exponents top, const pa_graded *a, const pa_graded_row *b, int lane,
                               slong depth)
{
    for (slong k = 0; k < depth; k++)
        top = larger_exponents(top, term_exponents(a + k, b + k, lane));
    return top;
}

VECTOR void graded_product(pa_graded_row *c, const pa_graded *a, const pa_graded_row *b,
                           slong depth, const pa_graded *factor)
{
    for (int lane = 0; lane < PA_LANES; lane += WIDTH) {
        exponents own = *(exponents *)(c->exponent + lane);
        exponents top = top_exponents(own, a, b, lane, depth);
        vec sum = *(vec *)(c->mantissa + lane) * power_down_to(own - top, PA_GRADED_DEPTH);
        for (slong k = 0; k < depth; k++) {
            vec power = power_down_to(term_exponents(a + k, b + k, lane) - top, PA_GRADED_DEPTH);
            sum += a[k].mantissa * *(const vec *)(b[k].mantissa + lane) * power;
        }
        /* The sum is a multiple of 2^-504, so it is zero or normal. */
        sum *= factor->mantissa;
        exponents is_zero = sum == 0, field = (exponents)sum >> 52 & 0x7ff;
        *(vec *)(c->mantissa + lane) = (vec)(((exponents)sum ^ (field ^ 1023) << 52) & ~is_zero);
        top += field - 1023 + factor->exponent;
        *(exponents *)(c->exponent + lane) = (top & ~is_zero) | (is_zero & PA_ZERO_EXPONENT);
    }
}

/* Returns x·power. If that is below the floor, it returns 0 and adds the floor to `lost`. */
INLINE vec scaled_or_lost(vec x, vec power, vec *lost)
{
    vec scaled = x * power;
    exponents is_lost = (magnitude(scaled) < PA_GRADED_FLOOR) & (x != 0);
    *lost += (vec)(is_lost & (exponents)((vec){0} + PA_GRADED_FLOOR));
    return (vec)((exponents)scaled & ~is_lost);
}

VECTOR void graded_triple_product(pa_sums *sums, slong *units, const pa_graded *a,
                                  const pa_graded_row *b, slong depth)
{
    /* Every word is below 2^100, so one whose power is cut off at this depth is lost. */
    const slong cut = PA_GRADED_DEPTH + 100;
    for (int lane = 0; lane < PA_LANES; lane += WIDTH) {
        exponents own = *(exponents *)(units + lane), top = top_exponents(own, a, b, lane, depth);
        vec power = power_down_to(own - top, cut), lost = {0};
        vec error = scaled_or_lost(*(vec *)(sums->error + lane), power, &lost);
        triple sum = triple_of(scaled_or_lost(*(vec *)(sums->high + lane), power, &lost),
                               scaled_or_lost(*(vec *)(sums->middle + lane), power, &lost),
                               scaled_or_lost(*(vec *)(sums->low + lane), power, &lost));
        for (slong k = 0; k < depth; k++)
            if (a[k].mantissa != 0) {
                power = power_down_to(term_exponents(a + k, b + k, lane) - top, cut);
                vec operand = scaled_or_lost(*(const vec *)(b[k].mantissa + lane), power, &lost);
                triple_add_product(&sum, a[k].mantissa, operand);
            }
        /* A lost operand is multiplied by less than 2. */
        *(vec *)(sums->error + lane) = error + 2 * lost;
        *(exponents *)(units + lane) = top;
        triple_store(sums, lane, sum);
    }
}
