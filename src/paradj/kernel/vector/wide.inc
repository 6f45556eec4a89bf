/* The loops of wide.h. The including file defines OPS, the attributes VECTOR and INLINE, UNROLL,
 * and four primitives on `words`:
 *
 *     add_low(s, x, y)    s + (x·y mod 2^52), after x and y are cut to their low 52 bits
 *     add_high(s, x, y)   s + (x·y div 2^52), likewise
 *     next_lanes(x, y)    lanes 1 to 7 of x, and then lane 0 of y
 *     any_bit(x, y)       whether x & y is not zero in some lane
 */

#define DIGIT_MASK (PA_WIDE_RADIX - 1)
#define ALL(x) ((words){0} + (ulong)(x))
#define SIGNED_SHIFT(x, bits) ((words)((signed_words)(x) >> (bits)))

typedef slong signed_words __attribute__((vector_size(sizeof(words))));
typedef double doubles __attribute__((vector_size(sizeof(words)), aligned(8), may_alias));

/* This stands for the value low + 2^52·high, which is low + 2B·high. */
typedef struct {
    words low, high;
} halves;

INLINE halves add_halves(halves sum, words x, words y)
{
    return (halves){add_low(sum.low, x, y), add_high(sum.high, x, y)};
}

/* Returns sum + x₀·x₁ + x₂·x₃ + ... */
INLINE halves add_pairs(halves sum, const words *x, slong depth)
{
    for (slong k = 0; k < depth; k += 2)
        sum = add_halves(sum, x[k], x[k + 1]);
    return sum;
}

VECTOR void seal(ulong *a, slong rows, slong depth)
{
    for (words *band = (words *)a; rows > 0; rows -= PA_LANES, band += depth + 2) {
        halves pairs = add_pairs((halves){0}, band, depth);
        band[depth] = -pairs.low;
        band[depth + 1] = -pairs.high;
    }
}

/* Returns a digit congruent to 0 <= x < 2^111 modulo B - gap, where 2^52 ≡ 2·gap. */
INLINE words reduce(halves x, ulong gap)
{
    const words once = ALL(gap), twice = ALL(2 * gap);
    words high = x.high + SIGNED_SHIFT(x.low, 52); /* below 2^59 */
    halves y = add_halves((halves){x.low & (2 * PA_WIDE_RADIX - 1), {0}}, high, twice);
    words higher = add_low(y.high, high >> 52, twice);    /* below 2^19 */
    words z = add_low(y.low, higher, twice);              /* below 5B */
    z = add_low(z & DIGIT_MASK, z >> PA_WIDE_BITS, once); /* below B + 4·gap */
    return add_low(z & DIGIT_MASK, z >> PA_WIDE_BITS, once);
}

INLINE void add_terms(halves *sum, int rows, const ulong *a, const words *b, slong begin, slong end)
{
    for (slong k = begin; k < end; k += 2) {
        const ulong *even = a + k * PA_LANES, *odd = even + PA_LANES;
        UNROLL
        for (int i = 0; i < rows; i++)
            sum[i] = add_halves(sum[i], b[k + 1] + even[i], b[k] + odd[i]);
    }
}

/* `rows` is a constant in each call. A whole band keeps 16 sums in registers, twice what two
 * multipliers with a latency of 4 cycles need. */
INLINE void product_band(const pa_wide_product *job, slong first, int rows, halves b_pairs)
{
    const ulong *a = job->a + pa_wide_at(first, 0, job->depth), *end = a + job->depth * PA_LANES;

    halves sum[PA_LANES] = {0};
    UNROLL
    for (int i = 0; i < rows; i++)
        sum[i] = (halves){ALL(end[i]), ALL(end[PA_LANES + i])};
    add_terms(sum, rows, a, (const words *)job->head, 0, job->head_depth);
    add_terms(sum, rows, a, (const words *)job->b, job->head_depth, job->depth);

    if (job->gap) {
        UNROLL
        for (int i = 0; i < rows; i++) {
            halves x = {sum[i].low - b_pairs.low, sum[i].high - b_pairs.high};
            *(words *)(job->c + (first + i) * job->c_step) =
                reduce(x, job->gap[(first + i) * job->gap_step]);
        }
        return;
    }
    words *c = (words *)job->c + first, below = {0};
    UNROLL
    for (int i = 0; i < rows; i++) {
        c[i] += sum[i].low - b_pairs.low + below;
        below = (sum[i].high - b_pairs.high) << 1;
    }
    c[rows] += below;
}

VECTOR void product(const pa_wide_product *given)
{
    const pa_wide_product job = *given; /* which no store can alias */
    halves b_pairs = add_pairs((halves){0}, (const words *)job.head, job.head_depth);
    b_pairs = add_pairs(b_pairs, (const words *)job.b + job.head_depth, job.depth - job.head_depth);
    slong first = 0;
    for (; first + PA_LANES <= job.rows; first += PA_LANES)
        product_band(&job, first, PA_LANES, b_pairs);
    /* From a loop over these, even unrolled, Clang would keep the sums in memory. */
#define LAST_BAND(count)                                                                           \
    if (job.rows - first == count)                                                                 \
    product_band(&job, first, count, b_pairs)
    LAST_BAND(1);
    LAST_BAND(2);
    LAST_BAND(3);
    LAST_BAND(4);
    LAST_BAND(5);
    LAST_BAND(6);
    LAST_BAND(7);
}

