/* The first working primes come from a sieve, which is made once. */
#include "base/primes.h"

#include <pthread.h>

#include "base/matrix.h"

/* Bit k stands for the odd number SIEVE_START + 2k. There are about 16,000 primes among them. */
enum { SIEVE_LENGTH = 1 << 17, SIEVE_START = (1 << PA_DIGIT_BITS) - 2 * SIEVE_LENGTH + 1 };

static uint8_t composite[SIEVE_LENGTH / 8];

static void sieve(void)
{
    for (ulong q = 3; q < 1 << PA_DIGIT_BITS / 2; q += 2) {
        if (!n_is_prime(q))
            continue;
        ulong first = (q - SIEVE_START % q) % q;
        for (ulong k = (first % 2 ? first + q : first) / 2; k < SIEVE_LENGTH; k += q)
            composite[k / 8] |= 1 << k % 8;
    }
}

static bool is_prime(ulong odd)
{
    ulong k = (odd - SIEVE_START) / 2;
    return k < SIEVE_LENGTH ? !(composite[k / 8] >> k % 8 & 1) : n_is_prime(odd);
}

ulong pa_prime_with_roots_before(ulong bound, ulong order)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, sieve);
    slong step = (slong)order;
    for (slong candidate = (((slong)bound - 2) & -step) + 1; candidate > PA_PRIME_FLOOR;
         candidate -= step)
        if (is_prime((ulong)candidate))
            return (ulong)candidate;
    return 0;
}

ulong pa_prime_before(ulong bound)
{
    return pa_prime_with_roots_before(bound, 2);
}

ulong pa_next_prime(pa_job *job, ulong bound, const fmpz *avoided)
{
    for (ulong p = bound; pa_running(job);) {
        if ((p = pa_prime_before(p)) == 0)
            pa_job_fail(job, PA_TOO_LONG);
        else if (!avoided || fmpz_fdiv_ui(avoided, p) != 0)
            return p;
    }
    return bound;
}

void pa_prime_product(fmpz *product, const pa_modulus *moduli, slong count)
{
    if (count <= 32) {
        fmpz_set_si(product, 1);
        for (slong k = 0; k < count; k++)
            fmpz_mul_ui(product, product, (ulong)moduli[k].p);
        return;
    }
    scoped_fmpz half = {0};
    pa_prime_product(half, moduli, count / 2);
    pa_prime_product(product, moduli + count / 2, count - count / 2);
    fmpz_mul(product, product, half);
}
