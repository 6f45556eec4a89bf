/* Every measured cut-off, and the cost model that threads and progress go by. None of it can
 * change a result. `python -m bench methods` shows whether the choices still hold. */
#ifndef PARADJ_CUTOFFS_H
#define PARADJ_CUTOFFS_H

#include <math.h>

#include "base/job.h"
#include "vector/vector.h"
#include "vector/wide.h"

enum {
    /* Below this order, GF(2) is quicker in doubles than in packed bits. */
    PA_BINARY_MIN_ORDER = 24,
    /* A whole job of fewer cycles is not worth starting other threads for. */
    PA_PARALLEL_JOB_CYCLES = 1000 * 1000,
    /* A call into FLINT cannot be interrupted, so none should take more cycles than this. */
    PA_TILE_CYCLES = 400 * 1000 * 1000,

    PA_WORD_MAX_ORDER = 10,
    /* Finding a determinant with fewer bits takes no longer than searching its matrix for
     * structure. */
    PA_DET_STRUCTURE_BITS = 200,

    /* Entries with more digits are reduced down a remainder tree first. */
    PA_REDUCE_TREE_DIGITS = 1024,
    /* Results with more digits are rebuilt in parts and joined up a product tree. */
    PA_RECONSTRUCT_TREE_DIGITS = 3072,
    /* An early stop is not looked for if Hadamard's bound takes fewer primes. */
    PA_EARLY_STOP_MIN_PRIMES = 8,
    /* Below this order, looking for a short inverse costs about as much as lifting would. */
    PA_SHORT_INVERSE_ORDER = 36,
    /* From this order, more than two threads share each lifting step. */
    PA_SHARED_LIFTING_ORDER = 512,
};

/* Returns the speed of the modular methods relative to that with AVX2. Some routes spare them work
 * at the price of FLINT's long arithmetic, and the higher this is, the later those pay. */
static inline double pa_vector_speed(void)
{
    return pa_vector->width == 8 ? 1.3 : pa_vector->width == 4 ? 1 : 0.4;
}

/* Expansion by minors takes about 3n·2^(n-1) multiplications, but no primes. */
static inline bool pa_prefers_minors(slong n, slong entry_bits)
{
    if (n <= 4)
        return true;
    return (n == 5 && entry_bits >= 24) || (n == 6 && entry_bits >= 64);
}

/* Without wide vectors, the recursion beats the multimodular method at orders 7 and 8: for short
 * entries, where setting up the primes costs the most, and for very long ones, where their product
 * trees do. With wide vectors it does not pay. */
static inline bool pa_prefers_recursion(slong n, slong entry_bits)
{
    if (pa_vector_speed() >= 1 || n < 7 || n > 8)
        return false;
    return (entry_bits >= 100 && entry_bits <= 512) || entry_bits >= 50000;
}

/* Returns how many of `all` primes to search for an early stop. The search is serial and quadratic,
 * which matters where the entries are few and long. */
static inline slong pa_early_stop_primes(slong n, slong all)
{
    slong searched = n < 16 && all > 32 ? all / 2 : all;
    return searched < 1024 ? searched : 1024;
}

/* The sharper bound of volume.h spares n/33 of these primes for a random matrix, and more if the
 * part of the determinant that is still unknown looks short. */
static inline bool pa_prefers_volume(slong n, slong primes, int threads, bool looks_short)
{
    return n >= 16 && primes > 3 + threads && (n >= 160 || looks_short || primes >= 64);
}

/* Tells whether to spend a prime on the chance that a matrix has no inverse, or a short one. */
static inline bool pa_prefers_first_look(slong n, double adjugate_cycles)
{
    return n >= 8 && adjugate_cycles >= 3e5;
}

/* Returns how many of `all` primes to search for a short inverse. Their work is lost if there is
 * none. */
static inline slong pa_short_inverse_primes(slong all)
{
    return all < 6 ? 0 : all < 6 * 1024 ? all / 6 + 2 : 1024;
}

/* Lifting saves inversions, and those matter only while the entries are short. */
static inline bool pa_prefers_lifting(slong n, slong entry_bits)
{
    double speed = pa_vector_speed(), order = (double)n;
    return order >= 20 + 40 * speed && (double)entry_bits * fmin(speed, 1) <= 2 * order;
}

/* Tells whether `count` eliminations end sooner one after another, each shared by the team, than on
 * a thread each. Sharing adds about a quarter to the work, and leaves (160/n)² of it serial. */
static inline bool pa_prefers_shared_eliminations(slong n, slong count, int team)
{
    double serial = 160 * 160 / (double)(n * n);
    return n >= 512 && (double)count * (1.25 / team + serial) < 1;
}

/* Lifting stores every entry at the length of the longest, so it suits only a matrix whose entries
 * do not differ too much in length. */
