/* Plays OpenMP's teams on one thread, in place of libgomp, to time them as if each member had a
 * core. Load it with LD_PRELOAD.
 *
 * Each member is a coroutine with a clock of its own, which runs on the CPU time that it uses. The
 * member whose clock is furthest behind goes next, so it takes the next task of a dynamic loop, as
 * it would on a real machine. A phase lasts from one barrier to the next, as long as its slowest
 * member. Only the constructs of the dense integer routes are played, and nested teams have one
 * member.
 *
 * One interrupt would pass for a slow member in nearly every phase. So the same call is repeated,
 * and each piece of it counts with the least time that it has taken.
 */
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <ucontext.h>

enum { MAX_TEAM = 1024, MAX_STAGES = 16, MAX_PIECES = 1 << 21, STACK_BYTES = 1 << 20 };

/* Seconds, but for the last two. */
typedef struct {
    double serial;  /* outside the teams */
    double shared;  /* inside them, summed over the members */
    double longest; /* the longest task of each phase, summed */
    double played;  /* the slowest member of each phase, summed */
    double tasks, barriers;
} ledger;

typedef struct {
    long next, end, step;
} loop;

typedef struct {
    ucontext_t context;
    void *stack;
    double clock, latest; /* in this phase, and for its latest task */
    bool begun;
    enum { READY, WAITING, FINISHED } state;
    long loops; /* that it has entered */
} member;

static ledger ledgers[MAX_STAGES], *stage = ledgers;
static double last_reading, reading_cost;

static float least[MAX_PIECES];
static long pieces; /* before this phase */

static member members[MAX_TEAM], *current;
static ucontext_t scheduler;
static struct {
    void (*body)(void *);
    void *data;
    int size;
    long loops;
    loop loop;
} team;

/* The loop of a team of one, or NULL in a played team. */
static loop outermost, *solo = &outermost;

/* The CPU time since the last call, without that of reading the clock. */
static double lap(void)
{
    struct timespec clock;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &clock);
    double now = (double)clock.tv_sec + 1e-9 * (double)clock.tv_nsec;
    double seconds = now - last_reading - reading_cost;
    last_reading = now;
    return seconds > 0 ? seconds : 0;
}

static double least_for(long piece, double seconds)
{
    if (piece >= MAX_PIECES)
        return seconds;
    if (least[piece] == 0 || seconds < least[piece])
        least[piece] = (float)(seconds + 1e-12);
    return least[piece];
}

/* Ends a task. The switch is off the clock. */
static void yield(int state)
{
    current->latest = lap();
    current->state = state;
    swapcontext(&current->context, &scheduler);
    lap();
}

static void run_member(void)
{
    lap();
    team.body(team.data);
    yield(FINISHED);
}

/* Member 0 starts last, since the kernel has it wait a little for any that has not. */
static member *furthest_behind(void)
{
    member *found = NULL;
    for (member *m = members; m < members + team.size; m++)
        if (m->state == READY && (!found || m->clock <= found->clock))
            found = m;
    return found;
}

/* Returns whether the team waits at a barrier, with more to do. */
static bool play_phase(void)
{
    double longest = 0, slowest = 0;
    long tasks = team.size; /* the first pieces are each member's way to its first loop */
    while ((current = furthest_behind())) {
        swapcontext(&scheduler, &current->context);
        long piece = pieces + (current->begun ? tasks++ : current - members);
        double seconds = least_for(piece, current->latest);
        current->begun = true;
        current->clock += seconds;
        longest = seconds > longest ? seconds : longest;
    }
    pieces += tasks;
    stage->tasks += (double)tasks;
    bool goes_on = members->state == WAITING;
    for (member *m = members; m < members + team.size; m++) {
        slowest = m->clock > slowest ? m->clock : slowest;
        stage->shared += m->clock;
        m->clock = 0;
        m->begun = false;
        m->state = READY;
    }
    stage->longest += longest;
    stage->played += slowest;
    stage->barriers++;
    return goes_on;
}

static void enlist(member *m)
{
    if (!m->stack && !(m->stack = calloc(1, STACK_BYTES)))
        abort();
    getcontext(&m->context);
    m->context.uc_stack = (stack_t){.ss_sp = m->stack, .ss_size = STACK_BYTES};
    makecontext(&m->context, run_member, 0);
    m->loops = 0;
}

void GOMP_parallel(void (*body)(void *), void *data, unsigned size, unsigned flags)
{
    (void)flags;
    loop own, *outer = solo;
    if (size <= 1 || size > MAX_TEAM || current) {
        solo = &own;
        body(data);
        solo = outer;
        return;
    }
    stage->serial += least_for(pieces++, lap());
    stage->barriers++; /* at which the members wait to start */
    team.body = body, team.data = data, team.size = (int)size, team.loops = 0;
    for (unsigned k = 0; k < size; k++)
        enlist(members + k);
    solo = NULL;
    while (play_phase())
        ;
    solo = outer;
    lap();
}

void GOMP_barrier(void)
{
    if (!solo)
        yield(WAITING);
}

bool GOMP_loop_nonmonotonic_dynamic_next(long *begin, long *end)
{
    if (!solo)
        yield(READY);
    loop *l = solo ? solo : &team.loop;
    if ((!solo && current->loops < team.loops) ||
        (l->step > 0 ? l->next >= l->end : l->next <= l->end))
        return false;
    *begin = l->next;
    *end = l->next += l->step;
    return true;
}

/* The kernel's chunks are single iterations. */
bool GOMP_loop_nonmonotonic_dynamic_start(long first, long last, long step, long chunk, long *begin,
                                          long *end)
{
    if (chunk != 1)
        abort();
    if (solo) {
        *solo = (loop){first, last, step};
    } else if (++current->loops > team.loops) {
        team.loops++;
        team.loop = (loop){first, last, step};
    }
    return GOMP_loop_nonmonotonic_dynamic_next(begin, end);
}

void GOMP_loop_end(void)
{
    GOMP_barrier();
}

void GOMP_loop_end_nowait(void)
{
}

int omp_get_thread_num(void)
{
    return solo ? 0 : (int)(current - members);
}

int omp_get_num_threads(void)
{
    return solo ? 1 : team.size;
}

/* The kernel would move members off their caller's CPU. */
int sched_getcpu(void)
{
    return -1;
}

void pa_stage_begins(int next)
{
    stage->serial += least_for(pieces++, lap());
    stage = ledgers + next;
}

/* `again` says that the call is the same as the last. */
void played_team_start(bool again)
{
    enum { READINGS = 1000 };
    double cost = 1;
    reading_cost = 0;
    for (int k = 0; k < READINGS; k++) {
        double seconds = lap();
        cost = seconds < cost ? seconds : cost;
    }
    reading_cost = cost;
    if (!again)
        memset(least, 0, sizeof least);
    pieces = 0;
    memset(ledgers, 0, sizeof ledgers);
    stage = ledgers;
    lap();
}

const ledger *played_team_finish(void)
{
    pa_stage_begins(0);
    return ledgers;
}
