/* How many threads to use on a machine that others use too.
 *
 * OpenMP's threads spin at a barrier, so a region lasts a whole time slice if one of them has no
 * CPU. Two signs tell of that. The count of running tasks comes beforehand, but it includes tasks
 * that would give way, and says nothing about a subset of the CPUs. The time that our threads spend
 * queued is the harm itself, but comes afterwards. So the count proposes and the queueing decides.
 *
 * These are the rules alone: they read no clock and no file. Times are in seconds.
 */
#ifndef PARADJ_SHARING_H
#define PARADJ_SHARING_H

#include <stdbool.h>

/* This state starts as all zeros. */
typedef struct {
    int allowed;
    bool ignores_count; /* the team has grown against it, and met no crowding since */
    double worked;      /* the last moment at work; the owner adds what falls between reviews */
    double reviewed, grown, shrunk;
    double held, patience; /* how long the team has been held back, and may be before a trial */
} pa_share;

/* Tells whether pa_share_review needs the count of running tasks, which takes some microseconds to
 * read. */
bool pa_share_needs_count(const pa_share *share, double now, int wanted, bool crowded);

/* Sets share->allowed. `free_cpus` is 0 if unknown, and `crowded` says that a thread has been
 * queued too long since the allowance last changed. */
void pa_share_review(pa_share *share, double now, int wanted, bool crowded, int free_cpus);

/* Adds to a thread's `backlog` that it was `queued` for part of the `elapsed` time. Returns true if
 * that shows a rival for its CPU. */
bool pa_is_crowded(double *backlog, double queued, double elapsed);

#endif
