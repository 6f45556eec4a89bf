#include "polynomial/coefficients.h"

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

void pa_poly_balance(pa_poly *f, const fmpz *modulus)
{
    for (fmpz *c = f->coeffs; c < f->coeffs + f->length; c++) {
        if (fmpz_is_small(modulus))
            *c -= *c > *modulus / 2 ? *modulus : 0;
        else
            fmpz_smod(c, c, modulus);
    }
}

static void reduce(fmpz *x, const fmpz *modulus)
{
    if (!fmpz_is_small(x) || *x < 0 || (fmpz_is_small(modulus) && *x >= *modulus))
        fmpz_mod(x, x, modulus);
}

void pa_poly_take(pa_poly *f, bool holds_words, fmpz *coeffs, slong length, slong step,
                  const fmpz *modulus)
{
    for (slong k = 0; modulus && k < length; k++)
        reduce(coeffs + k * step, modulus);
    while (length && fmpz_is_zero(coeffs + (length - 1) * step))
        length--;
    if (!length)
        return;
    f->coeffs = flint_realloc(f->coeffs, (size_t)length * sizeof(fmpz));
    f->alloc = f->length = length;
    for (slong k = 0; k < length; k++, coeffs += step) {
        f->coeffs[k] = *coeffs;
        if (holds_words && !fmpz_is_small(coeffs)) {
            f->coeffs[k] = (fmpz)fmpz_mpz(coeffs)->limbs[0];
            fmpz_zero(coeffs);
        }
        *coeffs = 0;
    }
}
