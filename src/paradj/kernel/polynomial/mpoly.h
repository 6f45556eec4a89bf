/* FLINT's sparse polynomials in many variables, over the integers or modulo any number. */
#ifndef PARADJ_MPOLY_H
#define PARADJ_MPOLY_H

#include "polynomial/coefficients.h"

typedef enum { PA_FMPZ_MPOLY, PA_NMOD_MPOLY, PA_FMPZ_MOD_MPOLY } pa_mpoly_kind;

/* Each of FLINT's contexts begins with these members. An exponent vector has a field for each
 * variable, and perhaps one for their sum. */
typedef struct {
    slong variables, fields;
    enum { PA_LEX, PA_DEGLEX, PA_DEGREVLEX } order;
} pa_mpoly_context;

typedef struct {
    pa_mpoly_kind kind;
    const pa_mpoly_context *context;
} pa_mpoly_ring;

/* The terms fall in the order of the context. An nmod_mpoly holds plain words for coefficients.
 * An fmpz_mpoly ends a word early, so a polynomial is never copied by assignment. */
typedef struct {
    fmpz *coeffs;
    ulong *exps;
    union {
        struct {
            slong alloc, length, bits;
        } integers;
        struct {
            slong length, bits, alloc, exps_alloc;
        } residues;
    };
} pa_mpoly;

/* Tells whether this reads as 5·x₁ + 3 in three variables, in deglex order. */
bool pa_mpoly_layout_matches(pa_mpoly_ring ring, const pa_mpoly *f);

slong pa_mpoly_length(pa_mpoly_ring ring, const pa_mpoly *f);
slong pa_mpoly_capacity(pa_mpoly_ring ring, const pa_mpoly *f);

/* Returns how many words the exponents of one term take. */
slong pa_mpoly_words(pa_mpoly_ring ring, const pa_mpoly *f);

/* Returns the mean length of at most about `samples` coefficients, or 0 for an nmod_mpoly. */
double pa_mpoly_mean_bits(pa_mpoly_ring ring, const pa_mpoly *f, slong samples);

/* Returns the terms from `begin` up to `end`. They are borrowed from f, so only read them. */
pa_mpoly pa_mpoly_window(pa_mpoly_ring ring, const pa_mpoly *f, slong begin, slong end);

/* Tells whether every exponent is below 2^63, as the functions from here on need. */
bool pa_mpoly_has_word_exponents(pa_mpoly_ring ring, const pa_mpoly *f);

void pa_mpoly_exponents(pa_mpoly_ring ring, ulong *exponents, const pa_mpoly *f, slong term);

/* Finds the degree in each variable, which is -1 for the zero polynomial. */
void pa_mpoly_degrees(pa_mpoly_ring ring, slong *degrees, const pa_mpoly *f);

/* Kronecker's substitution reads the exponents as the digits of one, with the given radices and
 * the first variable highest. `exponents` is room for those of one term. */
slong pa_mpoly_place(pa_mpoly_ring ring, const pa_mpoly *f, slong term, const ulong *radices,
                     ulong *exponents);

/* Copies each coefficient to its place in `row`, which is zero. */
void pa_mpoly_pack(pa_mpoly_ring ring, fmpz *row, const pa_mpoly *f, const ulong *radices,
                   ulong *exponents);

/* Reverses pa_mpoly_pack, into a zero f, from a polynomial with the same kind of coefficients. */
void pa_mpoly_unpack(pa_mpoly_ring ring, pa_mpoly *f, const pa_poly *packed, const ulong *radices,
                     ulong *exponents);

/* Calls FLINT's function `name` for the kind of the ring. */
#define PA_MPOLY(ring, name, ...)                                                                  \
    ((ring).kind == PA_FMPZ_MPOLY   ? fmpz_mpoly_##name                                            \
     : (ring).kind == PA_NMOD_MPOLY ? nmod_mpoly_##name                                            \
                                    : fmpz_mod_mpoly_##name)(__VA_ARGS__, (ring).context)

#endif
