#include "sparse/lifting.h"

#include <math.h>
#include <string.h>

#include "lifting/radix.h"
#include "lifting/solver.h"

/* If the digits in a row of A sum to at most this in magnitude, their products with those of x sum
 * to at most 2^61. With a digit of b and a carry, every coefficient of the residual stays below
 * 2^62. */
#define MOST_DIGIT_SUM 0x1p38

static slong digit_count(const fmpz *x, pa_modulus m)
{
    slong bits = fmpz_bits(x);
    return bits < PA_LEAST_PRIME_BITS ? 1 : pa_lifting_steps(m, bits + 1);
}

bool pa_sparse_digits_init(pa_job *job, pa_sparse_digits *d, const pa_sparse *A, pa_modulus m)
{
    const slong n = A->pattern.n, *starts = A->pattern.starts;
    *d = (pa_sparse_digits){.first_line = pa_alloc_zeros(job, n + 1, sizeof(slong))};
    if (!d->first_line)
        return false;
    slong size = 0, longest = 1;
    for (slong i = 0; i < n; i++) {
        slong lines = 1;
        for (slong e = starts[i]; e < starts[i + 1]; e++) {
            slong count = digit_count(A->values + e, m);
            size += count, lines = pa_max(lines, count);
        }
        d->first_line[i + 1] = d->first_line[i] + lines, longest = pa_max(longest, lines);
    }
    /* The lines are counted two places ahead, and filling them moves each start into its own. */
    d->starts = pa_alloc_zeros(job, d->first_line[n] + 2, sizeof *d->starts);
    d->digits = pa_alloc(job, size, sizeof *d->digits);
    scoped float *digits = pa_alloc(job, longest, sizeof *digits);
    for (slong i = 0; i < n && pa_running(job); i++) {
        slong *ahead = d->starts + d->first_line[i] + 1;
        for (slong e = starts[i]; e < starts[i + 1]; e++)
            for (slong k = digit_count(A->values + e, m); k > 0; k--)
                ahead[k]++;
        for (slong k = 0; k < d->first_line[i + 1] - d->first_line[i]; k++)
            ahead[k + 1] += ahead[k];
    }
    for (slong i = 0; i < n && pa_running(job); i++) {
        slong *next = d->starts + d->first_line[i] + 1;
        double sum = 0;
        for (slong e = starts[i]; e < starts[i + 1]; e++) {
            slong count = digit_count(A->values + e, m);
            pa_to_radix(digits, 1, count, A->values + e, (slong)m.p);
            for (slong k = 0; k < count; k++) {
                d->digits[next[k]++] = (pa_entry){(int32_t)A->pattern.columns[e], digits[k]};
                sum += fabsf(digits[k]);
            }
        }
        if (sum > MOST_DIGIT_SUM)
            return false;
    }
    return pa_running(job);
}

void pa_sparse_digits_clear(pa_sparse_digits *d)
{
    pa_free(d->first_line);
    pa_free(d->starts);
    pa_free(d->digits);
}

void pa_sparse_lifting_init(pa_job *job, pa_sparse_lifting *l, const pa_factors *f,
                            const pa_sparse_digits *A, const fmpz_mat *B, slong column)
{
    const slong n = f->n, padded = pa_round_up(n, PA_STRIP), scratch = pa_factors_scratch(f);
    const fmpz_mat b = pa_window(B, 0, column, n, 1);
    *l = (pa_sparse_lifting){f, A,
                             .right_digits = pa_lifting_steps(f->modulus, pa_mat_max_bits(&b) + 1),
                             .modulus = {1}};
    l->right = pa_alloc(job, l->right_digits * n, sizeof *l->right);
    l->residual = pa_alloc_zeros(job, A->first_line[n], sizeof *l->residual);
    l->words = pa_alloc_zeros(job, 2 * padded + scratch, sizeof *l->words);
    l->vectors = pa_alloc_zeros(job, 2 * padded + scratch, sizeof *l->vectors);
    for (slong i = 0; i < n && pa_running(job); i++)
        pa_to_radix(l->right + i, n, l->right_digits, fmpz_mat_entry(&b, i, 0),
                    (slong)f->modulus.p);
}

void pa_sparse_lifting_clear(pa_sparse_lifting *l)
{
    pa_free(l->right);
    pa_free(l->residual);
    pa_free(l->words);
    pa_free(l->vectors);
    pa_free(l->digits);
    fmpz_zero(l->projection);
    fmpz_zero(l->modulus);
}

static inline slong line_times(const pa_sparse_digits *A, slong line, const double *x)
{
    slong sum = 0;
    for (slong e = A->starts[line]; e < A->starts[line + 1]; e++)
        sum += (slong)(A->digits[e].residue * x[A->digits[e].index]);
    return sum;
}

static bool take_step(pa_sparse_lifting *l)
{
    const pa_factors *f = l->factors;
    const slong n = f->n, padded = pa_round_up(n, PA_STRIP), *first = l->A->first_line;
    slong *lowest = l->words, *carries = lowest + padded, *residual = l->residual, projected = 0;
    double *residues = l->vectors, *x = residues + padded;
    for (slong i = 0; i < n; i++)
        lowest[i] = residual[first[i]] + carries[i] +
                    (l->steps < l->right_digits ? (slong)l->right[l->steps * n + i] : 0);
    pa_vector->word_residues(residues, lowest, n, 1, f->modulus);
    pa_factors_solve(f, x, residues, carries + padded, x + padded);

    /* Dividing by p moves each coefficient down by one place, and the lowest into the carries. */
    for (slong i = 0; i < n; i++) {
        lowest[i] -= line_times(l->A, first[i], x);
        for (slong line = first[i] + 1; line < first[i + 1]; line++)
            residual[line - 1] = residual[line] - line_times(l->A, line, x);
        l->digits[l->steps * n + i] = (float)x[i];
        projected += pa_noise((ulong)i) * (slong)x[i]; /* Below 2^31, and n is too. */
    }
    memset(carries, 0, (size_t)padded * sizeof *carries);
    bool has_remainders = pa_vector->carry_words(lowest, carries, n, f->modulus);
    fmpz_addmul(l->projection, l->modulus, &(fmpz){projected});
    fmpz_mul_ui(l->modulus, l->modulus, (ulong)f->modulus.p);
    l->steps++;
    return !has_remainders;
}

bool pa_sparse_lift(pa_job *job, pa_sparse_lifting *l, slong steps, double cycles)
{
    float *digits = pa_alloc(job, steps * l->factors->n, sizeof *digits);
    if (digits && l->steps)
        memcpy(digits, l->digits, (size_t)(l->steps * l->factors->n) * sizeof *digits);
    pa_free(l->digits);
    l->digits = digits;
    for (; l->steps < steps && pa_running(job); pa_job_advance(job, cycles))
        if (!take_step(l))
            return false;
    return true;
}
