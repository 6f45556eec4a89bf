/* Everything the kernel knows about FLINT's and GMP's binary interface.
 *
 * python-flint ships both libraries without headers, so the types are restated here and the
 * functions are looked up, under their own names, in the copy that python-flint has loaded.
 */
#ifndef PARADJ_BINDING_H
#define PARADJ_BINDING_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if !defined(__LP64__) || __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "paradj's kernel needs a 64-bit little-endian platform"
#endif

typedef long slong;
typedef unsigned long ulong;

typedef struct {
    int alloc;
    int size; /* negative for a negative number */
    ulong *limbs;
} mpz_struct;

/* An fmpz is a value of at most 62 bits, or a tagged pointer to an mpz_struct. */
typedef slong fmpz;
typedef fmpz fmpz_t[1];
#define FMPZ_SMALL_BITS 62

typedef struct {
    fmpz *entries;
    slong r, c, stride;
} fmpz_mat;

/* A fraction is in lowest terms, with a positive denominator. */
typedef struct {
    fmpz num, den;
} fmpq;

typedef struct {
    fmpq *entries;
    slong r, c, stride;
} fmpq_mat;

typedef struct {
    ulong *entries;
    slong r, c, stride;
    ulong modulus, inverse, norm;
} nmod_mat;

/* FLINT's fmpz_poly, fmpq_poly, fmpz_mod_poly and nmod_poly all begin with these fields. The
 * coefficients of an nmod_poly are plain words. */
typedef struct {
    fmpz *coeffs;
    slong alloc, length;
} pa_poly;

/* The kernel allocates an nmod_poly, but only FLINT reads its fields. This is twice the room that
 * it needs. */
typedef struct {
    ulong opaque[12];
} nmod_poly;

