/* Exact determinants of small float matrices, one in each lane, by Laplace's expansion on digits.
 * The bounds are proved in docs/proofs/floats.md, under "Small float matrices". */
#include "vector/small_floats.h"

/* One pass over the sums takes so many terms, and so many digits of the entry in each. */
enum { TERM_GROUP = 4, DIGIT_GROUP = 3 };
enum { ENTRY_ROOM = PA_SMALL_DIGITS + DIGIT_GROUP - 1, NO_BIT = 1 << 20 };

/* Entry (i, j) is an integer times 2^(rows[i] + columns[j]). In the `usable` lanes, the integers
 * of column j are below 2^bits[j]. */
typedef struct {
    lane_bits rows[PA_SMALL_ORDER], columns[PA_SMALL_ORDER], usable;
    int bits[PA_SMALL_ORDER];
} integer_scaling;

/* The digits of one column, at [row][part][digit]. */
typedef vec column_digits[PA_SMALL_ORDER][2][ENTRY_ROOM];

INLINE lane_bits either(lane_bits wanted, lane_bits x, lane_bits otherwise)
{
    return (x & wanted) | (otherwise & ~wanted);
}

INLINE lane_bits lesser(lane_bits x, lane_bits y)
{
    return either(x < y, x, y);
}

/* The exponent of the leading bit of a normal number; -1023 below those, and 1024 beyond. */
INLINE lane_bits leading_place(vec x)
{
    return ((lane_bits)magnitude(x) >> 52) - 1023;
}

/* The same for the last bit that is set, and NO_BIT for zero. */
INLINE lane_bits trailing_place(vec x)
{
    vec size = magnitude(x);
    vec rest = zero_unless(size != binade(x), (vec)((lane_bits)size & ((lane_bits)size - 1)));
    return either(x == 0, (lane_bits){0} + NO_BIT, leading_place(size - rest));
}

INLINE vec entry_part(const pa_small_batch *batch, int part, int i, int j, int lane)
{
    return *(const vec *)(batch->A[part][i][j] + lane);
}

INLINE void scale_to_integers(int parts, integer_scaling *s, const pa_small_batch *batch, int lane)
{
    const int n = batch->order;
    const lane_bits none = (lane_bits){0} + NO_BIT;
    lane_bits last[PA_SMALL_ORDER][PA_SMALL_ORDER], widths[PA_SMALL_ORDER];
    lane_bits usable = (lane_bits) * (const vec *)(batch->unfinished + lane) != 0;
    for (int i = 0; i < n; i++) {
        lane_bits least = none;
        for (int j = 0; j < n; j++) {
            lane_bits place = none;
            for (int part = 0; part < parts; part++)
                place = lesser(place, trailing_place(entry_part(batch, part, i, j, lane)));
            least = lesser(least, last[i][j] = place);
        }
        usable &= least > -1023;
        s->rows[i] = least & (least != none);
    }
    for (int j = 0; j < n; j++) {
        lane_bits least = none, top = {0};
        for (int i = 0; i < n; i++) {
            least = lesser(least, last[i][j] - s->rows[i]);
            for (int part = 0; part < parts; part++) {
                vec x = entry_part(batch, part, i, j, lane);
                lane_bits place = (leading_place(x) + 1 - s->rows[i]) & (x != 0);
                top = either(place > top, place, top);
                usable &= leading_place(x) < 1024;
            }
        }
        s->columns[j] = least & (top != 0);
        widths[j] = top - s->columns[j];
        usable &= widths[j] < PA_SMALL_DIGITS * PA_DIGIT_BITS;
    }
    s->usable = usable;
    for (int j = 0; j < n; j++) {
        lane_bits width = widths[j] & usable;
        slong most = 0;
        for (int k = 0; k < WIDTH; k++)
            most = width[k] > most ? width[k] : most;
        s->bits[j] = (int)most;
    }
}

/* Returns the number of digits, each at most 2^23 in magnitude. Zeros fill the last group. */
INLINE int split_column(int parts, column_digits digits, const integer_scaling *s,
                        const pa_small_batch *batch, int lane, int j)
{
    static const double up[PA_SMALL_DIGITS] = {1, 0x1p24, 0x1p48, 0x1p72, 0x1p96, 0x1p120, 0x1p144};
    static const double down[PA_SMALL_DIGITS] = {1,       0x1p-24,  0x1p-48, 0x1p-72,
                                                 0x1p-96, 0x1p-120, 0x1p-144};
    const int count = s->bits[j] / PA_DIGIT_BITS + 1;
    for (int i = 0; i < batch->order; i++)
        for (int part = 0; part < parts; part++) {
            vec x = entry_part(batch, part, i, j, lane), *out = digits[i][part];
            /* Both x and its integer are normal, so only the exponent's field changes. */
            lane_bits wanted = s->usable & (x != 0), shift = (s->rows[i] + s->columns[j]) & wanted;
            x = (vec)(((lane_bits)x & wanted) - shift * (1L << 52));
            for (int d = count - 1; d >= 0; d--) {
                out[d] = vec_round(x * down[d]);
                x -= out[d] * up[d];
            }
            for (int d = 0; d < DIGIT_GROUP - 1; d++)
                out[count + d] = (vec){0};
        }
    return count;
}

/* A term of Laplace's expansion, as digits. */
typedef struct {
    const vec *entry, *minor;
    double sign;
} digit_term;

