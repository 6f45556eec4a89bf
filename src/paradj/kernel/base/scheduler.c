#define _GNU_SOURCE
#include "base/scheduler.h"

#include <fcntl.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

double pa_seconds(void)
{
    struct timespec clock;
    clock_gettime(CLOCK_MONOTONIC, &clock);
    return (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
}

#ifdef __linux__

/* Returns the integer that starts word number `index` of a file, or -1. The file is opened each
 * time, since a program may close any descriptor and a forked child would read its parent's
 * figures. */
static long number_in(const char *path, int index)
{
    char text[128], *word = text;
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return -1;
    ssize_t length = read(file, text, sizeof text - 1);
    close(file);
    text[length > 0 ? length : 0] = 0;
    while (word && index-- > 0)
        word = strchr(word + (*word != 0), ' ');
    return word ? strtol(word, NULL, 10) : -1;
}

int pa_usable_cpus(void)
{
    cpu_set_t cpus;
    return sched_getaffinity(0, sizeof cpus, &cpus) == 0 ? CPU_COUNT(&cpus) : 0;
}

int pa_free_cpus(int own)
{
    static _Atomic long online;
    if (!online)
        online = sysconf(_SC_NPROCESSORS_ONLN);
    int cpus = pa_usable_cpus();
    long running = cpus < online ? 0 : number_in("/proc/loadavg", 3);
    if (running <= 0) /* a sandbox may show none, not even the reader */
        return 0;
    long others = running > own ? running - own : 0;
    return others < cpus ? (int)(cpus - others) : 1;
}

double pa_seconds_queued(void)
{
    long nanoseconds = number_in("/proc/thread-self/schedstat", 1);
    return nanoseconds < 0 ? -1 : 1e-9 * (double)nanoseconds;
}

int pa_current_cpu(void)
{
    return sched_getcpu();
}

/* Linux reports a thread's mask cut down to its cpuset. Since 6.2 it also keeps the mask as it was
 * set, and a thread that has set the reported one no longer follows a cpuset that grows. So the
 * thread asks for all CPUs, and for fewer only if that gives it more than it had. */
static void restore_affinity(const cpu_set_t *before)
{
    cpu_set_t cpus;
    memset(&cpus, 0xff, sizeof cpus);
    if (sched_setaffinity(0, sizeof cpus, &cpus) != 0 ||
        sched_getaffinity(0, sizeof cpus, &cpus) != 0 || !CPU_EQUAL(&cpus, before))
        sched_setaffinity(0, sizeof *before, before);
}

void pa_leave_cpu(int cpu, int team)
{
    cpu_set_t cpus;
    if (sched_getaffinity(0, sizeof cpus, &cpus) != 0 || CPU_COUNT(&cpus) < team)
        return;
    cpu_set_t others = cpus;
    CPU_CLR(cpu, &others);
    if (sched_setaffinity(0, sizeof others, &others) == 0)
        restore_affinity(&cpus);
}

#else

int pa_usable_cpus(void)
{
    return 0;
}

int pa_free_cpus(int own)
{
    (void)own;
    return 0;
}

double pa_seconds_queued(void)
{
    return -1;
}

int pa_current_cpu(void)
{
    return -1;
}

void pa_leave_cpu(int cpu, int team)
{
    (void)cpu, (void)team;
}

#endif
