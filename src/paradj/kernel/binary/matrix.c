#include "binary/matrix.h"

#include <string.h>

/* A thread converts so many rows at a time. */
enum { BAND = 32 };

static int degree_of(ulong polynomial)
{
    return 63 - __builtin_clzl(polynomial);
}

pa_binary_field pa_binary_field_of(ulong polynomial)
{
    int degree = degree_of(polynomial), width = 1;
    while (width < degree)
        width *= 2;
    ulong mask = (1UL << degree) - 1;
    return (pa_binary_field){degree, width, polynomial & mask, mask, ~0UL / ((1UL << width) - 1)};
}

/* Euclid's algorithm keeps a ≡ u·x and b ≡ v·x modulo f. */
ulong pa_binary_inverse(const pa_binary_field *F, ulong x)
{
    ulong a = x, u = 1, b = F->tail | 1UL << F->degree, v = 0;
    while (a > 1) {
        while (degree_of(b | 1) >= degree_of(a)) {
            int shift = degree_of(b) - degree_of(a);
            b ^= a << shift, v ^= u << shift;
        }
        fmpz_swap((fmpz *)&a, (fmpz *)&b), fmpz_swap((fmpz *)&u, (fmpz *)&v);
    }
    return u;
}

pa_binary_matrix pa_binary_matrix_new(pa_job *job, ulong polynomial, slong m, slong n,
                                      slong right_columns)
{
    pa_binary_matrix T = {pa_binary_field_of(polynomial), m, n, .minor = 1};
    T.panel_width = 64 * PA_LANES / T.field.width;
    T.right = pa_round_up(n, T.panel_width);
    T.panels = pa_ceil_div(T.right + right_columns, T.panel_width);
    T.lines = pa_alloc_zeros(job, T.panels * m, sizeof *T.lines);
    if ((T.pivots.rows = pa_alloc(job, m + 2 * n, sizeof(slong)))) {
        T.pivots.columns = T.pivots.rows + m;
        T.pivots.row_of = T.pivots.columns + n;
    }
    return T;
}

void pa_binary_matrix_clear(pa_binary_matrix *T)
{
    pa_free(T->lines);
    pa_free(T->pivots.rows);
}

/* Moves the lowest `width` bits of eight bytes together, by halves. Their other bits are zero. */
static inline ulong squeeze(ulong x, int width)
{
    x = (x & 0x00ff00ff00ff00ff) | (x & 0xff00ff00ff00ff00) >> (8 - width);
    x = (x & 0x0000ffff0000ffff) | (x & 0xffff0000ffff0000) >> (16 - 2 * width);
    return (x & 0xffffffff) | (x & 0xffffffff00000000) >> (32 - 4 * width);
}

/* Packs whole words from adjacent bytes, and returns how many items that took. */
static slong pack_bytes(const pa_binary_matrix *T, slong i, slong first_column, const pa_array *A)
{
    const int width = T->field.width;
    if (A->item_size > 1 || A->column_step != 1 || A->is_boolean || width > 8 ||
        __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__)
        return 0;
    const char *items = A->data + i * A->row_step;
    const ulong mask = T->field.mask * 0x0101010101010101;
    const slong per_word = 64 / width;
    slong j = 0;
    while (j + per_word <= A->c) {
        ulong word = 0, eight, *to = pa_binary_word(T, i, (ulong)((first_column + j) * width));
        for (int bit = 0; bit < 64; bit += 8 * width, j += 8) {
            memcpy(&eight, items + j, sizeof eight);
            word |= squeeze(eight & mask, width) << bit;
        }
        *to = word;
    }
    return j;
}

static void pack_row(const pa_binary_matrix *T, slong i, slong first_column, const pa_array *A,
                     slong *items)
{
    const slong done = pack_bytes(T, i, first_column, A), width = T->field.width;
    const ulong mask = T->field.mask;
    pa_array rest = *A;
    rest.data += done * A->column_step, rest.c -= done;
    pa_array_read_row(items, &rest, i);
    for (slong j = 0; j < rest.c;) {
        ulong word = 0, *to = pa_binary_word(T, i, (ulong)((first_column + done + j) * width));
        for (slong bit = 0; bit < 64 && j < rest.c; bit += width)
            word |= ((ulong)items[j++] & mask) << bit;
        *to = word;
    }
}

