/* ParAdjD, the parallel fraction-free recursion of Akritas and Malaschonok, with pivoting.
 *
 * For a matrix [[A, C], [B, D]] of order m = 2n whose minors of order k are all divisible by
 * γ^(k-1), it finds γ^(1-m)·det and γ^(2-m)·adj. Names and step numbers are the paper's.
 */
#include "cutoffs.h"
#include "methods/methods.h"
#include "recursion/block_images.h"
#include "recursion/blocks.h"
#include "recursion/pivots.h"

static const fmpz_t one = {1};

typedef struct {
    fmpz_mat A, C, B, D;
} quarters;

static quarters quarters_of(const fmpz_mat *X)
{
    slong n = X->r / 2;
    return (quarters){pa_window(X, 0, 0, n, n), pa_window(X, 0, n, n, n), pa_window(X, n, 0, n, n),
                      pa_window(X, n, n, n, n)};
}

/* Minors of order k have about `scale_bits` + k·`entry_bits` bits once scaled. */
static double minor_bits(slong n, double scale_bits, double entry_bits)
{
    return scale_bits + (double)n * (entry_bits + (scale_bits > 0 ? 0 : log2((double)n) / 2));
}

double pa_paradj_cycles(slong m, double scale_bits, double entry_bits)
{
    if (m <= 2)
        return 4 * pa_multiplication_cycles(scale_bits + entry_bits);
    slong n = m / 2;
    double bits = minor_bits(n, scale_bits, entry_bits);
    return 2 * pa_paradj_cycles(n, scale_bits, entry_bits) + pa_paradj_cycles(n, 2 * bits, 0) +
           6 * (double)(n * n) * pa_dot_cycles(n, 1.5 * bits);
}

/* A schedule says how one step hands out its threads and its share of the progress. */
typedef struct {
    pa_branch corner, complement; /* the recursive calls */
    pa_branch product, alone;     /* a product that runs beside another, or by itself */
    slong entry_bits;
} schedule;

static schedule schedule_of(pa_branch on, const fmpz_mat *X, const fmpz *gamma)
{
    slong n = X->r / 2, entry_bits = pa_mat_max_bits(X);
    double scale = (double)(fmpz_bits(gamma) - 1), entry = fmax((double)entry_bits - scale, 0);
    double bits = minor_bits(n, scale, entry), all = pa_paradj_cycles(X->r, scale, entry);
    double corner = on.share * pa_paradj_cycles(n, scale, entry) / all;
    double complement = on.share * pa_paradj_cycles(n, 2 * bits, 0) / all;
    double product = (on.share - 2 * corner - complement) / 6;

    int threads = pa_branch_for(on, all / 4).threads, half = pa_half_of(threads);
    return (schedule){
        .corner = pa_part_of(on, half, corner),
        .complement = pa_part_of(on, threads, complement),
        .product = pa_part_of(on, half, product),
        .alone = pa_part_of(on, threads, product),
        .entry_bits = entry_bits,
    };
}

/* Ten blocks are alive at once. They keep the room they took before their division. */
static double step_bytes(slong n, const fmpz *alpha, const fmpz_mat *A_star, slong entry_bits)
{
    slong bits = pa_max(fmpz_bits(alpha), pa_max(pa_mat_max_bits(A_star), entry_bits));
    return pa_integer_bytes(10 * (double)(n * n), 2.5 * (double)bits);
}

/* The memo gets enough primes for results as long as α²/γ, which most are. A longer result is
 * computed without it. */
static void use_memo(schedule *on, pa_memo *memo, slong n, const fmpz *alpha, const fmpz *gamma)
{
    slong bits = fmpz_bits(alpha) + pa_max(fmpz_bits(alpha) - fmpz_bits(gamma), 0) + n;
    memo->count = bits / PA_DIGIT_BITS + 3;
    on->product.memo = on->alone.memo = memo;
}

/* Freeing is a twentieth of the work, and quickest in the section that made the blocks. */
static void release(pa_job *job, fmpz_mat *X, fmpz_mat *Y)
{
    if (pa_running(job))
        pa_mat_clear(X), pa_mat_clear(Y);
}

static void par_adj_d(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma);

