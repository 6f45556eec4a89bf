#include "base/matrix.h"

fmpz *pa_vec_new(pa_job *job, slong length)
{
    return pa_alloc_zeros(job, length, sizeof(fmpz));
}

fmpz_mat pa_mat_new(pa_job *job, slong rows, slong columns)
{
    return (fmpz_mat){pa_vec_new(job, rows * columns), rows, columns, columns};
}

void pa_vec_clear(fmpz **vector)
{
    size_t length = *vector ? pa_size_of(*vector) / sizeof(fmpz) : 0;
    for (size_t i = 0; i < length; i++)
        fmpz_zero(*vector + i);
    pa_free(*vector);
    *vector = NULL;
}

void pa_mat_clear(fmpz_mat *A)
{
    pa_vec_clear(&A->entries);
}

fmpz_mat pa_view_new(pa_job *job, const fmpz_mat *A, const slong *rows, const slong *columns,
                     slong n)
{
    fmpz_mat view = {pa_alloc(job, n * n, sizeof(fmpz)), n, n, n};
    for (slong i = 0; view.entries && i < n; i++) {
        const fmpz *row = fmpz_mat_entry(A, rows ? rows[i] : i, 0);
        for (slong j = 0; j < n; j++)
            *fmpz_mat_entry(&view, i, j) = row[columns ? columns[j] : j];
    }
    return view;
}

void pa_view_clear(fmpz_mat *view)
{
    pa_free(view->entries);
    view->entries = NULL;
}

slong pa_vec_max_bits(const fmpz *vector, slong length)
{
    /* The tag of a long integer is a bit that no small magnitude has. This loop vectorises. */
    fmpz small = 0;
    for (slong k = 0; k < length; k++)
        small |= vector[k] < 0 ? -vector[k] : vector[k];
    if (fmpz_is_small(&small))
        return fmpz_bits(&small);
    slong bits = 0;
    for (slong k = 0; k < length; k++)
        bits = pa_max(bits, fmpz_bits(vector + k));
    return bits;
}

slong pa_mat_max_bits(const fmpz_mat *A)
{
    slong bits = 0;
    for (slong i = 0; i < A->r; i++)
        bits = pa_max(bits, pa_vec_max_bits(fmpz_mat_entry(A, i, 0), A->c));
    return bits;
}

bool pa_mat_is_symmetric(const fmpz_mat *A)
{
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < i; j++) {
            const fmpz *x = fmpz_mat_entry(A, i, j), *y = fmpz_mat_entry(A, j, i);
            if (*x != *y && !fmpz_equal(x, y))
                return false;
        }
    return true;
}

void pa_mat_zero(fmpz_mat *A)
{
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < A->c; j++)
            fmpz_zero(fmpz_mat_entry(A, i, j));
}

void pa_mat_transpose(fmpz_mat *A)
{
    for (slong i = 0; i < A->r; i++)
        for (slong j = 0; j < i; j++)
            fmpz_swap(fmpz_mat_entry(A, i, j), fmpz_mat_entry(A, j, i));
}

fmpz *pa_row_times(pa_job *job, fmpz *v, slong n, const fmpz_mat *B)
{
    fmpz *row = pa_vec_new(job, B ? B->c : n);
    for (slong j = 0; row && !B && j < n; j++)
        fmpz_swap(row + j, v + j);
    if (!row || !B)
        return row;
    PA_PARALLEL_FOR(pa_team(job, (double)(n * B->c) * (40 + (double)fmpz_bits(v) / 32)))
    for (slong j = 0; j < B->c; j++) {
        scoped_fmpz sum = {0};
        for (slong i = 0; i < n && pa_running(job); i++)
            fmpz_addmul(sum, v + i, fmpz_mat_entry(B, i, j));
        fmpz_swap(row + j, sum);
    }
    return row;
}

int pa_permutation_sign(slong *permutation, slong n)
{
    slong cycles = 0;
    for (slong start = 0; start < n; start++) {
        cycles += permutation[start] >= 0;
        for (slong i = start, next; (next = permutation[i]) >= 0; i = next)
            permutation[i] = ~next;
    }
    for (slong i = 0; i < n; i++)
        permutation[i] = ~permutation[i];
    return (n - cycles) % 2 ? -1 : 1;
}

double pa_integer_bytes(double count, double bits)
{
    /* Besides its limbs, an integer takes an mpz_struct, a slot in FLINT's cache, and what malloc
     * adds in rounding. */
    return bits <= FMPZ_SMALL_BITS ? 0 : count * (bits / 8 + 56);
}
