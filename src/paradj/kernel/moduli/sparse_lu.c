/* Each step takes a column with the fewest entries, and in it the shortest row that has a unit.
 * If none has, Euclid's algorithm on the rows leaves one entry in the column. */
#include "moduli/sparse_lu.h"

#include "moduli/costs.h"
#include "moduli/moduli.h"

enum { NONE = -1, LEAST_LOG_ROOM = 2 };

/* Lists */

static ulong *take_words(pa_sparse_lu *lu, int log_room)
{
    pa_record_pool *pool = &lu->pool;
    ulong *words = pool->unused[log_room];
    slong count = (slong)1 << log_room;
    if (words) {
        pool->unused[log_room] = (ulong *)words[0];
        return words;
    }
    if (pool->used + count > pool->room) {
        slong room = pa_max(count + 1, pa_min(2 * pool->room + 2048, 1 << 19));
        ulong *chunk = pa_alloc(lu->job, room, sizeof *chunk);
        if (!chunk)
            return NULL;
        chunk[0] = (ulong)pool->chunk;
        pool->chunk = chunk, pool->used = 1, pool->room = room;
    }
    pool->used += count;
    return pool->chunk + pool->used - count;
}

static void release(pa_sparse_lu *lu, pa_records *list)
{
    if (list->words) {
        list->words[0] = (ulong)lu->pool.unused[list->log_room];
        lu->pool.unused[list->log_room] = list->words;
    }
    *list = (pa_records){0};
}

static bool enlarge(pa_sparse_lu *lu, pa_records *list, slong length, slong width)
{
    int log_room = LEAST_LOG_ROOM;
    while ((slong)1 << log_room < length * width)
        log_room++;
    pa_records larger = {take_words(lu, log_room), list->length, log_room};
    if (!larger.words)
        return false;
    if (list->length)
        pa_limbs_copy(larger.words, list->words, list->length * width);
    release(lu, list);
    *list = larger;
    return true;
}

/* Returns a new last record, or NULL if there is no room. */
static inline ulong *append(pa_sparse_lu *lu, pa_records *list, slong width)
{
    bool fits = list->words && (list->length + 1) * width <= (slong)1 << list->log_room;
    if (!fits && !enlarge(lu, list, list->length + 1, width))
        return NULL;
    return pa_record_at(list, list->length++, width);
}

void pa_sparse_lu_clear(pa_sparse_lu *lu)
{
    for (ulong *chunk = lu->pool.chunk, *older; chunk; chunk = older) {
        older = (ulong *)chunk[0];
        pa_free(chunk);
    }
    pa_free(lu->rows);
    pa_free(lu->units);
    pa_free(lu->entries);
}

/* The part that is left */

typedef struct {
    pa_sparse_lu *lu;
    slong size, width; /* of a residue, and of an entry */
    slong right_columns;
    bool reveals_rank; /* A column of zeros is then passed over, and takes no row. */

    pa_records *in_column; /* the rows with an entry there, some of which may be spent */
    bool *is_spent;
    slong first_unspent;

    /* The columns are in a ring for each count of entries, whose head is node n + count. */
    slong *count, *next, *previous, lowest;

    /* Where each column is in a row. Stale places are told by the entry that they point to. A long
     * row keeps its own, so that it is not read through whenever a short one is added to it. */
    ulong *places;
    pa_records *own_places;

    pa_records front; /* a row, then the residue that was taken from it in the pivot column */
    ulong *scratch, *factor, *det;
} state;

static void enter(state *s, slong j)
{
    slong head = s->lu->n + s->count[j];
    s->next[j] = s->next[head], s->previous[j] = head;
    s->previous[s->next[head]] = j, s->next[head] = j;
    s->lowest = pa_min(s->lowest, s->count[j]);
}

static void leave(state *s, slong j)
{
    s->next[s->previous[j]] = s->next[j];
    s->previous[s->next[j]] = s->previous[j];
}

/* Among equals the newest comes first, which follows a band from one end to the other. */
static slong shortest_column(state *s)
{
    slong n = s->lu->n;
    while (s->next[n + s->lowest] >= n)
        s->lowest++;
    return s->next[n + s->lowest];
}

/* Returns the new entry, whose residue is not set, or NULL. */
static inline ulong *add_entry(state *s, slong i, ulong j)
{
    ulong *listed = append(s->lu, s->in_column + j, 1);
    ulong *entry = listed ? append(s->lu, s->lu->entries + i, s->width) : NULL;
    if (entry)
        *listed = (ulong)i, *entry = j, s->count[j]++;
    return entry;
}

