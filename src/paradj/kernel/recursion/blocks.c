#include "recursion/blocks.h"

#include "cutoffs.h"
#include "recursion/quotient.h"

/* This counts what the schoolbook product would multiply: pairs of non-zero entries, and pairs of
 * words. */
typedef struct {
    double entries, words;
} product_size;

typedef struct {
    slong entries, words;
} line_size;

/* Measures a row or column, and raises *longest to the bits of its longest entry. */
static line_size measure_line(const fmpz *x, slong step, slong length, slong *longest)
{
    line_size size = {0, 0};
    slong bits = *longest;
    for (; length > 0; length--, x += step) {
        slong own = fmpz_bits(x);
        size.entries += own > 0;
        size.words += (own + 63) >> 6;
        bits = pa_max(bits, own);
    }
    *longest = bits;
    return size;
}

/* Fills in the lengths of a quotient whose operands are set. */
static product_size measure(pa_quotient *q)
{
    const fmpz_mat *X = q->X, *Y = q->Y;
    product_size size = {0, 0};
    for (slong k = 0; k < X->c; k++) {
        line_size x = measure_line(fmpz_mat_entry(X, 0, k), X->stride, X->r, &q->x_bits);
        line_size y = measure_line(fmpz_mat_entry(Y, k, 0), 1, Y->c, &q->y_bits);
        size.entries += (double)x.entries * (double)y.entries;
        size.words += (double)x.words * (double)y.words;
    }
    slong numerator = q->x_bits + q->y_bits + fmpz_bits(&X->c);
    if (q->W) {
        q->w_bits = pa_mat_max_bits(q->W);
        numerator = pa_max(numerator, fmpz_bits(q->s) + q->w_bits) + 1;
    }
    /* A divisor of b bits is at least 2^(b - 1) in magnitude. */
    q->bits = pa_max(numerator - (fmpz_bits(q->divisor) - 1), 0);
    return size;
}

/* Padding and pivoting leave blocks that are mostly zero, which FLINT would treat as dense. */
static void sparse_product(pa_job *job, fmpz_mat *Z, const fmpz_mat *X, const fmpz_mat *Y)
{
    for (slong i = 0; i < X->r; i++)
        for (slong k = 0; k < X->c; k++) {
            const fmpz *x = fmpz_mat_entry(X, i, k);
            if (fmpz_is_zero(x) || !pa_running(job))
                continue;
            for (slong j = 0; j < Y->c; j++)
                if (!fmpz_is_zero(fmpz_mat_entry(Y, k, j)))
                    fmpz_addmul(fmpz_mat_entry(Z, i, j), x, fmpz_mat_entry(Y, k, j));
        }
}

/* Computes the part of Z = q that starts at (top, left) and has the shape of `tile`, a window of
 * Z. */
static void integer_tile(pa_job *job, fmpz_mat *tile, pa_quotient q, slong top, slong left,
                         bool sparse)
{
    fmpz_mat x = pa_window(q.X, top, 0, tile->r, q.X->c);
    fmpz_mat y = pa_window(q.Y, 0, left, q.X->c, tile->c);
    if (sparse)
        sparse_product(job, tile, &x, &y);
    else if (pa_running(job))
        fmpz_mat_mul(tile, &x, &y);
    for (slong i = 0; i < tile->r; i++)
        for (slong j = 0; j < tile->c && pa_running(job); j++) {
            fmpz *z = fmpz_mat_entry(tile, i, j);
            if (q.W)
                fmpz_addmul(z, q.s, fmpz_mat_entry(q.W, top + i, left + j));
            if (!fmpz_is_zero(z) && !fmpz_is_one(q.divisor))
                fmpz_divexact(z, z, q.divisor);
        }
}

/* Tiles feed the threads, and keep each call into FLINT short enough to wait for. */
static void integer_quotient(pa_branch on, fmpz_mat *Z, pa_quotient q, product_size size,
                             double cycles)
{
    double entries = (double)(Z->r * Z->c), bits = 64 * sqrt(size.words / fmax(size.entries, 1));
    bool sparse = size.entries < entries * (double)q.X->c / 8;
    slong wanted = pa_max(on.threads, (slong)(cycles / PA_TILE_CYCLES));
    slong across = pa_min((slong)sqrt((double)wanted), Z->c);
    slong down = pa_min(pa_ceil_div(wanted, across), Z->r), tiles = down * across;
    /* FLINT's multimodular product holds both operands and the result as residues. */
    double operands = (double)(q.X->c * (Z->r / down + Z->c / across + 2));
    double bytes = on.threads * pa_integer_bytes(operands + entries / (double)tiles, 3 * bits);
    pa_job_book(on.job, bytes);

    PA_BRANCH_LOOP(on, k, tiles, {
        slong i = k / across * Z->r / down, rows = (k / across + 1) * Z->r / down - i;
        slong j = k % across * Z->c / across, columns = (k % across + 1) * Z->c / across - j;
        fmpz_mat tile = pa_window(Z, i, j, rows, columns);
        integer_tile(on.job, &tile, q, i, j, sparse);
        pa_job_advance(on.job, on.share / (double)tiles);
    });
    pa_job_book(on.job, -bytes);
}

