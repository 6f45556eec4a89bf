/* Laplace expansion with shared minors, for a few very long entries: no division and no primes.
 *
 * A set S of columns is a bit mask. top[S] is the minor on those columns and the first |S| rows,
 * and bottom[S] the one on the last |S| rows. A cofactor of row i is a sum of products of the two.
 */
#include "cutoffs.h"
#include "methods/methods.h"

static int size_of(slong set)
{
    return __builtin_popcountl((ulong)set);
}

static void add_signed_product(fmpz *sum, const fmpz *x, const fmpz *y, slong parity)
{
    (parity % 2 ? fmpz_submul : fmpz_addmul)(sum, x, y);
}

/* Expands minors[set] along `row`, which has this position among the minor's rows. */
static void expand(fmpz *minors, slong set, const fmpz *row, slong position)
{
    for (slong rest = set; rest; rest &= rest - 1, position++) {
        int j = __builtin_ctzl((ulong)rest);
        add_signed_product(minors + set, row + j, minors + (set ^ 1L << j), position);
    }
}

static void cofactor(fmpz *sum, const fmpz *top, const fmpz *bottom, slong n, slong i, slong j)
{
    slong columns = ((1L << n) - 1) ^ 1L << j, upper = 0;
    do {
        if (size_of(upper) == i) {
            slong lower = columns ^ upper, inversions = 0;
            for (slong rest = upper; rest; rest &= rest - 1)
                inversions += size_of(lower & ((rest & -rest) - 1));
            add_signed_product(sum, top + upper, bottom + lower, inversions + i + j);
        }
        upper = (upper - columns) & columns;
    } while (upper);
}

void pa_expand_minors(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A)
{
    slong n = A->r, sets = 1L << n;
    double bits = 0;
    for (slong i = 0; i < n; i++)
        bits += (double)(pa_vec_max_bits(fmpz_mat_entry(A, i, 0), n) + 2);
    double half = (double)(n * sets) * pa_multiplication_cycles(bits / 3);
    double minor_bytes = pa_integer_bytes(2 * (double)sets, bits);
    scoped_vec *top = pa_vec_new(job, sets), *bottom = pa_vec_new(job, sets);
    if (!pa_job_book(job, minor_bytes +
                              pa_integer_bytes((double)((X ? n * n : 0) + 8 * job->threads), bits)))
        return;
    pa_job_expect(job, X ? 2 * half : half / 2);
    int team = pa_team(job, half / (double)n);

    top[0] = bottom[0] = 1;
    for (slong size = 1; size < n; size++) {
        PA_PARALLEL_FOR(team)
        for (slong task = 0; task < 2 * sets; task++) {
            slong set = task / 2;
            if (size_of(set) != size || (!X && task % 2 == 0) || !pa_running(job))
                continue;
            if (task % 2)
                expand(top, set, fmpz_mat_entry(A, size - 1, 0), size - 1);
            else
                expand(bottom, set, fmpz_mat_entry(A, n - size, 0), 0);
            pa_job_advance(job, half / (double)(2 * sets));
        }
    }

    PA_PARALLEL_FOR(team)
    for (slong e = -1; e < (X ? n * n : 0); e++) {
        if (!pa_running(job))
            continue;
        if (e < 0)
            expand(top, sets - 1, fmpz_mat_entry(A, n - 1, 0), n - 1);
        else
            cofactor(fmpz_mat_entry(X, e % n, e / n), top, bottom, n, e / n, e % n);
        pa_job_advance(job, half / (double)(n * n));
    }
    fmpz_swap(det, top + sets - 1);
    pa_job_book(job, -minor_bytes);
}
