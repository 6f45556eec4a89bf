#include "moduli/residues.h"

#include "moduli/costs.h"

typedef unsigned __int128 two_words;

void pa_zmod_init(pa_zmod *ring, const fmpz *modulus)
{
    pa_limbs view = pa_limbs_of(modulus, &ring->word);
    ring->modulus = modulus;
    ring->limbs = view.limbs;
    ring->size = view.size;
    ring->word = view.limbs[view.size - 1];
    ring->shift = __builtin_clzl(ring->word);
    ring->reciprocal = (ulong)(~(two_words)0 / (ring->word << ring->shift));
}

ulong *pa_zmod_scratch(pa_job *job, const pa_zmod *ring)
{
    return pa_alloc(job, 3 * ring->size + 2, sizeof(ulong)); /* a product and its quotient */
}

pa_residues pa_residues_new(pa_job *job, const pa_zmod *ring, slong rows, slong columns)
{
    ulong *limbs = pa_alloc_zeros(job, rows * columns, (size_t)ring->size * sizeof(ulong));
    return (pa_residues){limbs, rows, columns, columns, ring->size};
}

/* Möller and Granlund's division by a reciprocal, for x < 2^64·m. */
static inline ulong word_remainder(const pa_zmod *ring, two_words x)
{
    ulong divisor = ring->word << ring->shift;
    x <<= ring->shift & 63;
    two_words quotient = (two_words)ring->reciprocal * (ulong)(x >> 64) + x;
    ulong rest = (ulong)x - ((ulong)(quotient >> 64) + 1) * divisor;
    rest += divisor & -(ulong)(rest > (ulong)quotient);
    return (rest >= divisor ? rest - divisor : rest) >> ring->shift;
}

void pa_residue_set(const pa_zmod *ring, ulong *x, const fmpz *integer)
{
    ulong word;
    pa_limbs view = pa_limbs_of(integer, &word);
    slong size = ring->size;
    if (view.size < size || (view.size == size && view.limbs[size - 1] < ring->word)) {
        for (slong k = 0; k < size; k++)
            x[k] = k < view.size ? view.limbs[k] : 0;
        if (view.negative)
            pa_residue_negate(ring, x);
    } else if (size == 1) {
        *x = fmpz_fdiv_ui(integer, ring->word);
    } else {
        scoped_fmpz rest = {0};
        fmpz_mod(rest, integer, ring->modulus);
        view = pa_limbs_of(rest, &word);
        for (slong k = 0; k < size; k++)
            x[k] = k < view.size ? view.limbs[k] : 0;
    }
}

void pa_residue_get(const pa_zmod *ring, fmpz *integer, const ulong *x)
{
    mpz_struct holder;
    fmpz view = pa_residue_view(&holder, x, ring->size);
    if (fmpz_is_small(&view)) {
        fmpz_zero(integer);
        *integer = view;
    } else {
        pa_limbs_copy(pa_limbs_for(integer, holder.size, false), x, holder.size);
    }
}

void pa_residue_negate(const pa_zmod *ring, ulong *x)
{
    if (!pa_limbs_are_zero(x, ring->size))
        __gmpn_sub_n(x, ring->limbs, x, ring->size);
}

bool pa_residue_invert(const pa_zmod *ring, ulong *inverse, const ulong *x)
{
    if (pa_limbs_are_zero(x, ring->size) || (x[0] | ring->limbs[0]) % 2 == 0)
        return false;
    if (ring->size == 1)
        return n_gcdinv(inverse, *x, ring->word) == 1;
    mpz_struct holder;
    fmpz view = pa_residue_view(&holder, x, ring->size);
    scoped_fmpz found = {0};
    if (!fmpz_invmod(found, &view, ring->modulus))
        return false;
    pa_residue_set(ring, inverse, found);
    return true;
}

/* The sum is below m², so nothing is carried out of it. */
void pa_residue_addmul(const pa_zmod *ring, ulong *x, const ulong *factor, const ulong *y,
                       ulong *scratch)
{
    const slong size = ring->size;
    if (size == 1) {
        *x = word_remainder(ring, (two_words)*factor * *y + *x);
        return;
    }
    flint_mpn_mul(scratch, y, size, factor, size);
    __gmpn_add(scratch, scratch, 2 * size, x, size);
    __gmpn_tdiv_qr(scratch + 2 * size, x, 0, scratch, 2 * size, ring->limbs, size);
}

void pa_row_scale(const pa_zmod *ring, ulong *x, const ulong *factor, slong count, ulong *scratch)
{
    const pa_zmod own = *ring; /* which the stores cannot alias */
    const slong size = own.size;
    for (slong j = 0; size == 1 && j < count; j++)
        x[j] = word_remainder(&own, (two_words)x[j] * *factor);
    for (slong j = 0; size > 1 && j < count; j++, x += size) {
        flint_mpn_mul(scratch, x, size, factor, size);
        __gmpn_tdiv_qr(scratch + 2 * size, x, 0, scratch, 2 * size, own.limbs, size);
    }
}

void pa_sums_set(const pa_zmod *ring, ulong *sums, const ulong *x, slong count)
{
    const slong size = ring->size, step = pa_sum_size(ring);
    pa_limbs_zero(sums, count * step);
    for (slong j = 0; j < count; j++)
        pa_limbs_copy(sums + j * step, x + j * size, size);
}

