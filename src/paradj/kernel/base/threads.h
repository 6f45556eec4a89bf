/* OpenMP as the kernel uses it, and the state that each thread computes in. */
#ifndef PARADJ_THREADS_H
#define PARADJ_THREADS_H

#include <fenv.h>

#include "base/binding.h"

/* Call once, after pa_bind. */
bool pa_threads_init(void);

/* The number of threads OpenMP would use on the calling thread; 0 in a serial build. */
int pa_default_threads(void);

/* `wanted`, or 1 if a team that this thread starts would hang or overflow its stacks. */
int pa_safe_threads(int wanted);

int pa_thread_index(void);

/* Arranges for FLINT's caches in this thread to be freed when it ends. */
void pa_thread_uses_flint(void);

/* Sets how deep parallel regions may nest on this thread, and returns the old depth. */
int pa_allow_nesting(int depth);

/* What a thread is left in by other libraries. Our residues and FLINT's long products are exact
 * only when doubles round to nearest. FLINT's own threads are beyond reach, so they are not used.
 */
typedef struct {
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

/* Every region starts from PA_PARALLEL, since OpenMP's threads also serve other libraries. */
#ifdef _OPENMP
#define PA_PRAGMA(text) _Pragma(#text)
#define PA_PARALLEL(team) PA_PRAGMA(omp parallel num_threads(team)) PA_IN_STANDARD_STATE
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

/* Runs the statement for k = 0 and, if `count` is 2, for k = 1. With a team of one no region is
 * opened: libgomp would start new threads for each region inside it, in place of using its pool. */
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
