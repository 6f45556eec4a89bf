/* ParAdjD, the parallel fraction-free recursion of Akritas and Malaschonok, with pivoting.
 *
 * For a matrix [[A, C], [B, D]] of order m = 2n whose minors of order k are all divisible by
 * γ^(k-1), it finds γ^(1-m)·det and γ^(2-m)·adj. Names and step numbers are the paper's.
 */
#include "methods/methods.h"
#include "stages/blocks.h"
#include "stages/cutoffs.h"
#include "stages/pivots.h"

static const fmpz_t one = {1}, minus_one = {-1};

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

/* How one step hands out its threads and its share of the progress. */
typedef struct {
    int sections;
    pa_branch corner[2], complement; /* the recursive calls */
    pa_branch product[2], alone;     /* a product that runs beside another, or by itself */
} schedule;

static schedule schedule_of(pa_branch on, const fmpz_mat *X, const fmpz *gamma)
{
    slong n = X->r / 2;
    double scale = (double)(fmpz_bits(gamma) - 1),
           entry = fmax((double)pa_mat_max_bits(X) - scale, 0);
    double bits = minor_bits(n, scale, entry), all = pa_paradj_cycles(X->r, scale, entry);
    double corner = on.share * pa_paradj_cycles(n, scale, entry) / all;
    double complement = on.share * pa_paradj_cycles(n, 2 * bits, 0) / all;
    double product = (on.share - 2 * corner - complement) / 6;

    double least = on.threads == on.job->threads ? 10 * PA_PARALLEL_CYCLES : 10 * PA_NESTED_CYCLES;
    int threads = all < least ? 1 : on.threads, first = (threads + 1) / 2;
    int second = (int)pa_max(threads / 2, 1);
    return (schedule){
        .sections = threads > 1 ? 2 : 1,
        .corner = {{on.job, first, corner}, {on.job, second, corner}},
        .complement = {on.job, threads, complement},
        .product = {{on.job, first, product}, {on.job, second, product}},
        .alone = {on.job, threads, product},
    };
}

/* Ten blocks are alive at once. They keep the room they took before their division. */
static double step_bytes(slong n, const fmpz *alpha, const fmpz_mat *A_star, const fmpz_mat *X)
{
    slong bits = pa_max(fmpz_bits(alpha), pa_max(pa_mat_max_bits(A_star), pa_mat_max_bits(X)));
    return pa_integer_bytes(10 * (double)(n * n), 2.5 * (double)bits);
}

static void par_adj_d(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma);

/* Needs det A ≠ 0 and det B ≠ 0. */
static void paper_step(schedule on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    pa_job *job = on.alone.job;
    slong n = X->r / 2;
    quarters in = quarters_of(X), out = quarters_of(adj);
    fmpz_mat *H = &out.B, *L = &out.D;
    scoped_fmpz alpha = {0}, beta = {0}, phi = {0}, s = {0}, t = {0};
    scoped_mat A_star = pa_mat_new(job, n, n), B_star = pa_mat_new(job, n, n),
               M = pa_mat_new(job, n, n), N = pa_mat_new(job, n, n), F_star = pa_mat_new(job, n, n);

    PA_SECTIONS(on.sections) /* 2 */
    {
        PA_SECTION
        par_adj_d(on.corner[0], alpha, &A_star, &in.A, gamma);
        PA_SECTION
        par_adj_d(on.corner[1], beta, &B_star, &in.B, gamma);
    }
    double bytes = pa_running(job) ? step_bytes(n, alpha, &A_star, X) : 0;
    if (!pa_job_book(job, bytes))
        return;

    PA_SECTIONS(on.sections) /* 3 */
    {
        PA_SECTION
        pa_block_product(on.product[0], &N, &B_star, &in.D, gamma);
        PA_SECTION
        pa_block_product(on.product[1], &M, &A_star, &in.C, gamma);
    }
    fmpz_mat *F = &N;
    fmpz_neg(t, beta);
    pa_block_sum(on.alone, F, alpha, &N, t, &M, one);

    fmpz_mul(s, alpha, beta); /* 4 */
    par_adj_d(on.complement, phi, &F_star, F, s);
    if (!pa_running(job))
        return;

    PA_SECTIONS(on.sections) /* 5 */
    {
        PA_SECTION
        {
            fmpz_divexact(det, phi, gamma);
            fmpz_mul(s, alpha, gamma);
            pa_block_product(on.product[0], H, &F_star, &A_star, s);
        }
        PA_SECTION
        {
            fmpz_mul(t, beta, gamma);
            pa_block_product(on.product[1], L, &F_star, &B_star, t);
        }
    }

    fmpz_neg(t, alpha);
    PA_SECTIONS(on.sections) /* 6 */
    {
        PA_SECTION
        pa_block_product(on.product[0], &out.A, &M, H, one);
        PA_SECTION
        pa_block_product(on.product[1], &out.C, &M, L, one);
    }
    pa_block_sum(on.alone, &out.A, det, &A_star, one, &out.A, alpha);
    pa_block_sum(on.alone, &out.C, one, &out.C, &(fmpz){0}, &out.C, t);
    pa_block_negate(H);
    pa_job_book(job, -bytes);
}