static inline bool pa_entries_are_even(slong n, slong entry_bits, slong det_bits)
{
    return entry_bits <= 4 * PA_DIGIT_BITS || n * entry_bits <= 8 * det_bits;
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

/* Chooses the digits for a reconstruction modulo so many bits. Below 512, wide ones gain nothing.
 */
static inline bool pa_prefers_wide_digits(slong bits)
{
    return pa_wide && bits >= 512;
}

/* Every cost in the kernel is a rough number of processor cycles on one thread, with AVX2. */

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

/* This is the cost of rebuilding one entry from its residues. */
static inline double pa_reconstruction_cycles(slong bits)
{
    double digits = (double)bits / 24;
    return 150 + digits * (2 + fmin(digits / 7, fmin(1.1 * sqrt(digits), 200)));
}

/* This is the cost of one entry of an integer matrix product of this depth, with its exact
 * division. */
static inline double pa_dot_cycles(slong depth, double bits)
{
    double one = pa_multiplication_cycles(bits), terms = (double)depth;
    return fmin((terms + 2) * one, 10 * one + terms * bits / 20);
}

/* Tells whether to replace a long row or column by a short one, and correct the adjugate
 * afterwards. `rest_bits` bounds the determinant after the replacement. Both costs are for one
 * entry. */
static inline bool pa_prefers_line_update(slong n, slong line_bits, slong rest_bits)
{
    if (line_bits < 512 || line_bits < rest_bits)
        return false;
    double update = 6 * pa_multiplication_cycles(sqrt((double)line_bits * (double)rest_bits));
    double images = (double)line_bits / 24 * pa_image_cycles(n, 0, true) / (double)(n * n);
    return update * pa_vector_speed() <= images + pa_reconstruction_cycles(line_bits + rest_bits);
}

/* The costs know a problem about A and a right side B by its shape and its longest entries. */
typedef struct {
    slong n, columns, entry_bits, right_bits;
} pa_sizes;

static inline double pa_det_bits(pa_sizes s)
{
    return (double)(s.n * (s.entry_bits + fmpz_bits(&s.n) / 2));
}

static inline double pa_numerator_bits(pa_sizes s)
{
    return pa_det_bits(s) + (double)s.right_bits;
}

/* This is the cost of the image of adj(A)·B modulo one prime. */
static inline double pa_product_image_cycles(pa_sizes s)
{
    double entries = s.right_bits ? (double)(s.n * pa_round_up(s.columns, PA_LANES)) : 0;
    return pa_image_cycles(s.n, s.entry_bits, s.columns > 0) +
           entries * (2 + (double)s.n / 7 + (double)s.right_bits / 100);
}

static inline double pa_multimodular_cycles(pa_sizes s)
{
    double bits = pa_numerator_bits(s);
    return bits / PA_DIGIT_BITS * pa_product_image_cycles(s) +
           (double)(s.n * s.columns) * pa_reconstruction_cycles((slong)bits);
}

/* This is the cost of writing A in base p, for the solves from the right and from the left. */
static inline double pa_solver_cycles(pa_sizes s)
{
    double digits = (double)(s.entry_bits / PA_DIGIT_BITS);
    return (double)(s.n * s.n) * (10 + digits * (50 + fmin(digits, 512)));
}

static inline double pa_projection_cycles(pa_sizes s)
{
    double bits = pa_det_bits(s);
    return 2 * bits / PA_DIGIT_BITS * pa_lifting_step_cycles(s.n, s.entry_bits) +
           pa_solver_cycles(s) + 2 * pa_gcd_cycles(bits);
}

/* Expansion takes n·2^(n-1) multiplications for the determinant alone. */
static inline bool pa_prefers_det_minors(slong n, slong entry_bits)
{
    return n <= 5 || (n == 6 && entry_bits >= 32) || (n == 7 && entry_bits >= 128);
}

static inline bool pa_prefers_det_divisor(pa_sizes s, slong det_bits)
{
    double share = (double)det_bits / pa_det_bits(s);
    double primes = (double)det_bits / PA_DIGIT_BITS - 4;
    return pa_entries_are_even(s.n, s.entry_bits, det_bits) &&
           share * pa_projection_cycles(s) < primes * pa_image_cycles(s.n, s.entry_bits, false);
}

static inline double pa_cramer_cycles(pa_sizes s)
{
    if (!pa_prefers_lifting(s.n, s.entry_bits))
        return pa_multimodular_cycles(s);
    double primes = 4 + (double)(s.entry_bits + s.right_bits) / PA_DIGIT_BITS;
    double bits = pa_numerator_bits(s);
    return pa_projection_cycles(s) + primes * pa_product_image_cycles(s) +
           (double)s.n * (32 * pa_multiplication_cycles(bits) +
                          (double)s.columns * pa_reconstruction_cycles((slong)bits));
}

enum { PA_ALL_STEPS = INT32_MAX };

static inline double pa_dixon_cycles(pa_sizes s, slong most_steps)
{
    double steps = fmin(pa_numerator_bits(s) / PA_DIGIT_BITS, (double)most_steps);
    double left = fmin(pa_det_bits(s) / PA_DIGIT_BITS, steps);
    double step = pa_lifting_step_cycles(s.n, s.entry_bits);
    double column =
        steps * step + (double)s.n * 5 * pa_multiplication_cycles(steps * PA_DIGIT_BITS);
    return pa_image_cycles(s.n, s.entry_bits, true) + pa_solver_cycles(s) + left * step +
           2 * pa_gcd_cycles(steps * PA_DIGIT_BITS) + (double)s.columns * column;
}

static inline double pa_adjugate_product_cycles(pa_sizes s)
{
    double bits = sqrt(pa_det_bits(s) * (double)(s.right_bits + 64));
    return (double)(s.n * s.n * s.columns) * pa_multiplication_cycles(bits);
}

/* Tells whether to form the adjugate and multiply it by B. Past the smallest orders, that pays only
 * where the adjugate is not much larger than the result. */
static inline bool pa_prefers_adjugate_product(pa_sizes s)
{
    bool is_quick = s.n == 7 && s.entry_bits <= 1024 && pa_prefers_recursion(s.n, s.entry_bits);
    if (is_quick || pa_prefers_minors(s.n, s.entry_bits) || (s.n <= 8 && pa_det_bits(s) < 80))
        return true;
    if ((double)s.n * pa_det_bits(s) > 4 * (double)s.columns * pa_numerator_bits(s))
        return false;
    double adjugate = pa_cramer_cycles((pa_sizes){s.n, s.n, s.entry_bits, 0});
    return adjugate + pa_adjugate_product_cycles(s) <
           fmin(pa_cramer_cycles(s), pa_dixon_cycles(s, PA_ALL_STEPS));
}

/* Tells whether to lift the solution and multiply it by the determinant. Each digit of a long B
 * costs the multimodular method an inversion, but lifting only a step. */
static inline bool pa_prefers_scaled_solution(pa_sizes s)
{
    double det = fmin(pa_projection_cycles(s) + 2 * pa_image_cycles(s.n, s.entry_bits, true),
                      pa_multimodular_cycles((pa_sizes){s.n, 0, s.entry_bits, 0}));
    return pa_dixon_cycles(s, PA_ALL_STEPS) + det < pa_cramer_cycles(s);
}

/* Returns how far to lift before Cramer's rule takes over: all the way, or far enough to catch a
 * short solution for a small part of that rule's cost, or not at all. */
static inline slong pa_dixon_steps(pa_sizes s)
{
    if (s.n == 0 || s.columns == 0 || pa_prefers_adjugate_product(s))
        return 0;
    double cramer = pa_cramer_cycles(s);
    if (pa_dixon_cycles(s, PA_ALL_STEPS) < cramer)
        return PA_ALL_STEPS;
    pa_sizes probe = {s.n, 1, s.entry_bits, s.right_bits};
    slong steps = (slong)pa_numerator_bits(s) / PA_DIGIT_BITS;
    while (steps &&
           (pa_dixon_cycles(s, steps) > cramer || pa_dixon_cycles(probe, steps) > cramer / 8))
        steps /= 2;
    return steps * PA_DIGIT_BITS > s.entry_bits + s.right_bits + 64 ? steps : 0;
}

/* This is the cost of cutting A and B to so many p-adic digits, and of lifting on those. */
static inline double pa_short_solution_cycles(pa_sizes s, slong steps)
{
    double limbs = (double)(s.n * (s.n * s.entry_bits + s.columns * s.right_bits)) / 64;
    pa_sizes cut = {s.n, s.columns, steps * PA_DIGIT_BITS, steps * PA_DIGIT_BITS};
    return limbs * (8 + (double)steps / 2) + pa_dixon_cycles(cut, steps);
}

/* The rounds of that search cost a few percent of the whole solve. That follows the bound on the
 * determinant, and takes primes if a few long entries rule out lifting. */
static inline bool pa_tries_short_solution(pa_sizes s, slong det_bits, slong steps)
{
    if (s.n <= 1 || s.columns == 0 || steps * PA_DIGIT_BITS >= s.entry_bits)
        return false;
    bool are_even = pa_entries_are_even(s.n, s.entry_bits, det_bits);
    s.entry_bits = pa_min(s.entry_bits, det_bits / s.n);
    double whole = are_even ? fmin(pa_cramer_cycles(s), pa_dixon_cycles(s, PA_ALL_STEPS))
                            : pa_multimodular_cycles(s);
    return 32 * pa_short_solution_cycles(s, steps) < whole;
}

#endif
