/* A panel is eliminated a word at a time: the pivots of a word are found among single words, their
 * rows are inverted, and one pass of table look-ups then clears the word in all the other rows. */
#include "binary/elimination.h"

#include <string.h>

#include "vector/vector.h"

enum {
    /* The tables of one word take as long to build as some 40 rows take to use them. */
    LEAST_BAND = 256,
    /* The lines of a band and those of its factors stay in the second cache. */
    MOST_BAND = 2048,
    /* Fewer rows are not worth a parallel region for each word. */
    LEAST_SHARE = 4 * MOST_BAND,
    /* To add the product of one word with 64 bits' worth of lines to a line. */
    WORD_CYCLES = 14,
};

/* The operations receive this as their matrix. */
typedef struct {
    pa_job *job;
    pa_binary_matrix *T;
    pa_line *saved; /* for each panel, the pivot rows while they are applied */
    int team;
    double panel_cycles;
} elimination;

static pa_line *panel_row(const pa_binary_matrix *T, slong panel, slong i)
{
    return T->lines + panel * T->m + i;
}

static void swap_rows(pa_binary_matrix *T, slong i, slong k)
{
    for (slong panel = 0; i != k && panel < T->panels; panel++) {
        pa_line held = *panel_row(T, panel, i);
        *panel_row(T, panel, i) = *panel_row(T, panel, k);
        *panel_row(T, panel, k) = held;
    }
    fmpz_swap(T->pivots.rows + i, T->pivots.rows + k);
}

/* Subtracts from x the basis words that have its lowest bit, until there is none. */
static ulong reduce_word(const ulong *basis, ulong x)
{
    while (x && basis[__builtin_ctzl(x)])
        x ^= basis[__builtin_ctzl(x)];
    return x;
}

/* Finds the pivots among the `count` columns of a word. row_for[c] becomes the row for column c,
 * or -1. The basis spans the rows so far over GF(2), with one word for each lowest bit. A row's
 * remainder begins in a new column, and only rows that begin earlier were subtracted from it. So
 * in the order of their columns, the rows have no leading minor that is zero. */
static void choose_pivots(const pa_binary_matrix *T, slong *row_for, slong panel, int word,
                          int count, slong end)
{
    const pa_binary_field *F = &T->field;
    ulong basis[64] = {0};
    for (int c = 0; c < count; c++)
        row_for[c] = -1;
    for (slong i = T->pivots.rank, found = 0; i < end && found < count; i++) {
        ulong x = reduce_word(basis, panel_row(T, panel, i)->words[word]);
        if (!x)
            continue;
        row_for[__builtin_ctzl(x) / F->width] = i, found++;
        for (int power = 0; power < F->degree; power++, x = PA_TIMES_X(F, x)) {
            ulong rest = reduce_word(basis, x);
            basis[__builtin_ctzl(rest)] = rest;
        }
    }
}

/* Takes one Gauss-Jordan step on the lines of a word's columns, which are zero without a pivot. */
static void exchange(pa_binary_matrix *T, pa_line *lines, int count, int word, int pivot)
{
    const pa_binary_field F = T->field;
    const int shift = pivot * F.width;
    pa_line powers[PA_MAX_BINARY_DEGREE], *own = lines + pivot;
    const ulong entry = own->words[word] >> shift & F.mask;
    if (entry != 1) {
        const ulong inverse = pa_binary_inverse(&F, entry);
        T->minor = pa_binary_times(&F, T->minor, entry);
        own->words[word] ^= (entry ^ 1) << shift;
        for (int w = 0; w < PA_LANES; w++)
            own->words[w] = pa_binary_times(&F, own->words[w], inverse);
    }
    powers[0] = *own;
    powers[0].words[word] ^= 1UL << shift; /* This takes the old entry out of each other row. */
    for (int i = 1; i < F.degree; i++)
        for (int w = 0; w < PA_LANES; w++)
            powers[i].words[w] = PA_TIMES_X(&F, powers[i - 1].words[w]);
    for (int c = 0; c < count; c++) {
        const ulong factor = c == pivot ? 0 : lines[c].words[word] >> shift;
        for (int i = 0; i < F.degree; i++)
            for (int w = 0; w < PA_LANES; w++)
                lines[c].words[w] ^= powers[i].words[w] & -(factor >> i & 1);
    }
}

static void eliminate_word(const elimination *E, slong panel, int word, slong top, slong end)
{
    pa_binary_matrix *T = E->T;
    const int width = T->field.width, per_word = 64 / width;
    const slong first = panel * T->panel_width + word * per_word, rank_before = T->pivots.rank;
    const int count = (int)pa_min(per_word, T->n - first);
    slong row_for[64];
    pa_line lines[64];
    choose_pivots(T, row_for, panel, word, count, end);
    memset(lines, 0, (size_t)per_word * sizeof *lines);
    for (int c = 0; c < count; c++) {
        if (row_for[c] < 0)
            continue;
        for (int later = c + 1; later < count; later++)
            row_for[later] = row_for[later] == T->pivots.rank ? row_for[c] : row_for[later];
        swap_rows(T, row_for[c], T->pivots.rank);
        lines[c] = *panel_row(T, panel, T->pivots.rank);
        pa_add_pivot(&T->pivots, first + c);
    }
    if (T->pivots.rank == rank_before)
        return;
    for (int c = 0; c < count; c++)
        if (row_for[c] >= 0)
            exchange(T, lines, count, word, c);

    /* The lines hold [1/P, (1/P)·C]. With I added, they turn a row [R, D] into [R/P, D + (R/P)·C].
     */
    for (int c = 0; c < count; c++)
        lines[c].words[word] ^= (ulong)(row_for[c] >= 0) << c * width;
    const int shares = (int)pa_min(E->team, (end - top) / LEAST_SHARE + 1);
    PA_SIDE_BY_SIDE(shares > 1 ? E->team : 1, k, shares, {
        pa_range band = pa_share_of(end - top, k, shares);
        pa_line *rows = panel_row(T, panel, top + band.begin);
        pa_vector->add_line_multiples(&T->field, rows, rows, word, band.end - band.begin, lines);
    });
    for (int c = 0; c < count; c++)
        if (row_for[c] >= 0) {
            lines[c].words[word] ^= 1UL << c * width;
            *panel_row(T, panel, T->pivots.row_of[first + c]) = lines[c];
        }
}

