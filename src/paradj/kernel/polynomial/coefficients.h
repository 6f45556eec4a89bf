/* FLINT's univariate polynomials, and the moving of their coefficients. */
#ifndef PARADJ_COEFFICIENTS_H
#define PARADJ_COEFFICIENTS_H

#include "base/matrix.h"

/* Tells whether this reads as 3 + 5x, with `after` in the next word unless that is zero. */
bool pa_poly_layout_matches(const pa_poly *f, slong after);

/* Copies the coefficients to `row`, which is zero. */
void pa_poly_read(fmpz *row, const pa_poly *f, bool holds_words);

/* Turns residues from 0 up into those of least magnitude. */
void pa_poly_balance(pa_poly *f, const fmpz *modulus);

/* Moves `length` coefficients that lie `step` apart, reduced by `modulus` unless that is NULL, into
 * the zero polynomial f. They are left zero. */
void pa_poly_take(pa_poly *f, bool holds_words, fmpz *coeffs, slong length, slong step,
                  const fmpz *modulus);

#endif
