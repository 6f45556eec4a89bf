/* The vector loops for x86-64 with AVX-512: 32 registers of 8 doubles. */
#include "vector/vector.h"

#ifdef __x86_64__
#define OPS pa_vector_avx512
#define NAME "avx512"
#define TARGET __attribute__((target("avx512f,avx512dq,avx512vl,fma")))
#define WIDTH 8
#define TILE 12
#include "vector/ops.inc"
#endif
