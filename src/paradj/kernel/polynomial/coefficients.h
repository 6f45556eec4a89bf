/* FLINT's univariate polynomials, and the moving of their coefficients. */
#ifndef PARADJ_COEFFICIENTS_H
#define PARADJ_COEFFICIENTS_H

#include "base/matrix.h"

/* How fmpz_poly, fmpq_poly, fmpz_mod_poly and nmod_poly all begin. The last holds plain words. */
typedef struct {
    fmpz *coeffs;
    slong alloc, length;
} pa_poly;

/* Whether this reads as 3 + 5x, with `after` in the next word unless that is zero. */
bool pa_poly_layout_matches(const pa_poly *f, slong after);

/* Copies the coefficients to `row`, which is zero. */
void pa_poly_read(fmpz *row, const pa_poly *f, bool holds_words);

/* Moves the `length` coefficients in `row`, reduced by `modulus` unless that is NULL, into the
 * zero polynomial f. The row is left zero. */
void pa_poly_take(pa_poly *f, bool holds_words, fmpz *row, slong length, const fmpz *modulus);

#endif
