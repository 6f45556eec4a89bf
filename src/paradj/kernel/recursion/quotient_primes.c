/* A quotient of blocks from its images: reduce, multiply, divide, reconstruct. */
#include "cutoffs.h"
#include "recursion/block_images.h"
#include "recursion/quotient.h"
#include "remaindering/reconstruct.h"
#include "vector/digits.h"

/* Longer numbers are declined, since reduction is quadratic in the length. The limit also leaves
 * few primes that divide the divisor. */
enum { MOST_BITS = 1 << 18 };

typedef struct {
    pa_job *job;
    const pa_quotient *q;
    pa_memo *memo;       /* NULL unless these are its primes */
    slong count, needed; /* the primes, and the first of them, which determine the quotient */
    pa_modulus *moduli;
    double *divisors; /* the residues of the divisor */
    const float *W, *X, *Y;
    float *Z;
} plan;

static void plan_clear(plan *p)
{
    pa_free(p->moduli);
    pa_free(p->divisors);
    pa_free(p->Z);
}

/* A memo with far more primes than a product needs would cost it more than it saves. */
static bool memo_suits(const pa_memo *memo, slong needed)
{
    return memo && needed <= memo->count && memo->count <= 3 * needed;
}

static double reduction_cycles(const pa_memo *memo, const fmpz_mat *A, slong bits, double primes)
{
    if (!A || pa_memo_find(memo, A))
        return 0;
    double digits = (double)pa_digit_count(bits), entries = (double)pa_padded_size(A->r, A->c);
    double cycles = entries * (40 + 3 * digits + primes * (1 + digits / 12 / pa_vector_speed())) +
                    primes * (100 + digits / 2);
    return pa_memo_wants(memo, A) ? cycles / 2 : cycles;
}

double pa_quotient_primes_cycles(const pa_quotient *q, const pa_memo *memo)
{
    slong longest = pa_max(pa_max(q->x_bits, q->y_bits), pa_max(q->w_bits, fmpz_bits(q->divisor)));
    if (pa_max(longest, q->bits) > MOST_BITS)
        return INFINITY;
    double primes = (double)pa_digit_count(q->bits);
    if (!memo_suits(memo, (slong)primes))
        memo = NULL;
    double setup = 10000 + primes * (2500 + (double)fmpz_bits(q->divisor) / 8);
    double each = primes * (3 + (double)q->X->c / 8) + 1.5 * pa_reconstruction_cycles(q->bits);
    return setup + reduction_cycles(memo, q->X, q->x_bits, primes) +
           reduction_cycles(memo, q->Y, q->y_bits, primes) +
           reduction_cycles(memo, q->W, q->w_bits, primes) +
           (double)pa_padded_size(q->X->r, q->Y->c) * each / pa_vector_speed();
}

/* Adds the next prime, unless it divides the divisor. The memo's primes have no gaps, so it cannot
 * be used once one is skipped. */
static bool try_prime(plan *p, ulong *prime)
{
    pa_modulus m = pa_modulus_of(*prime = pa_prime_before(*prime));
    double divisor = pa_residue_of(p->q->divisor, m);
    if (divisor == 0) {
        p->memo = NULL;
        return false;
    }
    p->moduli[p->count] = m;
    p->divisors[p->count++] = divisor;
    return true;
}

/* The needed primes exceed the bound on the quotient by the margin of the reconstruction. Those
 * skipped multiply to at most the divisor, so the supply lasts. */
static void choose_primes(plan *p)
{
    slong bits = p->q->bits + PA_MARGIN_BITS, most = 3 * (bits / PA_LEAST_PRIME_BITS + 1);
    p->moduli = pa_alloc(p->job, most, sizeof *p->moduli);
    p->divisors = pa_alloc(p->job, most, sizeof *p->divisors);
    scoped_fmpz product = {1};
    ulong prime = PA_PRIME_LIMIT;
    while (fmpz_bits(product) <= bits && pa_running(p->job))
        if (try_prime(p, &prime))
            fmpz_mul_ui(product, product, prime);
    p->needed = p->count;
    if (!memo_suits(p->memo, p->needed))
        p->memo = NULL;
    while (p->memo && p->count < p->memo->count && pa_running(p->job))
        try_prime(p, &prime);
}

/* Returns the images of an operand, which belong to the memo or else to *own. */
static const float *images_of(pa_branch on, const plan *p, const fmpz_mat *A, float **own)
{
    const float *images = A ? pa_memo_find(p->memo, A) : NULL;
    if (A && !images) {
        images = *own = pa_block_images_new(on, A, p->moduli, p->count);
        pa_memo_offer(p->memo, A, own);
    }
    pa_job_advance(on.job, on.share / 8);
    return images;
}

