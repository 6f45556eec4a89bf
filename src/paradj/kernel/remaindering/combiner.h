/* Linear combinations of long numbers modulo an odd M, eight at a time:
 *
 *     x = (a_0·W_0 + a_1·W_1 + ...) / R  (mod M),   |x| < 3M/4,   R = 2^(24·(chunk + 1)).
 *
 * The weights W_k are shared by the lanes. The terms a_k have `chunk` digits and differ by lane.
 *
 * With chunk = 1 the sum is one product, (digits of the weights) × (terms), which costs D² for D
 * digits. With chunk = t the weights are cut into t-digit pieces too, pieces are multiplied in a
 * residue number system whose channels are 2t + 1 primes, and a second product turns the residues
 * into digits: 2D²/t + 5tD in all.
 */
#ifndef PARADJ_COMBINER_H
#define PARADJ_COMBINER_H

#include "vector/batch.h"
#include "vector/digits.h"

enum { PA_MAX_CHUNK = 20, PA_MAX_CHUNK_CHANNELS = 2 * PA_MAX_CHUNK + 1 };

typedef struct {
    slong chunk, terms;
    slong digits, pieces; /* in a weight */
    slong channels;       /* panels that hold a set of terms: one for each prime, or just one */

    pa_modulus moduli[PA_MAX_CHUNK_CHANNELS];
    double *term_powers, *weight_powers; /* digits to residues */
    double *basis;                       /* residues to digits */

    double *modulus_digits, *shifted_modulus;
    double cancel_factor;
} pa_combiner;

/* Returns the cheapest chunk for a modulus of this many digits, given the entries that will share
 * each set of weights. */
slong pa_best_chunk(slong digits, slong entries);

pa_combiner pa_combiner_new(pa_job *job, const fmpz *M, slong chunk, slong terms);
void pa_combiner_clear(pa_combiner *c);

static inline slong pa_combiner_shift(const pa_combiner *c)
{
    return c->chunk + 1;
}

/* These sizes count doubles. The last two are for each panel of a batch. */
slong pa_weights_size(const pa_combiner *c);
slong pa_terms_size(const pa_combiner *c);
slong pa_combine_scratch(const pa_combiner *c);

/* `weights` starts as zeros. Set each weight 0 <= W_k < M, and then call pa_weights_finish. */
void pa_weights_set(const pa_combiner *c, double *weights, slong k, const fmpz *W);
void pa_weights_finish(const pa_combiner *c, double *weights);

/* Sets the first `count` weights: the last is W, and each is 2^(24·chunk) times the one before it,
 * modulo M. `scratch` has room for pa_chain_scratch limbs. */
void pa_weights_set_chain(const pa_combiner *c, double *weights, slong count, const fmpz *W,
                          const fmpz *M, ulong *scratch);
slong pa_chain_scratch(const pa_combiner *c);

/* Writes one term, factors·rows for `count` <= chunk rows, to its row of each channel. `factors`
 * has a row of residues for each channel: c->term_powers if `rows` are the term's digits. */
void pa_term_set(const pa_combiner *c, double *term, slong channel_step, const double *factors,
                 const double *rows, slong count, pa_batch_shape batch);

/* Finds the `factors` of pa_term_set for rows of residues modulo `count` <= chunk primes with the
 * product G. The term is then the sum of each row times G over its prime. */
void pa_group_factors(const pa_combiner *c, double *factors, const fmpz *G,
                      const pa_modulus *moduli, slong count);

/* Combines a batch of panels, each with its own terms and scratch. Returns the c->digits sums that
 * make up x, for pa_vector->carry. They lie at the same place in each panel's scratch. */
const double *pa_combine(const pa_combiner *c, const double *weights, const double *terms,
                         slong panels, double *scratch);

#endif
