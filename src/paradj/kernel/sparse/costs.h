/* The measured costs of sparse elimination, on the scale of those in cutoffs.h. None of them can
 * change a result. */
#ifndef PARADJ_SPARSE_COSTS_H
#define PARADJ_SPARSE_COSTS_H

#include "cutoffs.h"
#include "vector/sparse.h"

enum {
    /* A smaller matrix or block is treated as dense. */
    PA_SPARSE_MIN_ORDER = 16,
    /* So is one with fewer zeros than this in a sample of its entries. */
    PA_SAMPLED_ENTRIES = 48,
    PA_SAMPLED_ZEROS = 3,
    /* With more primes, a determinant is rebuilt by products and not prime by prime. */
    PA_SPARSE_GARNER_PRIMES = 1024,

    /* In choosing the pivots: for a multiplication, and for an entry of the matrix. They count
     * double, since only one thread does this. */
    PA_PIVOTING_UPDATE_CYCLES = 70,
    PA_PIVOTING_ENTRY_CYCLES = 600,

    /* For one batch of primes. */
    PA_BATCH_UPDATE_CYCLES = 9,
    PA_BATCH_SCALING_CYCLES = 15,
    PA_BATCH_ENTRY_CYCLES = 36,
    PA_BATCH_ROW_CYCLES = 150,
    PA_BATCH_INVERSION_CYCLES = 1100,

    /* For one step of lifting: an entry of A or of its factors, and a row. */
    PA_LIFTING_ENTRY_CYCLES = 2,
    PA_LIFTING_ROW_CYCLES = 90,
    /* What is left of a factorisation is inverted as a dense matrix only from this order. */
    PA_DENSE_REST_MIN_ORDER = 48,
};

/* Rows and columns by turns, spread evenly over the matrix by two irrational steps. */
static inline slong pa_sampled_line(slong index, slong n)
{
    uint32_t fraction = (uint32_t)(index / 2 + 1) * (index % 2 ? 0x91e10da5 : 0xc13fa9a9);
    return (slong)((ulong)fraction * (ulong)n >> 32);
}

/* A matrix with fewer zeros is neither sparse nor made of large blocks. */
static inline bool pa_prefers_sparse(slong n, slong nonzero)
{
    return 5 * nonzero <= 4 * n * n;
}

/* A sparse step saves the dense inverse about left²/4 cycles. */
static inline bool pa_prefers_dense_rest(slong left, slong updates)
{
    return left >= PA_DENSE_REST_MIN_ORDER && 64 * updates > left * left;
}

static inline double pa_batch_count(double bits)
{
    return ceil(bits / (PA_DIGIT_BITS * PA_BATCH_REGISTERS * pa_vector->width));
}

/* The time that the primes take on a tridiagonal matrix, which is the least they can. */
static inline double pa_least_batch_cycles(slong n, slong bits, int threads)
{
    double turns = ceil(pa_batch_count((double)bits) / threads);
    return (turns + 1) * (double)n * (PA_BATCH_ROW_CYCLES + 3 * PA_BATCH_ENTRY_CYCLES);
}

/* What the dense methods would take, short of rebuilding the result, given Hadamard's bound. */
static inline double pa_dense_cycles(pa_sizes s, slong minor_bits)
{
    double share = (double)minor_bits / pa_det_bits(s);
    double image = pa_image_cycles(s.n, s.entry_bits, false);
    double primes = (double)minor_bits / PA_DIGIT_BITS + 1;
    double lifting = share * pa_projection_cycles(s) + 3 * image;
    if (s.columns == 0)
        return fmin(primes * image, lifting + primes / 8 * image);
    double right_steps = (double)(s.right_bits * s.columns) / PA_DIGIT_BITS;
    return fmin(primes * pa_product_image_cycles(s), lifting + 4 * pa_product_image_cycles(s)) +
           right_steps * pa_lifting_step_cycles(s.n, s.entry_bits);
}

/* For a whole job, if no entry is further than `reach` from the diagonal. */
static inline double pa_band_cycles(pa_sizes s, slong reach)
{
    double bits = pa_numerator_bits(s), width = (double)(reach + 2);
    double row = PA_BATCH_UPDATE_CYCLES * width * (width + (double)(s.columns + s.entry_bits / 24));
    double sparse = (pa_batch_count(bits) + 8) * (double)s.n * (row + 4 * PA_BATCH_ROW_CYCLES);
    return fmin(sparse + (double)(s.n * s.columns) * pa_reconstruction_cycles((slong)bits),
                pa_multimodular_cycles(s));
}

#endif
