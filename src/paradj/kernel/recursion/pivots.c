#include "recursion/pivots.h"

#include "cutoffs.h"

enum { PRIMES_TRIED = 8 };

ulong pa_pivot_prime(const fmpz *gamma)
{
    ulong p = pa_prime_before(PA_PRIME_LIMIT);
    for (int tried = 1; tried < PRIMES_TRIED && fmpz_fdiv_ui(gamma, p) == 0; tried++)
        p = pa_prime_before(p);
    return p;
}

slong pa_pivots_modulo(pa_job *job, pa_echelon *T, const fmpz_mat *X, ulong p)
{
    slong n = X->r;
    T->modulus = pa_modulus_of(p);
    for (slong i = 0; i < n && pa_running(job); i++)
        for (slong j = 0; j < pa_round_up(n, PA_LANES); j++) {
            bool zero = j >= n || fmpz_is_zero(fmpz_mat_entry(X, i, j));
            T->entries[pa_at(i, j, n * PA_LANES)] =
                zero ? 0 : pa_residue_of(fmpz_mat_entry(X, i, j), T->modulus);
        }
    if (pa_running(job))
        pa_gauss_jordan(job, T, PA_FIND_PIVOTS, 1);
    return T->pivots.rank;
}

bool pa_is_surely_regular(pa_job *job, const fmpz_mat *X, ulong p)
{
    scoped_owned_echelon T = pa_owned_echelon_new(job, X->r, X->r);
    return pa_pivots_modulo(job, &T, X, p) == X->r;
}

static fmpz *entry(const fmpz_mat *X, const pa_echelon *T, slong i, slong j)
{
    return fmpz_mat_entry(X, T->pivots.rows[i], T->pivots.columns[j]);
}

static bool bring_pivot_to(slong k, pa_echelon *T, const fmpz_mat *X)
{
    for (slong j = k; j < X->c; j++)
        for (slong i = k; i < X->r; i++)
            if (!fmpz_is_zero(entry(X, T, i, j))) {
                fmpz_swap(T->pivots.rows + i, T->pivots.rows + k);
                fmpz_swap(T->pivots.columns + j, T->pivots.columns + k);
                return true;
            }
    return false;
}

/* Takes one step of Bareiss's elimination from X into Y, which may be X. */
static void eliminate(pa_branch on, fmpz_mat *Y, const fmpz_mat *X, const pa_echelon *T, slong k,
                      const fmpz *previous)
{
    const fmpz *pivot = entry(X, T, k, k);
    double cycles = (double)(X->r * X->c) * pa_multiplication_cycles((double)fmpz_bits(pivot));
    on = pa_branch_for(on, cycles);
    PA_BRANCH_LOOP(on, below, X->r - k - 1, {
        scoped_fmpz minor = {0};
        for (slong i = k + 1 + below, j = k + 1; j < X->c && pa_running(on.job); j++) {
            fmpz_mul(minor, pivot, entry(X, T, i, j));
            fmpz_submul(minor, entry(X, T, i, k), entry(X, T, k, j));
            fmpz_divexact(entry(Y, T, i, j), minor, previous);
        }
    });
}

bool pa_exact_pivots(pa_branch on, pa_echelon *T, const fmpz_mat *X, slong order, const fmpz *gamma)
{
    slong n = X->r, k = 0;
    double bytes = 0, entry_bits = (double)pa_mat_max_bits(X);
    scoped_mat minors = pa_mat_new(on.job, n, n);
    const fmpz *previous = gamma;
    for (const fmpz_mat *rest = X; pa_running(on.job) && bring_pivot_to(k, T, rest) && ++k < order;
         rest = &minors) {
        const fmpz *pivot = entry(rest, T, k - 1, k - 1);
        pa_job_book(on.job, -bytes);
        bytes = pa_integer_bytes((double)(n * n), (double)fmpz_bits(pivot) + entry_bits);
        pa_job_book(on.job, bytes);
        eliminate(on, &minors, rest, T, k - 1, previous);
        previous = pivot;
    }
    return pa_job_book(on.job, -bytes) && k == order;
}
