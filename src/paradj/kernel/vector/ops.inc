/* Assembles one set of vector loops. The including file defines OPS and NAME, the TARGET
 * attribute, the WIDTH of a register in doubles, and the TILE of rows that fits the registers. */
#include <string.h>

#define VECTOR static TARGET
#define INLINE static inline TARGET __attribute__((always_inline))
#define UNROLL _Pragma("GCC unroll 32")

enum { PER_ROW = PA_LANES / WIDTH };

typedef double vec __attribute__((vector_size(WIDTH * sizeof(double)), aligned(8), may_alias));

INLINE vec vec_round(vec x)
{
    return x + PA_ROUNDER - PA_ROUNDER;
}

INLINE vec vec_reduce(vec x, pa_modulus m)
{
    return x - vec_round(x * m.inverse) * m.p;
}

INLINE vec vec_from_floats(const float *x)
{
    vec wide;
    UNROLL
    for (int lane = 0; lane < WIDTH; lane++)
        wide[lane] = x[lane];
    return wide;
}

#include "vector/binary.inc"
#include "vector/digits.inc"
#include "vector/error_free.inc"
#include "vector/explicit_crt.inc"
#include "vector/lifting.inc"
#include "vector/pencil.inc"
#include "vector/product.inc"
#include "vector/residues.inc"
#include "vector/small_floats.inc"
#include "vector/small_floats_exact.inc"
#include "vector/sparse.inc"
#include "vector/sparse_floats.inc"
#include "vector/triple_product.inc"

/* This builds on the sums in three words. */
#include "vector/graded.inc"

const pa_vector_ops OPS = {
    .name = NAME,
    .width = WIDTH,
    .product = product,
    .paired_product = paired_product,
    .triple_product = triple_product,
    .graded_product = graded_product,
    .graded_triple_product = graded_triple_product,
    .add_line_multiples = add_line_multiples,
    .apply = apply,
    .word_residues = word_residues,
    .carry_words = carry_words,
    .scale = scale,
    .scale_to_floats = scale_to_floats,
    .widen = widen,
    .gather = gather,
    .invert_block = invert_block,
    .exchange = exchange,
    .quotients = quotients,
    .cancel_low_digits = cancel_low_digits,
    .carry = carry,
    .round_small = round_small,
    .exact_small_dets = exact_small_dets,
    .add_rows = add_rows,
    .balance = balance,
    .crt_terms = crt_terms,
    .eliminate = eliminate,
    .substitute = substitute,
    .sparse_substitute = sparse_substitute,
    .sparse_defects = sparse_defects,
};
