/* The loop over primes that the multimodular methods share.
 *
 * It takes working primes from the largest down, keeps those that pass a test, has a worker compute
 * the image of the result modulo each, and stops when their product is large enough for a bound.
 * It can be resumed with a higher bound, and then keeps the images that it has.
 */
#ifndef PARADJ_PRIME_LOOP_H
#define PARADJ_PRIME_LOOP_H

#include "remaindering/reconstruct.h"

/* What a method contributes to the loop. Only `compute` is required. */
typedef struct {
    /* Writes the images of the primes from `first` to `first + count`, on as many threads as it
     * likes. It drops a prime that proves unlucky by setting the pointer to its image to NULL, and
     * the later primes then move down. Returning false stops the loop for good. */
    bool (*compute)(void *context, slong first, slong count);

    /* Tests a prime before any work is spent on it. If it passes, it gets this index. */
    bool (*accepts)(void *context, pa_modulus m, slong index);
    void *context;

    slong root_order; /* a power of two: only primes with a root of unity of this order are tried */
    slong batch; /* `count` is always a multiple of this, for a worker with a prime to a lane */
    bool may_run_out; /* if the primes run out, the loop stops and the job does not fail */
} pa_prime_worker;

typedef struct {
    pa_job *job;
    slong image_size; /* in floats */
    slong capacity;   /* the arrays have room for so many primes, and never move */

    slong count;
    pa_modulus *moduli;
    float **images;
    double *product_bits; /* item k is log2 of the product of the first k primes */

    ulong last_tried; /* the next prime lies below this */
    bool stopped;     /* the worker has said so, or the primes have run out */

    slong rounds;
    float **blocks; /* the memory of the images, one block for each round */
} pa_prime_loop;

/* Starts with no primes. There is room for those that integers below 2^most_bits need, and for
 * `spare` more. The job fails if most_bits exceeds PA_MAX_BITS. */
pa_prime_loop pa_prime_loop_new(pa_job *job, slong image_size, slong most_bits, slong spare);
void pa_prime_loop_clear(pa_prime_loop *loop);
#define scoped_prime_loop scoped_with(pa_prime_loop_clear) pa_prime_loop

/* Runs until the images determine any integer below 2^bits in magnitude, and returns how many of
 * the first primes that takes. The result is of no use if the loop has stopped or the job failed.
 */
slong pa_run_primes(pa_prime_loop *loop, const pa_prime_worker *worker, slong bits);

/* Returns that number for a bound which the primes in hand already cover. A worker may ask too. */
slong pa_primes_needed(const pa_prime_loop *loop, slong bits);

/* Runs for `count` more primes, for a caller that watches the result settle. */
void pa_run_more_primes(pa_prime_loop *loop, const pa_prime_worker *worker, slong count);

/* Runs for the given prime alone, which may be small, when the problem itself is modulo that. */
void pa_run_one_prime(pa_prime_loop *loop, const pa_prime_worker *worker, ulong prime);

/* Describes the images modulo the first `count` primes to pa_reconstruct. */
static inline pa_congruences pa_congruences_of(const pa_prime_loop *loop, slong count)
{
    return (pa_congruences){.moduli = loop->moduli, .images = loop->images, .count = count};
}

#endif
