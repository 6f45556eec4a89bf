/* Estimated cycles of the arithmetic modulo m, by which its methods are chosen. */
#ifndef PARADJ_MODULI_COSTS_H
#define PARADJ_MODULI_COSTS_H

#include <math.h>

#include "moduli/residues.h"
#include "vector/vector.h"

enum {
    /* The channels' tables grow as the square of this, and so does a rounding error; see rns.c. */
    PA_MAX_CHANNELS = 2048,
    /* An elimination opens many short regions, so threads pay only in a job so many times as long
     * as usual. */
    PA_SHORT_REGIONS = 8,
    /* FLINT cannot be interrupted, so it gets no longer call than this. */
    PA_MAX_FLINT_CYCLES = 100 * 1000 * 1000,
    /* To list one entry of a sparse matrix by row and by column, and to spread it again. */
    PA_LISTING_CYCLES = 40,
    /* A sparse elimination takes about so long for each given entry, with its fill. It is set high,
     * since the packed bits that it is weighed against skip most zeros too. */
    PA_SPARSE_ENTRY_CYCLES = 10 * 1000,
};

/* Beyond a word and up to this order, minors over the integers cost less than inverting pivots. */
static inline slong pa_lifted_order(const pa_zmod *ring)
{
    return ring->size < 8 ? 2 : 4;
}

static inline double pa_addmul_cycles(const pa_zmod *ring)
{
    double size = (double)ring->size;
    return size == 1 ? 8 : 20 + (size < 24 ? 1.7 * size * size : 6.4 * pow(size, 1.585));
}

static inline double pa_remainder_cycles(const pa_zmod *ring)
{
    return ring->size == 1 ? 35 : 100 + 1.5 * pa_addmul_cycles(ring);
}

static inline double pa_scalar_cycles(const pa_zmod *ring, double products, double remainders)
{
    return products * pa_addmul_cycles(ring) + remainders * pa_remainder_cycles(ring);
}

static inline double pa_inversion_cycles(const pa_zmod *ring)
{
    return 500 + 15 * pa_remainder_cycles(ring);
}

/* One sparse step, on a column of `height` entries and a row of `length`. */
static inline double pa_sparse_step_cycles(const pa_zmod *ring, slong height, slong length,
                                           slong columns)
{
    double update = pa_has_multipliers(ring) ? 12 : pa_scalar_cycles(ring, 1, 1);
    double right = pa_scalar_cycles(ring, (double)(height + length - 1), 2) * (double)columns;
    return pa_inversion_cycles(ring) / 2 + (double)height * (60 + update * (double)length) + right;
}

/* FLINT's LU decomposition and substitutions modulo a word, whose longest moduli cost more. */
static inline double pa_flint_cycles(const pa_zmod *ring, double n, double columns)
{
    double product = ring->shift >= 3 ? 1.6 : 2.2;
    return 1500 + n * (600 + 25 * (n + 2 * columns) + product * n * (n / 3 + columns));
}

/* To bring eight entries on so many channels back below m. */
static inline double pa_rns_cell_cycles(double channels)
{
    return 100 + channels * (channels + 12) * (channels < 300 ? 6 : 12) / pa_vector->width;
}

/* The same work in a residue number system, where entries are converted or reduced `passes` times
 * in all. */
static inline double pa_rns_cycles(const pa_zmod *ring, double products, double passes)
{
    double channels = (double)fmpz_bits(ring->modulus) / 12 + 1;
    if (channels + 4 > PA_MAX_CHANNELS)
        return INFINITY;
    double tables = 4000 + channels * (1000 + 20 * channels + pa_rns_cell_cycles(channels) / 16);
    return tables + products * channels * 0.8 / pa_vector->width +
           passes * pa_rns_cell_cycles(channels) / PA_LANES;
}

#endif
