/* Exact determinants of small matrices of doubles, and their rounding. Nothing is allocated. */
#ifndef PARADJ_DYADIC_H
#define PARADJ_DYADIC_H

#include "vector/small_floats.h"

/* The exponents of doubles differ by less than 2048, and a term of a determinant takes a limb for
 * each factor. Two more limbs take its shift and the carries, and two the shift for a division. */
enum { PA_DYADIC_LIMBS = PA_SMALL_ORDER * (2048 / 64 + 1) + 4 };

/* ±limbs·2^exponent, with no leading zero limb. */
typedef struct {
    int size, exponent;
    bool negative;
    ulong limbs[PA_DYADIC_LIMBS];
} pa_dyadic;

typedef struct {
    int order;
    double entries[PA_SMALL_ORDER][PA_SMALL_ORDER];
} pa_small_matrix;

/* The entries must be finite. */
void pa_dyadic_det(pa_dyadic *det, const pa_small_matrix *A);

/* These round to nearest, ties to even. A result may exceed the format's largest number. */
double pa_dyadic_round(const pa_dyadic *x, const pa_float_format *format);
double pa_dyadic_round_quotient(const pa_dyadic *x, const pa_dyadic *divisor,
                                const pa_float_format *format);

#endif