/* Needs only det A ≠ 0. Here N = B·A*·γ^-1, and F is the Schur complement of A, scaled. */
static void schur_step(schedule on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    pa_job *job = on.alone.job;
    slong n = X->r / 2;
    quarters in = quarters_of(X), out = quarters_of(adj);
    fmpz_mat *H = &out.B, *F_star = &out.D;
    scoped_fmpz alpha = {0}, minus_alpha = {0};
    scoped_mat A_star = pa_mat_new(job, n, n), M = pa_mat_new(job, n, n), N = pa_mat_new(job, n, n),
               F = pa_mat_new(job, n, n);

    par_adj_d((pa_branch){job, on.alone.threads, 2 * on.corner[0].share}, alpha, &A_star, &in.A,
              gamma);
    double bytes = pa_running(job) ? step_bytes(n, alpha, &A_star, X) : 0;
    if (!pa_job_book(job, bytes))
        return;

    PA_SECTIONS(on.sections)
    {
        PA_SECTION
        pa_block_product(on.product[0], &M, &A_star, &in.C, gamma);
        PA_SECTION
        pa_block_product(on.product[1], &N, &in.B, &A_star, gamma);
    }
    pa_block_product(on.alone, &F, &in.B, &M, one);
    pa_block_sum(on.alone, &F, alpha, &in.D, minus_one, &F, gamma);

    par_adj_d(on.complement, det, F_star, &F, alpha);

    fmpz_neg(minus_alpha, alpha);
    PA_SECTIONS(on.sections)
    {
        PA_SECTION
        pa_block_product(on.product[0], H, F_star, &N, alpha);
        PA_SECTION
        pa_block_product(on.product[1], &out.C, &M, F_star, minus_alpha);
    }
    pa_block_product(on.alone, &out.A, &M, H, one);
    pa_block_sum(on.alone, &out.A, det, &A_star, one, &out.A, alpha);
    pa_block_negate(H);
    pa_job_book(job, -bytes);
}

/* Needs det A ≠ 0. A B that only looks singular takes the Schur step, which is always right. */
static void step(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma,
                 ulong p)
{
    quarters in = quarters_of(X);
    bool as_printed = !on.job->schur_only && pa_is_surely_regular(on.job, &in.B, p);
    (as_printed ? paper_step : schur_step)(schedule_of(on, X, gamma), det, adj, X, gamma);
}

/* Takes the step on P, which is X with the pivots of T brought to the corner. */
static void permuted_step(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *P,
                          const fmpz *gamma, const pa_tableau *T)
{
    slong m = P->r;
    scoped_mat permuted = pa_mat_new(on.job, m, m);
    if (!pa_running(on.job))
        return;
    step(on, det, &permuted, P, gamma, (ulong)T->modulus.p);
    if (pa_tableau_sign(T) < 0) {
        fmpz_neg(det, det);
        pa_block_negate(&permuted);
    }
    for (slong i = 0; i < m; i++)
        for (slong j = 0; j < m; j++)
            fmpz_swap(fmpz_mat_entry(adj, T->columns[i], T->rows[j]),
                      fmpz_mat_entry(&permuted, i, j));
}

/* Whether P = [[A, C], [B, D]], with A non-singular of order r, has rank r: D = B·(1/A)·C. */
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
    pa_block_product(on, &F, &B, &M, one);
    pa_block_sum(on, &F, scale, &D, minus_one, &F, one);
    return !pa_job_book(job, -bytes) || pa_mat_max_bits(&F) == 0;
}

static void order_two(pa_branch on, fmpz *det, fmpz_mat *adj, const fmpz_mat *X, const fmpz *gamma)
{
    const fmpz *A = fmpz_mat_entry(X, 0, 0), *C = A + 1, *B = fmpz_mat_entry(X, 1, 0), *D = B + 1;
    double cycles = pa_multiplication_cycles((double)fmpz_bits(A));
    scoped_fmpz AD = {0}, BC = {0};
    PA_SECTIONS(cycles < PA_PARALLEL_CYCLES ? 1 : (int)pa_min(on.threads, 2))
    {
        PA_SECTION
        if (pa_running(on.job))
            fmpz_mul(AD, A, D);
        PA_SECTION
        if (pa_running(on.job))
            fmpz_mul(BC, B, C);
    }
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

    scoped_kept_tableau T = pa_kept_tableau_new(job, X->r);
    if (pa_pivots_modulo(job, &T, X, p) < X->r / 2) {
        scoped_view low = pa_view_new(job, X, T.rows, T.columns, X->r);
        if (!pa_running(job) || has_rank(on, &low, T.rank, gamma) ||
            !pa_exact_pivots(on, &T, X, X->r / 2, gamma))
            return; /* the rank is at most m - 2, so det and adj stay zero */
    }
    scoped_view P = pa_view_new(job, X, T.rows, T.columns, X->r);
    permuted_step(on, det, adj, &P, gamma, &T);
}

void pa_paradj(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, slong entry_bits)
{
    double cycles = pa_paradj_cycles(A->r, 0, (double)entry_bits);
    pa_job_expect(job, cycles);
    int depth = pa_allow_nesting(64);
    par_adj_d((pa_branch){job, job->threads, cycles}, det, X, A, one);
    pa_allow_nesting(depth);
}