VECTOR void quotient(ulong *rows, slong count, ulong *sums, ulong top)
{
    words *row = (words *)rows, sum = ALL(PA_WIDE_RADIX / 2);
    for (slong r = 0; r < count; r++)
        sum += row[r];
    row[count] = sum >> PA_WIDE_BITS;
    *(words *)sums -= row[count] * top;
}

VECTOR void pair(ulong *out, const double *residues, const pa_modulus *m, slong count)
{
    const doubles *y = (const doubles *)residues;
    words *row = (words *)out;
    for (; count > 1; count -= 2, y += 2, m += 2)
        *row++ = (words) __builtin_convertvector(
            (y[0] + m[0].p) * m[1].p + (y[1] + m[1].p) * m[0].p, signed_words);
    if (count)
        *row = (words) __builtin_convertvector(y[0] + m[0].p, signed_words);
}

VECTOR void cancel_low_digits(ulong *q, ulong *sums, const ulong *M, ulong factor, slong count)
{
    words *digits = (words *)q, *sum = (words *)sums, carried = {0};
    sum[count - 1] -= PA_WIDE_RADIX / 2;
    for (slong d = 0; d < count; d++) {
        halves x = {sum[d], {0}};
        for (slong e = 0; e < d; e++)
            x = add_halves(x, digits[e], ALL(M[d - e]));
        x.low += carried;
        digits[d] = add_low(ALL(0), x.low, ALL(factor)) & DIGIT_MASK;
        x = add_halves(x, digits[d], ALL(M[0]));
        carried = SIGNED_SHIFT(x.low, PA_WIDE_BITS) + (x.high << 1);
    }
    sum[count] += carried;
}

VECTOR unsigned carry(ulong *limbs, ulong *sums, slong count)
{
    words *digits = (words *)sums, *out = (words *)limbs, column = {0};
    for (slong d = 0; d < count; d++)
        digits[d] = column = digits[d] + SIGNED_SHIFT(column, PA_WIDE_BITS);

    /* -x is the complement of x, plus one. */
    const words negative = column >> (PA_WIDE_BITS - 1) & 1, flip = -negative;
    words limb = {0}, carried = negative;
    int filled = 0;
    for (slong d = 0; d < count; d++) {
        words digit = ((digits[d] ^ flip) & DIGIT_MASK) + carried;
        carried = digit >> PA_WIDE_BITS;
        digit &= DIGIT_MASK;
        limb |= digit << filled;
        filled += PA_WIDE_BITS;
        if (filled >= 64) {
            *out++ = limb;
            filled -= 64;
            limb = digit >> (PA_WIDE_BITS - filled);
        }
    }
    if (filled > 0)
        *out = limb;

    unsigned lanes = 0;
    for (int lane = 0; lane < PA_LANES; lane++)
        lanes |= (unsigned)negative[lane] << lane;
    return lanes;
}

/* Returns eight sums of x + q·M, each below 5B. */
INLINE words add_multiple(words x, words q, const ulong *M)
{
    words high = add_high(ALL(0), q, *(const words *)(M - 1));
    return add_low(x, q, *(const words *)M) + (high << 1);
}

VECTOR void divide(ulong *out, const ulong *in, slong step, slong count, const ulong *M,
                   ulong factor)
{
    const words q = ALL(in[0] * factor & DIGIT_MASK);
    words sums = add_multiple(*(const words *)in, q, M), seen = {0};
    for (slong row = 1; row <= count; row++) {
        words above = {0};
        if (row < count)
            above = *(const words *)(in + row * step);
        above = add_multiple(above, q, M + row * PA_LANES);
        words digits = (next_lanes(sums, above) & DIGIT_MASK) + (sums >> PA_WIDE_BITS);
        *(words *)(out + (row - 1) * step) = digits;
        seen |= digits;
        sums = above;
    }
    if (!any_bit(seen, ALL(PA_WIDE_RADIX)))
        return;
    /* In rare cases a digit within 4 of B has received a carry, which must be passed on. */
    for (slong d = 0, carried = 0; d < count * PA_LANES; d++) {
        ulong *digit = out + pa_at(0, d, step), sum = *digit + (ulong)carried;
        *digit = sum & DIGIT_MASK;
        carried = (slong)(sum >> PA_WIDE_BITS);
    }
}

const pa_wide_ops OPS = {
    .seal = seal,
    .product = product,
    .quotient = quotient,
    .pair = pair,
    .cancel_low_digits = cancel_low_digits,
    .carry = carry,
    .divide = divide,
};
