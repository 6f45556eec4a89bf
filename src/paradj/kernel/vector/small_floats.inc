/* Minors of small float matrices to about three words, and their rounding where an error bound
 * decides it. The bounds are proved in docs/algorithms.md, under "Small float matrices". */
#include "vector/small_floats.h"

/* The bits of a vec, or the outcome of a comparison. */
typedef slong lane_bits __attribute__((vector_size(sizeof(vec))));

#define EXPONENT_BITS 0x7ff0000000000000

/* The number high + low + t, where t is a sum of rounding errors. `tail` is that sum in floating
 * point, and `mass` the same sum of magnitudes; so mass = 0 shows that high + low is exact. */
typedef struct {
    vec high, low, tail, mass;
} tracked;

/* A number near high + low. The radius also covers the rounding of low ± radius. */
typedef struct {
    vec high, low, radius;
} enclosure;

INLINE vec magnitude(vec x)
{
    return (vec)((lane_bits)x & INT64_MAX);
}

INLINE vec zero_unless(lane_bits wanted, vec x)
{
    return (vec)((lane_bits)x & wanted);
}

INLINE vec nan_unless(lane_bits wanted, vec x)
{
    return (vec)((lane_bits)x | ~wanted);
}

/* The power of two at or below |x|. */
INLINE vec binade(vec x)
{
    return (vec)((lane_bits)x & EXPONENT_BITS);
}

/* An entry, or NaN unless a product of n such is below 2^760 and a multiple of 2^-808. */
INLINE vec entry_in_range(const double *lanes, int n)
{
    static const double least[] = {0x1p-756, 0x1p-352, 0x1p-217, 0x1p-150};
    static const double greatest[] = {0x1p756, 0x1p352, 0x1p217, 0x1p150};
    vec x = *(const vec *)lanes, size = magnitude(x);
    return nan_unless((size <= greatest[n - 1]) & ((size >= least[n - 1]) | (size == 0)), x);
}

INLINE void add_to_low(tracked *x, vec term)
{
    vec_pair sum = vec_exact_sum(x->low, term);
    x->low = sum.value;
    x->tail += sum.error;
    x->mass += magnitude(sum.error);
}

INLINE void add_tracked(tracked *x, tracked y)
{
    vec_pair sum = vec_exact_sum(x->high, y.high);
    x->high = sum.value;
    x->tail += y.tail;
    x->mass += y.mass;
    add_to_low(x, y.low);
    add_to_low(x, sum.error);
}

INLINE tracked tracked_multiple(vec a, const tracked *x)
{
    vec_pair high = vec_exact_product(a, x->high), low = vec_exact_product(a, x->low);
    tracked product = {high.value, low.value, a * x->tail + low.error,
                       magnitude(a) * x->mass + magnitude(low.error)};
    add_to_low(&product, high.error);
    return product;
}

INLINE tracked normalized(tracked x)
{
    vec_pair sum = vec_exact_sum(x.high, x.low);
    return (tracked){sum.value, sum.error, x.tail, x.mass};
}

/* a·d - b·c */
INLINE tracked minor_of_two(vec a, vec b, vec c, vec d)
{
    vec_pair ad = vec_exact_product(a, d), bc = vec_exact_product(-b, c);
    vec_pair high = vec_exact_sum(ad.value, bc.value), low = vec_exact_sum(ad.error, bc.error);
    tracked minor = {high.value, low.value, low.error, magnitude(low.error)};
    add_to_low(&minor, high.error);
    return normalized(minor);
}

INLINE tracked tracked_dot(const vec *a, const tracked *x, int count)
{
    tracked sum = tracked_multiple(a[0], x);
    for (int k = 1; k < count; k++)
        add_tracked(&sum, tracked_multiple(a[k], x + k));
    return normalized(sum);
}

typedef vec small_entries[PA_SMALL_ORDER][PA_SMALL_ORDER];
typedef tracked small_minors[PA_SMALL_ORDER][PA_SMALL_ORDER];

/* Laplace's expansion along row j ^ 1, on the minors of the two rows in the other half. */
INLINE void adjugate_of_four(small_minors adj, small_entries a, int columns)
{
    small_minors minors;
    for (int j = 0; j < columns; j++) {
        const vec *row = a[j ^ 1], *upper = a[~j & 2], *lower = a[(~j & 2) + 1];
        for (int p = 0; p < 3 && j % 2 == 0; p++)
            for (int q = p + 1; q < 4; q++)
                minors[p][q] = minor_of_two(upper[p], upper[q], lower[p], lower[q]);
        for (int i = 0; i < 4; i++) {
            int p = i < 1, q = 1 + (i < 2), r = 2 + (i < 3); /* the columns other than i */
            bool odd = (i + j) % 2;
            tracked sum = tracked_multiple(odd ? -row[p] : row[p], &minors[q][r]);
            add_tracked(&sum, tracked_multiple(odd ? row[q] : -row[q], &minors[p][r]));
            add_tracked(&sum, tracked_multiple(odd ? -row[r] : row[r], &minors[p][q]));
            adj[i][j] = normalized(sum);
        }
    }
}

/* The first `columns` columns of the adjugate. */
INLINE void small_adjugate(small_minors adj, small_entries a, int n, int columns)
{
    static const int next[] = {1, 2, 0, 1};
    if (n == 4) {
        adjugate_of_four(adj, a, columns);
        return;
    }
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < n; i++)
            if (n == 3) {
                const vec *upper = a[next[j]], *lower = a[next[j + 1]];
                int p = next[i], q = next[i + 1];
                adj[i][j] = minor_of_two(upper[p], upper[q], lower[p], lower[q]);
            } else if (n == 2) {
                adj[i][j] = (tracked){.high = i == j ? a[1 - j][1 - i] : -a[i][j]};
            } else {
                adj[i][j] = (tracked){.high = (vec){0} + 1};
            }
}

