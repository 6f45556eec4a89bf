#include "base/job.h"

#include <limits.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/heap.h"

enum { CACHE_LINE = 64 };

void pa_job_init(pa_job *job, int threads)
{
    *job = (pa_job){.threads = threads, .budget = LONG_MAX};
}

void pa_job_fail(pa_job *job, pa_status why)
{
    pa_status expected = PA_OK;
    atomic_compare_exchange_strong(&job->status, &expected, why);
}

bool pa_running(pa_job *job)
{
    pa_thread_uses_flint();
    return job->status == PA_OK;
}

int pa_team(const pa_job *job, double cycles)
{
    pa_expect_region(cycles);
    return cycles < PA_PARALLEL_CYCLES ? 1 : job->threads;
}

/* Estimates are doubles and may be absurd; 2^60 leaves room to add a few of them. */
static slong clamped(double amount)
{
    return (slong)fmax(-0x1p60, fmin(amount, 0x1p60));
}

void pa_job_expect(pa_job *job, double remaining_cycles)
{
    pa_expect_region(remaining_cycles);
    job->total = job->done + clamped(remaining_cycles + job->postponed);
}

void pa_job_advance(pa_job *job, double cycles)
{
    atomic_fetch_add_explicit(&job->done, clamped(cycles), memory_order_relaxed);
}

double pa_job_fraction(const pa_job *job)
{
    double total = (double)job->total;
    return total > 0 ? fmin((double)job->done / total, 1) : 0;
}

bool pa_job_book(pa_job *job, double bytes)
{
    slong amount = clamped(bytes);
    if (amount > 0 && job->status != PA_OK)
        return false;
    slong held = atomic_fetch_add(&job->held, amount) + amount;
    if (amount > 0 && held > job->budget) {
        job->wanted = held;
        pa_job_fail(job, PA_OVER_BUDGET);
    }
    return job->status == PA_OK;
}

/* This header lies just before each block that pa_alloc returns. */
typedef struct {
    void *origin;
    pa_job *job;
    size_t bytes;
} block_header;

void *pa_alloc(pa_job *job, slong count, size_t size)
{
    double wanted = (double)count * (double)size;
    if (!pa_job_book(job, wanted))
        return NULL;
    size_t bytes = (size_t)clamped(wanted);
    char *origin = malloc(sizeof(block_header) + CACHE_LINE + bytes);
    if (!origin) {
        job->wanted = job->held;
        pa_job_fail(job, PA_NO_MEMORY);
        return NULL;
    }
    char *block = origin + sizeof(block_header);
    block += -(uintptr_t)block % CACHE_LINE;
    ((block_header *)block)[-1] = (block_header){origin, job, bytes};
    pa_prefer_huge_pages(block, bytes);
    return block;
}

void *pa_alloc_zeros(pa_job *job, slong count, size_t size)
{
    void *block = pa_alloc(job, count, size);
    return block ? memset(block, 0, pa_size_of(block)) : NULL;
}

size_t pa_size_of(const void *block)
{
    return ((const block_header *)block)[-1].bytes;
}

void pa_free(void *block)
{
    if (!block)
        return;
    block_header header = ((block_header *)block)[-1];
    pa_job_book(header.job, -(double)header.bytes);
    free(header.origin);
}