static double integer_cycles(pa_quotient q, product_size size)
{
    double entries = fmin((double)(q.X->r * q.Y->c), size.entries);
    double longer = (double)pa_max(q.x_bits, q.y_bits),
           shorter = (double)pa_min(q.x_bits, q.y_bits);
    /* FLINT multiplies matrices of single words far faster than it does integers one by one. */
    if (longer <= FMPZ_SMALL_BITS)
        return 2 * size.entries + 100 * entries;
    double words = (longer / 64 + 1) * (shorter / 64 + 1);
    double filled = fmin(size.words / fmax(size.entries, 1) / words, 1);
    double term = 50 + filled * (longer + 64) / (shorter + 64) * pa_multiplication_cycles(shorter);
    double division = pa_multiplication_cycles((double)pa_min(q.bits, fmpz_bits(q.divisor)));
    return 1.2 * (size.entries * term + entries * (200 + division * (1 + !!q.W)));
}

void pa_block_update(pa_branch on, fmpz_mat *Z, const fmpz *s, const fmpz_mat *W, const fmpz_mat *X,
                     const fmpz_mat *Y, const fmpz *divisor)
{
    if (!pa_running(on.job))
        return;
    pa_quotient q = {.s = s, .W = W, .X = X, .Y = Y, .divisor = divisor};
    product_size size = measure(&q);
    on.job->word_products += on.job->profiled ? (slong)size.words : 0;

    double by_integers = integer_cycles(q, size),
           by_primes = pa_quotient_primes_cycles(&q, on.memo);
    double by_digits = pa_quotient_digits_cycles(&q);
    double least = fmin(by_integers, fmin(by_primes, by_digits));
    on = pa_branch_for(on, least);
    if (least == by_integers)
        integer_quotient(on, Z, q, size, least);
    else if (least == by_primes)
        pa_quotient_by_primes(on, Z, &q);
    else
        pa_quotient_by_digits(on, Z, &q);
}

void pa_block_product(pa_branch on, fmpz_mat *Z, const fmpz_mat *X, const fmpz_mat *Y,
                      const fmpz *divisor)
{
    pa_block_update(on, Z, NULL, NULL, X, Y, divisor);
}

/* Views a block whose rows are contiguous as one column. */
static fmpz_mat as_column(const fmpz_mat *X)
{
    return (fmpz_mat){X->entries, X->r * X->c, 1, 1};
}

static bool summed_by_digits(pa_branch on, fmpz_mat *Z, const fmpz *s, const fmpz_mat *X,
                             const fmpz *t, const fmpz_mat *Y, const fmpz *divisor)
{
    if (Z->stride != Z->c || X->stride != X->c || Y->stride != Y->c || !pa_running(on.job))
        return false;
    fmpz_mat z = as_column(Z), x = as_column(X), y = as_column(Y), factor = {(fmpz *)t, 1, 1, 1};
    pa_quotient q = {.s = s, .W = &x, .X = &y, .Y = &factor, .divisor = divisor};
    product_size size = measure(&q);
    /* integer_cycles counts only one of the two products, so it is doubled. */
    if (pa_quotient_digits_cycles(&q) >= 2 * integer_cycles(q, size))
        return false;
    pa_quotient_by_digits(on, &z, &q);
    return true;
}

void pa_block_sum(pa_branch on, fmpz_mat *Z, const fmpz *s, const fmpz_mat *X, const fmpz *t,
                  const fmpz_mat *Y, const fmpz *divisor)
{
    double each = 3 * pa_multiplication_cycles((double)fmpz_bits(s));
    on = pa_branch_for(on, (double)(Z->r * Z->c) * each);
    on.share = 0;
    if (summed_by_digits(on, Z, s, X, t, Y, divisor))
        return;
    PA_BRANCH_LOOP(on, i, Z->r, {
        scoped_fmpz sum = {0};
        for (slong j = 0; j < Z->c && pa_running(on.job); j++) {
            fmpz_mul(sum, s, fmpz_mat_entry(X, i, j));
            fmpz_addmul(sum, t, fmpz_mat_entry(Y, i, j));
            if (fmpz_is_one(divisor))
                fmpz_swap(fmpz_mat_entry(Z, i, j), sum);
            else
                fmpz_divexact(fmpz_mat_entry(Z, i, j), sum, divisor);
        }
    });
}

void pa_block_negate(fmpz_mat *X)
{
    for (slong i = 0; i < X->r; i++)
        for (slong j = 0; j < X->c; j++)
            fmpz_neg(fmpz_mat_entry(X, i, j), fmpz_mat_entry(X, i, j));
}