static void multiply(const plan *p, const fmpz_mat *Z, slong begin, slong end, double share)
{
    const pa_quotient *q = p->q;
    slong depth = q->X->c, size = pa_padded_size(Z->r, Z->c);
    scoped double *x = pa_alloc(p->job, pa_padded_size(Z->r, depth), sizeof *x);
    scoped double *y = pa_alloc(p->job, pa_padded_size(depth, Z->c), sizeof *y);
    scoped double *z = pa_alloc(p->job, size, sizeof *z);
    for (slong k = begin; k < end && pa_running(p->job); k++) {
        pa_modulus m = p->moduli[k];
        pa_image_to_panels(x, p->X + k * pa_image_step(q->X), q->X);
        pa_image_to_panels(y, p->Y + k * pa_image_step(q->Y), q->Y);
        if (q->W) {
            pa_image_to_panels(z, p->W + k * pa_image_step(Z), Z);
            pa_vector->scale(z, z, size / PA_LANES, pa_residue_of(q->s, m), m);
        }
        for (slong j = 0; j < Z->c; j += PA_LANES)
            pa_vector->product(&(pa_product){.c = z + j * Z->r,
                                             .c_step = PA_LANES,
                                             .a = x,
                                             .a_step = Z->r * PA_LANES,
                                             .b = y + j * depth,
                                             .rows = Z->r,
                                             .depth = depth,
                                             .accumulate = q->W != NULL,
                                             .modulus = &m});
        pa_image_from_panels(p->Z + k * pa_image_step(Z), z, Z, pa_invmod(p->divisors[k], m), m);
    }
    pa_job_advance(p->job, share * (double)(end - begin) / (double)p->count);
}

/* The reconstruction would open a team of its own, and count progress and memory that our caller
 * counts. So a band is a job by itself, on one thread, within what is left of the budget. */
static void rebuild_band(const plan *p, fmpz_mat *Z, slong begin, slong end, double share)
{
    pa_job *job = p->job, band_job;
    scoped float **images = pa_alloc(job, p->needed, sizeof *images);
    if (!pa_running(job))
        return;
    for (slong k = 0; k < p->needed; k++)
        images[k] = p->Z + k * pa_image_step(Z) + pa_padded_size(begin, Z->c);
    fmpz_mat band = pa_window(Z, begin, 0, end - begin, Z->c);
    pa_output out = pa_output_to(&band);

    pa_job_init(&band_job, 1);
    band_job.budget = job->budget - job->held;
    pa_reconstruct(&band_job, &out,
                   &(pa_congruences){.moduli = p->moduli, .images = images, .count = p->needed});
    if (band_job.status != PA_OK) {
        job->wanted = job->held + band_job.wanted;
        pa_job_fail(job, band_job.status);
    }
    pa_job_advance(job, share * (double)band.r / (double)Z->r);
}

static void find_images(pa_branch on, plan *p, const fmpz_mat *Z)
{
    scoped float *own_w = NULL, *own_x = NULL, *own_y = NULL;
    p->W = images_of(on, p, p->q->W, &own_w);
    p->X = images_of(on, p, p->q->X, &own_x);
    p->Y = images_of(on, p, p->q->Y, &own_y);
    if (!pa_memo_wants(p->memo, Z))
        p->count = p->needed;
    p->Z = pa_alloc(on.job, p->count * pa_image_step(Z), sizeof *p->Z);
    slong runs = pa_min(on.threads, p->count);
    PA_BRANCH_LOOP(on, k, runs,
                   multiply(p, Z, k * p->count / runs, (k + 1) * p->count / runs, on.share / 8));
}

void pa_quotient_by_primes(pa_branch on, fmpz_mat *Z, const pa_quotient *q)
{
    scoped_with(plan_clear) plan p = {.job = on.job, .q = q, .memo = on.memo};
    choose_primes(&p);
    if (!pa_running(on.job))
        return;
    find_images(on, &p, Z);

    /* A band's own job does not hear of an interrupt, so each band is kept short. */
    double cycles = (double)(Z->r * Z->c) * pa_reconstruction_cycles(q->bits);
    slong bands = pa_min(pa_max(on.threads, (slong)(4 * cycles / PA_TILE_CYCLES)), Z->r);
    PA_BRANCH_LOOP(on, k, bands,
                   rebuild_band(&p, Z, k * Z->r / bands, (k + 1) * Z->r / bands, on.share / 2));
    pa_memo_offer(p.memo, Z, &p.Z);
}
