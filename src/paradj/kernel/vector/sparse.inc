/* The loops of sparse.h. */
#include "vector/sparse.h"

#define EACH(v)                                                                                    \
    UNROLL                                                                                         \
    for (int v = 0; v < PA_BATCH_REGISTERS; v++)

typedef vec item[PA_BATCH_REGISTERS];
typedef narrow_vec narrow_item[PA_BATCH_REGISTERS];
typedef slong mask_vec __attribute__((vector_size(sizeof(vec))));

typedef struct {
    item p, inverse;
} moduli;

INLINE moduli moduli_of(const pa_batch *batch)
{
    moduli m;
    EACH(v) m.p[v] = ((const vec *)batch->primes)[v], m.inverse[v] = 1 / m.p[v];
    return m;
}

INLINE vec lanes_reduce(vec x, const moduli *m, int v)
{
    return x - vec_round(x * m->inverse[v]) * m->p[v];
}

INLINE vec widened(const narrow_vec *x)
{
    return vec_from_floats((const float *)x);
}

/* x^(p - 2), which leaves zero as it is. The exponent is read from the low bits of a double. */
INLINE void lanes_invert(item out, const item x, const moduli *m)
{
    item square, power;
    EACH(v) square[v] = power[v] = x[v]; /* the exponent is odd */
    for (int bit = 1; bit < PA_DIGIT_BITS; bit++)
        EACH(v)
        {
            mask_vec is_set = -((mask_vec)(m->p[v] + (0x1p52 - 2)) >> bit & 1);
            square[v] = lanes_reduce(square[v] * square[v], m, v);
            vec product = lanes_reduce(power[v] * square[v], m, v);
            power[v] = (vec)(((mask_vec)product & is_set) | ((mask_vec)power[v] & ~is_set));
        }
    EACH(v) out[v] = power[v];
}

INLINE void begin_batch(pa_batch *batch, const pa_schedule *s, const moduli *m)
{
    item *powers = (item *)batch->powers;
    EACH(v) powers[0][v] = ((vec *)batch->pivots)[v] = ((vec *)batch->factors)[v] = (vec){0} + 1;
    for (slong d = 1; d < s->longest; d++)
        EACH(v) powers[d][v] = lanes_reduce(powers[d - 1][v] * (1 << PA_DIGIT_BITS), m, v);
}

INLINE void load_row(item *row, const item *powers, const pa_schedule *s, slong k, const moduli *m)
{
    for (slong e = s->given.starts[k]; e < s->given.starts[k + 1]; e++) {
        const double *digits = s->digits + s->digit_starts[e];
        slong count = s->digit_starts[e + 1] - s->digit_starts[e];
        item sum;
        EACH(v) sum[v] = (vec){0} + digits[0];
        for (slong d = 1; d < count;) {
            for (slong end = count - d < PA_MAX_DEPTH ? count : d + PA_MAX_DEPTH; d < end; d++)
                EACH(v) sum[v] += digits[d] * powers[d][v];
            EACH(v) sum[v] = lanes_reduce(sum[v], m, v);
        }
        EACH(v) row[s->given.places[e]][v] = sum[v];
    }
}

INLINE void scale_places(item *row, const int32_t *places, slong begin, slong end,
                         const item factor, const moduli *m)
{
    for (slong e = begin; e < end; e++) {
        vec *x = row[places[e]];
        EACH(v) x[v] = factor[v] * lanes_reduce(x[v], m, v);
    }
}

INLINE void subtract_places(item *row, const int32_t *places, const narrow_item *upper, slong begin,
                            slong end, const item multiple)
{
    for (slong u = begin; u < end; u++) {
        vec *x = row[places[u]];
        EACH(v) x[v] -= multiple[v] * widened(upper[u] + v);
    }
}

INLINE void subtract_group(item *row, const narrow_item *upper, const pa_schedule *s, slong j,
                           const moduli *m)
{
    const slong *starts = s->upper.starts + j, shared = s->shared[j];
    const int32_t *places = s->upper.places;
    item multiples[PA_GROUP_ROWS];
    slong first[PA_GROUP_ROWS];
    UNROLL
    for (int t = 0; t < PA_GROUP_ROWS; t++) {
        item sum;
        EACH(v) sum[v] = row[j + t][v], row[j + t][v] = (vec){0};
        for (int above = 0; above < t; above++)
            EACH(v) sum[v] -= multiples[above][v] * widened(upper[starts[above] + t - above] + v);
        EACH(v) multiples[t][v] = lanes_reduce(sum[v], m, v);
        first[t] = starts[t] + PA_GROUP_ROWS - t;
    }
    for (slong c = 0; c < shared; c++) {
        vec *x = row[places[first[0] + c]];
        item sum;
        EACH(v) sum[v] = x[v];
        UNROLL
        for (int t = 0; t < PA_GROUP_ROWS; t++)
            EACH(v) sum[v] -= multiples[t][v] * widened(upper[first[t] + c] + v);
        EACH(v) x[v] = sum[v];
    }
    UNROLL
    for (int t = 0; t < PA_GROUP_ROWS; t++)
        subtract_places(row, places, upper, first[t] + shared, starts[t + 1], multiples[t]);
}

/* `depth` counts the products in a place. Each row subtracted adds one, and a scaling leaves one.
 */
