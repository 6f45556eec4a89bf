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

/* Clears the parts of the determinant that symmetry proves to be zero. */
pa_float_det pa_with_symmetry(const pa_system *s, pa_float_det det);

/* A running product. Its errors are summed relative to the modulus, since a box would grow with
 * each rotation. */
typedef struct {
    pa_float_det centre;
    double relative;
} pa_float_product;

static inline pa_float_product pa_product_of_sign(int sign)
{
    return (pa_float_product){.centre.value.part[0].high = sign};
}

void pa_product_include(pa_float_product *product, pa_float_det factor);
pa_float_det pa_product_enclosure(const pa_system *s, pa_float_product product);

#endif
