/* Matrices of machine integers, read and written where they lie, as NumPy lays them out. */
#ifndef PARADJ_ARRAYS_H
#define PARADJ_ARRAYS_H

#include "base/binding.h"

/* An item has 1, 2, 4 or 8 bytes. The steps are in bytes, and none need be aligned. */
typedef struct {
    char *data;
    slong r, c, row_step, column_step;
    int item_size;
    bool is_signed;
    bool is_boolean; /* Every byte but 0 then stands for 1, as it does in NumPy. */
} pa_array;

static inline pa_array pa_array_of_words(ulong *words, slong rows, slong columns, slong stride)
{
    return (pa_array){(char *)words, rows,
                      columns,       stride * (slong)sizeof *words,
                      sizeof *words, .item_size = sizeof *words};
}

/* Returns the bits of the largest magnitude. */
slong pa_array_max_bits(const pa_array *A);

/* Reads row i. An unsigned item from 2^63 on comes out negative. */
void pa_array_read_row(slong *row, const pa_array *A, slong i);

/* Reads row i as residues in 0..modulus-1. */
void pa_array_read_residues(ulong *row, const pa_array *A, slong i, ulong modulus);

/* Writes row i, whose values must fit the items. */
void pa_array_write_row(const pa_array *A, slong i, const ulong *row);

static inline ulong pa_word_residue(slong x, ulong modulus)
{
    ulong r = (x < 0 ? -(ulong)x : (ulong)x) % modulus;
    return x < 0 && r ? modulus - r : r;
}

#endif