INLINE void subtract_rows(item *row, item factors, const narrow_item *upper, const pa_schedule *s,
                          slong k, const moduli *m)
{
    const slong *starts = s->upper.starts, end = s->lower.starts[k + 1];
    for (slong e = s->lower.starts[k], depth = 0; e < end;) {
        slong j = s->lower.places[e];
        if (s->shared[j] && e + PA_GROUP_ROWS <= end && depth + PA_GROUP_ROWS <= PA_MAX_DEPTH) {
            subtract_group(row, upper, s, j, m);
            e += PA_GROUP_ROWS, depth += PA_GROUP_ROWS;
            continue;
        }
        item multiple, pivot;
        EACH(v) multiple[v] = lanes_reduce(row[j][v], m, v), row[j][v] = (vec){0};
        if (!s->is_monic[j] || depth == PA_MAX_DEPTH) {
            EACH(v) pivot[v] = widened(upper[starts[j]] + v);
            EACH(v) factors[v] = lanes_reduce(factors[v] * pivot[v], m, v);
            scale_places(row, s->lower.places, e + 1, end, pivot, m);
            scale_places(row, s->upper.places, starts[k], starts[k + 1], pivot, m);
            depth = 1;
        }
        subtract_places(row, s->upper.places, upper, starts[j] + 1, starts[j + 1], multiple);
        e++, depth++;
    }
}

INLINE void store_row(narrow_item *upper, item *row, const pa_schedule *s, slong k, const moduli *m)
{
    item inverse;
    bool is_monic = s->is_monic[k];
    if (is_monic) {
        EACH(v) inverse[v] = lanes_reduce(row[k][v], m, v);
        lanes_invert(inverse, inverse, m);
        scale_places(row, s->upper.places, s->upper.starts[k], s->upper.starts[k + 1], inverse, m);
    }
    for (slong u = s->upper.starts[k], end = s->upper.starts[k + 1]; u < end; u++) {
        vec *x = row[s->upper.places[u]];
        EACH(v) upper[u][v] = __builtin_convertvector(lanes_reduce(x[v], m, v), narrow_vec);
        EACH(v) x[v] = (vec){0};
    }
}

/* All the pivots are inverted for the price of one, by way of their running products. */
INLINE void invert_pivots(item *inverses, const narrow_item *upper, const pa_schedule *s,
                          const moduli *m)
{
    item product;
    EACH(v) product[v] = (vec){0} + 1;
    for (slong k = 0; k < s->rank; k++)
        EACH(v)
        {
            inverses[k][v] = product[v];
            product[v] = lanes_reduce(product[v] * widened(upper[s->upper.starts[k]] + v), m, v);
        }
    lanes_invert(product, product, m);
    for (slong k = s->rank - 1; k >= 0; k--)
        EACH(v)
        {
            inverses[k][v] = lanes_reduce(inverses[k][v] * product[v], m, v);
            product[v] = lanes_reduce(product[v] * widened(upper[s->upper.starts[k]] + v), m, v);
        }
}

VECTOR void eliminate(pa_batch *batch, const pa_schedule *schedule, slong begin, slong end)
{
    const pa_schedule s = *schedule; /* a copy, which the stores cannot alias */
    const moduli m = moduli_of(batch);
    item *row = (item *)batch->row;
    narrow_item *upper = (narrow_item *)batch->upper;
    vec *pivots = (vec *)batch->pivots, *factors = (vec *)batch->factors;
    if (begin == 0)
        begin_batch(batch, &s, &m);
    for (slong k = begin; k < end; k++) {
        load_row(row, (const item *)batch->powers, &s, k, &m);
        subtract_rows(row, factors, upper, &s, k, &m);
        if (k < s.rank)
            EACH(v) pivots[v] = lanes_reduce(pivots[v] * lanes_reduce(row[k][v], &m, v), &m, v);
        store_row(upper, row, &s, k, &m);
    }
    if (end < s.rows)
        return;
    lanes_invert(factors, factors, &m);
    EACH(v)((vec *)batch->minor)[v] = lanes_reduce(pivots[v] * factors[v], &m, v);
    if (s.width)
        invert_pivots((item *)batch->inverses, upper, &s, &m);
}

VECTOR void substitute(double *solution, const pa_batch *batch, const pa_schedule *schedule,
                       slong column)
{
    const pa_schedule s = *schedule;
    const moduli m = moduli_of(batch);
    const narrow_item *upper = (const narrow_item *)batch->upper;
    const item *inverses = (const item *)batch->inverses;
    const vec *minor = (const vec *)batch->minor;
    item *x = (item *)solution;
    for (slong k = s.n - 1; k >= 0; k--) {
        slong end = s.upper.starts[k + 1] - s.width;
        /* At rank n - 1 the determinant is zero, and only the last row keeps its right side. */
        double has_side = s.rank == s.n || k == s.rank;
        item sum;
        EACH(v)
        sum[v] = lanes_reduce(has_side * minor[v] * widened(upper[end + column] + v), &m, v);
        for (slong u = s.upper.starts[k] + 1; k < s.rank && u < end;) {
            for (slong last = end - u < PA_MAX_DEPTH ? end : u + PA_MAX_DEPTH; u < last; u++)
                EACH(v) sum[v] -= widened(upper[u] + v) * x[s.upper.places[u]][v];
            EACH(v) sum[v] = lanes_reduce(sum[v], &m, v);
        }
        EACH(v) x[k][v] = k < s.rank ? lanes_reduce(sum[v] * inverses[k][v], &m, v) : sum[v];
    }
}
