#include "sparse/pivoting.h"

#include <math.h>
#include <string.h>

#include "sparse/costs.h"

enum { NONE = -1 };

/* The rows or the columns that are left, in a ring for each count of entries. Node n + c is the
 * head of ring c. The newest comes first, which follows a band from one end to the other. */
typedef struct {
    slong n, lowest;
    slong *count, *next, *previous;
} queue;

static queue queue_in(slong *space, slong n)
{
    queue q = {n, n, space, space + n, space + 3 * n + 1};
    for (slong head = n; head <= 2 * n; head++)
        q.next[head] = q.previous[head] = head;
    return q;
}

static slong queue_size(slong n)
{
    return 5 * n + 2;
}

static void enter(queue *q, slong line)
{
    slong head = q->n + q->count[line];
    q->next[line] = q->next[head], q->previous[line] = head;
    q->previous[q->next[head]] = line, q->next[head] = line;
    q->lowest = pa_min(q->lowest, q->count[line]);
}

static void leave(queue *q, slong line)
{
    q->next[q->previous[line]] = q->next[line];
    q->previous[q->next[line]] = q->previous[line];
    q->next[line] = NONE;
}

static bool has_left(const queue *q, slong line)
{
    return q->next[line] == NONE;
}

static slong shortest(queue *q)
{
    while (q->next[q->n + q->lowest] >= q->n)
        q->lowest++;
    return q->next[q->n + q->lowest];
}

typedef struct {
    double residue; /* in the pivot row */
    slong in_pivot_row, visited_in;
} column_state;

typedef struct {
    pa_job *job;
    pa_modulus modulus;
    pa_entry *pool;
    slong used;
    pa_list *rows, *columns; /* a column lists its rows, some of which may have left */
    queue row_queue, column_queue;

    column_state *by_column;
    slong visits;
} state;

static pa_entry *entries_of(const state *s, const pa_list *list)
{
    return s->pool + list->begin;
}

/* May move the pool. */
static bool make_room(state *s, pa_list *list, slong more)
{
    if (list->length + more <= list->room)
        return true;
    slong room = 2 * (list->length + more);
    if ((size_t)(s->used + room) * sizeof *s->pool > pa_size_of(s->pool)) {
        pa_entry *pool = pa_alloc(s->job, 2 * (s->used + room), sizeof *pool);
        if (!pool)
            return false;
        memcpy(pool, s->pool, (size_t)s->used * sizeof *pool);
        pa_free(s->pool);
        s->pool = pool;
    }
    memcpy(s->pool + s->used, entries_of(s, list), (size_t)list->length * sizeof *s->pool);
    list->begin = s->used, list->room = room;
    s->used += room;
    return true;
}

static void append(state *s, slong i, slong j, double residue)
{
    pa_list *row = s->rows + i, *column = s->columns + j;
    if (!make_room(s, row, 1) || !make_room(s, column, 1))
        return;
    entries_of(s, row)[row->length++] = (pa_entry){(int32_t)j, (float)residue};
    entries_of(s, column)[column->length++] = (pa_entry){(int32_t)i, 0};
    s->row_queue.count[i]++, s->column_queue.count[j]++;
}

static void load(state *s, const pa_sparse *A)
{
    const slong n = A->pattern.n, *starts = A->pattern.starts, *columns = A->pattern.columns;
    for (slong e = 0; e < starts[n]; e++)
        s->columns[columns[e]].room++;
    for (slong k = 0; k < n; k++) {
        s->rows[k] = (pa_list){.begin = s->used, .room = starts[k + 1] - starts[k]};
        s->columns[k].begin = s->used + s->rows[k].room;
        s->used += s->rows[k].room + s->columns[k].room;
    }
    for (slong i = 0; i < n; i++)
        for (slong e = starts[i]; e < starts[i + 1]; e++)
            append(s, i, columns[e], pa_residue_of(A->values + e, s->modulus));
    for (slong k = n - 1; k >= 0; k--)
        enter(&s->row_queue, k), enter(&s->column_queue, k);
}

