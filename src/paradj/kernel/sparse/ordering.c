/* The searches keep their own stacks: a path may be as long as the order. */
#include "sparse/ordering.h"

#include <string.h>

enum { NONE = -1 };

pa_pattern pa_pattern_new(pa_job *job, slong n, slong entries)
{
    return (pa_pattern){n, pa_alloc_zeros(job, n + 1, sizeof(slong)),
                        pa_alloc(job, entries, sizeof(slong))};
}

void pa_pattern_clear(pa_pattern *pattern)
{
    pa_free(pattern->starts);
    pa_free(pattern->columns);
    *pattern = (pa_pattern){0};
}

void pa_ordering_clear(pa_ordering *ordering)
{
    pa_free(ordering->rows);
    *ordering = (pa_ordering){0};
}

typedef struct {
    slong *row_of, *column_of;
    slong *untried; /* for each row: the columns before this entry are taken */
    slong *next, *seen_in, *path;
} matching;

static slong free_column(matching *m, const pa_pattern *A, slong i)
{
    for (; m->untried[i] < A->starts[i + 1]; m->untried[i]++)
        if (m->row_of[A->columns[m->untried[i]]] == NONE)
            return A->columns[m->untried[i]];
    return NONE;
}

/* Searches depth first for a free column, among the rows that this phase has not seen. */
static bool augment(matching *m, const pa_pattern *A, slong root, slong phase)
{
    m->path[0] = root, m->next[root] = A->starts[root];
    for (slong depth = 0; depth >= 0;) {
        slong i = m->path[depth], j = free_column(m, A, i);
        if (j != NONE) {
            for (; depth >= 0; depth--) {
                slong row = m->path[depth], released = m->column_of[row];
                m->column_of[row] = j, m->row_of[j] = row;
                j = released;
            }
            return true;
        }
        if (m->next[i] == A->starts[i + 1]) {
            depth--;
            continue;
        }
        slong owner = m->row_of[A->columns[m->next[i]++]];
        if (m->seen_in[owner] != phase) {
            m->seen_in[owner] = phase, m->next[owner] = A->starts[owner];
            m->path[++depth] = owner;
        }
    }
    return false;
}

/* Pothen and Fan's matching. It starts from the diagonal, so that symmetry is kept. */
static bool match(pa_job *job, slong *row_of, slong *column_of, const pa_pattern *A)
{
    slong n = A->n, unmatched = n;
    scoped slong *space = pa_alloc_zeros(job, 4 * n, sizeof *space);
    if (!space)
        return false;
    matching m = {row_of, column_of, space, space + n, space + 2 * n, space + 3 * n};
    for (slong i = 0; i < n; i++) {
        bool on_diagonal = false;
        for (slong e = m.untried[i] = A->starts[i]; e < A->starts[i + 1]; e++)
            on_diagonal |= A->columns[e] == i;
        row_of[i] = column_of[i] = on_diagonal ? i : NONE;
        unmatched -= on_diagonal;
    }
    for (slong phase = 1, before = n + 1; unmatched && unmatched < before && pa_running(job);
         phase++) {
        before = unmatched;
        for (slong i = 0; i < n; i++)
            unmatched -= column_of[i] == NONE && augment(&m, A, i, phase);
    }
    return unmatched == 0;
}

/* Tarjan's strong components, where row i leads to the rows matched with its columns. A component
 * is finished after all that it leads to, so the rows are filled in from the end. */
static void find_components(pa_job *job, pa_ordering *ordering, const pa_pattern *A,
                            const slong *row_of)
{
    slong n = A->n, visited = 0, waiting = 0, unplaced = n, *ends = ordering->ends + n;
    scoped slong *number = pa_alloc_zeros(job, 5 * n, sizeof *number);
    if (!number)
        return;
    slong *low = number + n, *next = low + n, *path = next + n, *stack = path + n;
    for (slong root = n - 1; root >= 0; root--) {
        path[0] = root;
        for (slong depth = number[root] ? NONE : 0; depth >= 0;) {
            slong i = path[depth];
            if (!number[i]) {
                number[i] = low[i] = ++visited, next[i] = A->starts[i];
                stack[waiting++] = i;
            }
            slong e = next[i], end = A->starts[i + 1], lowest = low[i];
            for (; e < end && number[row_of[A->columns[e]]]; e++)
                lowest = pa_min(lowest, low[row_of[A->columns[e]]]);
            next[i] = e, low[i] = lowest;
            if (e < end) {
                path[++depth] = row_of[A->columns[e]];
                continue;
            }
            depth--;
            if (lowest < number[i])
                continue;
            *--ends = unplaced, ordering->blocks++;
            do {
                ordering->rows[--unplaced] = stack[--waiting];
                low[stack[waiting]] = n + 1;
            } while (stack[waiting] != i);
        }
    }
    ordering->ends = ends;
}

