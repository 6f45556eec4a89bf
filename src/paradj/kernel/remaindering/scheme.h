/* How a reconstruction multiplies: in doubles on 24-bit digits, or in integers on wide ones.
 *
 * Either way, the eight entries of a panel are
 *
 *     x = (a_0·W_0 + a_1·W_1 + ...) / R  (mod M),   |x| < 3M/4,
 *
 * for weights 0 <= W_k < M that the lanes share. The first terms a_k are the chunks of v[j] mod m.
 * Each of the others is Σ y·G/p, modulo G, over a group of primes p with the product G, where y is
 * the image modulo p times a factor. reconstruct.c chooses the weights and the factors.
 */
#ifndef PARADJ_SCHEME_H
#define PARADJ_SCHEME_H

#include "remaindering/reconstruct.h"
#include "vector/vector.h"

typedef struct {
    pa_job *job;
    const pa_congruences *X;
    const fmpz *M;
    slong rows, columns;
} pa_scheme_input;

/* Each thread has these buffers of its own, or shares the weights if they never change. */
typedef struct {
    void *weights, *scratch;
    ulong *limbs;
} pa_scheme_work;

typedef struct pa_scheme pa_scheme;

struct pa_scheme {
    pa_scheme_input in;
    slong chunk_bits, shift_bits; /* in a chunk, and in R */
    slong column_terms, groups;
    slong group; /* the primes in each group but the last */
    slong batch; /* the most panels to combine at once */

    slong weights_size, scratch_size; /* in words of 8 bytes */
    slong limb_rows;

    /* Cuts one panel of v into chunks, which the scheme keeps. */
    void (*cut_columns)(const pa_scheme *s, slong panel);

    /* Sets the weight of one group, whose primes multiply to G. `weights` starts as zeros. */
    void (*set_group)(const pa_scheme *s, void *weights, slong group, const fmpz *G, const fmpz *W);

    /* Sets the weights of the chunks: the last is W, and each is 2^chunk_bits times the one before
     * it, modulo M. */
    void (*set_chain)(const pa_scheme *s, const pa_scheme_work *w, const fmpz *W);

    /* This must be called after any change to the weights. */
    void (*finish)(const pa_scheme *s, void *weights);

    /* Forms x, in the scratch, for some panels of row i. */
    void (*combine)(const pa_scheme *s, const pa_scheme_work *w, const double *factors, slong i,
                    pa_span panels);

    /* After `combine`, this writes the magnitudes in the k-th of those panels to w->limbs, and
     * returns the negative lanes as a bit mask. */
    unsigned (*carry)(const pa_scheme *s, const pa_scheme_work *w, slong k);

    /* Frees what the scheme points to. */
    void (*clear)(pa_scheme *s);
};

/* Each returns a block from pa_alloc, or NULL. The second needs pa_wide. */
pa_scheme *pa_narrow_scheme(pa_scheme_input in);
pa_scheme *pa_wide_scheme(pa_scheme_input in);

static inline slong pa_scheme_panels(const pa_scheme *s)
{
    return pa_ceil_div(s->in.columns, PA_LANES);
}

/* Returns the position of a panel of row i in each image. */
static inline slong pa_image_offset(const pa_scheme *s, slong i, slong panel)
{
    return (i * pa_scheme_panels(s) + panel) * PA_LANES;
}

static inline slong pa_primes_in_group(const pa_scheme *s, slong group)
{
    return pa_min(s->group, s->in.X->count - group * s->group);
}

#endif
