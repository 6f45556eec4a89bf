/* Packed field elements to and from FLINT's fq_default, and to and from labels.
 *
 * The label of c0 + c1·x + c2·x² + ... is the integer c0 + c1·p + c2·p² + ...
 */
#ifndef PARADJ_ELEMENTS_H
#define PARADJ_ELEMENTS_H

#include "finite/field.h"

/* The forms of fq_default that FLINT converts to nmod_poly directly. */
enum { FQ_ZECH = 1, FQ_NMOD = 2 };

/* Room for an fq_default, whose largest form is an nmod_poly. */
typedef struct {
    ulong logarithm; /* in the form FQ_ZECH, with q - 1 for zero */
    ulong rest[5];
} pa_fq;

/* How both nmod_poly and fmpz_poly begin, and room for the modulus of the first. */
typedef struct {
    void *coefficients;
    slong alloc, length;
    ulong modulus[3];
} pa_fq_poly;

/* The polynomial that one thread's conversions go through. */
typedef struct {
    const pa_field *field;
    bool in_words;
    pa_fq_poly poly;
} pa_converter;

pa_converter pa_converter_new(const pa_field *F);
void pa_converter_clear(pa_converter *converter);

void pa_field_from_flint(pa_converter *converter, ulong *x, const pa_fq *element);
void pa_field_to_flint(pa_converter *converter, pa_fq *element, const ulong *x);

/* For x other than zero. */
void pa_field_invert(pa_converter *converter, ulong *inverse, const ulong *x);

/* For fields of at most 2^64 elements. */
void pa_field_from_words(const pa_field *F, ulong *x, const ulong *labels, slong count);
void pa_field_to_words(const pa_field *F, ulong *labels, const ulong *x, slong count);

/* For any field. The first uses up its label, which must not be negative. */
void pa_field_from_label(const pa_field *F, ulong *x, fmpz *label, const fmpz *p);
void pa_field_to_label(const pa_field *F, fmpz *label, const ulong *x, const fmpz *p);

#endif