INLINE enclosure enclose(tracked x)
{
    vec low = x.low + x.tail;
    vec radius = zero_unless(x.mass != 0, 0x1p-50 * magnitude(low) + 0x1p-45 * x.mass);
    vec_pair sum = vec_exact_sum(x.high, low);
    return (enclosure){sum.value, sum.error, radius};
}

/* 1/d.high, or NaN if d is not well away from zero. */
INLINE vec reciprocal_of(enclosure d)
{
    return nan_unless(4 * d.radius < magnitude(d.high), 1 / d.high);
}

INLINE enclosure enclose_quotient(enclosure x, enclosure d, vec reciprocal)
{
    vec high = vec_unfused_product(x.high, reciprocal), size = magnitude(high);
    vec_pair back = vec_exact_product(high, d.high);
    vec remainder = x.high - back.value - back.error + x.low - high * d.low;
    vec low = vec_unfused_product(remainder, reciprocal);
    vec radius = 0x1p-98 * size + 2 * (x.radius + size * d.radius) * magnitude(reciprocal);

    /* Division by a power of two keeps an exact number exact, and so keeps ties decided. */
    lane_bits is_shift = (magnitude(d.high) == binade(d.high)) & (d.low == 0) & (d.radius == 0);
    lane_bits is_exact = is_shift & (x.radius == 0) & ((low != 0) | (x.low == 0));
    lane_bits is_zero = (x.high == 0) & (x.radius == 0);
    lane_bits in_range = is_zero | ((size > 0x1p-800) & (size < 0x1p800));
    return (enclosure){nan_unless(in_range, high), low, zero_unless(~is_exact, radius)};
}

/* Rounds to a format shorter than a double, by adding a number whose last place is the format's. */
INLINE vec round_to_format(vec x, const pa_float_format *format)
{
    vec size = magnitude(x);
    lane_bits is_normal = size >= format->normal;
    vec scale =
        zero_unless(is_normal, binade(x)) + zero_unless(~is_normal, format->normal - (vec){0});
    vec rounder = scale * (double)(1L << (53 - format->precision));
    return (vec)((lane_bits)(size + rounder - rounder) | ((lane_bits)x & INT64_MIN));
}

/* Rounding is monotonic, so it is decided where both ends agree. An exact zero becomes +0. */
INLINE vec round_if_decided(enclosure x, const pa_float_format *format)
{
    vec below, above, high = x.high + 0.0;
    if (format->precision == 53) {
        below = high + (x.low - x.radius);
        above = high + (x.low + x.radius);
    } else {
        vec reach = 2 * (magnitude(x.low) + x.radius);
        reach += zero_unless(reach != 0, 0x1p-50 * magnitude(high));
        below = round_to_format(high - reach, format);
        above = round_to_format(high + reach, format);
    }
    return nan_unless((lane_bits)below == (lane_bits)above, above);
}

INLINE void store_entry(pa_small_batch *batch, int lane, int i, int j, vec x)
{
    *(vec *)(batch->X[i][j] + lane) = x;
    vec *unfinished = (vec *)(batch->unfinished + lane);
    *unfinished = nan_unless(magnitude(x) <= batch->format.largest, *unfinished);
}

INLINE void round_small_lanes(pa_small_batch *batch, int lane)
{
    int n = batch->order;
    const pa_float_format format = batch->format;
    small_entries a;
    small_minors adj;
    vec line[PA_SMALL_ORDER];
    lane_bits usable = ~(lane_bits){0}; /* a bad entry spoils even the minors that lack it */
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            a[i][j] = entry_in_range(batch->A[i][j] + lane, n);
            usable &= a[i][j] == a[i][j];
        }
    small_adjugate(adj, a, n, batch->goal == PA_SMALL_DET ? 1 : n);

    enclosure det = {0};
    if (batch->goal == PA_SMALL_DET || batch->divided) {
        tracked cofactors[PA_SMALL_ORDER];
        for (int i = 0; i < n; i++)
            cofactors[i] = adj[i][0];
        det = enclose(tracked_dot(a[0], cofactors, n));
    }
    if (batch->goal == PA_SMALL_DET) {
        store_entry(batch, lane, 0, 0, round_if_decided(det, &format));
        return;
    }

    vec reciprocal = batch->divided ? reciprocal_of(det) : (vec){0};
    bool is_product = batch->goal == PA_SMALL_PRODUCT;
    for (int j = 0; j < batch->columns; j++) {
        for (int i = 0; i < n && is_product; i++)
            line[i] = entry_in_range(batch->B[i][j] + lane, n);
        for (int i = 0; i < n; i++) {
            enclosure x = enclose(is_product ? tracked_dot(line, adj[i], n) : adj[i][j]);
            if (batch->divided)
                x = enclose_quotient(x, det, reciprocal);
            store_entry(batch, lane, i, j, nan_unless(usable, round_if_decided(x, &format)));
        }
    }
}

VECTOR void round_small(pa_small_batch *batch)
{
    memset(batch->unfinished, 0, sizeof batch->unfinished);
    for (int lane = 0; lane < batch->lanes; lane += WIDTH)
        round_small_lanes(batch, lane);
}