static void load(state *s, const pa_sparse *A, bool in_words)
{
    pa_sparse_lu *lu = s->lu;
    const slong n = lu->n, *starts = A->pattern.starts;
    for (slong i = 0; i < n && pa_running(lu->job); i++) {
        if (!enlarge(lu, lu->entries + i, starts[i + 1] - starts[i], s->width))
            return;
        for (slong e = starts[i]; e < starts[i + 1]; e++) {
            if (in_words)
                *s->factor = (ulong)A->values[e];
            else
                pa_residue_set(lu->ring, s->factor, A->values + e);
            if (pa_limbs_are_zero(s->factor, s->size))
                continue;
            ulong *entry = add_entry(s, i, (ulong)A->pattern.columns[e]);
            if (!entry)
                return;
            pa_limbs_copy(entry + 1, s->factor, s->size);
        }
    }
    for (slong head = n; head <= 2 * n; head++)
        s->next[head] = s->previous[head] = head;
    for (slong j = n - 1; j >= 0; j--)
        lu->step_of[j] = NONE, enter(s, j);
}

static ulong *places_in(state *s, slong i, slong lookups)
{
    const pa_records row = s->lu->entries[i];
    const slong n = s->lu->n, width = s->width;
    pa_records *own = s->own_places + i;
    if (own->words)
        return own->words;
    ulong *places = s->places;
    if (row.length > 8 * lookups + n / 16 + 16 && enlarge(s->lu, own, n, 1))
        pa_limbs_zero(places = own->words, n);
    for (slong e = 0; e < row.length; e++)
        places[row.words[e * width]] = (ulong)e;
    return places;
}

static void record(state *s, slong target, slong source, const ulong *factor)
{
    ulong *operation = s->right_columns ? append(s->lu, &s->lu->operations, s->width + 1) : NULL;
    if (operation) {
        operation[0] = (ulong)target, operation[1] = (ulong)source;
        pa_limbs_copy(operation + 2, factor, s->size);
    }
}

/* It is compiled apart for residues that take the quick product of words. */
static inline __attribute__((always_inline)) void
add_entries(state *s, slong target, const pa_records source, const ulong *factor, bool is_short)
{
    const pa_zmod *ring = s->lu->ring;
    const slong width = is_short ? 2 : s->width;
    const pa_multiplier multiplier =
        is_short ? pa_multiplier_of(ring, *factor) : (pa_multiplier){0};
    ulong *places = places_in(s, target, source.length);
    pa_records row = s->lu->entries[target];
    for (const ulong *y = source.words, *end = y + source.length * width; y < end; y += width) {
        slong place = (slong)places[*y];
        if (place >= row.length || row.words[place * width] != *y) {
            ulong *entry = add_entry(s, target, *y);
            if (!entry)
                return;
            pa_limbs_zero(entry + 1, width - 1);
            places[*y] = (ulong)(place = row.length);
            row = s->lu->entries[target];
        }
        ulong *x = row.words + place * width + 1;
        if (is_short)
            *x = pa_word_addmul(*x, multiplier, y[1]);
        else
            pa_residue_addmul(ring, x, factor, y + 1, s->scratch);
    }
}

static void add_row(state *s, slong target, slong source, const ulong *factor)
{
    record(s, target, source, factor);
    if (s->lu->entries[source].length == 0)
        return;
    if (pa_has_multipliers(s->lu->ring))
        add_entries(s, target, s->lu->entries[source], factor, true);
    else
        add_entries(s, target, s->lu->entries[source], factor, false);
}

/* One step */

static ulong *front_at(const state *s, slong k)
{
    return pa_record_at(&s->front, k, s->width);
}

static void swap_in_front(state *s, slong k, slong l)
{
    for (slong w = 0; w < s->width; w++)
        fmpz_swap((fmpz *)front_at(s, k) + w, (fmpz *)front_at(s, l) + w);
}

/* Drops the spent rows from the column, and returns the length of its shortest row. */
static slong prune(state *s, pa_records *column)
{
    slong kept = 0, shortest = s->lu->n;
    for (slong e = 0; e < column->length; e++) {
        ulong i = column->words[e];
        if (!s->is_spent[i])
            column->words[kept++] = i, shortest = pa_min(shortest, s->lu->entries[i].length);
    }
    column->length = kept;
    return kept ? shortest : 0;
}

/* Takes column j out of the rows. Those of its residues that are not zero make up the front. */
static void gather_front(state *s, slong j)
{
    const slong width = s->width;
    s->front.length = 0;
    for (slong e = 0; e < s->in_column[j].length; e++) {
        ulong i = s->in_column[j].words[e], *places = s->own_places[i].words;
        pa_records *row = s->lu->entries + i;
        slong place = places ? (slong)places[j] : row->length - 1;
        while (row->words[place * width] != (ulong)j)
            place--;
        ulong *entry = pa_record_at(row, place, width);
        if (!pa_limbs_are_zero(entry + 1, s->size)) {
            ulong *taken = append(s->lu, &s->front, width);
            if (!taken)
                return;
            *taken = i;
            pa_limbs_copy(taken + 1, entry + 1, s->size);
        }
        const ulong *last = pa_record_at(row, --row->length, width);
        for (slong w = 0; w < width; w++)
            entry[w] = last[w];
        if (places)
            places[*entry] = (ulong)place;
    }
    release(s->lu, s->in_column + j);
    leave(s, j);
}

