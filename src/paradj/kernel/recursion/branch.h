/* A branch of the recursion, and how it shares out its threads.
 *
 * libgomp starts new threads for every nested team, so regions never nest here. A branch that has
 * all the job's threads is in no region, and opens one on the pool. The branches inside it have
 * fewer, and hand their work as tasks to the threads of that team which got no section.
 */
#ifndef PARADJ_BRANCH_H
#define PARADJ_BRANCH_H

#include "base/job.h"

typedef struct pa_memo pa_memo;

/* A branch knows the threads that it may use, and the part of the job's progress that it stands
 * for. */
typedef struct {
    pa_job *job;
    int threads;
    double share;
    pa_memo *memo; /* of the step that it serves, or NULL; see block_images.h */
    bool schur_only;
} pa_branch;

static inline pa_branch pa_whole_job(pa_job *job, double share)
{
    return (pa_branch){.job = job, .threads = job->threads, .share = share};
}

static inline pa_branch pa_part_of(pa_branch on, int threads, double share)
{
    return (pa_branch){on.job, threads, share, NULL, on.schur_only};
}

/* Returns the threads for each of two branches that run side by side. An odd thread serves both. */
static inline int pa_half_of(int threads)
{
    return (threads + 1) / 2;
}

/* Returns the branch with a single thread, unless about `cycles` of work are worth more. */
static inline pa_branch pa_branch_for(pa_branch on, double cycles)
{
    if (cycles < PA_PARALLEL_CYCLES)
        on.threads = 1;
    return on;
}

/* Runs two statements side by side. Each may use half of the branch's threads. A thread takes
 * tasks after it has left its region's standard state, so each task enters that state again. */
#define PA_CONCURRENTLY(on, first, second)                                                         \
    do {                                                                                           \
        if ((on).threads == 1) {                                                                   \
            first;                                                                                 \
            second;                                                                                \
        } else if ((on).threads == (on).job->threads) {                                            \
            PA_SECTIONS((on).threads)                                                              \
            {                                                                                      \
                PA_SECTION                                                                         \
                first;                                                                             \
                PA_SECTION                                                                         \
                second;                                                                            \
            }                                                                                      \
        } else {                                                                                   \
            PA_PRAGMA(omp task default(shared))                                                    \
            PA_IN_STANDARD_STATE second;                                                           \
            first;                                                                                 \
            PA_PRAGMA(omp taskwait)                                                                \
        }                                                                                          \
    } while (0)

/* Runs the statement for 0 <= k < count, on the branch's threads. It opens no region itself. */
#define PA_BRANCH_LOOP(on, k, count, ...)                                                          \
    do {                                                                                           \
        if ((on).threads == 1 || (count) == 1) {                                                   \
            for (slong k = 0; k < (count); k++)                                                    \
                __VA_ARGS__;                                                                       \
        } else if ((on).threads == (on).job->threads) {                                            \
            PA_PARALLEL_FOR((on).threads)                                                          \
            for (slong k = 0; k < (count); k++)                                                    \
                __VA_ARGS__;                                                                       \
        } else {                                                                                   \
            PA_PRAGMA(omp taskloop default(shared) num_tasks(2 * (on).threads))                    \
            for (slong k = 0; k < (count); k++)                                                    \
                PA_IN_STANDARD_STATE __VA_ARGS__;                                                  \
        }                                                                                          \
    } while (0)

#endif
