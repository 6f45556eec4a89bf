/* Fraction-free Gauss-Jordan elimination in machine words, for the smallest matrices. Every value
 * it stores is a minor of A; it gives up at the first one that does not fit. */
#include "cutoffs.h"
#include "methods/methods.h"

typedef slong word_matrix[PA_WORD_MAX_ORDER][PA_WORD_MAX_ORDER];

/* An exact division by `value` is a shift and a multiplication modulo 2^64. */
typedef struct {
    slong value;
    int shift;
    ulong inverse;
} divisor;

static divisor divisor_of(slong value)
{
    int shift = __builtin_ctzl((ulong)value);
    ulong odd = (ulong)(value >> shift), inverse = 3 * odd ^ 2;
    for (int correct_bits = 5; correct_bits < 64; correct_bits *= 2)
        inverse *= 2 - odd * inverse;
    return (divisor){value, shift, inverse};
}

/* Entries are above -2^63, so they can be negated and the numerators fit 128 bits. */
static inline bool divide(slong *quotient, __int128 numerator, divisor by)
{
    *quotient = (slong)((ulong)(numerator >> by.shift) * by.inverse);
    return ((__int128)*quotient * by.value == numerator) & (*quotient != INT64_MIN);
}

static inline __int128 cross_product(word_matrix a, slong k, slong i, slong j, slong factor)
{
    return (__int128)a[k][k] * a[i][j] - (__int128)factor * a[k][j];
}

static bool eliminate(word_matrix a, slong n, slong k, divisor previous)
{
    bool fits = true;
    for (slong i = 0; i < n; i++) {
        if (i == k)
            continue;
        slong factor = a[i][k];
        for (slong j = 0; j < n; j++)
            fits &= divide(&a[i][j], cross_product(a, k, i, j, factor), previous);
        a[i][k] = -factor;
    }
    a[k][k] = previous.value;
    return fits;
}

/* Brings a non-zero entry to (k, k). Returns the sign of the swaps, or 0 if there is none. */
static int find_pivot(word_matrix a, slong n, slong k, slong *rows, slong *columns)
{
    for (slong j = k; j < n; j++)
        for (slong i = k; i < n; i++) {
            if (a[i][j] == 0)
                continue;
            for (slong l = 0; i != k && l < n; l++)
                fmpz_swap(&a[i][l], &a[k][l]);
            for (slong l = 0; j != k && l < n; l++)
                fmpz_swap(&a[l][j], &a[l][k]);
            fmpz_swap(rows + i, rows + k);
            fmpz_swap(columns + j, columns + k);
            return (i != k) == (j != k) ? 1 : -1;
        }
    return 0;
}

static bool load(word_matrix a, slong *rows, slong *columns, const fmpz_mat *A)
{
    for (slong i = 0; i < A->r; i++) {
        rows[i] = columns[i] = i;
        for (slong j = 0; j < A->r; j++)
            if (a[i][j] = *fmpz_mat_entry(A, i, j), !fmpz_is_small(&a[i][j]))
                return false;
    }
    return true;
}

/* Only the determinant itself may be longer than a word. */
bool pa_det_words(fmpz *det, const fmpz_mat *A)
{
    word_matrix a;
    slong n = A->r, rows[PA_WORD_MAX_ORDER], columns[PA_WORD_MAX_ORDER], pivot = 1, sign = 1;
    if (!load(a, rows, columns, A))
        return false;
    if (n < 2) {
        *det = n ? a[0][0] : 1;
        return true;
    }
    for (slong k = 0; k < n - 2; pivot = a[k][k], k++) {
        if ((sign *= find_pivot(a, n, k, rows, columns)) == 0)
            return true;
        divisor previous = divisor_of(pivot);
        bool fits = true;
        for (slong i = k + 1; i < n; i++)
            for (slong j = k + 1; j < n; j++)
                fits &= divide(&a[i][j], cross_product(a, k, i, j, a[i][k]), previous);
        if (!fits)
            return false;
    }
    __int128 value = sign * cross_product(a, n - 2, n - 1, n - 1, a[n - 1][n - 2]) / pivot;
    fmpz_set_signed_uiui(det, (ulong)(value >> 64), (ulong)value);
    return true;
}

bool pa_word_elimination(fmpz_mat *X, fmpz *det, const fmpz_mat *A)
{
    word_matrix a;
    slong n = A->r, rows[PA_WORD_MAX_ORDER], columns[PA_WORD_MAX_ORDER], pivot = 1, sign = 1;
    if (!load(a, rows, columns, A))
        return false;

    /* Nothing is divided by the last pivot, so it may be zero: that is rank n - 1. */
    for (slong k = 0; k < n; k++) {
        if (k < n - 1 && (sign *= find_pivot(a, n, k, rows, columns)) == 0)
            return true;
        divisor previous = divisor_of(pivot);
        pivot = a[k][k];
        if (!eliminate(a, n, k, previous))
            return false;
    }

    fmpz_set_si(det, sign * pivot);
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            fmpz_set_si(fmpz_mat_entry(X, columns[i], rows[j]), sign * a[i][j]);
    return true;
}
