/* OpenMP as the kernel uses it, and the state that each thread computes in. */
#ifndef PARADJ_THREADS_H
#define PARADJ_THREADS_H

#include <fenv.h>

#include "base/binding.h"

/* Call this once, after pa_bind. */
bool pa_threads_init(void);

/* Tells whether the user has set OpenMP's number of threads, as far as can be told. */
bool pa_threads_were_chosen(void);

/* Returns the number of threads that OpenMP would use on the calling thread, or 0 in a serial
 * build. Unless the user chose it, it is kept within the affinity and the CPU quota. */
int pa_default_threads(void);
void pa_set_cpu_quota(int cpus);

/* Returns `wanted`, or 1 if a team that this thread starts would hang. */
int pa_safe_threads(int wanted);

/* Lets the regions that this thread opens have fewer than the job's `threads` when the CPUs are
 * busy (see sharing.h); with 0 they keep their size. Returns the old setting. */
int pa_give_way(int threads);

/* Announces how much work the next region of this thread may hold. A long region keeps its whole
 * team even if the CPUs are busy. */
void pa_expect_region(double cycles);

int pa_thread_index(void);

/* Arranges for FLINT's caches in this thread to be freed when it ends. */
void pa_thread_uses_flint(void);

/* This saves the state that other libraries have left a thread in. The kernel needs a standard
 * state: our residues and FLINT's long products are exact only when doubles round to nearest, and
 * FLINT's own threads are off because we cannot set their rounding. */
typedef struct {
    bool was_standard; /* If so, only `control` is saved, which takes a tenth of the time. */
    unsigned control;
    fenv_t floats;
    int flint_workers;
} pa_thread_state;

/* Puts this thread into the standard state, and returns the one it was in. */
pa_thread_state pa_thread_enter(void);
void pa_thread_restore(const pa_thread_state *state);

/* Runs the next statement once, in the standard state. */
#define PA_IN_STANDARD_STATE                                                                       \
    for (pa_thread_state before = pa_thread_enter(), *due = &before; due;                          \
         pa_thread_restore(due), due = NULL)

/* Every region starts from PA_PARALLEL, since OpenMP's threads also serve other libraries. It may
 * get fewer threads than `team`, down to one, so no thread may wait for another to turn up. */
#ifdef _OPENMP
typedef struct {
    int size, cpu; /* the latter is the caller's */
    long term;     /* 0 if the size does not follow the load */
    _Atomic int arrived;
} pa_region;

pa_region pa_region_open(int wanted);
pa_thread_state pa_region_enter(pa_region *region);
void pa_region_leave(pa_region *region, const pa_thread_state *before);

/* Tells whether the stacks of OpenMP's threads have room for FLINT. The first call starts a team to
 * find out. */
bool pa_stacks_suffice(int team);

/* A forked child calls this, since the load that its parent measured is not its own. */
void pa_forget_load(void);

#define PA_PRAGMA(text) _Pragma(#text)
#define PA_PARALLEL(team)                                                                          \
    for (pa_region pa_this = pa_region_open(team), *pa_open = &pa_this; pa_open; pa_open = NULL)   \
        PA_PRAGMA(omp parallel num_threads(pa_this.size))                                          \
    for (pa_thread_state before = pa_region_enter(&pa_this), *due = &before; due;                  \
         pa_region_leave(&pa_this, due), due = NULL)
#else
#define PA_PRAGMA(text)
#define PA_PARALLEL(team) (void)(team);
#endif
#define PA_SHARED_FOR PA_PRAGMA(omp for schedule(dynamic) nowait)
#define PA_PARALLEL_FOR(team)                                                                      \
    PA_PARALLEL(team)                                                                              \
    PA_SHARED_FOR
#define PA_PARALLEL_FOR_IN_ORDER(team)                                                             \
    PA_PARALLEL(team) PA_PRAGMA(omp for schedule(static) nowait)
#define PA_SECTIONS(team)                                                                          \
    PA_PARALLEL(team)                                                                              \
    PA_PRAGMA(omp sections nowait)
#define PA_SECTION PA_PRAGMA(omp section)

/* Runs the statement for 0 <= k < count, on `team` threads. With a team of one no region is opened:
 * libgomp would start new threads for each region inside it, in place of using its pool. */
#define PA_SIDE_BY_SIDE(team, k, count, ...)                                                       \
    do {                                                                                           \
        if ((team) > 1) {                                                                          \
            PA_PARALLEL_FOR_IN_ORDER(team)                                                         \
            for (int k = 0; k < (count); k++)                                                      \
                __VA_ARGS__;                                                                       \
        } else {                                                                                   \
            for (int k = 0; k < (count); k++)                                                      \
                __VA_ARGS__;                                                                       \
        }                                                                                          \
    } while (0)

#endif
