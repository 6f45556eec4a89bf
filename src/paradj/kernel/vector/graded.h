/* Doubles with an exponent of their own, for matrices whose entries span any range. */
#ifndef PARADJ_VECTOR_GRADED_H
#define PARADJ_VECTOR_GRADED_H

#include "base/panels.h"

/* The exponent of zero lies below all others, and a sum of a few of them does not overflow. */
#define PA_ZERO_EXPONENT (-((slong)1 << 56))

/* A sum keeps the terms that lie within this many bits of its largest, so that none underflows. */
enum { PA_GRADED_DEPTH = 400 };
#define PA_GRADED_FLOOR 0x1p-400

/* This is mantissa·2^exponent, where the mantissa is 0 or has a magnitude in [1, 2). */
typedef struct pa_graded {
    double mantissa;
    slong exponent;
} pa_graded;

/* This is one row of a panel of such numbers. */
typedef struct pa_graded_row {
    double mantissa[PA_LANES];
    slong exponent[PA_LANES];
} pa_graded_row;

#endif
