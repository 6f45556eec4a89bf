/* The loops on wide digits for x86-64 with AVX-512 IFMA. */
#include "vector/wide.h"

#ifdef __x86_64__
#include <immintrin.h>

#define OPS pa_wide_ifma
#define VECTOR static __attribute__((target("avx512f,avx512dq,avx512ifma")))
#define INLINE VECTOR inline __attribute__((always_inline))
#ifdef __clang__ /* which would act on a count before it inlines, and keep the sums in memory */
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 8")
#endif

typedef ulong words __attribute__((vector_size(PA_LANES * 8), aligned(8), may_alias));

INLINE words add_low(words s, words x, words y)
{
    return (words)_mm512_madd52lo_epu64((__m512i)s, (__m512i)x, (__m512i)y);
}

INLINE words add_high(words s, words x, words y)
{
    return (words)_mm512_madd52hi_epu64((__m512i)s, (__m512i)x, (__m512i)y);
}

INLINE words next_lanes(words x, words y)
{
    return (words)_mm512_alignr_epi64((__m512i)y, (__m512i)x, 1);
}

INLINE bool any_bit(words x, words y)
{
    return _mm512_test_epi64_mask((__m512i)x, (__m512i)y) != 0;
}

#include "vector/wide.inc"
#endif