static pa_entry *find(const state *s, slong i, slong j)
{
    pa_entry *entry = entries_of(s, s->rows + i) + s->rows[i].done;
    while (entry->index != j)
        entry++;
    return entry;
}

/* Moves column j to the front of what is left of row i, and returns its residue. */
static double bring_forward(state *s, slong i, slong j)
{
    pa_entry *front = entries_of(s, s->rows + i) + s->rows[i].done, *entry = find(s, i, j);
    pa_entry found = *entry;
    *entry = *front, *front = found;
    return found.residue;
}

static void drop_spent_rows(state *s, pa_list *column)
{
    pa_entry *entries = entries_of(s, column);
    slong kept = 0;
    for (slong e = 0; e < column->length; e++) {
        entries[kept] = entries[e];
        kept += !has_left(&s->row_queue, entries[e].index);
    }
    column->length = kept;
}

typedef struct {
    slong row, column, updates;
} pivot;

static slong updates_for(const state *s, slong i, slong j)
{
    return (s->row_queue.count[i] - 1) * (s->column_queue.count[j] - 1);
}

/* The cheapest in the shortest row and the shortest column. A tie goes to the diagonal, which keeps
 * a symmetric pattern so. If the shortest row has vanished, it comes with no column. */
static pivot next_pivot(state *s)
{
    pivot best = {shortest(&s->row_queue), NONE, 0};
    const pa_list *row = s->rows + best.row;
    for (slong e = row->done; e < row->length; e++) {
        pa_entry entry = entries_of(s, row)[e];
        slong updates = updates_for(s, best.row, entry.index);
        if (entry.residue != 0 &&
            (best.column == NONE || updates < best.updates + (entry.index == best.row)))
            best.column = entry.index, best.updates = updates;
    }
    if (best.column == NONE)
        return best;
    s->column_queue.lowest = pa_max(s->column_queue.lowest, 1); /* An empty column stays so. */
    slong j = shortest(&s->column_queue);
    drop_spent_rows(s, s->columns + j);
    for (slong e = 0; e < s->columns[j].length; e++) {
        slong i = entries_of(s, s->columns + j)[e].index;
        if (updates_for(s, i, j) < best.updates && find(s, i, j)->residue != 0)
            best = (pivot){i, j, updates_for(s, i, j)};
    }
    return best;
}

static void subtract_pivot_row(state *s, slong i, pivot chosen, double inverse)
{
    const pa_modulus m = s->modulus;
    double factor = pa_mulmod(bring_forward(s, i, chosen.column), inverse, m);
    pa_list *row = s->rows + i;
    const pa_list *source = s->rows + chosen.row;
    pa_entry *entries = entries_of(s, row);
    slong missing = source->length - source->done - 1;
    const slong visit = ++s->visits;
    column_state *columns = s->by_column;
    for (slong e = ++row->done, end = row->length; e < end; e++) {
        column_state *column = columns + entries[e].index;
        entries[e].residue = (float)pa_reduce(entries[e].residue - factor * column->residue, m);
        missing -= column->in_pivot_row;
        column->visited_in = visit;
    }
    for (slong e = source->length - 1; missing > 0; e--) {
        slong j = entries_of(s, source)[e].index;
        if (columns[j].visited_in != visit)
            append(s, i, j, pa_mulmod(-factor, columns[j].residue, m)), missing--;
    }
    leave(&s->row_queue, i);
    s->row_queue.count[i]--;
    enter(&s->row_queue, i);
}

