#include "floats/nearest.h"

#include "base/job.h"

/* For the midpoint of x, whose high word is above 2^-901. */
static double nearest_to_positive(pa_ball x, slong exponent, const pa_float_format *format)
{
    slong top = pa_exponent_of(x.high);
    slong last = pa_max(top, pa_exponent_of(format->normal) - exponent) - format->precision;
    if (last > top)
        return 0;
    /* The fraction and one half are multiples of the high word's last place, so the low word can
     * only break a tie. */
    double units = x.high * pa_power_of_two(-last);
    slong whole = (slong)units;
    double fraction = units - (double)whole;
    whole += fraction > 0.5;
    if (fraction == 0.5)
        whole += x.low > 0 || (x.low == 0 && whole % 2);
    double value = pa_times_power((double)whole, last + exponent);
    return value > format->largest ? INFINITY : value;
}

/* Rounding is monotone, so the two ends decide. */
double pa_nearest(pa_ball x, slong exponent, const pa_float_format *format)
{
    if (pa_ball_is_zero(x))
        return 0;
    double size = fabs(x.high), low = copysign(1, x.high) * x.low;
    if (!(x.radius < size / 4 && 0x1p-900 < size && size < 0x1p1000))
        return NAN;
    double reach = x.radius == 0 ? 0 : (x.radius + 0x1p-52 * fabs(low)) * PA_UPWARD;
    double below = nearest_to_positive(pa_ball_around(size, low - reach, 0), exponent, format);
    double above = nearest_to_positive(pa_ball_around(size, low + reach, 0), exponent, format);
    return below == above ? copysign(below, x.high) : NAN;
}

pa_ball pa_snapped(pa_ball x, slong grain)
{
    if (grain < -500)
        return x;
    double unit = pa_power_of_two(pa_min(grain, 0));
    if (!(x.radius < unit / 4 && fabs(x.high) < 0x1p100 * unit))
        return x;
    /* The one rounded sum is below 2^48 units, and so is off by 2^-5 at most. */
    double high = rint(x.high / unit) * unit;
    return pa_ball_around(high, rint((x.high - high + x.low) / unit) * unit, 0);
}
