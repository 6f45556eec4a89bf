#define _GNU_SOURCE
#include "base/threads.h"

#include <dlfcn.h>
#include <limits.h>
#include <pthread.h>
#include <stdlib.h>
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

/* Tells whether the floating-point modes are the default ones, where that is quick to read.
 * `control` receives them with the flags of the exceptions. */
static bool is_standard(unsigned *control)
{
#ifdef __x86_64__
    unsigned short x87;
    __asm__ volatile("fnstcw %0" : "=m"(x87));
    *control = __builtin_ia32_stmxcsr();
    return (*control & ~0x3fu) == 0x1f80 && (x87 & 0xf3f) == 0x33f;
#else
    *control = 0;
    return false;
#endif
}

/* Puts the flags back. Returns false if the modes have been changed meanwhile. */
static bool restore_standard(unsigned control)
{
    unsigned now;
    if (!is_standard(&now))
        return false;
#ifdef __x86_64__
    if (now != control)
        __builtin_ia32_ldmxcsr(control);
#else
    (void)control;
#endif
    return true;
}

/* FLINT's functions are missing where the binding failed and Python does the work. */
pa_thread_state pa_thread_enter(void)
{
    pa_thread_state before;
    if (!(before.was_standard = is_standard(&before.control))) {
        fegetenv(&before.floats);
        fesetenv(FE_DFL_ENV);
    }
    before.flint_workers = flint_reset_num_workers ? flint_set_num_workers(0) : 0;
    return before;
}

void pa_thread_restore(const pa_thread_state *state)
{
    if (!state->was_standard || !restore_standard(state->control))
        fesetenv(state->was_standard ? FE_DFL_ENV : &state->floats);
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

/* This is what omp_get_max_threads gives unless the user has chosen a number. */
static int unchosen_threads;

static void *read_initial_threads(void *threads)
{
    *(int *)threads = omp_get_max_threads();
    return NULL;
}

/* OpenMP fixed its initial number of threads when it was loaded, perhaps by another library and
 * under another affinity. A new thread shows that number, since omp_set_num_threads changes it for
 * its caller alone. It counts as a choice only if it came from OMP_NUM_THREADS. */
static int find_unchosen_threads(void)
{
    int initial;
    pthread_t reader;
    if (pthread_create(&reader, NULL, read_initial_threads, &initial) != 0)
        return omp_get_num_procs();
    pthread_join(reader, NULL);
    const char *setting = getenv("OMP_NUM_THREADS");
    return setting && strtol(setting, NULL, 10) == initial ? omp_get_num_procs() : initial;
}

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
    unchosen_threads = find_unchosen_threads();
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
    return omp_get_max_threads() != unchosen_threads;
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
