/* The loops that run in vector registers. They are written once (*.inc) and compiled for
 * each instruction set; `pa_vector` is the set in use.
 *
 * All of them work on panels: arrays of rows of PA_LANES doubles. A matrix is a sequence of
 * panels, so that both operands of a product are read in order and nothing is ever repacked.
 */
#ifndef PARADJ_VECTOR_H
#define PARADJ_VECTOR_H

#include "base/primes.h"

enum {
    PA_LANES = 8,
    PA_TILE_ROWS = 6,                 /* a product is fastest on a multiple of this many rows */
    PA_BAND_ROWS = 32 * PA_TILE_ROWS, /* of PA_MAX_DEPTH columns; they stay in the L2 cache */
    PA_STRIP = 32,                    /* columns that pa_vector_ops.apply handles at a time */
};

/* Where entry (i, j) lies in a matrix whose panels are `step` doubles apart. */
static inline slong pa_at(slong i, slong j, slong step)
{
    return (slong)((ulong)j / PA_LANES * (ulong)step + (ulong)j % PA_LANES) + i * PA_LANES;
}

/* c = a·b or c += a·b, for a rows × depth matrix a and panels b and c. With depth <= PA_LANES, c
 * may be a. */
typedef struct {
    double *c;
    slong c_step; /* between rows of c */
    const double *a;
    slong a_step; /* between panels of a */
    const double *b;
    slong rows, depth;
    bool accumulate;
    /* Row i is reduced by modulus[i * modulus_step]. With NULL the sums are left whole, and the
     * caller sees to it that they stay below 2^53. */
    const pa_modulus *modulus;
    slong modulus_step;
} pa_product;

/* A row of sums in three words, each within `error` of its true value. */
typedef struct {
    double high[PA_LANES], middle[PA_LANES], low[PA_LANES], error[PA_LANES];
} pa_sums;

/* Primes with the product M, for remaindering modulo m; see moduli/planes.c. */
typedef struct {
    slong count;
    pa_modulus *moduli;
    double *factors; /* p/M mod p */
    double *ratios;  /* (M/p mod m)/m for each prime, and then (M mod m)/m */
} pa_crt_basis;

enum { PA_CRT_QUOTIENTS = 3 };

struct pa_batch;
struct pa_schedule;
struct pa_small_batch;

typedef struct {
    const char *name;
    int width; /* of a register, in doubles */

    void (*product)(const pa_product *job);

    /* sums += a·b, for a and b as in a pa_product; zeros of a cost nothing. Their other entries lie
     * between 2^-450 and 2^450, so nothing underflows or overflows. */
    void (*triple_product)(pa_sums *sums, const double *a, slong a_step, const double *b,
                           slong rows, slong depth);

    /* y += x·B exactly, for a depth × PA_STRIP matrix B of digits. Needs depth < 2^16. */
    void (*apply)(slong *y, const double *x, const float *B, slong depth);

    /* out = sign·x mod p, for words of magnitude at most 2^62. */
    void (*word_residues)(double *out, const slong *x, slong count, double sign, pa_modulus m);

    /* Divides each such word x + carry by p, into a remainder x and a new carry. Returns whether
     * any remainder is not zero. */
    bool (*carry_words)(slong *x, slong *carries, slong count, pa_modulus m);

    /* out = factor·in mod p, for `rows` rows. Each |factor·in| is below 2^52. */
    void (*scale)(double *out, const double *in, slong rows, double factor, pa_modulus m);

    /* The same, narrowed to floats, with the rows of `in` lying `step` apart. */
    void (*scale_to_floats)(float *out, const double *in, slong step, slong rows, double factor,
                            pa_modulus m);

    /* The reverse of that narrowing, with the rows of `out` lying `step` apart. */
    void (*widen)(double *out, slong step, const float *in, slong rows);

    /* Row k of out = factor[k]·images[k][offset...] mod m[k]. */
    void (*gather)(double *out, float *const *images, slong offset, const double *factor,
                   const pa_modulus *m, slong rows);

    /* Inverts the leading width × width block of a PA_LANES-square array in place, and returns
     * its determinant. Returns 0, with the block spoilt, if a leading minor vanishes. */
    double (*invert_block)(double *block, slong width, pa_modulus m);

    /* One Gauss-Jordan step on the entry (row, lane) of a panel. */
    void (*exchange)(double *panel, slong rows, slong row, slong lane, pa_modulus m);

    /* For each of `groups` runs of count + 1 rows: last row = -round(sum of row k / m[k]). */
    void (*quotients)(double *rows, slong groups, const pa_modulus *m, slong count);

    /* Montgomery's step on eight numbers given as sums of weight 2^(24·row): finds the `count`
     * digits q for which sums + q·M ends in `count` zero digits, and adds the carry out of those
     * to row `count`. `factor` is -1/M mod 2^24. */
    void (*cancel_low_digits)(double *q, double *sums, const double *M, double factor, slong count);

    /* Carries `count` rows of such sums, whose values modulo 2^(24·count) are at most a quarter of
     * that in magnitude, into magnitudes in pa_limb_rows(count) rows of limbs, lane by lane as in a
     * panel. Returns the lanes that are negative, as a bit mask. */
    unsigned (*carry)(ulong *limbs, const double *sums, slong count);

    /* Rounded answers for small float matrices; see small_floats.h. */
    void (*round_small)(struct pa_small_batch *batch);

    /* c = c + x·b mod p, for one row c of a panel, a vector x and a panel b of residues. */
    void (*add_rows)(double *c, const double *x, const double *b, slong depth, pa_modulus m);

    /* Rewrites `count` rows of sums of weight 2^(24·row), each at most 2^53 - 2^30, as digits of
     * magnitude at most 2^23 in rows that lie `step` apart. The values must fit. */
    void (*balance)(double *digits, slong step, const double *sums, slong count);

    /* For each row of x, whose residues lie `step` apart, writes count + PA_CRT_QUOTIENTS rows:
     * the residues times the factors, -q, and the two digits of -t. */
    void (*crt_terms)(double *terms, const double *x, slong step, slong rows,
                      const pa_crt_basis *basis);

    /* Sparse elimination; see sparse.h. The calls take rows 0 to schedule->rows in order. */
    void (*eliminate)(struct pa_batch *batch, const struct pa_schedule *schedule, slong begin,
                      slong end);

    /* Then, at rank n - 1 or n, this gives a column of adj(A)·B: one item for each place. */
    void (*substitute)(double *solution, const struct pa_batch *batch,
                       const struct pa_schedule *schedule, slong column);
} pa_vector_ops;

extern const pa_vector_ops *pa_vector;

/* Chooses an instruction set by name, or the best one with NULL. False if this CPU lacks it. */
bool pa_vector_select(const char *name);

#endif