static bool all_zero(const pa_line *lines, slong count)
{
    for (slong i = 0; i < count; i++)
        for (int w = 0; w < PA_LANES; w++)
            if (lines[i].words[w])
                return false;
    return true;
}

/* Returns the position after the last row of a panel that is not zero, as in a band matrix. */
static slong occupied_rows(const pa_binary_matrix *T, slong panel, slong top)
{
    slong end = T->m;
    while (end > top && all_zero(panel_row(T, panel, end - 1), 1))
        end--;
    return end;
}

static bool eliminate_panel(void *matrix, slong panel, slong top)
{
    const elimination *E = matrix;
    const slong columns = E->T->n - panel * E->T->panel_width;
    const slong end = occupied_rows(E->T, panel, top);
    for (int word = 0; word < PA_LANES && word * 64 < columns * E->T->field.width; word++)
        eliminate_word(E, panel, word, top, end);
    pa_job_advance(E->job, E->panel_cycles);
    return true;
}

static void move_pivot_rows_aside(const elimination *E, slong source, slong target)
{
    const pa_binary_matrix *T = E->T;
    for (slong c = 0, j = source * T->panel_width; c < T->panel_width; c++, j++) {
        pa_line *saved = E->saved + target * T->panel_width + c;
        slong i = j < T->n ? T->pivots.row_of[j] : -1;
        *saved = i >= 0 ? *panel_row(T, target, i) : (pa_line){0};
        if (i >= 0)
            *panel_row(T, target, i) = (pa_line){0};
    }
}

static void apply_to_band(const elimination *E, slong source, slong target, slong top, slong rows)
{
    const pa_binary_matrix *T = E->T;
    const slong per_word = T->panel_width / PA_LANES;
    for (int word = 0; word < PA_LANES && E->job->status == PA_OK; word++) {
        const pa_line *lines = E->saved + target * T->panel_width + word * per_word;
        if (!all_zero(lines, per_word))
            pa_vector->add_line_multiples(&T->field, panel_row(T, target, top),
                                          panel_row(T, source, top), word, rows, lines);
    }
}

/* The source is one panel, since a block is. */
static void apply(void *matrix, pa_range source, pa_range targets, slong top, int team)
{
    const elimination *E = matrix;
    const slong width = targets.end - targets.begin;
    const slong rows = occupied_rows(E->T, source.begin, top) - top;
    slong bands = pa_max(pa_ceil_div(rows, MOST_BAND), 1);
    if (team > 1 && width * bands < 4 * team)
        bands = pa_max(bands, pa_min(rows / LEAST_BAND, pa_ceil_div(4 * team, width)));
    PA_PARALLEL(team)
    {
        PA_PRAGMA(omp for schedule(static))
        for (slong target = targets.begin; target < targets.end; target++)
            move_pivot_rows_aside(E, source.begin, target);
        PA_SHARED_FOR
        for (slong task = 0; task < width * bands; task++) {
            pa_range band = pa_share_of(rows, task / width, bands);
            apply_to_band(E, source.begin, targets.begin + task % width, top + band.begin,
                          band.end - band.begin);
        }
    }
}

double pa_binary_cycles(slong degree, slong m, slong n)
{
    double width = pa_binary_field_of(1UL << degree).width,
           words = (double)pa_min(m, n) * width / 64;
    return (words + 1) * (((double)n * width / 512 + 1) * (double)(m + 40) * WORD_CYCLES + 8000) +
           2 * (double)m * (double)n;
}

void pa_binary_eliminate(pa_job *job, pa_binary_matrix *T, pa_goal goal)
{
    scoped pa_line *saved =
        pa_alloc(job, T->panels > 1 ? T->panels * T->panel_width : 0, sizeof *saved);
    if (!pa_running(job))
        return;
    const slong panels = T->right / T->panel_width;
    const double cycles =
        pa_binary_cycles(T->field.degree, T->m, T->n + (T->panels - panels) * T->panel_width);
    const pa_panel_ops ops = {.panel_width = T->panel_width,
                              .wide_block = 1,
                              .narrow_block = 1,
                              .is_field = true,
                              .eliminate_panel = eliminate_panel,
                              .apply = apply};
    elimination E = {job, T, saved, pa_team(job, cycles / 8), cycles / (double)pa_max(panels, 1)};
    pa_job_expect(job, cycles);
    T->minor = 1;
    pa_eliminate_panels(job,
                        &(pa_panel_matrix){&ops, &E, T->m, T->n, T->panels - panels, &T->pivots},
                        goal, E.team);
}