void pa_sums_addmul(const pa_zmod *ring, ulong *sums, const ulong *factor, const ulong *x,
                    slong count, ulong *scratch)
{
    const slong size = ring->size;
    const ulong word = *factor;
    if (pa_limbs_are_zero(factor, size))
        return;
    for (slong j = 0; size == 1 && j < count; j++, sums += 3) {
        two_words low = (two_words)sums[1] << 64 | sums[0];
        sums[2] += __builtin_add_overflow(low, (two_words)word * x[j], &low);
        sums[0] = (ulong)low;
        sums[1] = (ulong)(low >> 64);
    }
    for (slong j = 0; size > 1 && j < count; j++, sums += 2 * size + 1, x += size) {
        if (pa_limbs_are_zero(x, size))
            continue;
        flint_mpn_mul(scratch, x, size, factor, size);
        sums[2 * size] += __gmpn_add_n(sums, sums, scratch, 2 * size);
    }
}

void pa_sums_reduce(const pa_zmod *ring, ulong *x, const ulong *sums, slong count, ulong *scratch)
{
    const pa_zmod own = *ring;
    const slong size = own.size, step = pa_sum_size(ring);
    for (slong j = 0; size == 1 && j < count; j++, sums += 3) { /* a sum is below 2^128·m */
        ulong high = word_remainder(&own, (two_words)sums[2] << 64 | sums[1]);
        x[j] = word_remainder(&own, (two_words)high << 64 | sums[0]);
    }
    for (slong j = 0; size > 1 && j < count; j++, sums += step, x += size) {
        slong length = step;
        while (length > size && sums[length - 1] == 0)
            length--;
        __gmpn_tdiv_qr(scratch, x, 0, sums, length, own.limbs, size);
    }
}

static void set_rows(pa_job *job, const pa_zmod *ring, const pa_residues *X, const fmpz_mat *A,
                     int part, int parts)
{
    for (slong i = part; i < A->r && pa_running(job); i += parts)
        for (slong j = 0; j < A->c; j++)
            pa_residue_set(ring, pa_residue_at(X, i, j), fmpz_mat_entry(A, i, j));
}

pa_residues pa_residues_of(pa_job *job, const pa_zmod *ring, const fmpz_mat *A)
{
    pa_residues X = pa_residues_new(job, ring, A->r, A->c);
    int team = pa_team(job, (double)(A->r * A->c) * (double)(8 + ring->size));
    PA_IN_PARTS(team, set_rows, job, ring, &X, A);
    return X;
}

static void get_rows(pa_job *job, const pa_zmod *ring, fmpz_mat *integers, const pa_residues *A,
                     int part, int parts)
{
    for (slong i = part; i < A->r && pa_running(job); i += parts)
        for (slong j = 0; j < A->c; j++)
            pa_residue_get(ring, fmpz_mat_entry(integers, i, j), pa_residue_at(A, i, j));
}

void pa_residues_get(pa_job *job, const pa_zmod *ring, fmpz_mat *integers, const pa_residues *A)
{
    double entries = (double)(A->r * A->c);
    pa_job_book(job, pa_integer_bytes(entries, (double)fmpz_bits(ring->modulus)));
    int team = pa_team(job, entries * (double)(8 + ring->size));
    PA_IN_PARTS(team, get_rows, job, ring, integers, A);
}

void pa_residues_copy(const pa_residues *to, const pa_residues *from)
{
    for (slong i = 0; from->c > 0 && i < from->r; i++)
        pa_limbs_copy(pa_residue_at(to, i, 0), pa_residue_at(from, i, 0), from->c * from->size);
}

bool pa_residues_are_zero(const pa_residues *A)
{
    for (slong i = 0; i < A->r; i++)
        if (!pa_limbs_are_zero(pa_residue_at(A, i, 0), A->c * A->size))
            return false;
    return true;
}

static void scale_rows(pa_job *job, const pa_zmod *ring, const pa_residues *X, const ulong *factor,
                       int part, int parts)
{
    scoped ulong *scratch = pa_zmod_scratch(job, ring);
    for (slong i = part; i < X->r && pa_running(job); i += parts)
        pa_row_scale(ring, pa_residue_at(X, i, 0), factor, X->c, scratch);
}

void pa_residues_scale(pa_job *job, const pa_zmod *ring, const pa_residues *X, const ulong *factor)
{
    int team = pa_team(job, (double)(X->r * X->c) * pa_remainder_cycles(ring));
    if (X->c > 0)
        PA_IN_PARTS(team, scale_rows, job, ring, X, factor);
}

static void addmul_rows(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                        const pa_residues *U, const pa_residues *V, int part, int parts)
{
    scoped ulong *scratch = pa_zmod_scratch(job, ring);
    scoped ulong *sums = pa_alloc(job, X->c * pa_sum_size(ring), sizeof *sums);
    for (slong i = part; i < X->r && pa_running(job); i += parts) {
        pa_sums_set(ring, sums, pa_residue_at(X, i, 0), X->c);
        for (slong k = 0; k < U->c && job->status == PA_OK; k++)
            pa_sums_addmul(ring, sums, pa_residue_at(U, i, k), pa_residue_at(V, k, 0), X->c,
                           scratch);
        pa_sums_reduce(ring, pa_residue_at(X, i, 0), sums, X->c, scratch);
    }
}

void pa_residues_addmul(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                        const pa_residues *U, const pa_residues *V)
{
    double entries = (double)(X->r * X->c);
    int team = pa_team(job, pa_scalar_cycles(ring, entries * (double)U->c, entries));
    PA_IN_PARTS(team, addmul_rows, job, ring, X, U, V);
}
