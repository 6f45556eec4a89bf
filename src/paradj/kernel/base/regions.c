/* The opening and closing of a parallel region: its size, and the watch on its threads. */
#include <math.h>
#include <sched.h>
#include <stdatomic.h>

#include "base/scheduler.h"
#include "base/sharing.h"
#include "base/threads.h"

/* Each thread that opens parallel regions keeps this record of them. */
static _Thread_local struct {
    int threads; /* of a job that gives way, or 0 */
    double next_cycles;
    double sized_at; /* when the job's last region got its size, or 0 */
    int size_given;
    double team_ended_at;
    int team_size;
    bool had_team;
} caller;

/* For a while after a job has ended, our idle threads spin, and could be mistaken for other
 * programs. */
static _Atomic double job_ended_at;

int pa_give_way(int threads)
{
    int before = caller.threads;
    if (caller.had_team)
        job_ended_at = pa_seconds();
    caller.had_team = false;
    caller.threads = threads;
    caller.next_cycles = caller.sized_at = 0;
    return before;
}

void pa_expect_region(double cycles)
{
    caller.next_cycles = cycles;
}

#ifdef _OPENMP
#include <omp.h>

/* With this much work for each thread, a region loses under a tenth by waiting at its end. It takes
 * the whole team, since it could not grow if the load fell meanwhile. */
static const double LONG_CYCLES = 4e8, LONG_SECONDS = 0.15;

/* A look at the scheduler's figures takes 10 to 30 microseconds. The count is read more often just
 * after a change, which a task that was about to sleep may have caused. */
static const double LOOK_SECONDS = 4e-3, SECOND_LOOK_SECONDS = 5e-4;

/* Idle threads spin for at least this long, and are counted as running. */
static const double SPIN_SECONDS = 1e-3;

/* One allowance of threads serves the whole process. Each change of it starts a new term, and only
 * the complaints of crowding made in the present term count. */
static pa_share share;
static double term_began;
static atomic_flag under_review = ATOMIC_FLAG_INIT;
static _Atomic int allowed = 1;
static _Atomic long term = 1, crowded_term;

void pa_forget_load(void)
{
    share = (pa_share){0};
    allowed = 1;
    term++;
    caller.team_ended_at = 0;
    atomic_flag_clear(&under_review);
}

static void review(double now, int wanted)
{
    bool crowded = crowded_term == term, first = !share.allowed;
    double interval =
        share.reviewed - term_began < LOOK_SECONDS ? SECOND_LOOK_SECONDS : LOOK_SECONDS;
    if (!crowded && now - share.reviewed < interval)
        return;
    share.worked = caller.sized_at > 0 ? now : fmax(share.worked, job_ended_at);
    int own = now - caller.team_ended_at < SPIN_SECONDS ? caller.team_size : 1;
    int free_cpus = pa_share_needs_count(&share, now, wanted, crowded) ? pa_free_cpus(own) : 0;
    pa_share_review(&share, now, wanted, crowded, free_cpus);
    if (crowded || first || share.allowed != allowed) {
        term_began = now;
        allowed = share.allowed;
        term++;
    }
}

/* A region counts as long if its estimated work is, or else if the last region was. */
static bool is_long(double now, int wanted)
{
    return caller.next_cycles >= LONG_CYCLES * wanted ||
           (caller.sized_at > 0 &&
            (now - caller.sized_at) * caller.size_given >= LONG_SECONDS * wanted);
}

static void fit_to_load(pa_region *region)
{
    double now = pa_seconds();
    if (!is_long(now, region->size)) {
        if (!atomic_flag_test_and_set(&under_review)) {
            review(now, caller.threads);
            atomic_flag_clear(&under_review);
        }
        region->term = term;
        int most = allowed;
        if (most < region->size)
            region->size = most;
    }
    caller.next_cycles = 0;
    caller.sized_at = now;
    caller.size_given = region->size;
}

/* Reports crowding if this thread keeps waiting for a CPU. */
static void watch_queueing(long present_term)
{
    static _Thread_local struct {
        long term;
        double time, queued, backlog;
    } seen;
    double now = pa_seconds();
    if (seen.term == present_term && now - seen.time < LOOK_SECONDS)
        return;
    double queued = pa_seconds_queued();
    if (seen.term != present_term)
        seen.backlog = 0;
    else if (pa_is_crowded(&seen.backlog, queued - seen.queued, now - seen.time))
        crowded_term = present_term;
    seen.term = queued < 0 && seen.queued > 0 ? 0 : present_term; /* a reading has failed */
    seen.time = now;
    seen.queued = queued;
}

pa_region pa_region_open(int wanted)
{
    pa_region region = {.size = wanted};
    if (wanted == 1)
        return region;
    if (caller.threads && !omp_in_parallel())
        fit_to_load(&region);
    if (region.size > 1 && !pa_stacks_suffice(region.size))
        region.size = 1;
    region.cpu = pa_current_cpu();
    return region;
}

/* Linux may start or wake a thread on its caller's CPU, though another is idle, and take 20 ms to
 * part them. So the caller makes way for it, and it moves by itself. Where no CPU is idle, either
 * step loses a time slice, so each is rare. */
static const double PARTING_SECONDS = 0.05, YIELD_SECONDS = 2e-4;
static _Thread_local double parted_at;

static void move_apart(const pa_region *region)
{
    if (region->cpu < 0 || pa_current_cpu() != region->cpu ||
        pa_seconds() - parted_at < PARTING_SECONDS)
        return;
    pa_leave_cpu(region->cpu, region->size);
    parted_at = pa_seconds();
}

static void end_team(const pa_region *region)
{
    int size = omp_get_num_threads();
    double now = pa_seconds();
    if (region->arrived < size - 1 && now - parted_at >= PARTING_SECONDS) {
        do {
            sched_yield();
            parted_at = pa_seconds();
        } while (region->arrived < size - 1 && parted_at - now < YIELD_SECONDS);
        now = parted_at;
    }
    caller.had_team = true;
    caller.team_size = size;
    caller.team_ended_at = now;
}

pa_thread_state pa_region_enter(pa_region *region)
{
    pa_thread_state before = pa_thread_enter();
    if (omp_get_thread_num() > 0) {
        atomic_fetch_add_explicit(&region->arrived, 1, memory_order_relaxed);
        move_apart(region);
    }
    if (region->size > 1 && region->term)
        watch_queueing(region->term);
    return before;
}

void pa_region_leave(pa_region *region, const pa_thread_state *before)
{
    if (region->size > 1 && omp_get_thread_num() == 0)
        end_team(region);
    if (region->size > 1 && region->term)
        watch_queueing(region->term);
    pa_thread_restore(before);
}

#endif
