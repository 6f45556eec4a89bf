/* Times the stages of a job for the benchmarks. Nothing here runs unless job->profiled is set. */
#include "base/job.h"
#include "base/scheduler.h"

/* A profiler can preload a library that replaces this function, to learn when each stage begins. */
__attribute__((weak, visibility("default"))) void pa_stage_begins(int stage)
{
    (void)stage;
}

void pa_job_stage(pa_job *job, pa_stage next)
{
    if (!job->profiled)
        return;
    pa_stage_begins((int)next);
    double now = pa_seconds();
    if (job->stage_began > 0)
        job->seconds[job->stage] += now - job->stage_began;
    job->stage = next;
    job->stage_began = now;
}
