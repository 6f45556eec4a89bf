/* Balls whose midpoints have twice the precision of a double.
 *
 * Every multiplication here is either exact or covered by a radius, fused or not.
 */
#ifndef PARADJ_BALL_H
#define PARADJ_BALL_H

#include <math.h>
#include <string.h>

#include "base/binding.h"

/* Outweighs the roundings in a bound that is a sum of up to 2^30 products. */
#define PA_UPWARD (1 + 0x1p-20)

/* Within `radius` of high + low, of which `high` is the rounding. An infinity or a NaN in the
 * radius says that nothing is known. */
typedef struct {
    double high, low, radius;
} pa_ball;

typedef struct {
    pa_ball part[2];
} pa_complex_ball;

static inline uint64_t pa_bits_of(double x)
{
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    return bits;
}

static inline double pa_from_bits(uint64_t bits)
{
    double x;
    memcpy(&x, &bits, sizeof x);
    return x;
}

/* For exponents from -1022 to 1023. */
static inline double pa_power_of_two(slong exponent)
{
    return pa_from_bits((uint64_t)(exponent + 1023) << 52);
}

/* The least e with |x| < 2^e, for a finite x other than zero. */
static inline slong pa_exponent_of(double x)
{
    slong field = (slong)(pa_bits_of(x) >> 52 & 0x7ff);
    return field ? field - 1022 : ilogb(x) + 1;
}

static inline double pa_times_power(double x, slong exponent)
{
    if (-1022 <= exponent && exponent <= 1023)
        return x * pa_power_of_two(exponent);
    return ldexp(x, exponent < -4096 ? -4096 : exponent > 4096 ? 4096 : (int)exponent);
}

static inline bool pa_ball_is_zero(pa_ball x)
{
    return x.high == 0 && x.radius == 0;
}

static inline pa_ball pa_ball_around(double a, double b, double radius)
{
    double sum = a + b, part = sum - a;
    return (pa_ball){sum, (a - (sum - part)) + (b - part), radius};
}

static inline pa_ball pa_ball_negated(pa_ball x)
{
    return (pa_ball){-x.high, -x.low, x.radius};
}

static inline pa_ball pa_ball_add(pa_ball x, pa_ball y)
{
    pa_ball highs = pa_ball_around(x.high, y.high, 0), lows = pa_ball_around(x.low, y.low, 0);
    pa_ball rest = pa_ball_around(highs.low, lows.high, 0);
    double radius = x.radius + y.radius + fabs(lows.low) + fabs(rest.low);
    return pa_ball_around(highs.high, rest.high, radius * PA_UPWARD);
}

static inline double pa_upper_half(double x)
{
    return pa_from_bits((pa_bits_of(x) + (1 << 26)) >> 27 << 27);
}

/* Dekker's product of the high words is exact. The other terms lose less than 2^-101 of it, and
 * underflow less than 2^-1000. */
static inline pa_ball pa_ball_mul(pa_ball x, pa_ball y)
{
    if (pa_ball_is_zero(x) || pa_ball_is_zero(y))
        return (pa_ball){0};
    double x1 = pa_upper_half(x.high), x2 = x.high - x1;
    double y1 = pa_upper_half(y.high), y2 = y.high - y1;
    double top = x1 * y1, middle = x1 * y2 + x2 * y1, high = top + middle;
    double low = top - high + middle + x2 * y2;
    double radius = x.radius * (fabs(y.high) + y.radius) + y.radius * fabs(x.high);
    return pa_ball_around(high, low + (x.high * y.low + x.low * y.high),
                          (radius + 0x1p-101 * fabs(high) + 0x1p-1000) * PA_UPWARD);
}

static inline pa_complex_ball pa_complex_mul(pa_complex_ball x, pa_complex_ball y)
{
    pa_ball a = x.part[0], b = x.part[1], c = y.part[0], d = y.part[1];
    if (pa_ball_is_zero(d))
        return (pa_complex_ball){{pa_ball_mul(a, c), pa_ball_mul(b, c)}};
    return (pa_complex_ball){{pa_ball_add(pa_ball_mul(a, c), pa_ball_negated(pa_ball_mul(b, d))),
                              pa_ball_add(pa_ball_mul(a, d), pa_ball_mul(b, c))}};
}

#endif
