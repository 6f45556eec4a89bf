/* The determinant, proved: a known divisor times a cofactor found by Chinese remaindering. */
#ifndef PARADJ_DETERMINANT_H
#define PARADJ_DETERMINANT_H

#include "remaindering/images.h"

/* This is an integer known modulo a product of primes. It equals `value` if it is below modulus/4
 * in magnitude. */
typedef struct {
    fmpz_t value, modulus;
    slong count; /* of the primes offered so far */
} pa_crt;

#define PA_CRT_EMPTY {{0}, {1}, 0}
void pa_crt_clear(pa_crt *crt);
#define scoped_crt scoped_with(pa_crt_clear) pa_crt

/* Adds the congruences integer·divisor ≡ residues[k], one for each prime. A prime that divides the
 * divisor says nothing, and is skipped. */
void pa_crt_add(pa_job *job, pa_crt *crt, const double *residues, const fmpz *divisor,
                const pa_modulus *moduli, slong count);

/* Does the same with the determinants of those images that `crt` has not yet seen. */
void pa_crt_add_dets(pa_crt *crt, const pa_images *images, const fmpz *divisor);

/* Tells whether the value has stopped changing. This is a hint about what to try, never a proof. */
bool pa_crt_looks_settled(const pa_crt *crt);

/* Returns the bits by which the modulus falls short of proving det/divisor, which is zero or less
 * once that is proved. */
slong pa_cofactor_shortfall(const pa_crt *cofactor, const fmpz *divisor, const pa_bounds *bounds);

/* Completes `cofactor` with the images and with determinants modulo further primes, and sets det.
 */
void pa_prove_det(fmpz *det, pa_crt *cofactor, const fmpz *divisor, pa_images *images);

#endif
