/* Matrices over GF(2^k), in panels that are one line wide. */
#ifndef PARADJ_BINARY_MATRIX_H
#define PARADJ_BINARY_MATRIX_H

#include "base/arrays.h"
#include "elimination/panel_recursion.h"
#include "vector/binary.h"

/* The polynomial is irreducible, and has its coefficient of x^i in bit i. GF(2) has x + 1. */
enum { PA_GF2_POLYNOMIAL = 3 };
pa_binary_field pa_binary_field_of(ulong polynomial);

/* Multiplies each element of a word by one element. */
static inline ulong pa_binary_times(const pa_binary_field *F, ulong word, ulong factor)
{
    ulong sum = word & -(factor & 1);
    while (factor >>= 1) {
        word = PA_TIMES_X(F, word);
        sum ^= word & -(factor & 1);
    }
    return sum;
}

ulong pa_binary_inverse(const pa_binary_field *F, ulong x);

/* It holds [A | B] for an m × n matrix A. B begins at column `right`, in a panel of its own. */
typedef struct {
    pa_binary_field field;
    slong m, n, right, panel_width, panels;
    pa_line *lines;
    pa_pivots pivots;
    ulong minor; /* the determinant of the pivot rows and columns */
} pa_binary_matrix;

/* A new matrix is zero. */
pa_binary_matrix pa_binary_matrix_new(pa_job *job, ulong polynomial, slong m, slong n,
                                      slong right_columns);
void pa_binary_matrix_clear(pa_binary_matrix *T);
#define scoped_binary_matrix scoped_with(pa_binary_matrix_clear) pa_binary_matrix

/* Returns the word of row i that holds this bit of the row. */
static inline ulong *pa_binary_word(const pa_binary_matrix *T, slong i, ulong bit)
{
    return T->lines[bit / (64 * PA_LANES) * (ulong)T->m + (ulong)i].words + bit / 64 % PA_LANES;
}

static inline ulong pa_binary_entry(const pa_binary_matrix *T, slong i, slong j)
{
    ulong bit = (ulong)(j * T->field.width);
    return *pa_binary_word(T, i, bit) >> bit % 64 & T->field.mask;
}

static inline void pa_binary_add(const pa_binary_matrix *T, slong i, slong j, ulong x)
{
    ulong bit = (ulong)(j * T->field.width);
    *pa_binary_word(T, i, bit) ^= (x & T->field.mask) << bit % 64;
}

/* Packs the lowest k bits of each item, from column 0 or `right` on. Over GF(2) that reduces any
 * integer. */
void pa_binary_load(pa_job *job, const pa_binary_matrix *T, slong first_column, const pa_array *A);

/* Sets X[i][j] to `factor` times the entry at position i and in column columns[j]. */
void pa_binary_store(pa_job *job, const pa_array *X, const pa_binary_matrix *T,
                     const slong *columns, ulong factor);

#endif