/* Takes the row out, after subtracting it from the others if it has a pivot. */
static void retire(state *s, pivot chosen)
{
    const pa_list *row = s->rows + chosen.row;
    leave(&s->row_queue, chosen.row);
    slong first = row->done;
    if (chosen.column != NONE) {
        double inverse = pa_invmod(bring_forward(s, chosen.row, chosen.column), s->modulus);
        for (slong e = ++first; e < row->length; e++) {
            pa_entry entry = entries_of(s, row)[e];
            s->by_column[entry.index] = (column_state){entry.residue, 1, 0};
        }
        pa_list *column = s->columns + chosen.column;
        leave(&s->column_queue, chosen.column);
        drop_spent_rows(s, column);
        for (slong e = 0; e < column->length && s->job->status == PA_OK; e++)
            subtract_pivot_row(s, entries_of(s, column)[e].index, chosen, inverse);
    }
    for (slong e = first; e < row->length; e++) {
        slong j = entries_of(s, row)[e].index;
        s->by_column[j] = (column_state){0};
        leave(&s->column_queue, j);
        s->column_queue.count[j]--;
        enter(&s->column_queue, j);
    }
}

/* Pivots seldom get cheaper until what is left is dense, and from there they average a third. */
static double updates_ahead(pivot chosen, slong left)
{
    double each = (double)chosen.updates;
    return each * ((double)left - 2 * sqrt(each) / 3);
}

void pa_pivoting_clear(pa_pivoting *pivoting)
{
    pa_free(pivoting->rows);
    pa_free(pivoting->lists);
    pa_free(pivoting->pool);
    *pivoting = (pa_pivoting){0};
}

static bool eliminate(state *s, pa_pivoting *p, slong n, pa_pivoting_limits limits)
{
    while (p->rank + p->dependent < n && p->dependent < limits.most_dependent &&
           pa_running(s->job)) {
        pivot chosen = next_pivot(s);
        if (limits.leaves_dense_rest && pa_prefers_dense_rest(n - p->rank, chosen.updates))
            break;
        if (p->updates + updates_ahead(chosen, n - p->rank) > limits.most_updates)
            return false;
        p->updates += (double)chosen.updates;
        retire(s, chosen);
        if (chosen.column == NONE)
            p->rows[n - ++p->dependent] = chosen.row;
        else
            p->rows[p->rank] = chosen.row, p->columns[p->rank++] = chosen.column;
    }
    memmove(p->rows + p->rank, p->rows + n - p->dependent, (size_t)p->dependent * sizeof(slong));
    for (slong i = 0, k = p->rank + p->dependent; i < n; i++)
        if (!has_left(&s->row_queue, i))
            p->rows[k++] = i;
    for (slong j = 0, k = p->rank; j < n; j++)
        if (!has_left(&s->column_queue, j))
            p->columns[k++] = j;
    return pa_running(s->job);
}

bool pa_choose_pivots(pa_job *job, pa_pivoting *pivoting, const pa_sparse *A, pa_modulus modulus,
                      pa_pivoting_limits limits)
{
    slong n = A->pattern.n;
    *pivoting = (pa_pivoting){.rows = pa_alloc(job, 2 * n, sizeof(slong)),
                              .lists = pa_alloc_zeros(job, 2 * n, sizeof(pa_list)),
                              .pool = pa_alloc(job, 4 * pa_sparse_size(A), sizeof(pa_entry))};
    scoped slong *queues = pa_alloc_zeros(job, 2 * queue_size(n), sizeof *queues);
    scoped column_state *by_column = pa_alloc_zeros(job, n, sizeof *by_column);
    if (!pa_running(job))
        return false;
    pivoting->columns = pivoting->rows + n;
    state s = {.job = job,
               .modulus = modulus,
               .pool = pivoting->pool,
               .rows = pivoting->lists,
               .columns = pivoting->lists + n,
               .row_queue = queue_in(queues, n),
               .column_queue = queue_in(queues + queue_size(n), n),
               .by_column = by_column};
    load(&s, A);
    bool finished = eliminate(&s, pivoting, n, limits);
    pivoting->pool = s.pool;
    return finished;
}
