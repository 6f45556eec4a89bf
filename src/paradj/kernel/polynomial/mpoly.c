#include "polynomial/mpoly.h"

static slong exponent_bits(pa_mpoly_ring ring, const pa_mpoly *f)
{
    return ring.kind == PA_FMPZ_MPOLY ? f->integers.bits : f->residues.bits;
}

slong pa_mpoly_length(pa_mpoly_ring ring, const pa_mpoly *f)
{
    return ring.kind == PA_FMPZ_MPOLY ? f->integers.length : f->residues.length;
}

slong pa_mpoly_capacity(pa_mpoly_ring ring, const pa_mpoly *f)
{
    return ring.kind == PA_FMPZ_MPOLY ? f->integers.alloc : f->residues.alloc;
}

bool pa_mpoly_layout_matches(pa_mpoly_ring ring, const pa_mpoly *f)
{
    /* No pointer is followed until the plain fields around it have been recognised. */
    const pa_mpoly_context *context = ring.context;
    if (context->variables != 3 || context->fields != 4 || context->order != PA_DEGLEX ||
        pa_mpoly_length(ring, f) != 2 || pa_mpoly_capacity(ring, f) < 2 ||
        exponent_bits(ring, f) < 8 || exponent_bits(ring, f) > 16)
        return false;
    ulong exponents[3];
    pa_mpoly_exponents(ring, exponents, f, 0);
    return f->coeffs[0] == 5 && f->coeffs[1] == 3 && !exponents[0] && exponents[1] == 1;
}

slong pa_mpoly_words(pa_mpoly_ring ring, const pa_mpoly *f)
{
    slong bits = exponent_bits(ring, f), fields = ring.context->fields;
    return bits <= 64 ? pa_ceil_div(fields, 64 / bits) : bits / 64 * fields;
}

double pa_mpoly_mean_bits(pa_mpoly_ring ring, const pa_mpoly *f, slong samples)
{
    slong length = pa_mpoly_length(ring, f), bits = 0;
    if (ring.kind == PA_NMOD_MPOLY || !length)
        return 0;
    slong step = pa_ceil_div(length, samples);
    for (slong k = 0; k < length; k += step)
        bits += fmpz_bits(f->coeffs + k);
    return (double)bits / (double)pa_ceil_div(length, step);
}

pa_mpoly pa_mpoly_window(pa_mpoly_ring ring, const pa_mpoly *f, slong begin, slong end)
{
    slong length = end - begin, words = pa_mpoly_words(ring, f);
    pa_mpoly window = {.coeffs = f->coeffs + begin, .exps = f->exps + begin * words};
    if (ring.kind == PA_FMPZ_MPOLY) {
        window.integers.alloc = window.integers.length = length;
        window.integers.bits = f->integers.bits;
    } else {
        window.residues.alloc = window.residues.length = length;
        window.residues.exps_alloc = length * words;
        window.residues.bits = f->residues.bits;
    }
    return window;
}

bool pa_mpoly_has_word_exponents(pa_mpoly_ring ring, const pa_mpoly *f)
{
    return exponent_bits(ring, f) <= 64; /* FLINT keeps the top bit of each field clear */
}

void pa_mpoly_exponents(pa_mpoly_ring ring, ulong *exponents, const pa_mpoly *f, slong term)
{
    const ulong *packed = f->exps + term * pa_mpoly_words(ring, f);
    mpoly_get_monomial_ui(exponents, packed, (ulong)exponent_bits(ring, f), ring.context);
}

void pa_mpoly_degrees(pa_mpoly_ring ring, slong *degrees, const pa_mpoly *f)
{
    ulong bits = (ulong)exponent_bits(ring, f);
    mpoly_degrees_si(degrees, f->exps, pa_mpoly_length(ring, f), bits, ring.context);
}

slong pa_mpoly_place(pa_mpoly_ring ring, const pa_mpoly *f, slong term, const ulong *radices,
                     ulong *exponents)
{
    ulong place = 0;
    pa_mpoly_exponents(ring, exponents, f, term);
    for (slong v = 0; v < ring.context->variables; v++)
        place = place * radices[v] + exponents[v];
    return (slong)place;
}

void pa_mpoly_pack(pa_mpoly_ring ring, fmpz *row, const pa_mpoly *f, const ulong *radices,
                   ulong *exponents)
{
    for (slong k = 0; k < pa_mpoly_length(ring, f); k++) {
        pa_poly term = {f->coeffs + k, 1, 1};
        slong place = pa_mpoly_place(ring, f, k, radices, exponents);
        pa_poly_read(row + place, &term, ring.kind == PA_NMOD_MPOLY);
    }
}

void pa_mpoly_unpack(pa_mpoly_ring ring, pa_mpoly *f, const pa_poly *packed, const ulong *radices,
                     ulong *exponents)
{
    for (slong k = packed->length - 1; k >= 0; k--) {
        const fmpz *c = packed->coeffs + k;
        if (!*c)
            continue;
        ulong rest = (ulong)k;
        for (slong v = ring.context->variables - 1; v >= 0; v--) {
            exponents[v] = rest % radices[v];
            rest /= radices[v];
        }
        if (ring.kind == PA_FMPZ_MPOLY)
            fmpz_mpoly_push_term_fmpz_ui(f, c, exponents, ring.context);
        else if (ring.kind == PA_NMOD_MPOLY)
            nmod_mpoly_push_term_ui_ui(f, (ulong)*c, exponents, ring.context);
        else
            fmpz_mod_mpoly_push_term_fmpz_ui(f, c, exponents, ring.context);
    }
    if (ring.context->order != PA_LEX)
        PA_MPOLY(ring, sort_terms, f);
}
