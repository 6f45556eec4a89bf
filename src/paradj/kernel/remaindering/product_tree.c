/* Reconstruction of very long entries: the moduli are halved until matrix products are the
 * quicker way, and the halves are joined with FLINT's multiplication. */
#include "base/matrix.h"
#include "cutoffs.h"
#include "remaindering/reconstruct.h"
#include "vector/digits.h"

static void modulus_of(fmpz *M, const pa_congruences *X)
{
    pa_prime_product(M, X->moduli, X->count);
    if (X->rank_one)
        fmpz_mul(M, M, X->rank_one->m);
}

static bool is_short(const pa_congruences *X)
{
    slong outer = X->rank_one ? pa_digit_count(fmpz_bits(X->rank_one->m)) : 0;
    return outer + X->count <= PA_RECONSTRUCT_TREE_DIGITS;
}

static void multiply_out(pa_job *job, fmpz_mat *Y, const pa_rank_one *outer, const fmpz *divisor)
{
    scoped_fmpz inverse = {0};
    fmpz_mul(inverse, outer->w, divisor);
    fmpz_invmod(inverse, inverse, outer->m);
    slong bits = fmpz_bits(outer->m);
    pa_job_book(job, pa_integer_bytes((double)(Y->r * Y->c), (double)bits));
    PA_PARALLEL_FOR(job->threads)
    for (slong i = 0; i < Y->r; i++) {
        scoped_fmpz factor = {0}, wide = {0};
        for (slong j = -1; j < Y->c && pa_running(job); j++) {
            fmpz_mul(wide, j < 0 ? outer->u + i : outer->v + j, j < 0 ? inverse : factor);
            fmpz_smod(j < 0 ? factor : fmpz_mat_entry(Y, i, j), wide, outer->m);
        }
        pa_job_advance(job, (double)Y->c * pa_reconstruction_cycles(bits));
    }
}

/* Finds Y ≡ X/divisor modulo M, the product of X's moduli, with |Y| at most 3M/4. */
static void climb(pa_job *job, fmpz_mat *Y, const pa_congruences *X, const fmpz *divisor)
{
    if (!pa_running(job))
        return;
    if (is_short(X)) {
        pa_output out = pa_output_to(Y);
        pa_reconstruct_by_products(job, &out, X, divisor);
        return;
    }
    if (X->count == 0) {
        multiply_out(job, Y, X->rank_one, divisor);
        return;
    }

    pa_congruences left = *X, right = *X;
    left.count = X->rank_one ? 0 : X->count / 2;
    right.rank_one = NULL;
    right.count -= left.count, right.moduli += left.count, right.images += left.count;

    scoped_fmpz left_modulus = {0}, right_modulus = {0}, M = {0}, part = {0};
    scoped_mat Z = pa_mat_new(job, Y->r, Y->c);
    modulus_of(left_modulus, &left);
    modulus_of(right_modulus, &right);
    fmpz_mul(M, left_modulus, right_modulus);
    fmpz_mul(part, divisor, right_modulus);
    fmpz_mod(part, part, left_modulus);
    climb(job, Y, &left, part);
    fmpz_mul(part, divisor, left_modulus);
    fmpz_mod(part, part, right_modulus);
    climb(job, &Z, &right, part);

    /* Z is freed as Y grows, so the two bookings together cover the result. */
    PA_PARALLEL_FOR(job->threads)
    for (slong e = 0; e < Y->r * Y->c; e++) {
        if (!pa_running(job))
            continue;
        scoped_fmpz sum = {0};
        fmpz *y = fmpz_mat_entry(Y, e / Y->c, e % Y->c);
        fmpz_mul(sum, y, right_modulus);
        fmpz_addmul(sum, Z.entries + e, left_modulus);
        fmpz_zero(Z.entries + e);
        fmpz_smod(y, sum, M);
    }
}

slong pa_reconstruct(pa_job *job, pa_output *out, const pa_congruences *X)
{
    const fmpz_t one = {1};
    if (!pa_running(job))
        return 0;
    if (is_short(X))
        return pa_reconstruct_by_products(job, out, X, one);
    pa_output_clear(out);
    climb(job, out->matrix, X, one);
    return pa_mat_max_bits(out->matrix);
}