/* Brings the shortest row with a unit to the head of the front, and puts the inverse in `factor`.
 * A tie goes to the diagonal, which keeps a symmetric pattern so. */
static bool find_unit(state *s, slong j)
{
    const pa_records *rows = s->lu->entries;
    for (slong tried = 0; tried < s->front.length && pa_running(s->lu->job); tried++) {
        slong best = tried;
        for (slong k = tried + 1; k < s->front.length; k++) {
            ulong i = *front_at(s, k);
            if (rows[i].length < rows[*front_at(s, best)].length + (i == (ulong)j))
                best = k;
        }
        swap_in_front(s, tried, best);
        if (pa_residue_invert(s->lu->ring, s->factor, front_at(s, tried) + 1)) {
            swap_in_front(s, 0, tried);
            return true;
        }
    }
    return false;
}

/* Leaves only the head of the front. Its residue a clears a residue b at once if gcd(a, m) divides
 * b. Otherwise b is replaced by its remainder, which is not zero, and the two change places. */
static void reduce_front(state *s)
{
    const pa_zmod *ring = s->lu->ring;
    scoped_fmpz a = {0}, b = {0}, common = {0}, quotient = {0}, rest = {0};
    while (s->front.length > 1 && pa_running(s->lu->job)) {
        ulong *head = front_at(s, 0), *last = front_at(s, s->front.length - 1);
        pa_residue_get(ring, a, head + 1);
        pa_residue_get(ring, b, last + 1);
        fmpz_gcd(common, a, ring->modulus);
        fmpz_tdiv_qr(quotient, rest, b, common);
        bool clears = fmpz_is_zero(rest);
        if (clears) {
            fmpz_divexact(a, a, common);
            fmpz_divexact(b, ring->modulus, common);
            fmpz_invmod(rest, a, b);
            fmpz_mul(quotient, quotient, rest);
        } else {
            fmpz_tdiv_qr(quotient, rest, b, a);
            pa_residue_set(ring, last + 1, rest);
        }
        fmpz_neg(quotient, quotient);
        pa_residue_set(ring, s->factor, quotient);
        if (!fmpz_is_zero(quotient))
            add_row(s, (slong)*last, (slong)*head, s->factor);
        if (clears)
            s->front.length--;
        else
            swap_in_front(s, 0, s->front.length - 1);
    }
}

/* Scales the pivot row by `factor`, drops its zeros, and adds it to the rest of the front. */
static void retire(state *s, slong i)
{
    pa_records *row = s->lu->entries + i;
    slong kept = 0;
    s->is_spent[i] = true;
    release(s->lu, s->own_places + i);
    record(s, i, i, s->factor);
    for (slong e = 0; e < row->length; e++) {
        ulong *entry = pa_record_at(row, e, s->width), *to = pa_record_at(row, kept, s->width);
        s->count[*entry]--;
        if (pa_limbs_are_zero(entry + 1, s->size)) {
            leave(s, (slong)*entry), enter(s, (slong)*entry);
            continue;
        }
        for (slong w = 0; w < s->width; w++)
            to[w] = entry[w];
        pa_row_scale(s->lu->ring, to + 1, s->factor, 1, s->scratch);
        kept++;
    }
    row->length = kept;
    for (slong k = 1; k < s->front.length && s->lu->job->status == PA_OK; k++)
        add_row(s, (slong)*front_at(s, k), i, front_at(s, k) + 1);
    for (slong e = 0; e < kept; e++)
        leave(s, (slong)row->words[e * s->width]), enter(s, (slong)row->words[e * s->width]);
    if (!s->right_columns)
        release(s->lu, row);
}

static void eliminate_column(state *s, slong j)
{
    pa_sparse_lu *lu = s->lu;
    gather_front(s, j);
    if (s->reveals_rank && s->front.length == 0)
        return;
    bool is_unit = find_unit(s, j);
    if (!is_unit && s->front.length > 1) {
        reduce_front(s);
        is_unit = find_unit(s, j);
    }
    if (s->front.length == 0) { /* In a column of zeros, any row will do. */
        while (s->is_spent[s->first_unspent])
            s->first_unspent++;
        ulong *taken = append(lu, &s->front, s->width);
        if (taken)
            *taken = (ulong)s->first_unspent, pa_limbs_zero(taken + 1, s->size);
    }
    ulong *nonunit = is_unit ? NULL : append(lu, &lu->nonunits, s->width);
    if (!pa_running(lu->job))
        return;
    const ulong *pivot = front_at(s, 0) + 1;
    pa_row_scale(lu->ring, is_unit ? lu->units : s->det, pivot, 1, s->scratch);
    if (!is_unit) {
        *nonunit = (ulong)lu->steps;
        pa_limbs_copy(nonunit + 1, pivot, s->size);
        pa_limbs_zero(s->factor, s->size);
        *s->factor = 1;
    }
    pa_residue_negate(lu->ring, s->factor);
    retire(s, lu->rows[lu->steps] = (slong)*front_at(s, 0));
    lu->columns[lu->step_of[j] = lu->steps++] = j;
}

