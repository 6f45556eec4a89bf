/* The determinant of a block triangular matrix of floats, from its diagonal blocks alone. */
#ifndef PARADJ_FLOATS_BLOCKS_H
#define PARADJ_FLOATS_BLOCKS_H

#include "floats/determinant.h"

/* Call this after pa_system_order. The ball is exactly 0 if a block is proved singular, for which
 * `is_alone` is passed on to pa_system_is_singular. */
pa_float_det pa_det_of_blocks(const pa_system *s, const double *A, double tolerance, bool is_alone);

#endif
