/* Sums and products of doubles together with their rounding errors. They are exact, barring
 * overflow and underflow, whichever operations the compiler chooses to fuse. */
#if defined(__x86_64__) && WIDTH > 2
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

typedef struct {
    vec value, error;
} vec_pair;

/* The rounded product, hidden from the compiler so that it is not fused into a later sum. */
INLINE vec vec_unfused_product(vec x, vec y)
{
    vec product = x * y;
#if defined(__x86_64__)
    __asm__("" : "+v"(product));
#elif defined(__aarch64__)
    __asm__("" : "+w"(product));
#else
    __asm__("" : "+m"(product));
#endif
    return product;
}

/* Knuth's sum. Neither operand may be a product that could still be fused. */
INLINE vec_pair vec_exact_sum(vec x, vec y)
{
    vec sum = x + y, from_y = sum - x;
    return (vec_pair){sum, (x - (sum - from_y)) + (y - from_y)};
}

/* The leading 26 bits, by Veltkamp's splitting. */
INLINE vec vec_upper_half(vec x)
{
    vec scaled = vec_unfused_product(x, (vec){0} + (0x1p27 + 1));
    return scaled - (scaled - x);
}

INLINE vec_pair vec_exact_product(vec x, vec y)
{
    vec product = vec_unfused_product(x, y);
#if defined(__x86_64__) && WIDTH == 8
    return (vec_pair){product, _mm512_fmsub_pd(x, y, product)};
#elif defined(__x86_64__) && WIDTH == 4
    return (vec_pair){product, _mm256_fmsub_pd(x, y, product)};
#elif defined(__aarch64__)
    return (vec_pair){product, vfmaq_f64(-product, x, y)};
#else /* Dekker's product: each step is exact, so fusing changes nothing. */
    vec x1 = vec_upper_half(x), x0 = x - x1, y1 = vec_upper_half(y), y0 = y - y1;
    return (vec_pair){product, x1 * y1 - product + x1 * y0 + x0 * y1 + x0 * y0};
#endif
}
