#define _GNU_SOURCE
#include "job.h"

#include <limits.h>
#include <math.h>
#include <pthread.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "cutoffs.h"
#include "heap.h"

enum { CACHE_LINE = 64 };

static pthread_key_t flint_user;
#ifdef _OPENMP
static int cpus_at_start;
#endif

/* FLINT keeps caches in each thread, and nested teams start and end threads all the time. */
static void release_flint_caches(void *unused)
{
    (void)unused;
    flint_cleanup();
}

/* A forked child inherits libgomp's record of its idle threads but not the threads, and would
 * wait for them forever. With the pool dissolved first, both processes start a new one. */
static void dissolve_thread_pool(void)
{
#if defined(_OPENMP) && !defined(KMP_VERSION_MAJOR) /* LLVM's runtime has its own handler */
    omp_pause_resource_all(omp_pause_soft);
#endif
}

bool pa_jobs_init(void)
{
#ifdef _OPENMP
    cpus_at_start = omp_get_num_procs();
#endif
    return pthread_key_create(&flint_user, release_flint_caches) == 0 &&
           pthread_atfork(dissolve_thread_pool, NULL, NULL) == 0;
}

#ifdef _OPENMP
static int usable_cpus(void)
{
#ifdef __linux__
    /* LLVM's runtime reads the affinity only once. A thread that OpenMP has bound tells nothing. */
    cpu_set_t cpus;
    if (omp_get_proc_bind() == omp_proc_bind_false && sched_getaffinity(0, sizeof cpus, &cpus) == 0)
        return CPU_COUNT(&cpus);
#endif
    return omp_get_num_procs();
}

int pa_default_threads(void)
{
    /* OpenMP's default is the CPU count at start-up, but the affinity may have narrowed since. */
    int threads = omp_get_max_threads();
    return threads == cpus_at_start ? (int)pa_min(threads, usable_cpus()) : threads;
}

int pa_thread_index(void)
{
    return omp_get_thread_num();
}

int pa_allow_nesting(int depth)
{
    int old = omp_get_max_active_levels();
    omp_set_max_active_levels(depth);
    return old;
}
#else
int pa_default_threads(void)
{
    return 0;
}

int pa_thread_index(void)
{
    return 0;
}

int pa_allow_nesting(int depth)
{
    return depth;
}
#endif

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
    if (!pthread_getspecific(flint_user))
        pthread_setspecific(flint_user, &flint_user);
    return job->status == PA_OK;
}

int pa_team(const pa_job *job, double cycles)
{
    return cycles < PA_PARALLEL_CYCLES ? 1 : job->threads;
}

/* Estimates are doubles and may be absurd; 2^60 leaves room to add a few of them. */
static slong clamped(double amount)
{
    return (slong)fmax(-0x1p60, fmin(amount, 0x1p60));
}

void pa_job_expect(pa_job *job, double remaining_cycles)
{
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

void pa_job_stage(pa_job *job, pa_stage next)
{
    if (!job->profiled)
        return;
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    if (job->stage_began > 0)
        job->seconds[job->stage] += now - job->stage_began;
    job->stage = next;
    job->stage_began = now;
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

/* Lies just before each block. */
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
