/* Residues modulo any m >= 2, each in 0..m-1 and in as many limbs as m.
 *
 * Division is the dear step, so products are added up in "sums" of 2·size + 1 limbs, which hold
 * 2^64 of them, and are reduced only when they are needed.
 */
#ifndef PARADJ_RESIDUES_H
#define PARADJ_RESIDUES_H

#include <string.h>

#include "base/matrix.h"

typedef struct {
    const fmpz *modulus;
    const ulong *limbs;
    slong size;

    /* For a modulus of one limb: itself, the shift that fills the word, and the reciprocal. */
    ulong word, reciprocal;
    int shift;
} pa_zmod;

/* The ring borrows `modulus`, and must not be moved. */
void pa_zmod_init(pa_zmod *ring, const fmpz *modulus);

/* Room for the functions below that take `scratch`; one for each thread. */
ulong *pa_zmod_scratch(pa_job *job, const pa_zmod *ring);

typedef struct {
    ulong *limbs;
    slong r, c, stride; /* in entries */
    slong size;
} pa_residues;

/* Zero-filled. */
pa_residues pa_residues_new(pa_job *job, const pa_zmod *ring, slong rows, slong columns);

static inline void pa_residues_clear(pa_residues *A)
{
    pa_free(A->limbs);
}

#define scoped_residues scoped_with(pa_residues_clear) pa_residues

static inline ulong *pa_residue_at(const pa_residues *A, slong i, slong j)
{
    return A->limbs + (i * A->stride + j) * A->size;
}

static inline pa_residues pa_residues_window(const pa_residues *A, slong i, slong j, slong rows,
                                             slong columns)
{
    return (pa_residues){pa_residue_at(A, i, j), rows, columns, A->stride, A->size};
}

static inline void pa_limbs_copy(ulong *to, const ulong *from, slong count)
{
    if (count == 1)
        *to = *from;
    else
        memcpy(to, from, (size_t)count * sizeof *to);
}

static inline void pa_limbs_zero(ulong *x, slong count)
{
    memset(x, 0, (size_t)count * sizeof *x);
}

static inline bool pa_limbs_are_zero(const ulong *x, slong count)
{
    while (count > 0 && x[count - 1] == 0)
        count--;
    return count == 0;
}

/* An fmpz that borrows x and `holder`. Read it only, and do not free it. */
static inline fmpz pa_residue_view(mpz_struct *holder, const ulong *x, slong size)
{
    while (size > 1 && x[size - 1] == 0)
        size--;
    if (size == 1 && x[0] >> FMPZ_SMALL_BITS == 0)
        return (fmpz)x[0];
    *holder = (mpz_struct){(int)size, (int)size, (ulong *)x};
    return (fmpz)((ulong)holder >> 2 | 1UL << FMPZ_SMALL_BITS);
}

void pa_residue_set(const pa_zmod *ring, ulong *x, const fmpz *integer);
void pa_residue_get(const pa_zmod *ring, fmpz *integer, const ulong *x);
void pa_residue_negate(const pa_zmod *ring, ulong *x);

/* False if x is no unit. */
bool pa_residue_invert(const pa_zmod *ring, ulong *inverse, const ulong *x);

/* x += factor·y */
void pa_residue_addmul(const pa_zmod *ring, ulong *x, const ulong *factor, const ulong *y,
                       ulong *scratch);

/* Shoup's form of a factor that is used often, with the floor of 2^64·factor/m. */
typedef struct {
    ulong factor, quotient, modulus;
} pa_multiplier;

static inline bool pa_has_multipliers(const pa_zmod *ring)
{
    return ring->size == 1 && ring->shift > 0;
}

static inline pa_multiplier pa_multiplier_of(const pa_zmod *ring, ulong factor)
{
    return (pa_multiplier){factor, (ulong)(((unsigned __int128)factor << 64) / ring->word),
                           ring->word};
}

/* The estimated quotient is short by at most 1, so both sums are below 2m, which fits a word. */
static inline ulong pa_word_addmul(ulong x, pa_multiplier f, ulong y)
{
    ulong product = f.factor * y - (ulong)((unsigned __int128)f.quotient * y >> 64) * f.modulus;
    x += product - f.modulus < product ? product - f.modulus : product;
    return x - f.modulus < x ? x - f.modulus : x;
}

/* Rows of `count` residues x, or sums. */
void pa_row_scale(const pa_zmod *ring, ulong *x, const ulong *factor, slong count, ulong *scratch);
void pa_sums_set(const pa_zmod *ring, ulong *sums, const ulong *x, slong count);
void pa_sums_addmul(const pa_zmod *ring, ulong *sums, const ulong *factor, const ulong *x,
                    slong count, ulong *scratch);
void pa_sums_reduce(const pa_zmod *ring, ulong *x, const ulong *sums, slong count, ulong *scratch);

static inline slong pa_sum_size(const pa_zmod *ring)
{
    return 2 * ring->size + 1;
}

/* Whole matrices. An integer matrix that is written has the same shape already. */
pa_residues pa_residues_of(pa_job *job, const pa_zmod *ring, const fmpz_mat *A);
void pa_residues_get(pa_job *job, const pa_zmod *ring, fmpz_mat *integers, const pa_residues *A);
void pa_residues_copy(const pa_residues *to, const pa_residues *from);
bool pa_residues_are_zero(const pa_residues *A);
void pa_residues_scale(pa_job *job, const pa_zmod *ring, const pa_residues *X, const ulong *factor);

/* X += U·V */
void pa_residues_addmul(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                        const pa_residues *U, const pa_residues *V);

/* Runs `function(..., part, team)` for each part below `team`. */
#define PA_IN_PARTS(team, function, ...)                                                           \
    PA_SIDE_BY_SIDE(team, part, team, function(__VA_ARGS__, part, team))

#endif
