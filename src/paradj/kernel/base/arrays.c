#include "base/arrays.h"

#include <string.h>

/* Runs `loop(type, step)`. Where the items are adjacent the step is a constant, which lets the
 * compiler use vectors. */
#define WITH_STEP(loop, type, A)                                                                   \
    if ((A)->column_step == sizeof(type)) {                                                        \
        loop(type, (slong)sizeof(type));                                                           \
    } else {                                                                                       \
        loop(type, (A)->column_step);                                                              \
    }

#define WITH_SIGN(loop, bits, A)                                                                   \
    if ((A)->is_signed) {                                                                          \
        WITH_STEP(loop, int##bits##_t, A)                                                          \
    } else {                                                                                       \
        WITH_STEP(loop, uint##bits##_t, A)                                                         \
    }                                                                                              \
    break

#define WITH_ITEM_TYPE(loop, A)                                                                    \
    switch ((A)->item_size) {                                                                      \
    case 1:                                                                                        \
        WITH_SIGN(loop, 8, A);                                                                     \
    case 2:                                                                                        \
        WITH_SIGN(loop, 16, A);                                                                    \
    case 4:                                                                                        \
        WITH_SIGN(loop, 32, A);                                                                    \
    default:                                                                                       \
        WITH_SIGN(loop, 64, A);                                                                    \
    }

#define READ(type, step)                                                                           \
    for (slong j = 0; j < count; j++) {                                                            \
        type item;                                                                                 \
        memcpy(&item, items + j * (step), sizeof item);                                            \
        row[j] = (slong)item;                                                                      \
    }

#define WRITE(type, step)                                                                          \
    for (slong j = 0; j < count; j++) {                                                            \
        type item = (type)row[j];                                                                  \
        memcpy(items + j * (step), &item, sizeof item);                                            \
    }

/* The sign is -1 for a negative item and else 0, so (x ^ sign) - sign is the magnitude. */
#define MERGE_MAGNITUDES(type, step)                                                               \
    for (slong j = 0; j < count; j++) {                                                            \
        type item;                                                                                 \
        memcpy(&item, items + j * (step), sizeof item);                                            \
        ulong sign = -((ulong)item >> 63 & is_signed);                                             \
        merged |= ((ulong)item ^ sign) - sign;                                                     \
    }

slong pa_array_max_bits(const pa_array *A)
{
    ulong merged = 0, is_signed = A->is_signed;
    slong count = A->c;
    for (slong i = 0; i < A->r; i++) {
        const char *items = A->data + i * A->row_step;
        WITH_ITEM_TYPE(MERGE_MAGNITUDES, A)
    }
    if (A->is_boolean)
        return merged != 0;
    return merged ? 64 - __builtin_clzl(merged) : 0;
}

void pa_array_read_row(slong *restrict row, const pa_array *A, slong i)
{
    const char *items = A->data + i * A->row_step;
    slong count = A->c;
    WITH_ITEM_TYPE(READ, A)
    if (A->is_boolean)
        for (slong j = 0; j < count; j++)
            row[j] = row[j] != 0;
}

void pa_array_read_residues(ulong *row, const pa_array *A, slong i, ulong modulus)
{
    pa_array_read_row((slong *)row, A, i);
    /* The top bit stays clear if every x is below 2^63 and modulus - 1 - x does not borrow. */
    ulong outside = 0;
    for (slong j = 0, count = A->c; j < count; j++)
        outside |= row[j] | (modulus - 1 - row[j]);
    for (slong j = 0; outside >> 63 && j < A->c; j++)
        row[j] = A->is_signed ? pa_word_residue((slong)row[j], modulus) : row[j] % modulus;
}

void pa_array_write_row(const pa_array *A, slong i, const ulong *restrict row)
{
    char *items = A->data + i * A->row_step;
    slong count = A->c;
    WITH_ITEM_TYPE(WRITE, A)
}
