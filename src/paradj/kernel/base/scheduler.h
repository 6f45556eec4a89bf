/* What the system's scheduler tells about the load. Only Linux tells anything. */
#ifndef PARADJ_SCHEDULER_H
#define PARADJ_SCHEDULER_H

/* Reads a monotonic clock. */
double pa_seconds(void);

/* Counts the CPUs that this thread may run on, or returns 0 if that is unknown. */
int pa_usable_cpus(void);

/* Counts the CPUs that the other running tasks leave to `own` running threads, which is at least 1.
 * It returns 0, for unknown, if this thread may use only some CPUs, since the system counts the
 * tasks on all. */
int pa_free_cpus(int own);

/* Returns the seconds for which this thread has ever been ready to run without a CPU, or -1. */
double pa_seconds_queued(void);

/* Returns the CPU on which this thread runs, or -1. */
int pa_current_cpu(void);

/* Moves this thread off `cpu`, if it may use `team` CPUs or more. Its affinity stays as it was. */
void pa_leave_cpu(int cpu, int team);

#endif