bool pa_order_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)
{
    slong n = A->n, *space = pa_alloc(job, 3 * n, sizeof *space);
    scoped slong *row_of = pa_alloc(job, 2 * n, sizeof *row_of);
    *ordering = (pa_ordering){.rows = space};
    if (!pa_running(job) || !match(job, row_of, row_of + n, A))
        return false;
    ordering->columns = space + n, ordering->ends = space + 2 * n;
    find_components(job, ordering, A, row_of);
    for (slong k = 0; k < n && pa_running(job); k++)
        ordering->columns[k] = row_of[n + ordering->rows[k]];
    return pa_running(job);
}

/* Joins places k and l of the ordering if either leads to the other within a block. */
static pa_pattern neighbours_of(pa_job *job, const pa_ordering *ordering, const pa_pattern *A)
{
    slong n = A->n;
    pa_pattern graph = pa_pattern_new(job, n, 2 * A->starts[n]);
    scoped slong *place = pa_alloc(job, n, sizeof *place);
    if (!pa_running(job))
        return graph;
    for (slong k = 0; k < n; k++)
        place[ordering->columns[k]] = k;
    for (int is_filling = 0; is_filling < 2; is_filling++) {
        for (slong k = 0, block = 0; k < n; k++) {
            block += k == ordering->ends[block];
            for (slong i = ordering->rows[k], e = A->starts[i]; e < A->starts[i + 1]; e++) {
                slong l = place[A->columns[e]];
                if (l >= ordering->ends[block])
                    continue;
                if (is_filling) {
                    graph.columns[--graph.starts[k]] = l;
                    graph.columns[--graph.starts[l]] = k;
                } else {
                    graph.starts[k]++, graph.starts[l]++;
                }
            }
        }
        for (slong k = 0; k < n && !is_filling; k++)
            graph.starts[k + 1] += graph.starts[k];
    }
    return graph;
}

/* Breadth first, as Cuthill and McKee do. Each search starts where the last one ended, which is
 * near an end of the band. */
void pa_narrow_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)
{
    enum { SEARCHES = 3 };
    slong n = A->n;
    scoped_with(pa_pattern_clear) pa_pattern graph = neighbours_of(job, ordering, A);
    scoped slong *queue = pa_alloc_zeros(job, 4 * n, sizeof *queue);
    if (!pa_running(job))
        return;
    slong *seen_in = queue + n, *rows = seen_in + n, *columns = rows + n;
    memcpy(rows, ordering->rows, (size_t)n * sizeof *rows);
    memcpy(columns, ordering->columns, (size_t)n * sizeof *columns);
    for (slong block = 0, begin = 0; block < ordering->blocks; begin = ordering->ends[block++]) {
        slong end = ordering->ends[block];
        for (slong search = 1; search <= SEARCHES; search++) {
            queue[begin] = search == 1 ? begin : queue[end - 1];
            seen_in[queue[begin]] = search;
            for (slong head = begin, tail = begin + 1; tail < end; head++)
                for (slong e = graph.starts[queue[head]]; e < graph.starts[queue[head] + 1]; e++)
                    if (seen_in[graph.columns[e]] != search)
                        seen_in[queue[tail++] = graph.columns[e]] = search;
        }
        for (slong k = begin; k < end; k++) {
            ordering->rows[k] = rows[queue[begin + end - 1 - k]];
            ordering->columns[k] = columns[queue[begin + end - 1 - k]];
        }
    }
}
