#define _GNU_SOURCE
#include "base/threads.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#ifdef _OPENMP
#include <omp.h>
#endif

#include "base/scheduler.h"

static pthread_key_t flint_user;
static _Atomic int cpu_quota = INT_MAX;

/* FLINT keeps caches in each thread, and a smaller team ends the threads it leaves out. */
static void release_flint_caches(void *unused)
{
    (void)unused;
    flint_cleanup();
}

void pa_thread_uses_flint(void)
{
    if (!pthread_getspecific(flint_user))
        pthread_setspecific(flint_user, &flint_user);
}

/* FLINT's functions are missing where the binding failed and Python does the work. */
pa_thread_state pa_thread_enter(void)
{
    pa_thread_state before;
    fegetenv(&before.floats);
    fesetenv(FE_DFL_ENV);
    before.flint_workers = flint_reset_num_workers ? flint_set_num_workers(0) : 0;
    return before;
}

void pa_thread_restore(const pa_thread_state *state)
{
    fesetenv(&state->floats);
    if (flint_reset_num_workers)
        flint_reset_num_workers(state->flint_workers);
}

void pa_set_cpu_quota(int cpus)
{
    cpu_quota = cpus;
}

#ifdef _OPENMP

/* FLINT and GMP keep temporaries on the stack. */
enum { STACK_BYTES = 512 << 10 };

static int cpus_at_start;

/* A forked child inherits libgomp's record of its idle threads but not the threads, and would wait
 * for them forever. From OpenMP 5.0 the pool can be dissolved first. An older libgomp may have been
 * loaded in place of the one we were built with, and then the thread that forked does without. */
static int (*pause_all)(int kind);
static _Thread_local bool pool_is_lost;

static void before_fork(void)
{
    enum { OMP_PAUSE_SOFT = 1 };
    if (pause_all)
        pause_all(OMP_PAUSE_SOFT);
}

static void in_child(void)
{
    pool_is_lost = !pause_all;
}

static bool prepare_openmp(void)
{
    cpus_at_start = omp_get_num_procs();
    if (pthread_atfork(NULL, NULL, pa_forget_load) != 0)
        return false;
#ifdef KMP_VERSION_MAJOR /* LLVM's runtime has its own handlers */
    return true;
#endif
    Dl_info runtime;
    if (dladdr((void *)omp_get_num_procs, &runtime)) {
        void *library = dlopen(runtime.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
        pause_all = library ? (int (*)(int))dlsym(library, "omp_pause_resource_all") : NULL;
    }
    return pthread_atfork(before_fork, NULL, in_child) == 0;
}

static int usable_cpus(void)
{
    /* LLVM's runtime reads the affinity only once. A thread that OpenMP has bound tells nothing. */
    int cpus = omp_get_proc_bind() == omp_proc_bind_false ? pa_usable_cpus() : 0, quota = cpu_quota;
    if (!cpus)
        cpus = omp_get_num_procs();
    return cpus < quota ? cpus : quota;
}

bool pa_threads_were_chosen(void)
{
    return omp_get_max_threads() != cpus_at_start;
}

int pa_default_threads(void)
{
    /* OpenMP's default is the CPU count at start-up, but the affinity may have narrowed since. */
    int threads = omp_get_max_threads(),
        usable = pa_threads_were_chosen() ? threads : usable_cpus();
    return usable < threads ? usable : threads;
}

static size_t own_stack_bytes(void)
{
    size_t bytes = STACK_BYTES;
#ifdef __linux__
    pthread_attr_t attributes;
    if (pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstacksize(&attributes, &bytes);
        pthread_attr_destroy(&attributes);
    }
#endif
    return bytes;
}

bool pa_stacks_suffice(int team)
{
    static _Atomic size_t stack_bytes; /* of OpenMP's threads, which is fixed at start-up */
    if (stack_bytes == 0) {
        pa_region region = {.size = team, .cpu = pa_current_cpu()};
#pragma omp parallel num_threads(team)
        {
            pa_thread_state before = pa_region_enter(&region);
            if (pa_thread_index() == 1)
                stack_bytes = own_stack_bytes();
            pa_region_leave(&region, &before);
        }
    }
    return stack_bytes >= STACK_BYTES;
}

int pa_safe_threads(int wanted)
{
    return pool_is_lost ? 1 : wanted;
}

int pa_thread_index(void)
{
    return omp_get_thread_num();
}

#else

static bool prepare_openmp(void)
{
    return true;
}

bool pa_threads_were_chosen(void)
{
    return false;
}

int pa_default_threads(void)
{
    return 0;
}

int pa_safe_threads(int wanted)
{
    (void)wanted;
    return 1;
}

int pa_thread_index(void)
{
    return 0;
}

#endif

bool pa_threads_init(void)
{
    return pthread_key_create(&flint_user, release_flint_caches) == 0 && prepare_openmp();
}