/* The paper's step needs det A ≠ 0 and det B ≠ 0. */
static void paper_step(schedule on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    pa_job *job = on.alone.job;
    slong n = X->r / 2;
    quarters in = quarters_of(X), out = quarters_of(adj);
    fmpz_mat *H = &out.B, *L = &out.D;
    scoped_fmpz alpha = {0}, beta = {0}, phi = {0}, s = {0}, t = {0};
    scoped_mat A_star = pa_mat_new(job, n, n), B_star = pa_mat_new(job, n, n),
               M = pa_mat_new(job, n, n), N = pa_mat_new(job, n, n), F_star = pa_mat_new(job, n, n);
    scoped_memo memo = {.blocks = {&A_star, &B_star, &M, &F_star, H, L}};

    /* Step 2 */
    PA_CONCURRENTLY(on.alone, par_adj_d(on.corner, alpha, &A_star, &in.A, gamma),
                    par_adj_d(on.corner, beta, &B_star, &in.B, gamma));
    double bytes = pa_running(job) ? step_bytes(n, alpha, &A_star, on.entry_bits) : 0;
    if (!pa_job_book(job, bytes))
        return;
    use_memo(&on, &memo, n, alpha, gamma);

    /* Step 3 */
    PA_CONCURRENTLY(on.alone, pa_block_product(on.product, &N, &B_star, &in.D, gamma),
                    pa_block_product(on.product, &M, &A_star, &in.C, gamma));
    fmpz_mat *F = &N;
    fmpz_neg(t, beta);
    pa_block_sum(on.alone, F, alpha, &N, t, &M, one);

    /* Step 4 */
    fmpz_mul(s, alpha, beta);
    par_adj_d(on.complement, phi, &F_star, F, s);
    if (!pa_running(job))
        return;

    /* Step 5 */
    fmpz_divexact(det, phi, gamma);
    fmpz_mul(s, alpha, gamma);
    fmpz_mul(t, beta, gamma);
    pa_memo_prepare(on.alone, &F_star);
    PA_CONCURRENTLY(on.alone, pa_block_product(on.product, H, &F_star, &A_star, s),
                    pa_block_product(on.product, L, &F_star, &B_star, t));

    /* Step 6 */
    fmpz_neg(t, alpha);
    PA_CONCURRENTLY(on.alone, pa_block_update(on.product, &out.A, det, &A_star, &M, H, alpha),
                    pa_block_product(on.product, &out.C, &M, L, t));
    pa_block_negate(H);
    PA_CONCURRENTLY(on.alone, release(job, &A_star, &N), release(job, &B_star, &M));
    pa_job_book(job, -bytes);
}

/* The Schur step needs only det A ≠ 0. Here N = B·A*·γ^-1, and F is the Schur complement of A,
 * scaled. */
static void schur_step(schedule on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    pa_job *job = on.alone.job;
    slong n = X->r / 2;
    quarters in = quarters_of(X), out = quarters_of(adj);
    fmpz_mat *H = &out.B, *F_star = &out.D;
    scoped_fmpz alpha = {0}, minus_alpha = {0}, minus_gamma = {0};
    scoped_mat A_star = pa_mat_new(job, n, n), M = pa_mat_new(job, n, n), N = pa_mat_new(job, n, n),
               F = pa_mat_new(job, n, n);
    scoped_memo memo = {.blocks = {&A_star, &in.B, &M, &N, F_star, H}};

    par_adj_d(pa_part_of(on.alone, on.alone.threads, 2 * on.corner.share), alpha, &A_star, &in.A,
              gamma);
    double bytes = pa_running(job) ? step_bytes(n, alpha, &A_star, on.entry_bits) : 0;
    if (!pa_job_book(job, bytes))
        return;
    use_memo(&on, &memo, n, alpha, gamma);

    PA_CONCURRENTLY(on.alone, pa_block_product(on.product, &M, &A_star, &in.C, gamma),
                    pa_block_product(on.product, &N, &in.B, &A_star, gamma));
    fmpz_neg(minus_alpha, alpha);
    fmpz_neg(minus_gamma, gamma);
    pa_block_update(on.alone, &F, minus_alpha, &in.D, &in.B, &M, minus_gamma);

    par_adj_d(on.complement, det, F_star, &F, alpha);

    pa_memo_prepare(on.alone, F_star);
    PA_CONCURRENTLY(on.alone, pa_block_product(on.product, H, F_star, &N, alpha),
                    pa_block_product(on.product, &out.C, &M, F_star, minus_alpha));
    pa_block_update(on.alone, &out.A, det, &A_star, &M, H, alpha);
    pa_block_negate(H);
    pa_job_book(job, -bytes);
}

/* This needs det A ≠ 0. A B that is singular only modulo p takes the Schur step, which is always
 * right. */
static void step(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma,
                 ulong p)
{
    quarters in = quarters_of(X);
    bool as_printed = !on.schur_only && pa_is_surely_regular(on.job, &in.B, p);
    (as_printed ? paper_step : schur_step)(schedule_of(on, X, gamma), det, adj, X, gamma);
}

/* Takes the step on P, which is X with the pivots of T brought to the corner. */
static void permuted_step(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *P,
                          const fmpz *gamma, const pa_echelon *T)
{
    slong m = P->r;
    scoped_mat permuted = pa_mat_new(on.job, m, m);
    if (!pa_running(on.job))
        return;
    step(on, det, &permuted, P, gamma, (ulong)T->modulus.p);
    if (pa_echelon_sign(T) < 0) {
        fmpz_neg(det, det);
        pa_block_negate(&permuted);
    }
    for (slong i = 0; i < m; i++)
        for (slong j = 0; j < m; j++)
            fmpz_swap(fmpz_mat_entry(adj, T->pivots.columns[i], T->pivots.rows[j]),
                      fmpz_mat_entry(&permuted, i, j));
}

