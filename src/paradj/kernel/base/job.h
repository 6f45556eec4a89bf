/* The context of one computation: threads, failure, progress and memory.
 *
 * Failure is sticky. A routine that cannot go on records why and returns; every loop and every
 * use of fresh memory is guarded by pa_running, so the rest unwinds at once.
 */
#ifndef PARADJ_JOB_H
#define PARADJ_JOB_H

#include <stdatomic.h>

#include "base/threads.h"

typedef enum { PA_OK, PA_CANCELLED, PA_OVER_BUDGET, PA_NO_MEMORY, PA_TOO_LONG } pa_status;

typedef enum {
    PA_STAGE_OTHER,
    PA_STAGE_IMAGES,
    PA_STAGE_LIFTING,
    PA_STAGE_DETERMINANT,
    PA_STAGE_FACTORS,
    PA_STAGE_RECONSTRUCTION,
    PA_STAGE_COUNT
} pa_stage;

typedef struct {
    int threads;
    _Atomic pa_status status;
    /* Every thread keeps reading the status, so it shares no cache line with the counters. */
    char apart[128];

    /* These count bytes: the most the job may hold, what it holds, and what it wanted when
     * refused. */
    slong budget;
    _Atomic slong held, wanted;

    /* These count estimated cycles: those spent, those expected in all, and those that the callers
     * of the current routine will spend after it. */
    _Atomic slong done, total;
    double postponed;

    /* The remaining fields serve the benchmarks and the tests. They ask for a profile, or for the
     * Schur step in place of the paper's, and receive the times and the counts. */
    bool profiled, schur_only;
    pa_stage stage;
    double stage_began, seconds[PA_STAGE_COUNT];
    _Atomic slong inversions, word_products;
} pa_job;

void pa_job_init(pa_job *job, int threads);
void pa_job_fail(pa_job *job, pa_status why);

/* Returns false once the job has failed. Each thread calls this before it touches FLINT. */
bool pa_running(pa_job *job);

/* A loop of fewer cycles is not worth starting other threads for. */
enum { PA_PARALLEL_CYCLES = 100 * 1000 };

/* Returns the number of threads for a loop of about `cycles`. That is all of them or one, since
 * libgomp ends the threads that a smaller team leaves out. */
int pa_team(const pa_job *job, double cycles);

void pa_job_expect(pa_job *job, double remaining_cycles);
void pa_job_advance(pa_job *job, double cycles);
double pa_job_fraction(const pa_job *job);
void pa_job_stage(pa_job *job, pa_stage next);

/* FLINT aborts when an allocation fails, so what it is about to allocate is booked first.
 * A negative amount gives the booking back. */
bool pa_job_book(pa_job *job, double bytes);

/* Returns memory that is aligned to a cache line and booked to the job. If there is no room, it
 * fails the job and returns NULL. */
void *pa_alloc(pa_job *job, slong count, size_t size);
void *pa_alloc_zeros(pa_job *job, slong count, size_t size);
size_t pa_size_of(const void *block);
void pa_free(void *block);

static inline void pa_free_scoped(void *pointer_to_block)
{
    void *block;
    __builtin_memcpy(&block, pointer_to_block, sizeof block);
    pa_free(block);
}

/* A variable with one of these attributes is released when it goes out of scope. */
#define scoped_with(release) __attribute__((cleanup(release)))
#define scoped scoped_with(pa_free_scoped)

static inline slong pa_min(slong a, slong b)
{
    return a < b ? a : b;
}

static inline slong pa_max(slong a, slong b)
{
    return a > b ? a : b;
}

static inline slong pa_ceil_div(slong a, slong b)
{
    return (a + b - 1) / b;
}

static inline slong pa_round_up(slong a, slong b)
{
    return pa_ceil_div(a, b) * b;
}

#endif
