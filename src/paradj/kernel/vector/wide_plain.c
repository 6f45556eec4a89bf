/* The loops on wide digits over primitives in plain C. They are slow, and serve to test the logic
 * and the bounds on a CPU without IFMA. */
#include "vector/wide.h"

/* Only functions of this file pass vectors to each other. */
#pragma GCC diagnostic ignored "-Wpsabi"

#define OPS pa_wide_plain
#define VECTOR static
#define INLINE static __attribute__((noinline))
#define UNROLL

typedef ulong words __attribute__((vector_size(PA_LANES * 8), aligned(8), may_alias));

#define LOW_52_BITS ((1UL << 52) - 1)

static unsigned __int128 product_of(ulong x, ulong y)
{
    return (unsigned __int128)(x & LOW_52_BITS) * (y & LOW_52_BITS);
}

INLINE words add_low(words s, words x, words y)
{
    for (int lane = 0; lane < PA_LANES; lane++)
        s[lane] += (ulong)product_of(x[lane], y[lane]) & LOW_52_BITS;
    return s;
}

INLINE words add_high(words s, words x, words y)
{
    for (int lane = 0; lane < PA_LANES; lane++)
        s[lane] += (ulong)(product_of(x[lane], y[lane]) >> 52);
    return s;
}

INLINE words next_lanes(words x, words y)
{
    return (words){x[1], x[2], x[3], x[4], x[5], x[6], x[7], y[0]};
}

INLINE bool any_bit(words x, words y)
{
    ulong bits = 0;
    for (int lane = 0; lane < PA_LANES; lane++)
        bits |= x[lane] & y[lane];
    return bits != 0;
}

#include "vector/wide.inc"
