#include "finite/elements.h"

#include <string.h>

#include "base/matrix.h"

static void clear(const pa_field *F, ulong *x)
{
    memset(x, 0, F->limbs * sizeof *x);
}

static ulong get_word(const pa_field *F, const ulong *x, slong k)
{
    return pa_get_bits(x, k * F->slot_bits, F->prime_bits);
}

static void put_word(const pa_field *F, ulong *x, slong k, ulong coefficient)
{
    pa_put_bits(x, k * F->slot_bits, F->prime_bits, coefficient);
}

static void get_integer(const pa_field *F, fmpz *coefficient, const ulong *x, slong k)
{
    slong bit = k * F->slot_bits, width = F->prime_bits;
    while (width > FMPZ_SMALL_BITS) { /* Drop leading zeros, a limb at a time. */
        slong top = (width - 1) / 64 * 64;
        ulong leading = pa_get_bits(x, bit + top, width - top);
        width = top + (leading ? 64 - __builtin_clzl(leading) : 0);
        if (leading)
            break;
    }
    if (width > FMPZ_SMALL_BITS)
        pa_get_long_bits(pa_limbs_for(coefficient, pa_ceil_div(width, 64), false), x, bit, width);
    else
        fmpz_set_si(coefficient, width ? (slong)pa_get_bits(x, bit, width) : 0);
}

static void put_integer(const pa_field *F, ulong *x, slong k, const fmpz *coefficient)
{
    ulong word;
    const ulong *limbs = pa_limbs_of(coefficient, &word).limbs;
    pa_put_long_bits(x, k * F->slot_bits, fmpz_bits(coefficient), limbs);
}

pa_converter pa_converter_new(const pa_field *F)
{
    int form = fq_default_ctx_type(F->context);
    pa_converter converter = {.field = F, .in_words = form == FQ_ZECH || form == FQ_NMOD};
    if (converter.in_words)
        nmod_poly_init2(&converter.poly, F->prime[0], F->degree);
    else
        fmpz_poly_init2(&converter.poly, F->degree);
    return converter;
}

void pa_converter_clear(pa_converter *converter)
{
    void *poly = &converter->poly;
    if (converter->in_words)
        nmod_poly_clear(poly);
    else
        fmpz_poly_clear(poly);
}

void pa_field_from_flint(pa_converter *converter, ulong *x, const pa_fq *element)
{
    const pa_field *F = converter->field;
    pa_fq_poly *poly = &converter->poly;
    clear(F, x);
    if (converter->in_words) {
        poly->length = 0;
        fq_default_get_nmod_poly(poly, element, F->context);
        for (slong k = 0; k < pa_min(poly->length, F->degree); k++)
            put_word(F, x, k, ((ulong *)poly->coefficients)[k]);
        return;
    }
    for (slong k = 0; k < F->degree; k++) {
        fq_default_get_coeff_fmpz(poly->coefficients, element, k, F->context);
        put_integer(F, x, k, poly->coefficients);
    }
}

void pa_field_to_flint(pa_converter *converter, pa_fq *element, const ulong *x)
{
    const pa_field *F = converter->field;
    pa_fq_poly *poly = &converter->poly;
    ulong *coefficients = poly->coefficients;
    poly->length = 0;
    for (slong k = 0; k < F->degree; k++) {
        if (converter->in_words)
            coefficients[k] = get_word(F, x, k);
        else
            get_integer(F, (fmpz *)coefficients + k, x, k);
        if (coefficients[k])
            poly->length = k + 1;
    }
    if (converter->in_words)
        fq_default_set_nmod_poly(element, poly, F->context);
    else if (F->degree == 1)
        fq_default_set_fmpz(element, poly->coefficients, F->context);
    else
        fq_default_set_fmpz_poly(element, poly, F->context);
}

void pa_field_invert(pa_converter *converter, ulong *inverse, const ulong *x)
{
    const pa_field *F = converter->field;
    if (F->degree == 1 && F->limbs == 1) {
        *inverse = n_invmod(*x, F->prime[0]);
        return;
    }
    pa_fq element, result;
    fq_default_init(&element, F->context);
    fq_default_init(&result, F->context);
    pa_field_to_flint(converter, &element, x);
    fq_default_inv(&result, &element, F->context);
    pa_field_from_flint(converter, inverse, &result);
    fq_default_clear(&element, F->context);
    fq_default_clear(&result, F->context);
}

void pa_field_from_words(const pa_field *F, ulong *x, const ulong *labels, slong count)
{
    const ulong p = F->prime[0];
    for (slong i = 0; i < count; i++, x += F->limbs) {
        clear(F, x);
        ulong label = labels[i];
        for (slong k = 0; k < F->degree; k++) {
            ulong rest = p == 2 ? label >> 1 : label / p;
            put_word(F, x, k, label - rest * p);
            label = rest;
        }
    }
}

void pa_field_to_words(const pa_field *F, ulong *labels, const ulong *x, slong count)
{
    for (slong i = 0; i < count; i++, x += F->limbs) {
        ulong label = 0;
        for (slong k = F->degree - 1; k >= 0; k--)
            label = label * F->prime[0] + get_word(F, x, k);
        labels[i] = label;
    }
}

void pa_field_from_label(const pa_field *F, ulong *x, fmpz *label, const fmpz *p)
{
    if (fmpz_is_small(label) && F->prime_limbs == 1) {
        pa_field_from_words(F, x, (ulong *)label, 1);
        return;
    }
    scoped_fmpz coefficient = {0};
    clear(F, x);
    for (slong k = 0; k < F->degree; k++) {
        fmpz_tdiv_qr(label, coefficient, label, p);
        put_integer(F, x, k, coefficient);
    }
    fmpz_zero(label);
}

void pa_field_to_label(const pa_field *F, fmpz *label, const ulong *x, const fmpz *p)
{
    scoped_fmpz next = {0};
    get_integer(F, label, x, F->degree - 1);
    for (slong k = F->degree - 2; k >= 0; k--) {
        get_integer(F, next, x, k);
        fmpz_addmul(next, label, p);
        fmpz_swap(next, label);
    }
}