/* Adds `group` terms to the sums. Their entries have `count` digits, and their minors `length`. */
INLINE void add_term_group(int group, vec *sums, const digit_term *terms, int count, int length)
{
    for (int d = 0; d < count; d += DIGIT_GROUP, sums += DIGIT_GROUP) {
        vec factors[TERM_GROUP][DIGIT_GROUP], next = {0}, after_next = {0};
        UNROLL
        for (int t = 0; t < group; t++) {
            UNROLL
            for (int e = 0; e < DIGIT_GROUP; e++)
                factors[t][e] = terms[t].sign * terms[t].entry[d + e];
        }
        for (int k = 0; k < length; k++) {
            vec sum = sums[k] + next;
            next = after_next;
            UNROLL
            for (int t = 0; t < group; t++) {
                vec digit = terms[t].minor[k];
                sum += factors[t][0] * digit;
                next += factors[t][1] * digit;
                after_next = t ? after_next + factors[t][2] * digit : factors[t][2] * digit;
            }
            sums[k] = sum;
        }
        sums[length] += next;
        sums[length + 1] += after_next;
    }
}

INLINE void add_terms(vec *sums, const digit_term *terms, int left, int count, int length)
{
    for (; left >= TERM_GROUP; left -= TERM_GROUP, terms += TERM_GROUP)
        add_term_group(TERM_GROUP, sums, terms, count, length);
    UNROLL
    for (int group = 1; group < TERM_GROUP; group++)
        if (left == group)
            add_term_group(group, sums, terms, count, length);
}

/* Carries the first `length` sums into digits of at most 2^23 + 2^6, and clears the first `used`.
 * Two rounds that each move a carry by one place spare a digit the wait for all below it. */
INLINE void take_digits(vec *digits, int length, vec *sums, int used)
{
    vec carried[2] = {0};
    for (int k = 0; k < length; k++) {
        vec x = sums[k];
        UNROLL
        for (int pass = 0; pass < 2; pass++) {
            vec carry = vec_round(x * (1 / RADIX));
            x = x - carry * RADIX + carried[pass];
            carried[pass] = carry;
        }
        digits[k] = x;
        sums[k] = (vec){0};
    }
    for (int k = length; k < used; k++)
        sums[k] = (vec){0};
}

/* A sum has at most 2·8·7 products of at most 2^46 + 2^29, so it stays below 2^53. */
INLINE void exact_det_lanes(int parts, pa_small_dets *dets, const pa_small_batch *batch, int lane)
{
    static const int factorial_bits[PA_SMALL_ORDER] = {0, 1, 3, 5, 7, 10, 13, 16};
    const int n = batch->order;
    integer_scaling s;
    scale_to_integers(parts, &s, batch, lane);
    int lengths[PA_SMALL_ORDER + 1] = {1}, bits = 0;
    lane_bits exponent = {0};
    for (int j = 0; j < n; j++) {
        bits += s.bits[j] + parts - 1;
        lengths[j + 1] = (bits + factorial_bits[j] + 1) / PA_DIGIT_BITS + 1;
        exponent += s.rows[j] + s.columns[j];
    }

    /* The table has a minor of the first columns for each set of rows. */
    const int room = lengths[n],
              stride = parts * room | 1; /* An odd stride spreads over the cache. */
    vec *table = dets->table, sums[PA_SMALL_DET_DIGITS + ENTRY_ROOM];
    memset(sums, 0, (size_t)(room + ENTRY_ROOM) * sizeof *sums);
    for (int part = 0; part < parts; part++)
        table[part * room] = (vec){0} + (double)!part;
    for (int j = 0; j < n; j++) {
        column_digits digits;
        const int count = split_column(parts, digits, &s, batch, lane, j), length = lengths[j];
        for (unsigned set = (2u << j) - 1; set < 1u << n; set = next_subset(set))
            for (int part = 0; part < parts; part++) {
                digit_term terms[2 * PA_SMALL_ORDER], *term = terms;
                double sign = j % 2 ? -1 : 1;
                for (unsigned left = set; left; left &= left - 1, sign = -sign) {
                    int i = __builtin_ctz(left);
                    const vec *minor = table + (set ^ 1u << i) * stride;
                    *term++ = (digit_term){digits[i][0], minor + part * room, sign};
                    if (parts == 2)
                        *term++ =
                            (digit_term){digits[i][1], minor + !part * room, part ? sign : -sign};
                }
                add_terms(sums, terms, parts * (j + 1), count, length);
                take_digits(table + set * stride + part * room, lengths[j + 1], sums,
                            length + count - 1);
            }
    }

    const vec *det = table + ((1 << n) - 1) * stride;
    for (int part = 0; part < parts; part++)
        for (int k = 0; k < room; k++)
            *(vec *)(dets->digits[part][k] + lane) = det[part * room + k];
    for (int k = 0; k < WIDTH; k++) {
        dets->lengths[lane + k] = s.usable[k] ? room : 0;
        dets->exponents[lane + k] = (int)exponent[k];
    }
}

VECTOR void exact_small_dets(pa_small_dets *dets, const pa_small_batch *batch)
{
    for (int lane = 0; lane < batch->lanes; lane += WIDTH)
        if (batch->parts == 1)
            exact_det_lanes(1, dets, batch, lane);
        else
            exact_det_lanes(2, dets, batch, lane);
}