/* Tells whether P = [[A, C], [B, D]], with A non-singular of order r, has rank r: D = B·(1/A)·C. */
static bool has_rank(pa_branch on, const fmpz_mat *P, slong r, const fmpz *gamma)
{
    pa_job *job = on.job;
    slong rest = P->r - r, order = pa_padded_order(r);
    fmpz_mat C = pa_window(P, 0, r, r, rest), B = pa_window(P, r, 0, rest, r);
    fmpz_mat D = pa_window(P, r, r, rest, rest);
    if (r == 0)
        return pa_mat_max_bits(&D) == 0;

    /* Padding with γ keeps the minors divisible. */
    scoped_view padded = pa_view_new(job, P, NULL, NULL, order);
    for (slong i = 0; i < order && pa_running(job); i++)
        for (slong j = i < r ? r : 0; j < order; j++)
            *fmpz_mat_entry(&padded, i, j) = i == j ? *gamma : 0;
    scoped_fmpz scale = {0};
    scoped_mat adj = pa_mat_new(job, order, order), M = pa_mat_new(job, r, rest),
               F = pa_mat_new(job, rest, rest);
    on.share /= 3;
    par_adj_d(on, scale, &adj, &padded, gamma);
    fmpz_mul(scale, scale, gamma);

    double bytes = pa_integer_bytes((double)(P->r * rest), 2 * (double)fmpz_bits(scale));
    pa_job_book(job, bytes);
    fmpz_mat A_star = {adj.entries, r, r, adj.stride};
    pa_block_product(on, &M, &A_star, &C, one);
    fmpz_neg(scale, scale);
    pa_block_update(on, &F, scale, &D, &B, &M, one);
    return !pa_job_book(job, -bytes) || pa_mat_max_bits(&F) == 0;
}

static void multiply(pa_job *job, fmpz *z, const fmpz *x, const fmpz *y)
{
    if (pa_running(job))
        fmpz_mul(z, x, y);
}

static void order_two(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    const fmpz *A = fmpz_mat_entry(X, 0, 0), *C = A + 1, *B = fmpz_mat_entry(X, 1, 0), *D = B + 1;
    double cycles = pa_multiplication_cycles((double)fmpz_bits(A));
    scoped_fmpz AD = {0}, BC = {0};
    on = pa_branch_for(on, cycles);
    PA_CONCURRENTLY(on, multiply(on.job, AD, A, D), multiply(on.job, BC, B, C));
    fmpz_submul(AD, BC, one);
    fmpz_divexact(det, AD, gamma);
    fmpz_set(fmpz_mat_entry(adj, 0, 0), D);
    fmpz_neg(fmpz_mat_entry(adj, 0, 1), C);
    fmpz_neg(fmpz_mat_entry(adj, 1, 0), B);
    fmpz_set(fmpz_mat_entry(adj, 1, 1), A);
    pa_job_advance(on.job, on.share);
}

/* Pivots are chosen modulo a prime before any long arithmetic, unless that prime is unlucky. */
static void par_adj_d(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    pa_job *job = on.job;
    if (!pa_running(job))
        return;
    if (X->r == 2) { /* 1 */
        order_two(on, det, adj, X, gamma);
        return;
    }
    ulong p = pa_pivot_prime(gamma);
    quarters in = quarters_of(X);
    if (pa_is_surely_regular(job, &in.A, p)) {
        step(on, det, adj, X, gamma, p);
        return;
    }

    scoped_owned_echelon T = pa_owned_echelon_new(job, X->r, X->r);
    if (pa_pivots_modulo(job, &T, X, p) < X->r / 2) {
        scoped_view low = pa_view_new(job, X, T.pivots.rows, T.pivots.columns, X->r);
        if (!pa_running(job) || has_rank(on, &low, T.pivots.rank, gamma) ||
            !pa_exact_pivots(on, &T, X, X->r / 2, gamma))
            return; /* the rank is at most m - 2, so det and adj stay zero */
    }
    scoped_view P = pa_view_new(job, X, T.pivots.rows, T.pivots.columns, X->r);
    permuted_step(on, det, adj, &P, gamma, &T);
}

void pa_paradj(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits,
               bool schur_only)
{
    double cycles = pa_paradj_cycles(A->r, 0, (double)entry_bits);
    pa_job_expect(job, cycles);
    pa_branch on = pa_whole_job(job, cycles);
    on.schur_only = schur_only;
    par_adj_d(on, det, X, A, one);
}
