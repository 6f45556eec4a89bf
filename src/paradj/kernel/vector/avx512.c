/* The vector loops for x86-64 with AVX-512: 32 registers of 8 doubles. */
#include "vector/vector.h"

#ifdef __x86_64__
#include <immintrin.h>

#define OPS pa_vector_avx512
#define NAME "avx512"
#define TARGET __attribute__((target("avx512f,avx512dq,avx512vl,fma")))
#define WIDTH 8
#define TILE 12
#define FROM_SHORTS(x) _mm512_cvtepi32_pd(_mm256_cvtepi16_epi32(_mm_loadu_si128(x)))
#include "vector/ops.inc"
#endif
