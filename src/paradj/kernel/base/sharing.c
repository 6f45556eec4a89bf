#include "base/sharing.h"

#include <math.h>

/* A rival keeps a thread queued half of the time. A daemon, or a task of low priority, takes one
 * time slice of up to 4 ms now and then. */
static const double HARMLESS_SHARE = 0.2, HARMLESS_BACKLOG = 0.005;

/* Trying a larger team loses about 25 ms if it fails: two time slices, and the spinning of the
 * thread that is then left out. A trial that has lasted TRIAL seconds has succeeded, and the next
 * may follow. */
static const double LEAST_PATIENCE = 0.25, MOST_PATIENCE = 2, TRIAL = 0.05;

/* After crowding, the count of running tasks is believed again once this part of the waiting time
 * (the patience) has passed. */
static const double PAUSE = 0.125;

/* After so long without work, the idle threads sleep and the load may have changed. */
static const double STALE = 0.05;

static bool starts_afresh(const pa_share *share, double now)
{
    return !share->allowed || (now - share->worked > STALE && !share->ignores_count);
}

bool pa_share_needs_count(const pa_share *share, double now, int wanted, bool crowded)
{
    return crowded || share->allowed < wanted || starts_afresh(share, now);
}

static void shrink(pa_share *share, double now, int team, int free_cpus)
{
    bool relapse = share->shrunk > 0 && now - share->grown < MOST_PATIENCE;
    share->patience = relapse ? fmin(2 * share->patience, MOST_PATIENCE) : LEAST_PATIENCE;
    share->allowed = free_cpus && free_cpus < team ? free_cpus : (team + 1) / 2;
    share->ignores_count = false;
    share->shrunk = now;
    share->held = 0;
}

static void grow(pa_share *share, double now, int wanted, int free_cpus)
{
    /* While the count of running tasks advises against a larger team, only time spent at work
     * counts towards the next trial. */
    double elapsed = now - share->reviewed;
    share->held += free_cpus ? fmin(elapsed, STALE / 2) : elapsed;
    int team;
    if (free_cpus > share->allowed && now - share->shrunk >= PAUSE * share->patience) {
        team = free_cpus;
        share->held = 0;
    } else if (share->held >= share->patience) {
        /* The team at most doubles, or else each of 64 processes would try 64 threads. */
        team = 2 * share->allowed;
        share->held = share->patience - TRIAL;
        share->ignores_count = true;
    } else {
        return;
    }
    share->allowed = team < wanted ? team : wanted;
    share->grown = now;
}

void pa_share_review(pa_share *share, double now, int wanted, bool crowded, int free_cpus)
{
    bool afresh = starts_afresh(share, now);
    if (!share->allowed)
        *share = (pa_share){.allowed = wanted, .reviewed = now, .patience = LEAST_PATIENCE};
    int team = share->allowed < wanted ? share->allowed : wanted;
    if (crowded) {
        shrink(share, now, team, free_cpus);
    } else if (afresh && free_cpus && free_cpus < team) {
        share->allowed = free_cpus;
        share->held = 0;
    } else if (team < wanted) {
        grow(share, now, wanted, free_cpus);
    }
    share->worked = share->reviewed = now;
}

bool pa_is_crowded(double *backlog, double queued, double elapsed)
{
    *backlog = fmax(*backlog + queued - HARMLESS_SHARE * elapsed, 0);
    return *backlog > HARMLESS_BACKLOG;
}
