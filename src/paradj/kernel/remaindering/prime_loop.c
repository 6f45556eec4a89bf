#include "remaindering/prime_loop.h"

#include <math.h>

/* There are fewer than 2^20 working primes, and the sum of their logarithms is below 2^25. So each
 * addition errs by less than 2^-28, and all of them together by less than this. */
static const double ROUNDING_BITS = 0.01;

pa_prime_loop pa_prime_loop_new(pa_job *job, slong image_size, slong most_bits, slong spare)
{
    if (most_bits > PA_MAX_BITS)
        pa_job_fail(job, PA_TOO_LONG);
    slong capacity = (most_bits + PA_MARGIN_BITS + 1) / PA_LEAST_PRIME_BITS + 1 + spare;
    pa_prime_loop loop = {.job = job,
                          .image_size = image_size,
                          .capacity = capacity,
                          .moduli = pa_alloc(job, capacity, sizeof *loop.moduli),
                          .images = pa_alloc(job, 2 * capacity, sizeof *loop.images),
                          .product_bits = pa_alloc(job, capacity + 1, sizeof *loop.product_bits),
                          .last_tried = PA_PRIME_LIMIT};
    if (loop.images && loop.product_bits) {
        loop.blocks = loop.images + capacity;
        loop.product_bits[0] = 0;
    }
    return loop;
}

void pa_prime_loop_clear(pa_prime_loop *loop)
{
    for (slong k = 0; k < loop->rounds; k++)
        pa_free(loop->blocks[k]);
    pa_free(loop->moduli);
    pa_free(loop->images);
    pa_free(loop->product_bits);
}

/* Tells whether the product of the first `count` primes exceeds 2^bits by the margin. */
static bool determines(const pa_prime_loop *loop, slong count, slong bits)
{
    return loop->product_bits[count] - ROUNDING_BITS >= (double)(bits + PA_MARGIN_BITS);
}

slong pa_primes_needed(const pa_prime_loop *loop, slong bits)
{
    slong count = 0;
    while (count < loop->count && !determines(loop, count, bits))
        count++;
    return count;
}

static void append(pa_prime_loop *loop, pa_modulus m)
{
    loop->moduli[loop->count] = m;
    loop->product_bits[loop->count + 1] = loop->product_bits[loop->count] + log2(m.p);
    loop->count++;
}

/* Appends the next prime that the worker accepts. Returns false if there is none. */
static bool take_prime(pa_prime_loop *loop, const pa_prime_worker *worker)
{
    ulong order = (ulong)pa_max(worker->root_order, 2);
    while (pa_running(loop->job)) {
        loop->last_tried = pa_prime_with_roots_before(loop->last_tried, order);
        if (loop->last_tried == 0 || loop->count == loop->capacity) {
            loop->stopped = true;
            if (!worker->may_run_out)
                pa_job_fail(loop->job, PA_TOO_LONG);
            return false;
        }
        pa_modulus m = pa_modulus_of(loop->last_tried);
        if (!worker->accepts || worker->accepts(worker->context, m, loop->count)) {
            append(loop, m);
            return true;
        }
    }
    return false;
}

static void drop_unlucky_primes(pa_prime_loop *loop, slong first)
{
    slong end = loop->count;
    while (first < end && loop->images[first])
        first++;
    loop->count = first;
    for (slong k = first; k < end; k++)
        if (loop->images[k]) {
            loop->images[loop->count] = loop->images[k];
            append(loop, loop->moduli[k]);
        }
}

/* Has the worker compute the images of the primes from `first` on. */
static void compute_round(pa_prime_loop *loop, const pa_prime_worker *worker, slong first)
{
    slong count = loop->count - first;
    float *block = pa_alloc(loop->job, loop->image_size, (size_t)count * sizeof *block);
    for (slong k = 0; k < count; k++)
        loop->images[first + k] = block ? block + k * loop->image_size : NULL;
    if (block && !worker->compute(worker->context, first, count))
        loop->stopped = true;
    drop_unlucky_primes(loop, first);
    /* Only a round that keeps a prime keeps its block, so there are at most `capacity` of them. */
    if (loop->count > first)
        loop->blocks[loop->rounds++] = block;
    else
        pa_free(block);
}

/* The loop runs until it has `count` primes or, if `is_bound`, until they determine `bits` bits. */
typedef struct {
    bool is_bound;
    slong count, bits;
} target;

static bool has_reached(const pa_prime_loop *loop, target end)
{
    return end.is_bound ? determines(loop, loop->count, end.bits) : loop->count >= end.count;
}

/* One round reaches the target, unless the worker drops some of its primes. */
static void run(pa_prime_loop *loop, const pa_prime_worker *worker, target end)
{
    while (pa_running(loop->job) && !loop->stopped && !has_reached(loop, end)) {
        slong first = loop->count;
        while (!has_reached(loop, end) || (worker->batch && (loop->count - first) % worker->batch))
            if (!take_prime(loop, worker)) {
                loop->count = first;
                return;
            }
        compute_round(loop, worker, first);
    }
}

slong pa_run_primes(pa_prime_loop *loop, const pa_prime_worker *worker, slong bits)
{
    run(loop, worker, (target){.is_bound = true, .bits = bits});
    return pa_primes_needed(loop, bits);
}

void pa_run_more_primes(pa_prime_loop *loop, const pa_prime_worker *worker, slong count)
{
    run(loop, worker, (target){.count = loop->count + count});
}

void pa_run_one_prime(pa_prime_loop *loop, const pa_prime_worker *worker, ulong prime)
{
    if (!pa_running(loop->job))
        return;
    append(loop, pa_modulus_of(prime));
    compute_round(loop, worker, loop->count - 1);
}
