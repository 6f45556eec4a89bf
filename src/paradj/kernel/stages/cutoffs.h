/* Every measured cut-off, and the cost model that threads and progress go by. None of it can
 * change a result. `python -m bench methods` shows whether the choices still hold. */
#ifndef PARADJ_CUTOFFS_H
#define PARADJ_CUTOFFS_H

#include <math.h>

#include "vector/vector.h"

enum {
    /* Less work is not worth other threads: in a whole job, in one loop, in a nested team. */
    PA_PARALLEL_JOB_CYCLES = 1000 * 1000,
    PA_PARALLEL_CYCLES = 100 * 1000,
    PA_NESTED_CYCLES = 1000 * 1000,
    /* The longest single call into FLINT, which cannot be interrupted. */
    PA_TILE_CYCLES = 400 * 1000 * 1000,

    PA_WORD_MAX_ORDER = 10,

    /* Entries with more digits are reduced down a remainder tree first. */
    PA_REDUCE_TREE_DIGITS = 1024,
    /* Results with more digits are rebuilt in parts and joined up a product tree. */
    PA_RECONSTRUCT_TREE_DIGITS = 3072,
    /* An early stop is not looked for if Hadamard's bound takes fewer primes. */
    PA_EARLY_STOP_MIN_PRIMES = 8,
    /* From this order, more than two threads share each lifting step. */
    PA_SHARED_LIFTING_ORDER = 512,
};

/* The speed of the modular methods over that with AVX2. The routes that spare them work, at the
 * price of FLINT's long arithmetic, pay later where this is high. */
static inline double pa_vector_speed(void)
{
    return pa_vector->width == 8 ? 1.3 : pa_vector->width == 4 ? 1 : 0.4;
}

/* Expansion by minors takes about 3n·2^(n-1) multiplications, but no primes. */
static inline bool pa_prefers_minors(slong n, slong entry_bits)
{
    if (n <= 4)
        return true;
    return (n == 5 && entry_bits >= 24) || (n == 6 && entry_bits >= 64) ||
           (n == 7 && entry_bits >= 128 && entry_bits <= 1024);
}

/* How many of `all` primes to search for an early stop. The search is serial and quadratic, which
 * counts where the entries are few and long. */
static inline slong pa_early_stop_primes(slong n, slong all)
{
    slong searched = n < 16 && all > 32 ? all / 2 : all;
    return searched < 1024 ? searched : 1024;
}

/* Lifting saves inversions, and those matter only while the entries are short. */
static inline bool pa_prefers_lifting(slong n, slong entry_bits)
{
    double speed = pa_vector_speed(), order = (double)n;
    return order >= 20 + 40 * speed && (double)entry_bits * fmin(speed, 1) <= 2 * order;
}

/* At rank n - 1 or below, lifting saves the reconstruction as well. */
static inline bool pa_prefers_kernel_vectors(slong n, slong entry_bits)
{
    return n >= 20 && entry_bits <= 64 * n;
}

static inline bool pa_prefers_removing_content(slong n, slong entry_bits, slong content_bits)
{
    double share = (double)content_bits / (double)(n * entry_bits + 1);
    return content_bits >= 48 && share >= 0.37 * pa_vector_speed();
}

/* Rough costs in cycles, with AVX2. */

static inline double pa_multiplication_cycles(double bits)
{
    double limbs = bits / 64 + 1;
    return 20 + limbs * fmin(1.5 * limbs, fmin(9 * sqrt(limbs), 200));
}

static inline double pa_gcd_cycles(double bits)
{
    return 10 * (bits + pa_multiplication_cycles(bits));
}

static inline double pa_image_cycles(slong order, slong entry_bits, bool inverse)
{
    double n = (double)order, digits = fmin((double)entry_bits / 24, 2 * PA_REDUCE_TREE_DIGITS);
    return 500 + n * (100 + n * (digits / 6 + (inverse ? 6 + n / 7 : 4 + n / 19)));
}

static inline double pa_lifting_step_cycles(slong order, slong entry_bits)
{
    double n = (double)order;
    return n * (n + 32) * (2 + (double)entry_bits / 24) / 4;
}

/* For one entry. */
static inline double pa_reconstruction_cycles(slong bits)
{
    double digits = (double)bits / 24;
    return 150 + digits * (2 + fmin(digits / 7, fmin(1.1 * sqrt(digits), 200)));
}

/* For one entry of an integer matrix product of this depth, with its exact division. */
static inline double pa_dot_cycles(slong depth, double bits)
{
    double one = pa_multiplication_cycles(bits), terms = (double)depth;
    return fmin((terms + 2) * one, 10 * one + terms * bits / 20);
}

/* `rest_bits` bounds the determinant of the matrix with its long line made short. Both costs are
 * for one entry. */
static inline bool pa_prefers_line_update(slong n, slong line_bits, slong rest_bits)
{
    if (line_bits < 512 || line_bits < rest_bits)
        return false;
    double update = 6 * pa_multiplication_cycles(sqrt((double)line_bits * (double)rest_bits));
    double images = (double)line_bits / 24 * pa_image_cycles(n, 0, true) / (double)(n * n);
    return update * pa_vector_speed() <= images + pa_reconstruction_cycles(line_bits + rest_bits);
}

#endif
