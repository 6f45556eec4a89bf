/* Estimated cycles of the arithmetic modulo m, by which its methods are chosen. */
#ifndef PARADJ_MODULI_COSTS_H
#define PARADJ_MODULI_COSTS_H

#include <math.h>

#include "moduli/residues.h"
#include "vector/vector.h"

enum {
    /* The planes' tables grow as the square of this, and so does a rounding error; see planes.c. */
    PA_MOST_PLANES = 2048,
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

/* To bring eight entries on so many planes back below m. */
static inline double pa_cell_cycles(double planes)
{
    return 100 + planes * (planes + 12) * (planes < 300 ? 6 : 12) / pa_vector->width;
}

/* The same work on planes, where entries are converted or reduced `passes` times in all. */
static inline double pa_planes_cycles(const pa_zmod *ring, double products, double passes)
{
    double planes = (double)fmpz_bits(ring->modulus) / 12 + 1;
    if (planes + 4 > PA_MOST_PLANES)
        return INFINITY;
    double tables = 4000 + planes * (1000 + 20 * planes + pa_cell_cycles(planes) / 16);
    return tables + products * planes * 0.8 / pa_vector->width +
           passes * pa_cell_cycles(planes) / PA_LANES;
}

#endif