/* Steps seldom get cheaper, while each saves the dense routine less than the one before. */
static bool step_pays(const state *s, slong height, slong length)
{
    const pa_sparse_lu *lu = s->lu;
    slong left = lu->n - lu->steps, columns = s->right_columns;
    double cycles = pa_sparse_step_cycles(lu->ring, height, length, columns);
    double threads = fmin(lu->job->threads, 1 + (double)left / 256);
    if (height <= 1 || 16 * cycles * threads < (double)left * (double)left)
        return true;
    return cycles * threads < pa_cramer_mod_cycles(left, columns, lu->ring->modulus) -
                                  pa_cramer_mod_cycles(left - 1, columns, lu->ring->modulus);
}

bool pa_sparse_lu_init(pa_sparse_lu *lu, pa_job *job, const pa_zmod *ring, const pa_sparse *A,
                       bool in_words, pa_sparse_lu_goal goal)
{
    const slong n = A->pattern.n, size = ring->size;
    *lu = (pa_sparse_lu){job,
                         ring,
                         n,
                         .rows = pa_alloc(job, 3 * n, sizeof(slong)),
                         .units = pa_alloc_zeros(job, 3 * size, sizeof(ulong)),
                         .entries = pa_alloc_zeros(job, 3 * n, sizeof(pa_records))};
    scoped slong *links = pa_alloc_zeros(job, 6 * n + 2, sizeof *links);
    scoped bool *is_spent = pa_alloc_zeros(job, n, sizeof *is_spent);
    scoped ulong *scratch = pa_zmod_scratch(job, ring);
    if (!pa_running(job))
        return false;
    lu->columns = lu->rows + n, lu->step_of = lu->rows + 2 * n;
    state s = {lu,
               size,
               size + 1,
               goal.right_columns,
               goal.reveals_rank,
               .in_column = lu->entries + n,
               .own_places = lu->entries + 2 * n,
               .is_spent = is_spent,
               .count = links,
               .places = (ulong *)links + n,
               .next = links + 2 * n,
               .previous = links + 4 * n + 1,
               .scratch = scratch,
               .factor = lu->units + size,
               .det = lu->units + 2 * size};
    *lu->units = *s.det = 1;
    load(&s, A, in_words);

    double share = pa_sparse_step_cycles(ring, 8, 8, 0), updates = 0;
    pa_job_expect(job, 1.25 * share * (double)n);
    for (slong left = n; left > 0 && pa_running(job); left--) {
        slong j = shortest_column(&s), length = prune(&s, s.in_column + j);
        if (goal.reveals_rank) {
            /* The steps that are left cost at least a third of this one on average, as a rule. */
            double each = (double)(s.count[j] - 1) * (double)pa_max(length - 1, 0);
            if ((updates += each) + each * (double)left / 3 > goal.most_updates)
                return false;
        } else if (!step_pays(&s, s.count[j], length)) {
            break;
        }
        eliminate_column(&s, j);
        if (goal.stops_at_zero && pa_limbs_are_zero(s.det, size))
            return false;
        pa_job_advance(job, share);
    }
    if (!pa_running(job))
        return false;
    for (slong k = 0, i = lu->steps, j = lu->steps; k < n; k++) {
        if (!is_spent[k])
            lu->rows[i++] = k;
        if (lu->step_of[k] == NONE)
            lu->columns[lu->step_of[k] = j++] = k;
    }
    return true;
}

slong pa_sparse_pivots_mod(pa_job *job, slong *rows, slong *columns, const pa_sparse *A,
                           const fmpz *prime, double most_updates)
{
    const pa_sparse_lu_goal goal = {.reveals_rank = true, .most_updates = most_updates};
    pa_zmod ring;
    pa_zmod_init(&ring, prime);
    scoped_with(pa_sparse_lu_clear) pa_sparse_lu lu;
    if (!pa_sparse_lu_init(&lu, job, &ring, A, false, goal))
        return -1;
    memcpy(rows, lu.rows, (size_t)lu.steps * sizeof *rows);
    memcpy(columns, lu.columns, (size_t)lu.steps * sizeof *columns);
    return lu.steps;
}
