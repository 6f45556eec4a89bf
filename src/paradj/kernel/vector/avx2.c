/* The vector loops for x86-64 with AVX2 and FMA: 16 registers of 4 doubles. */
#include "vector/vector.h"

#ifdef __x86_64__
#define OPS pa_vector_avx2
#define NAME "avx2"
#define TARGET __attribute__((target("avx2,fma")))
#define WIDTH 4
#define TILE 6
#include "vector/ops.inc"
#endif
