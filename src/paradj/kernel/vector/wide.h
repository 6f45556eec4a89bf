/* Loops on wide digits, in base B = 2^51, for CPUs that multiply 52-bit integers (AVX-512 IFMA).
 *
 * A digit is an unsigned integer below B. A sum is a signed word in two's complement, whose carry
 * has not been passed on yet. Both lie in panels, as in vector.h. The spare bit lets two digits
 * be added before they are multiplied, which halves the multiplications (Winograd's inner product):
 *
 *     a₀·b₀ + a₁·b₁ = (a₀ + b₁)·(a₁ + b₀) - a₀·a₁ - b₀·b₁.
 */
#ifndef PARADJ_WIDE_H
#define PARADJ_WIDE_H

#include "base/job.h"
#include "vector/vector.h"

enum {
    PA_WIDE_BITS = 51,
    /* A term adds less than 1.5·2^52 to the magnitude of a sum, so this many stay below 2^62. */
    PA_WIDE_MAX_DEPTH = 512,
};

#define PA_WIDE_RADIX (1UL << PA_WIDE_BITS)

/* A matrix of digits has an even depth, and lies in bands of PA_LANES rows, column by column.
 * Two more columns hold what the low and the high halves of a row's products start from. */
static inline slong pa_wide_band(slong depth)
{
    return (depth + 2) * PA_LANES;
}

static inline slong pa_wide_size(slong rows, slong depth)
{
    return pa_ceil_div(rows, PA_LANES) * pa_wide_band(depth);
}

static inline slong pa_wide_at(slong i, slong k, slong depth)
{
    return pa_at(k, i, pa_wide_band(depth));
}

/* This describes the product of a rows × depth matrix a, which `seal` has prepared, and a panel b
 * of digits. */
typedef struct {
    ulong *c;
    const ulong *a, *b;
    slong rows, depth;
    /* The first `head_depth` rows of b, an even number, are read from here instead. */
    const ulong *head;
    slong head_depth;
    /* Row i of c, c_step after the one before, becomes a digit congruent to row i of the product
     * modulo B - gap[i * gap_step]. A gap is below 2^10. With NULL the product is added to
     * rows + 1 rows of sums instead, row i having the weight B^i. */
    const ulong *gap;
    slong gap_step, c_step;
} pa_wide_product;

typedef struct {
    /* Fills in the two last columns of a matrix, which makes it ready for products. */
    void (*seal)(ulong *a, slong rows, slong depth);

    void (*product)(const pa_wide_product *job);

    /* Sets row `count` to k = round(sum of the rows above / B), and takes k·top off one row of
     * sums. */
    void (*quotient)(ulong *rows, slong count, ulong *sums, ulong top);

    /* Makes one row of each two rows of residues y and z modulo p and q: y·q + z·p + 2pq, which
     * lies between 0 and 4pq. A last single row gives y + p. */
    void (*pair)(ulong *out, const double *residues, const pa_modulus *m, slong count);

    /* Montgomery's step: with R = B^count, finds the digits q for which sums - R/2 + q·M ends in
     * `count` zero digits, and adds the carry out of those to row `count`. `factor` is -1/M mod B.
     */
    void (*cancel_low_digits)(ulong *q, ulong *sums, const ulong *M, ulong factor, slong count);

    /* Carries `count` rows of sums, whose values modulo B^count are taken as signed, into
     * magnitudes in ceil(51·count/64) rows of limbs. Returns the negative lanes as a bit mask.
     * The sums are spoilt. */
    unsigned (*carry)(ulong *limbs, ulong *sums, slong count);

    /* out = in/B mod M, for one number 0 <= in < M whose digits run along the lanes of `count`
     * rows that lie `step` apart. M has zeros from M[-1] to the end of row `count`, around its
     * digits. `out` may be `in`. */
    void (*divide)(ulong *out, const ulong *in, slong step, slong count, const ulong *M,
                   ulong factor);
} pa_wide_ops;

/* These are the loops in use, or NULL. pa_vector_select sets it. */
extern const pa_wide_ops *pa_wide;

#endif