/* clang-format off */
#define PA_MPOLY_FUNCTIONS(F, kind)                                                                \
    F(void, kind##_init, void *, const void *)                                                     \
    F(void, kind##_clear, void *, const void *)                                                    \
    F(void, kind##_sort_terms, void *, const void *)                                               \
    F(void, kind##_neg, void *, const void *, const void *)                                        \
    F(void, kind##_add, void *, const void *, const void *, const void *)                          \
    F(void, kind##_mul, void *, const void *, const void *, const void *)                          \
    F(int, kind##_divides, void *, const void *, const void *, const void *)

#define PA_FLINT_FUNCTIONS(F)                                                                      \
    F(void *, flint_realloc, void *, size_t)                                                       \
    F(void, flint_cleanup, void)                                                                   \
    F(int, flint_set_num_workers, int)                                                             \
    F(void, flint_reset_num_workers, int)                                                          \
    F(int, n_is_prime, ulong)                                                                      \
    F(ulong, n_invmod, ulong, ulong)                                                               \
    F(ulong, n_sqrtmod, ulong, ulong)                                                              \
    F(void, nmod_poly_init, nmod_poly *, ulong)                                                    \
    F(void, nmod_poly_clear, nmod_poly *)                                                          \
    F(void, nmod_poly_set_coeff_ui, nmod_poly *, slong, ulong)                                     \
    F(int, nmod_poly_find_distinct_nonzero_roots, ulong *, const nmod_poly *)                      \
    F(mpz_struct *, _fmpz_promote, fmpz *)                                                         \
    F(void, _fmpz_clear_mpz, fmpz)                                                                 \
    F(void, fmpz_set, fmpz *, const fmpz *)                                                        \
    F(void, fmpz_set_si, fmpz *, slong)                                                            \
    F(void, fmpz_set_signed_uiui, fmpz *, ulong, ulong)                                            \
    F(void, fmpz_neg, fmpz *, const fmpz *)                                                        \
    F(void, fmpz_abs, fmpz *, const fmpz *)                                                        \
    F(int, fmpz_equal, const fmpz *, const fmpz *)                                                 \
    F(double, fmpz_get_d_2exp, slong *, const fmpz *)                                              \
    F(void, fmpz_add_si, fmpz *, const fmpz *, slong)                                              \
    F(void, fmpz_mul, fmpz *, const fmpz *, const fmpz *)                                          \
    F(void, fmpz_mul_ui, fmpz *, const fmpz *, ulong)                                              \
    F(void, fmpz_mul_si, fmpz *, const fmpz *, slong)                                              \
    F(void, fmpz_mul_2exp, fmpz *, const fmpz *, ulong)                                            \
    F(void, fmpz_addmul, fmpz *, const fmpz *, const fmpz *)                                       \
    F(void, fmpz_submul, fmpz *, const fmpz *, const fmpz *)                                       \
    F(void, fmpz_pow_ui, fmpz *, const fmpz *, ulong)                                              \
    F(void, fmpz_divexact, fmpz *, const fmpz *, const fmpz *)                                     \
    F(void, fmpz_divexact_ui, fmpz *, const fmpz *, ulong)                                         \
    F(ulong, fmpz_fdiv_ui, const fmpz *, ulong)                                                    \
    F(void, fmpz_mod, fmpz *, const fmpz *, const fmpz *)                                          \
    F(void, fmpz_smod, fmpz *, const fmpz *, const fmpz *)                                         \
    F(void, fmpz_gcd, fmpz *, const fmpz *, const fmpz *)                                          \
    F(void, fmpz_tdiv_qr, fmpz *, fmpz *, const fmpz *, const fmpz *)                              \
    F(void, fmpz_lcm, fmpz *, const fmpz *, const fmpz *)                                          \
    F(void, fmpq_mul_fmpz, fmpq *, const fmpq *, const fmpz *)                                     \
    F(void, fmpq_div_fmpz, fmpq *, const fmpq *, const fmpz *)                                     \
    F(int, fmpz_invmod, fmpz *, const fmpz *, const fmpz *)                                        \
    F(int, _fmpq_reconstruct_fmpz_2, fmpz *, fmpz *, const fmpz *, const fmpz *, const fmpz *,     \
      const fmpz *)                                                                                \
    F(void, fmpz_mat_mul, fmpz_mat *, const fmpz_mat *, const fmpz_mat *)                          \
    F(void, fmpz_poly_bit_pack, fmpz *, const pa_poly *, ulong)                                    \
    F(void, fmpz_poly_bit_unpack, pa_poly *, const fmpz *, ulong)                                  \
    F(void, nmod_poly_init2, void *, ulong, slong)                                                 \
    F(void, fmpz_poly_init2, void *, slong)                                                        \
    F(void, fmpz_poly_clear, void *)                                                               \
    F(int, fq_default_ctx_type, const void *)                                                      \
    F(void, fq_default_init, void *, const void *)                                                 \
    F(void, fq_default_clear, void *, const void *)                                                \
    F(void, fq_default_inv, void *, const void *, const void *)                                    \
    F(void, fq_default_get_coeff_fmpz, fmpz *, const void *, slong, const void *)                  \
    F(void, fq_default_get_nmod_poly, void *, const void *, const void *)                          \
    F(void, fq_default_set_nmod_poly, void *, const void *, const void *)                          \
    F(void, fq_default_set_fmpz, void *, const fmpz *, const void *)                               \
    F(void, fq_default_set_fmpz_poly, void *, const void *, const void *)                          \
    F(ulong, __gmpn_add, ulong *, const ulong *, slong, const ulong *, slong)                      \
    F(slong, nmod_mat_lu, slong *, nmod_mat *, int)                                                \
    F(void, nmod_mat_solve_tril, nmod_mat *, const nmod_mat *, const nmod_mat *, int)              \
    F(void, nmod_mat_solve_triu, nmod_mat *, const nmod_mat *, const nmod_mat *, int)              \
    F(ulong, n_gcdinv, ulong *, ulong, ulong)                                                      \
    F(int, fmpz_cmp, const fmpz *, const fmpz *)                                                   \
    F(void, fmpz_powm_ui, fmpz *, const fmpz *, ulong, const fmpz *)                               \
    F(ulong, __gmpn_add_n, ulong *, const ulong *, const ulong *, slong)                           \
    F(ulong, __gmpn_addmul_1, ulong *, const ulong *, slong, ulong)                                \
    F(ulong, __gmpn_sub_n, ulong *, const ulong *, const ulong *, slong)                           \
    F(ulong, flint_mpn_mul, ulong *, const ulong *, slong, const ulong *, slong)                   \
    PA_MPOLY_FUNCTIONS(F, fmpz_mpoly)                                                              \
    PA_MPOLY_FUNCTIONS(F, nmod_mpoly)                                                              \
    PA_MPOLY_FUNCTIONS(F, fmpz_mod_mpoly)                                                          \
    F(void, fmpz_mpoly_set, void *, const void *, const void *)                                    \
    F(void, fmpz_mpoly_push_term_fmpz_ui, void *, const fmpz *, const ulong *, const void *)       \
    F(void, nmod_mpoly_push_term_ui_ui, void *, ulong, const ulong *, const void *)                \
    F(void, fmpz_mod_mpoly_push_term_fmpz_ui, void *, const fmpz *, const ulong *, const void *)   \
    F(void, mpoly_get_monomial_ui, ulong *, const ulong *, ulong, const void *)                    \
    F(void, mpoly_degrees_si, slong *, const ulong *, slong, ulong, const void *)                  \
    F(ulong, __gmpn_gcd_1, const ulong *, slong, ulong)                                            \
    F(void, __gmpn_tdiv_qr, ulong *, ulong *, slong, const ulong *, slong, const ulong *, slong)   \
    F(void, __gmpz_clear, mpz_struct *)                                                            \
    F(void, __gmpz_init2, mpz_struct *, ulong)                                                     \
    F(ulong, __gmpn_divrem_1, ulong *, slong, const ulong *, slong, ulong)

#define PA_DECLARE(result, name, ...)                                                              \
    extern __attribute__((visibility("hidden"))) result (*name)(__VA_ARGS__);
PA_FLINT_FUNCTIONS(PA_DECLARE)
#undef PA_DECLARE
/* clang-format on */

/* Looks the functions up through `path`, a loaded extension module of python-flint.
 * Returns NULL, or the reason why the kernel cannot be used. */
const char *pa_bind(const char *path);
const char *pa_flint_version(void);

/* python-flint keeps the FLINT value at the end of its object, which takes `size` bytes. */
static inline void *pa_payload(void *object, size_t size, size_t payload_size)
{
    return (char *)object + size - payload_size;
}

/* Tells whether the payloads of fmpz_mat([[1, 2, 3], [4, 5, -2**64]]), of nmod_mat([[1, 2, 3],
 * [4, 5, 6]], 7) and of fmpz(-5) read as such through the types above. */
bool pa_layout_matches(const fmpz_mat *integers, const nmod_mat *residues, const fmpz *scalar);

/* Makes the same check for fmpq_mat([[1, 2, 3], [4, 5, -6]]) / 7. */
bool pa_fraction_layout_matches(const fmpq_mat *fractions);

static inline bool fmpz_is_small(const fmpz *x)
{
    return *x >> FMPZ_SMALL_BITS != 1;
}

static inline mpz_struct *fmpz_mpz(const fmpz *x)
{
    return (mpz_struct *)((ulong)*x << 2);
}

/* Frees x and leaves it zero. */
static inline void fmpz_zero(fmpz *x)
{
    if (!fmpz_is_small(x))
        _fmpz_clear_mpz(*x);
    *x = 0;
}

static inline bool fmpz_is_zero(const fmpz *x)
{
    return *x == 0;
}

static inline bool fmpz_is_one(const fmpz *x)
{
    return *x == 1;
}

static inline bool fmpz_is_pm1(const fmpz *x)
{
    return *x == 1 || *x == -1;
}

static inline void fmpz_swap(fmpz *x, fmpz *y)
{
    fmpz held = *x;
    *x = *y;
    *y = held;
}

/* This views an integer as its sign and the limbs of its magnitude, with no leading zero limb. */
typedef struct {
    const ulong *limbs;
    slong size;
    bool negative;
} pa_limbs;

/* A small x has no limbs of its own, so its magnitude is put in *word. */
static inline pa_limbs pa_limbs_of(const fmpz *x, ulong *word)
{
    if (fmpz_is_small(x)) {
        *word = *x < 0 ? -*x : *x;
        return (pa_limbs){word, *x != 0, *x < 0};
    }
    const mpz_struct *z = fmpz_mpz(x);
    return (pa_limbs){z->limbs, z->size < 0 ? -z->size : z->size, z->size < 0};
}

/* Makes room in x for a value of more than FMPZ_SMALL_BITS bits and exactly `size` limbs,
 * which the caller then writes. If x has that room already, its limbs are kept. */
static inline ulong *pa_limbs_for(fmpz *x, slong size, bool negative)
{
    mpz_struct *z = _fmpz_promote(x);
    if (z->alloc < size) { /* quicker than realloc, which would copy the old limbs */
        __gmpz_clear(z);
        __gmpz_init2(z, 64 * (ulong)size);
    }
    z->size = (int)(negative ? -size : size);
    return z->limbs;
}

static inline slong fmpz_bits(const fmpz *x)
{
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    return view.size ? 64 * view.size - __builtin_clzl(view.limbs[view.size - 1]) : 0;
}

static inline fmpz *fmpz_mat_entry(const fmpz_mat *A, slong i, slong j)
{
    return A->entries + i * A->stride + j;
}

static inline fmpq *fmpq_mat_entry(const fmpq_mat *A, slong i, slong j)
{
    return A->entries + i * A->stride + j;
}

static inline ulong *nmod_mat_entry(const nmod_mat *A, slong i, slong j)
{
    return A->entries + i * A->stride + j;
}

#endif
