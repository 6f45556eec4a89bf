/* Exact determinants of small matrices of doubles, and their rounding, all on the stack. */
#ifndef PARADJ_DYADIC_H
#define PARADJ_DYADIC_H

#include "vector/small_floats.h"

/* Leibniz's formula has too many terms beyond this order. */
enum { PA_DYADIC_ORDER = 4 };

/* The bits of a double lie in 2098 places, and a complex quotient multiplies two determinants.
 * The rest is for carries, for aligning a sum and for the shift before a division. */
enum { PA_DYADIC_LIMBS = 2 * PA_DYADIC_ORDER * 2098 / 64 + 10 };

/* ±limbs·2^exponent, with no leading zero limb. */
typedef struct {
    int size, exponent;
    bool negative;
    ulong limbs[PA_DYADIC_LIMBS];
} pa_dyadic;

typedef struct {
    int order;
    double entries[PA_DYADIC_ORDER][PA_DYADIC_ORDER];
} pa_small_matrix;

/* The entries must be finite. */
void pa_dyadic_det(pa_dyadic *det, const pa_small_matrix *A);

/* sum += x or, if `negated`, sum -= x. */
void pa_dyadic_add(pa_dyadic *sum, const pa_dyadic *x, bool negated);
void pa_dyadic_add_product(pa_dyadic *sum, const pa_dyadic *x, const pa_dyadic *y, bool negated);

/* These round to nearest, ties to even. A result may exceed the format's largest number. */
double pa_dyadic_round(const pa_dyadic *x, const pa_float_format *format);
double pa_dyadic_round_quotient(const pa_dyadic *x, const pa_dyadic *divisor,
                                const pa_float_format *format);

#endif
