/* The determinant, proved: a known divisor times a cofactor found by Chinese remaindering. */
#ifndef PARADJ_DETERMINANT_H
#define PARADJ_DETERMINANT_H

#include "remaindering/images.h"

/* An integer known modulo a product of primes. It is `value` if it is below modulus/4. */
typedef struct {
    fmpz_t value, modulus;
    slong count; /* of the primes offered so far */
} pa_crt;

#define PA_CRT_EMPTY {{0}, {1}, 0}
void pa_crt_clear(pa_crt *crt);
#define scoped_crt scoped_with(pa_crt_clear) pa_crt

/* Takes in that integer·divisor ≡ each residue. A prime that divides the divisor says nothing. */
void pa_crt_add(pa_job *job, pa_crt *crt, const double *residues, const fmpz *divisor,
                const pa_modulus *moduli, slong count);

/* The same for the determinants of new images, where `crt` holds only the earlier ones. */
void pa_crt_add_dets(pa_crt *crt, const pa_images *images, const fmpz *divisor);

/* Whether the value has stopped changing. This is a hint about what to try, never a proof. */
bool pa_crt_looks_settled(const pa_crt *crt);

/* The bits by which the modulus falls short of proving det/divisor; zero or less once proved. */
slong pa_cofactor_shortfall(const pa_crt *cofactor, const fmpz *divisor, const pa_bounds *bounds);

/* Completes `cofactor` with the images and with determinants modulo further primes, and sets det.
 */
void pa_prove_det(fmpz *det, pa_crt *cofactor, const fmpz *divisor, pa_images *images);

#endif
