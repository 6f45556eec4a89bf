/* From a ball to the one float that all of its points round to. */
#ifndef PARADJ_NEAREST_H
#define PARADJ_NEAREST_H

#include "floats/ball.h"
#include "vector/small_floats.h"

/* x·2^exponent rounded, with ties to even and +0 for an exact zero; NaN if the ball is too wide. */
double pa_nearest(pa_ball x, slong exponent, const pa_float_format *format);

/* For a value known to be a multiple of 2^grain: that multiple if the ball holds only one. */
pa_ball pa_snapped(pa_ball x, slong grain);

#endif
