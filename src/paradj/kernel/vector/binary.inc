/* The Method of Four Russians over GF(2^k). A product with a packed word is linear over GF(2), so
 * it is the sum of one table entry for each group of four bits. The 16 tables fit the first cache.
 */
#include "vector/binary.h"

typedef ulong packed_vec __attribute__((vector_size(WIDTH * sizeof(ulong)), aligned(8), may_alias));

enum { TABLE_BITS = 4, TABLES = 64 / TABLE_BITS, TABLE_LINES = 1 << TABLE_BITS };

VECTOR void add_line_multiples(const pa_binary_field *field, pa_line *targets,
                               const pa_line *factors, int word, slong rows, const pa_line *lines)
{
    const pa_binary_field F = *field;
    packed_vec tables[TABLES][TABLE_LINES][PER_ROW] __attribute__((aligned(sizeof(pa_line))));
    for (int v = 0; v < PER_ROW; v++) {
        packed_vec power = {0};
        for (int t = 0; t < TABLES; t++) {
            tables[t][0][v] = (packed_vec){0};
            UNROLL
            for (int b = 0; b < TABLE_BITS; b++) {
                int bit = t * TABLE_BITS + b;
                if (bit & (F.width - 1))
                    power = PA_TIMES_X(&F, power);
                else
                    power = ((const packed_vec *)(lines + (bit >> __builtin_ctz(F.width))))[v];
                UNROLL
                for (int below = 0, half = 1 << b; below < half; below++)
                    tables[t][below + half][v] = tables[t][below][v] ^ power;
            }
        }
    }
    for (slong i = 0; i < rows; i++) {
        const ulong bits = factors[i].words[word];
        if (!bits)
            continue;
        packed_vec *target = (packed_vec *)(targets + i), sums[PER_ROW];
        UNROLL
        for (int v = 0; v < PER_ROW; v++)
            sums[v] = target[v];
        UNROLL
        for (int t = 0; t < TABLES; t++) {
            /* A rotation and a mask give the offset in bytes. */
            int shift = (t * TABLE_BITS + 64 - __builtin_ctz(sizeof(pa_line))) % 64;
            ulong offset =
                (bits >> shift | bits << (64 - shift)) & (TABLE_LINES - 1) * sizeof(pa_line);
            UNROLL
            for (int v = 0; v < PER_ROW; v++)
                sums[v] ^= ((const packed_vec *)((const char *)tables[t] + offset))[v];
        }
        UNROLL
        for (int v = 0; v < PER_ROW; v++)
            target[v] = sums[v];
    }
}