static void load_band(pa_job *job, const pa_binary_matrix *T, slong first_column, const pa_array *A,
                      slong top)
{
    scoped slong *items = pa_alloc(job, A->c, sizeof *items);
    for (slong i = top; i < pa_min(top + BAND, A->r) && pa_running(job); i++)
        pack_row(T, i, first_column, A, items);
}

void pa_binary_load(pa_job *job, const pa_binary_matrix *T, slong first_column, const pa_array *A)
{
    PA_SIDE_BY_SIDE(pa_pass_team(job, A->r * A->c), band, (int)pa_ceil_div(A->c ? A->r : 0, BAND),
                    load_band(job, T, first_column, A, (slong)band * BAND));
}

/* Spreads 8·width bits over eight bytes. It undoes `squeeze`. */
static inline ulong spread(ulong x, int width)
{
    x = (x | x << (32 - 4 * width)) & ((1UL << 4 * width) - 1) * 0x0000000100000001;
    x = (x | x << (16 - 2 * width)) & ((1UL << 2 * width) - 1) * 0x0001000100010001;
    return (x | x << (8 - width)) & ((1UL << width) - 1) * 0x0101010101010101;
}

/* Gives each element of a row's `count` words a byte of its own. */
static void unpack_bytes(uint8_t *restrict bytes, const ulong *words, slong count, int width)
{
    for (slong w = 0; w < count; w++)
        for (int bit = 0; bit < 64; bit += 8 * width, bytes += 8) {
            ulong eight =
                width == 8 ? words[w] : spread(words[w] >> bit & ~(~0UL << 8 * width), width);
            memcpy(bytes, &eight, sizeof eight);
        }
}

static void store_band(pa_job *job, const pa_array *X, const pa_binary_matrix *T,
                       const slong *columns, ulong factor, slong top)
{
    const pa_binary_field F = T->field;
    const slong count = T->panels * PA_LANES, length = X->c;
    /* Eight columns at a time are unpacked, so that does not pay for a few of many. */
    const bool by_bytes = X->item_size == 1 && X->column_step == 1 && 8 * length >= T->right &&
                          __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    scoped ulong *words = pa_alloc(job, count + length, sizeof *words);
    scoped uint8_t *bytes = pa_alloc(job, by_bytes ? T->panels * T->panel_width : 0, 1);
    for (slong i = top; i < pa_min(top + BAND, X->r) && pa_running(job); i++) {
        for (slong panel = 0; panel < T->panels; panel++)
            memcpy(words + panel * PA_LANES, T->lines + panel * T->m + i, sizeof(pa_line));
        for (slong w = 0; factor != 1 && w < count; w++)
            words[w] = pa_binary_times(&F, words[w], factor);
        if (by_bytes) {
            uint8_t *restrict row = (uint8_t *)X->data + i * X->row_step;
            const uint8_t *unpacked = bytes;
            unpack_bytes(bytes, words, count, F.width);
            _Pragma("GCC unroll 8") for (slong j = 0; j < length; j++) row[j] =
                unpacked[columns[j]];
            continue;
        }
        for (slong j = 0; j < length; j++) {
            ulong bit = (ulong)(columns[j] * F.width);
            words[count + j] = words[bit / 64] >> bit % 64 & F.mask;
        }
        pa_array_write_row(X, i, words + count);
    }
}

void pa_binary_store(pa_job *job, const pa_array *X, const pa_binary_matrix *T,
                     const slong *columns, ulong factor)
{
    PA_SIDE_BY_SIDE(pa_pass_team(job, X->r * X->c), band, (int)pa_ceil_div(X->c ? X->r : 0, BAND),
                    store_band(job, X, T, columns, factor, (slong)band * BAND));
}
