/* Sums of products of long integers modulo a power of two, as convolutions on the vector product.
 *
 * Digits are balanced, and so narrow that a whole sum is exact in doubles with no carry on the way.
 * Digit 8r + l of x·y, before carrying, is the sum over p and c < 8 of x[8(r - p) + c]·y[8p + l -
 * c]. That is entry (r, l) of a matrix product, whose left factor is x itself read with a negative
 * step, and whose right factor, the "spread" of y, has y[8p - c...] in row 8p + c.
 */
#ifndef PARADJ_LOW_PRODUCTS_H
#define PARADJ_LOW_PRODUCTS_H

#include "base/job.h"
#include "vector/vector.h"

/* This is the ring of integers modulo 2^(width·digits). */
typedef struct {
    int width;
    slong digits; /* a multiple of PA_LANES */
} pa_low_ring;

/* Returns a ring of at least `bits` bits for sums of `terms` products, or one without digits if so
 * long a sum cannot be exact. */
pa_low_ring pa_low_ring_for(slong bits, slong terms);

/* The digits from `length` on are zero, and so are PA_LOW_MARGIN on each side of the ring's. */
typedef struct {
    double *digits;
    slong length;
} pa_low;

enum { PA_LOW_MARGIN = 4 * PA_LANES };

/* Returns `count` zeros, in one block for pa_free. If there is no room, it fails the job and
 * returns NULL. */
pa_low *pa_lows_new(pa_job *job, pa_low_ring ring, slong count);

void pa_low_set(pa_low_ring ring, pa_low *x, const fmpz *value);

/* Adds x[i·step]·y to the sum at sums + i·digits, for i < count. The sums are digits that have not
 * been carried yet. */
void pa_low_add_products(pa_low_ring ring, double *sums, const pa_low *x, slong step, slong count,
                         const pa_low *y);

/* These two take the value of a sum, and leave the sum zero. The second gives the integer of least
 * magnitude in its class, divided by 2^shift, which must divide it. */
void pa_low_carry(pa_low_ring ring, pa_low *x, double *sum);
void pa_low_get(pa_low_ring ring, fmpz *value, double *sum, slong shift);

/* Sets y = 1/x for an odd x. `sum` is zero on entry and on return, and `error` is scratch. */
void pa_low_invert(pa_low_ring ring, pa_low *y, const pa_low *x, double *sum, pa_low *error);

#endif
