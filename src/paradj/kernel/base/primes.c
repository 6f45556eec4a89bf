/* The first working primes come from a sieve, which is made once. */
#include "base/primes.h"

#include <pthread.h>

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

ulong pa_prime_before(ulong bound)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, sieve);
    for (slong candidate = ((slong)bound - 2) | 1; candidate > PA_PRIME_FLOOR; candidate -= 2)
        if (is_prime((ulong)candidate))
            return (ulong)candidate;
    return 0;
}
