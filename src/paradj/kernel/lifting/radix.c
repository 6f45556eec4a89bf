/* Short numbers are converted on their limbs, two digits at a time. Long ones are halved first. */
#include "lifting/radix.h"

#include <string.h>

#include "base/primes.h"

enum { SHORT_DIGITS = 512, SHORT_LIMBS = SHORT_DIGITS * PA_DIGIT_BITS / 64 + 1 };

static void short_to_radix(float *digits, slong step, slong count, const fmpz *x, slong p)
{
    ulong word, pair = 0, limbs[SHORT_LIMBS];
    pa_limbs view = pa_limbs_of(x, &word);
    memcpy(limbs, view.limbs, (size_t)view.size * sizeof *limbs);
    for (slong d = 0, carry = 0; d < count; d++) {
        if (d % 2 == 0 && view.size > 1) {
            pair = __gmpn_divrem_1(limbs, 0, limbs, view.size, (ulong)(p * p));
            view.size -= limbs[view.size - 1] == 0;
        } else if (d % 2 == 0 && view.size == 1) { /* the last limb is used up digit by digit */
            pair = limbs[0];
            view.size = 0;
        }
        slong digit = (slong)(pair % (ulong)p) + carry;
        pair /= (ulong)p;
        carry = digit > p / 2;
        digit -= carry * p;
        digits[d * step] = (float)(view.negative ? -digit : digit);
    }
}

/* This avoids integer division. Each quotient is estimated in doubles, and then corrected from the
 * remainder that this leaves. That is below 2^26, so the correction is rounded exactly. */
static void word_to_radix(float *digits, slong step, slong count, ulong word, bool negative,
                          slong p)
{
    double inverse = 1 / (double)p, estimate = (double)word;
    for (slong d = 0; d < count; d++) {
        slong quotient = (slong)(estimate * inverse),
              rest = (slong)(word - (ulong)quotient * (ulong)p);
        slong correction = (slong)pa_round((double)rest * inverse), digit = rest - correction * p;
        digits[d * step] = (float)(negative ? -digit : digit);
        word = (ulong)(quotient + correction);
        estimate = (double)(quotient + correction);
    }
}

void pa_to_radix(float *digits, slong step, slong count, const fmpz *x, slong p)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    if (view.size <= 1) {
        word_to_radix(digits, step, count, view.size ? view.limbs[0] : 0, view.negative, p);
        return;
    }
    if (count <= SHORT_DIGITS) {
        short_to_radix(digits, step, count, x, p);
        return;
    }
    slong half = count / 2;
    scoped_fmpz power = {0}, low = {0}, high = {0};
    fmpz_pow_ui(power, &p, (ulong)half);
    fmpz_smod(low, x, power);
    fmpz_set(high, x);
    fmpz_submul(high, low, &(fmpz){1});
    fmpz_divexact(high, high, power);
    pa_to_radix(digits, step, half, low, p);
    pa_to_radix(digits + half * step, step, count - half, high, p);
}

/* The leading digit outweighs the rest, so with its sign taken out no partial sum is negative. */
static void short_from_radix(fmpz *x, const float *digits, slong step, slong count, slong p)
{
    while (count > 0 && digits[(count - 1) * step] == 0)
        count--;
    slong sign = count && digits[(count - 1) * step] < 0 ? -1 : 1, size = 0;
    ulong limbs[SHORT_LIMBS];
    for (slong k = pa_round_up(count, 2) - 2; k >= 0; k -= 2) {
        slong high = k + 1 < count ? (slong)digits[(k + 1) * step] : 0;
        slong carry = sign * (high * p + (slong)digits[k * step]);
        for (slong l = 0; l < size; l++) { /* below 2^112 + 2^49 */
            __int128 sum = (__int128)((unsigned __int128)limbs[l] * (ulong)(p * p)) + carry;
            limbs[l] = (ulong)sum;
            carry = (slong)(sum >> 64);
        }
        limbs[size] = (ulong)carry;
        size += carry != 0;
    }
    if (size == 0 || (size == 1 && limbs[0] >> FMPZ_SMALL_BITS == 0))
        fmpz_set_si(x, size ? sign * (slong)limbs[0] : 0);
    else
        memcpy(pa_limbs_for(x, size, sign < 0), limbs, (size_t)size * sizeof *limbs);
}

void pa_from_radix(fmpz *x, const float *digits, slong step, slong count, slong p)
{
    if (count <= SHORT_DIGITS) {
        short_from_radix(x, digits, step, count, p);
        return;
    }
    slong half = count / 2;
    scoped_fmpz power = {0}, high = {0};
    fmpz_pow_ui(power, &p, (ulong)half);
    pa_from_radix(x, digits, step, half, p);
    pa_from_radix(high, digits + half * step, step, count - half, p);
    fmpz_addmul(x, high, power);
}
