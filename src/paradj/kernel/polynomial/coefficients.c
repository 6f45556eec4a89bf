#include "polynomial/coefficients.h"

#include <string.h>

bool pa_poly_layout_matches(const pa_poly *f, slong after)
{
    /* The pointer is not followed until the plain fields around it have been recognised. */
    if (f->length != 2 || f->alloc < 2 || f->alloc > 16 ||
        (after && *(const slong *)(f + 1) != after))
        return false;
    return f->coeffs[0] == 3 && f->coeffs[1] == 5;
}

void pa_poly_read(fmpz *row, const pa_poly *f, bool holds_words)
{
    for (slong k = 0; k < f->length; k++) {
        if (holds_words ? (ulong)f->coeffs[k] >> FMPZ_SMALL_BITS == 0
                        : fmpz_is_small(f->coeffs + k))
            row[k] = f->coeffs[k];
        else if (holds_words)
            fmpz_set_signed_uiui(row + k, 0, (ulong)f->coeffs[k]);
        else
            fmpz_set(row + k, f->coeffs + k);
    }
}

static void reduce(fmpz *x, const fmpz *modulus)
{
    if (!fmpz_is_small(x) || *x < 0 || (fmpz_is_small(modulus) && *x >= *modulus))
        fmpz_mod(x, x, modulus);
}

void pa_poly_take(pa_poly *f, bool holds_words, fmpz *row, slong length, const fmpz *modulus)
{
    for (slong k = 0; modulus && k < length; k++)
        reduce(row + k, modulus);
    while (length && fmpz_is_zero(row + length - 1))
        length--;
    if (!length)
        return;
    f->coeffs = flint_realloc(f->coeffs, (size_t)length * sizeof(fmpz));
    f->alloc = f->length = length;
    memcpy(f->coeffs, row, (size_t)length * sizeof(fmpz));
    for (slong k = 0; holds_words && k < length; k++) {
        if (!fmpz_is_small(row + k)) {
            f->coeffs[k] = (fmpz)fmpz_mpz(row + k)->limbs[0];
            fmpz_zero(row + k);
        }
    }
    memset(row, 0, (size_t)length * sizeof(fmpz));
}
