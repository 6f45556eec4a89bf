/* Sharing one pass over a matrix among threads. */
#ifndef PARADJ_SHARES_H
#define PARADJ_SHARES_H

#include "base/job.h"

/* Returns the number of threads for a pass that only moves so many entries. Sharing it leaves them
 * in other threads' caches, so it must be longer than other loops to pay. */
static inline int pa_pass_team(const pa_job *job, slong entries)
{
    return pa_team(job, (double)entries / 2);
}

typedef struct {
    slong begin, end;
} pa_range;

/* Cuts the range up to `length` into `count` nearly equal shares, and returns share k. */
static inline pa_range pa_share_of(slong length, slong k, slong count)
{
    return (pa_range){length * k / count, length * (k + 1) / count};
}

#endif
