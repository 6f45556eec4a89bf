/* The determinant of a system of floats, to about twice the precision. */
#ifndef PARADJ_FLOATS_DETERMINANT_H
#define PARADJ_FLOATS_DETERMINANT_H

#include "floats/system.h"

/* value·2^exponent, where the larger part of the value is near 1. */
typedef struct {
    pa_complex_ball value;
    slong exponent;
} pa_float_det;

/* That of the matrix as given. Aims at a relative radius of `tolerance`, and uses up U. */
pa_float_det pa_enclose_det(const pa_system *s, double tolerance);

#endif
