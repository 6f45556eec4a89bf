/* The vector loops for x86-64 with AVX2 and FMA: 16 registers of 4 doubles. */
#include "vector/vector.h"

#ifdef __x86_64__
#include <immintrin.h>

#define OPS pa_vector_avx2
#define NAME "avx2"
#define TARGET __attribute__((target("avx2,fma")))
#define WIDTH 4
#define TILE 6
#define FROM_SHORTS(x) _mm256_cvtepi32_pd(_mm_cvtepi16_epi32(_mm_loadl_epi64(x)))
#include "vector/ops.inc"
#endif
