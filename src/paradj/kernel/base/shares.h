/* Sharing one pass over a matrix among threads. */
#ifndef PARADJ_SHARES_H
#define PARADJ_SHARES_H

#include "base/job.h"

/* For a pass that only moves so many entries. It leaves them in other threads' caches, so it takes
 * more of them to pay than its cycles suggest. */
static inline int pa_pass_team(const pa_job *job, slong entries)
{
    return pa_team(job, (double)entries / 2);
}

typedef struct {
    slong begin, end;
} pa_range;

/* Share k of `count` nearly equal ones. */
static inline pa_range pa_share_of(slong length, slong k, slong count)
{
    return (pa_range){length * k / count, length * (k + 1) / count};
}

#endif
