/* Minors of small float matrices to about three words, and their rounding where an error bound
 * decides it. The bounds are proved in docs/proofs/floats.md, under "Small float matrices". */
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

/* x, or NaN unless a product of n such is below 2^760 and a multiple of 2^-808. */
INLINE vec factor_in_range(vec x, int n)
{
    static const double least[] = {0x1p-756, 0x1p-352, 0x1p-217, 0x1p-150,
                                   0x1p-109, 0x1p-82,  0x1p-63,  0x1p-49};
    static const double greatest[] = {0x1p756, 0x1p352, 0x1p217, 0x1p150,
                                      0x1p109, 0x1p82,  0x1p63,  0x1p49};
    vec size = magnitude(x);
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
INLINE tracked real_minor(vec a, vec b, vec c, vec d)
{
    vec_pair ad = vec_exact_product(a, d), bc = vec_exact_product(-b, c);
    vec_pair high = vec_exact_sum(ad.value, bc.value), low = vec_exact_sum(ad.error, bc.error);
    tracked minor = {high.value, low.value, low.error, magnitude(low.error)};
    add_to_low(&minor, high.error);
    return minor;
}

/* Entries and minors. Where `parts` is 1, which is known when compiling, `im` is never touched. */
typedef struct {
    vec re, im;
} small_entry;

typedef struct {
    tracked re, im;
} small_minor;

typedef small_entry small_entries[PA_SMALL_ORDER][PA_SMALL_ORDER];
typedef small_minor small_minors[PA_SMALL_ORDER][PA_SMALL_ORDER];

INLINE small_entry negated_if(bool odd, small_entry a)
{
    return odd ? (small_entry){-a.re, -a.im} : a;
}

INLINE void set_minor(int parts, small_minor *x, tracked re, tracked im)
{
    x->re = normalized(re);
    if (parts == 2)
        x->im = normalized(im);
}

/* The minor of two rows in columns p and q. */
INLINE void minor_of_two(int parts, small_minor *x, const small_entry *upper,
                         const small_entry *lower, int p, int q)
{
    small_entry a = upper[p], b = upper[q], c = lower[p], d = lower[q];
    tracked re = real_minor(a.re, b.re, c.re, d.re), im = {0};
    if (parts == 2) {
        add_tracked(&re, real_minor(b.im, a.im, d.im, c.im));
        im = real_minor(a.re, b.re, c.im, d.im);
        add_tracked(&im, real_minor(a.im, b.im, c.re, d.re));
    }
    set_minor(parts, x, re, im);
}

INLINE small_minor minor_times(int parts, const small_minor *x, small_entry a)
{
    small_minor product = {.re = tracked_multiple(a.re, &x->re)};
    if (parts == 2) {
        add_tracked(&product.re, tracked_multiple(-a.im, &x->im));
        product.im = tracked_multiple(a.re, &x->im);
        add_tracked(&product.im, tracked_multiple(a.im, &x->re));
    }
    return product;
}

/* The sum of a[k]·x[k] over `count` terms. */
INLINE void expand(int parts, small_minor *result, const small_entry *a,
                   const small_minor *const *x, int count)
{
    small_minor sum = minor_times(parts, x[0], a[0]);
    for (int k = 1; k < count; k++) {
        small_minor product = minor_times(parts, x[k], a[k]);
        add_tracked(&sum.re, product.re);
        add_tracked(&sum.im, product.im);
    }
    set_minor(parts, result, sum.re, sum.im);
}

/* Laplace's expansion along row j ^ 1, on the minors of the two rows in the other half. */
INLINE void adjugate_of_four(int parts, small_minors adj, small_entries a, int columns)
{
    small_minor minors[4][4];
    for (int j = 0; j < columns; j++) {
        const small_entry *row = a[j ^ 1], *upper = a[~j & 2], *lower = a[(~j & 2) + 1];
        for (int p = 0; p < 3 && j % 2 == 0; p++)
            for (int q = p + 1; q < 4; q++)
                minor_of_two(parts, &minors[p][q], upper, lower, p, q);
        for (int i = 0; i < 4; i++) {
            int p = i < 1, q = 1 + (i < 2), r = 2 + (i < 3); /* the columns other than i */
            bool odd = (i + j) % 2;
            small_entry line[] = {negated_if(odd, row[p]), negated_if(!odd, row[q]),
                                  negated_if(odd, row[r])};
            const small_minor *rest[] = {&minors[q][r], &minors[p][r], &minors[p][q]};
            expand(parts, &adj[i][j], line, rest, 3);
        }
    }
}

/* Sets of rows and of columns are bit masks. The table has a minor for each set of columns. */
typedef struct {
    small_minor *table, (*adj)[PA_SMALL_ORDER];
    small_entry (*a)[PA_SMALL_ORDER];
    int parts, order, columns;
} expansion;

_Static_assert(sizeof(small_minor) <= PA_TABLED_MINOR_SIZE, "the table is too small");

/* The next greater mask with as many bits. */
INLINE unsigned next_subset(unsigned set)
{
    unsigned carried = set + (set & -set);
    return carried | (set ^ carried) >> 2 >> __builtin_ctz(set);
}

/* From the minors of `rows` to those with one more row, by Laplace's expansion along it. Those of
 * order n - 1 get the signs of cofactors, and go to the adjugate. */
INLINE void add_row(int parts, const expansion *e, unsigned rows, int row)
{
    int size = __builtin_popcount(rows) + 1, place = __builtin_popcount(rows & ((1u << row) - 1));
    int j = __builtin_ctz(~(rows | 1u << row));
    for (unsigned set = (1u << size) - 1; set < 1u << e->order; set = next_subset(set)) {
        int i = __builtin_ctz(~set), sign = place;
        small_minor *minor = e->table + set;
        if (size == e->order - 1)
            minor = &e->adj[i][j], sign += i + j;
        small_minor sum = {0};
        for (unsigned left = set; left; left &= left - 1, sign++) {
            int column = __builtin_ctz(left);
            small_entry x = negated_if(sign % 2, e->a[row][column]);
            small_minor term = minor_times(parts, e->table + (set ^ 1u << column), x);
            if (left == set) {
                sum = term;
            } else {
                add_tracked(&sum.re, term.re);
                add_tracked(&sum.im, term.im);
            }
        }
        set_minor(parts, minor, sum.re, sum.im);
    }
}

/* Columns `begin` to `end` of the adjugate. The table has the minors of the rows outside that
 * range, and keeps them: each half of the range shares the minors that the other half adds. */
VECTOR void tabled_columns(const expansion *e, int begin, int end)
{
    int ends[] = {begin, (begin + end) / 2, end};
    for (int half = 0; half < 2 && ends[half] < e->columns; half++) {
        unsigned rows = (1u << e->order) - 1 - ((1u << end) - (1u << begin));
        for (int row = ends[!half]; row < ends[!half + 1]; rows |= 1u << row++)
            if (e->parts == 1)
                add_row(1, e, rows, row);
            else
                add_row(2, e, rows, row);
        if (ends[half + 1] - ends[half] > 1)
            tabled_columns(e, ends[half], ends[half + 1]);
    }
}

/* The first `columns` columns of the adjugate. */
INLINE void small_adjugate(int parts, small_minors adj, small_entries a, int n, int columns,
                           small_minor *table)
{
    if (n > PA_UNTABLED_ORDER) {
        table[0] = (small_minor){.re.high = (vec){0} + 1};
        tabled_columns(&(expansion){table, adj, a, parts, n, columns}, 0, n);
        return;
    }
    static const int next[] = {1, 2, 0, 1};
    if (n == 4) {
        adjugate_of_four(parts, adj, a, columns);
        return;
    }
    for (int j = 0; j < columns; j++)
        for (int i = 0; i < n; i++)
            if (n == 3) {
                minor_of_two(parts, &adj[i][j], a[next[j]], a[next[j + 1]], next[i], next[i + 1]);
            } else {
                small_entry one = {.re = (vec){0} + 1};
                small_entry x = n == 1 ? one : negated_if(i != j, a[1 - j][1 - i]);
                set_minor(parts, &adj[i][j], (tracked){.high = x.re}, (tracked){.high = x.im});
            }
}

INLINE enclosure enclose(tracked x)
{
    vec low = x.low + x.tail;
    vec radius = zero_unless(x.mass != 0, 0x1p-50 * magnitude(low) + 0x1p-45 * x.mass);
    vec_pair sum = vec_exact_sum(x.high, low);
    return (enclosure){sum.value, sum.error, radius};
}

INLINE enclosure factors_in_range(enclosure x)
{
    return (enclosure){factor_in_range(x.high, 2), factor_in_range(x.low, 2),
                       factor_in_range(x.radius, 2)};
}

/* x[0]·y[0] + x[1]·y[1]: what complex division needs. All are `factors_in_range`. */
VECTOR enclosure enclose_dot(const enclosure *x, const enclosure *y)
{
    tracked sum = {0};
    vec moved = {0};
    for (int k = 0; k < 2; k++) {
        tracked centre = {.high = x[k].high, .low = x[k].low};
        add_tracked(&sum, tracked_multiple(y[k].high, &centre));
        add_tracked(&sum, tracked_multiple(y[k].low, &centre));
        moved += x[k].radius * (magnitude(y[k].high) + y[k].radius);
        moved += y[k].radius * magnitude(x[k].high);
    }
    enclosure dot = enclose(normalized(sum));
    dot.radius += 2 * moved;
    return dot;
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

/* A complex quotient is x·conj(det) over the real |det|². */
typedef struct {
    enclosure real, det[2];
    vec reciprocal;
} small_divisor;

INLINE void set_divisor(int parts, small_divisor *divisor, const small_minor *det)
{
    divisor->real = enclose(det->re);
    if (parts == 2) {
        divisor->det[0] = factors_in_range(divisor->real);
        divisor->det[1] = factors_in_range(enclose(det->im));
        divisor->real = enclose_dot(divisor->det, divisor->det);
    }
    divisor->reciprocal = reciprocal_of(divisor->real);
}

/* Entry (i, j) of X becomes the minor, over the divisor if there is one. */
INLINE void store_entry(int parts, pa_small_batch *batch, int lane, int i, int j,
                        const small_minor *minor, const small_divisor *divisor, lane_bits usable)
{
    enclosure x[2] = {enclose(minor->re)};
    if (parts == 2)
        x[1] = enclose(minor->im);
    if (parts == 2 && divisor) {
        enclosure re = factors_in_range(x[0]), im = factors_in_range(x[1]);
        x[0] = enclose_dot((enclosure[]){re, im}, divisor->det);
        x[1] = enclose_dot((enclosure[]){im, {-re.high, -re.low, re.radius}}, divisor->det);
    }
    vec *unfinished = (vec *)(batch->unfinished + lane);
    for (int part = 0; part < parts; part++) {
        if (divisor)
            x[part] = enclose_quotient(x[part], divisor->real, divisor->reciprocal);
        vec rounded = nan_unless(usable, round_if_decided(x[part], &batch->format));
        *(vec *)(batch->X[part][i][j] + lane) = rounded;
        *unfinished = nan_unless(magnitude(rounded) <= batch->format.largest, *unfinished);
    }
}

INLINE small_entry load_entry(int parts, const pa_small_part *from, int lane, int i, int j, int n)
{
    small_entry x = {.re = factor_in_range(*(const vec *)(from[0][i][j] + lane), n)};
    if (parts == 2)
        x.im = factor_in_range(*(const vec *)(from[1][i][j] + lane), n);
    return x;
}

INLINE void round_small_lanes(int parts, pa_small_batch *batch, int lane)
{
    int n = batch->order;
    bool is_det = batch->goal == PA_SMALL_DET, is_product = batch->goal == PA_SMALL_PRODUCT;
    small_entries a;
    lane_bits usable = ~(lane_bits){0}; /* a bad entry spoils even the minors that lack it */
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++) {
            small_entry x = a[i][j] = load_entry(parts, batch->A, lane, i, j, n);
            usable &= (x.re == x.re) & (x.im == x.im);
        }
    small_minors adj;
    small_adjugate(parts, adj, a, n, is_det ? 1 : n, batch->table);

    small_minor sum;
    small_divisor divisor;
    if (is_det || batch->divided) {
        const small_minor *column[PA_SMALL_ORDER];
        for (int i = 0; i < PA_SMALL_ORDER; i++)
            column[i] = &adj[i][0];
        expand(parts, &sum, a[0], column, n);
    }
    if (batch->divided)
        set_divisor(parts, &divisor, &sum);

    small_entry line[PA_SMALL_ORDER];
    for (int j = 0; j < batch->columns; j++) {
        for (int i = 0; i < n && is_product; i++)
            line[i] = load_entry(parts, batch->B, lane, i, j, n);
        for (int i = 0; i < pa_small_rows(batch); i++) {
            if (is_product) {
                const small_minor *row[PA_SMALL_ORDER];
                for (int k = 0; k < PA_SMALL_ORDER; k++)
                    row[k] = &adj[i][k];
                expand(parts, &sum, line, row, n);
            }
            store_entry(parts, batch, lane, i, j, is_det || is_product ? &sum : &adj[i][j],
                        batch->divided ? &divisor : NULL, usable);
        }
    }
}

VECTOR void round_small(pa_small_batch *batch)
{
    memset(batch->unfinished, 0, sizeof batch->unfinished);
    for (int lane = 0; lane < batch->lanes; lane += WIDTH)
        if (batch->parts == 1)
            round_small_lanes(1, batch, lane);
        else
            round_small_lanes(2, batch, lane);
}
