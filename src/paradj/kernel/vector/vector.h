/* The loops that run in vector registers. They are written once (*.inc) and compiled for
 * each instruction set; `pa_vector` is the set in use.
 *
 * All of them work on the panels of base/panels.h.
 */
#ifndef PARADJ_VECTOR_H
#define PARADJ_VECTOR_H

#include "base/panels.h"
#include "base/primes.h"

enum {
    PA_TILE_ROWS = 6,                 /* a product is fastest on a multiple of this many rows */
    PA_BAND_ROWS = 32 * PA_TILE_ROWS, /* of PA_MAX_DEPTH columns; they stay in the L2 cache */
    PA_STRIP = 32,                    /* columns that pa_vector_ops.apply handles at a time */
};

/* Two residues share a double as low + PA_PAIR_WEIGHT·high. They are at most p/2 + 2 < 2^9, so
 * PA_MAX_DEPTH products sum to less than 2^25 in each part, and to less than 2^52 in all. */
enum { PA_MAX_PAIRED_PRIME = 1019, PA_PAIR_WEIGHT = 1 << 26 };

/* This describes c = a·b or c += a·b, for a rows × depth matrix a and panels b and c. With depth <=
 * PA_LANES, c may be a. */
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

/* This is a row of sums in three words, each within `error` of its true value. */
typedef struct {
    double high[PA_LANES], middle[PA_LANES], low[PA_LANES], error[PA_LANES];
} pa_sums;

/* These are primes with the product M, prepared for Chinese remaindering modulo m; see
 * moduli/rns.c. */
typedef struct {
    slong count;
    pa_modulus *moduli;
    double *factors; /* p/M mod p */
    double *ratios;  /* (M/p mod m)/m for each prime, and then (M mod m)/m */
} pa_crt_basis;

enum { PA_CRT_QUOTIENTS = 3 };

struct pa_batch;
struct pa_binary_field;
struct pa_line;
struct pa_graded;
struct pa_graded_row;
struct pa_schedule;
struct pa_small_batch;
struct pa_small_dets;

/* So many right sides go through a sparse matrix of doubles together. */
enum { PA_SPARSE_COLUMNS = 32 };

