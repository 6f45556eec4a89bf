#include "stages/blocks.h"

#include "stages/cutoffs.h"

static int team_for(pa_branch on, double cycles)
{
    return cycles < (on.threads == on.job->threads ? PA_PARALLEL_CYCLES : PA_NESTED_CYCLES)
               ? 1
               : on.threads;
}

/* What the schoolbook product would multiply: pairs of non-zero entries, and pairs of words. */
typedef struct {
    double entries, words;
} product_size;

static product_size measure(const fmpz_mat *X, const fmpz_mat *Y)
{
    product_size size = {0, 0};
    for (slong k = 0; k < X->c; k++) {
        slong entries[2] = {0, 0}, words[2] = {0, 0};
        for (slong l = 0; l < X->r + Y->c; l++) {
            bool in_y = l >= X->r;
            ulong word;
            const fmpz *x = in_y ? fmpz_mat_entry(Y, k, l - X->r) : fmpz_mat_entry(X, l, k);
            entries[in_y] += !fmpz_is_zero(x);
            words[in_y] += pa_limbs_of(x, &word).size;
        }
        size.entries += (double)entries[0] * (double)entries[1];
        size.words += (double)words[0] * (double)words[1];
    }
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

static void divide(pa_job *job, fmpz_mat *Z, const fmpz *divisor)
{
    for (slong i = 0; i < Z->r && !fmpz_is_one(divisor); i++)
        for (slong j = 0; j < Z->c && pa_running(job); j++) {
            fmpz *z = fmpz_mat_entry(Z, i, j);
            if (!fmpz_is_zero(z))
                fmpz_divexact(z, z, divisor);
        }
}

void pa_block_product(pa_branch on, fmpz_mat *Z, const fmpz_mat *X, const fmpz_mat *Y,
                      const fmpz *divisor)
{
    pa_job *job = on.job;
    if (!pa_running(job))
        return;
    product_size size = measure(X, Y);
    double entries = (double)(Z->r * Z->c), depth = size.entries / entries;
    double bits = 64 * sqrt(size.words / fmax(size.entries, 1));
    double cycles = entries * pa_dot_cycles((slong)depth, bits);
    bool sparse = depth < (double)X->c / 8;
    job->word_products += job->profiled ? (slong)size.words : 0;

    /* Tiles feed the threads, and keep each call into FLINT short enough to wait for. */
    int team = team_for(on, cycles);
    slong wanted = pa_max(team, (slong)(cycles / PA_TILE_CYCLES));
    slong across = pa_min((slong)sqrt((double)wanted), Z->c);
    slong down = pa_min(pa_ceil_div(wanted, across), Z->r);
    /* FLINT's multimodular product holds both operands and the result as residues. */
    double operands = (double)(X->c * (Z->r / down + Z->c / across + 2));
    double bytes = team * pa_integer_bytes(operands + entries / (double)(down * across), 3 * bits);
    pa_job_book(job, bytes);

    PA_PARALLEL_FOR(team)
    for (slong tile = 0; tile < down * across; tile++) {
        if (!pa_running(job))
            continue;
        slong i = tile / across * Z->r / down, rows = (tile / across + 1) * Z->r / down - i;
        slong j = tile % across * Z->c / across, columns = (tile % across + 1) * Z->c / across - j;
        fmpz_mat z = pa_window(Z, i, j, rows, columns);
        fmpz_mat x = pa_window(X, i, 0, rows, X->c), y = pa_window(Y, 0, j, X->c, columns);
        if (sparse)
            sparse_product(job, &z, &x, &y);
        else
            fmpz_mat_mul(&z, &x, &y);
        divide(job, &z, divisor);
        pa_job_advance(job, on.share / (double)(down * across));
    }
    pa_job_book(job, -bytes);
}

void pa_block_sum(pa_branch on, fmpz_mat *Z, const fmpz *s, const fmpz_mat *X, const fmpz *t,
                  const fmpz_mat *Y, const fmpz *divisor)
{
    double each = 3 * pa_multiplication_cycles((double)fmpz_bits(s));
    PA_PARALLEL_FOR(team_for(on, (double)(Z->r * Z->c) * each))
    for (slong i = 0; i < Z->r; i++) {
        scoped_fmpz sum = {0};
        for (slong j = 0; j < Z->c && pa_running(on.job); j++) {
            fmpz_mul(sum, s, fmpz_mat_entry(X, i, j));
            fmpz_addmul(sum, t, fmpz_mat_entry(Y, i, j));
            fmpz_divexact(fmpz_mat_entry(Z, i, j), sum, divisor);
        }
    }
}

void pa_block_negate(fmpz_mat *X)
{
    for (slong i = 0; i < X->r; i++)
        for (slong j = 0; j < X->c; j++)
            fmpz_neg(fmpz_mat_entry(X, i, j), fmpz_mat_entry(X, i, j));
}
