/* GF(2^k) for k <= 32, with several elements packed into each word.
 *
 * An element is a polynomial over GF(2) modulo f, with the coefficient of x^i in bit i. It takes
 * `width` bits of a word, of which those from k on are zero.
 */
#ifndef PARADJ_VECTOR_BINARY_H
#define PARADJ_VECTOR_BINARY_H

#include "base/panels.h"

enum { PA_MAX_BINARY_DEGREE = 32 };

typedef struct pa_binary_field {
    int degree, width; /* The width is the least power of two that holds the degree. */
    ulong tail;        /* x^k mod f */
    ulong mask, ones;  /* the bits of the first element, and a 1 in every element */
} pa_binary_field;

/* A line is as long as a cache line. Its elements count up from the lowest bit of its first word.
 */
typedef struct pa_line {
    ulong words[PA_LANES];
} pa_line;

/* Multiplies each element of a word, or of a vector of words, by x. */
#define PA_TIMES_X(F, v)                                                                           \
    (((v) & ~((F)->ones << ((F)->degree - 1))) << 1 ^                                              \
     ((v) >> ((F)->degree - 1) & (F)->ones) * (F)->tail)

#endif