typedef struct {
    const char *name;
    int width; /* of a register, in doubles */

    void (*product)(const pa_product *job);

    /* Does c += a·b and second_c += a·second_b in the time of one, modulo one prime up to
     * PA_MAX_PAIRED_PRIME and for a depth up to PA_MAX_DEPTH. */
    void (*paired_product)(const pa_product *job, double *second_c, const double *second_b);

    /* sums += a·b, for a and b as in a pa_product; zeros of a cost nothing. Their other entries lie
     * between 2^-450 and 2^450, so nothing underflows or overflows. */
    void (*triple_product)(pa_sums *sums, const double *a, slong a_step, const double *b,
                           slong rows, slong depth);

    /* Sets c = (c + a·b)·factor, for one row a and a panel b; see graded.h. A term far below the
     * largest is enlarged, so a sum of bounds stays a bound. A depth below 1 means no terms. */
    void (*graded_product)(struct pa_graded_row *c, const struct pa_graded *a,
                           const struct pa_graded_row *b, slong depth,
                           const struct pa_graded *factor);

    /* Adds such a product a·b to one row of sums in units of 2^units, which rise as needed. */
    void (*graded_triple_product)(pa_sums *sums, slong *units, const struct pa_graded *a,
                                  const struct pa_graded_row *b, slong depth);

    /* Over GF(2^k), adds to each target the product of one word of its factors with `lines`, of
     * which there is one for each element of a word. The factors may be the targets. */
    void (*add_line_multiples)(const struct pa_binary_field *field, struct pa_line *targets,
                               const struct pa_line *factors, int word, slong rows,
                               const struct pa_line *lines);

    /* Adds x·B to y exactly, for a depth × PA_STRIP matrix B of digits. It needs depth < 2^16. */
    void (*apply)(slong *y, const double *x, const float *B, slong depth);

    /* Sets out = sign·x mod p, for words of magnitude at most 2^62. */
    void (*word_residues)(double *out, const slong *x, slong count, double sign, pa_modulus m);

    /* Divides each such word x + carry by p, into a remainder x and a new carry. Returns whether
     * any remainder is not zero. */
    bool (*carry_words)(slong *x, slong *carries, slong count, pa_modulus m);

    /* Sets out = factor·in mod p, for `rows` rows. Each |factor·in| is below 2^52. */
    void (*scale)(double *out, const double *in, slong rows, double factor, pa_modulus m);

    /* Does the same, but writes floats, and reads rows of `in` that lie `step` apart. */
    void (*scale_to_floats)(float *out, const double *in, slong step, slong rows, double factor,
                            pa_modulus m);

    /* Converts floats back to doubles, in rows of `out` that lie `step` apart. */
    void (*widen)(double *out, slong step, const float *in, slong rows);

    /* Sets row k of out to factor[k]·images[k][offset...] mod m[k], across panels that lie `step`
     * apart. */
    void (*gather)(double *out, slong step, slong panels, float *const *images, slong offset,
                   const double *factor, const pa_modulus *m, slong rows);

    /* Inverts the leading width × width block of a PA_LANES-square array in place, and returns
     * its determinant. Returns 0, with the block spoilt, if a leading minor vanishes. */
    double (*invert_block)(double *block, slong width, pa_modulus m);

    /* Takes one Gauss-Jordan step within a panel, with the entry (row, lane) as the pivot. */
    void (*exchange)(double *panel, slong rows, slong row, slong lane, pa_modulus m);

    /* In each of `groups` runs of count + 1 rows, sets the last row to -round(sum of row k /
     * m[k]). */
    void (*quotients)(double *rows, slong groups, const pa_modulus *m, slong count);

    /* Takes Montgomery's step on eight numbers given as sums of weight 2^(24·row). It finds the
     * `count` digits q for which sums + q·M ends in `count` zero digits, and adds the carry out of
     * those to row `count`. `factor` is -1/M mod 2^24. */
    void (*cancel_low_digits)(double *q, double *sums, const double *M, double factor, slong count);

    /* Carries `count` rows of such sums, whose values modulo 2^(24·count) are at most a quarter of
     * that in magnitude, into magnitudes in pa_limb_rows(count) rows of limbs, lane by lane as in a
     * panel. Returns the lanes that are negative, as a bit mask. */
    unsigned (*carry)(ulong *limbs, const double *sums, slong count);

    /* Finds correctly rounded results for small float matrices; see small_floats.h. */
    void (*round_small)(struct pa_small_batch *batch);

    /* Finds their determinants exactly. */
    void (*exact_small_dets)(struct pa_small_dets *dets, const struct pa_small_batch *batch);

    /* Sets c = c + x·b mod p, for one row c of a panel, a vector x and a panel b of residues. */
    void (*add_rows)(double *c, const double *x, const double *b, slong depth, pa_modulus m);

    /* Rewrites `count` rows of sums of weight 2^(24·row), each at most 2^53 - 2^30, as digits of
     * magnitude at most 2^23 in rows that lie `step` apart. The values must fit. */
    void (*balance)(double *digits, slong step, const double *sums, slong count);

    /* For each row of x, whose residues lie `step` apart, writes count + PA_CRT_QUOTIENTS rows:
     * the residues times the factors, -q, and the two digits of -t. */
    void (*crt_terms)(double *terms, const double *x, slong step, slong rows,
                      const pa_crt_basis *basis);

    /* Runs a sparse elimination; see sparse.h. The calls take rows 0 to schedule->rows in order. */
    void (*eliminate)(struct pa_batch *batch, const struct pa_schedule *schedule, slong begin,
                      slong end);

    /* After `eliminate`, at rank n - 1 or n, this gives a column of adj(A)·B, with one item for
     * each place. */
    void (*substitute)(double *solution, const struct pa_batch *batch,
                       const struct pa_schedule *schedule, slong column);

    /* Substitutes in the rows begin, begin + step, ... of a triangular matrix of doubles, up to
     * `end`. Each row of C has PA_SPARSE_COLUMNS entries. */
    void (*sparse_substitute)(double *C, const int *starts, const int *columns,
                              const double *values, const double *diagonal, slong begin, slong end,
                              slong step);

    /* For such a C, and the columns J of the identity from `first` on, this sums the columns of
     * |J - A·C| + diag(weights)·|C| into `defects`, and those of |C| into `sizes`. */
    void (*sparse_defects)(double *defects, double *sizes, const double *C, const int *starts,
                           const int *columns, const double *values, const double *weights, slong n,
                           slong first);
} pa_vector_ops;

extern const pa_vector_ops *pa_vector;

/* Chooses an instruction set by name, or the best one with NULL. Returns false if this CPU lacks
 * it. */
bool pa_vector_select(const char *name);

#endif
