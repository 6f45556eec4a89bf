/* The characteristic polynomial commutes with reduction, so no prime is unlucky, unless it divides
 * a scale: det(x·S - A) = det S·det(x·I - S⁻¹·A). */
#include "pencil/characteristic.h"

#include <string.h>

#include "pencil/charpoly.h"
#include "pencil/hessenberg.h"
#include "remaindering/bounds.h"
#include "remaindering/prime_loop.h"
#include "remaindering/reduce.h"

typedef struct {
    pa_job *job;
    slong n;
    const fmpz *scales;
    pa_reducer reducer;
    pa_prime_loop primes;
} plan;

static void plan_clear(plan *p)
{
    pa_reducer_clear(&p->reducer);
    pa_prime_loop_clear(&p->primes);
}

static double scale_modulo(const plan *p, slong i, pa_modulus m)
{
    return pa_reduce((double)fmpz_fdiv_ui(p->scales + i, (ulong)m.p), m);
}

static bool divides_no_scale(void *context, pa_modulus m, slong index)
{
    (void)index;
    const plan *p = context;
    for (slong i = 0; p->scales && i < p->n; i++)
        if (scale_modulo(p, i, m) == 0)
            return false;
    return true;
}

/* Replaces M by S⁻¹·M, and returns det S. */
static double divide_rows(const plan *p, double *M, pa_modulus m)
{
    double det = 1;
    for (slong i = 0; p->scales && i < p->n; i++) {
        double scale = scale_modulo(p, i, m), inverse = pa_invmod(scale, m);
        det = pa_mulmod(det, scale, m);
        for (slong j = 0; j < p->n; j += PA_LANES) {
            double *row = M + pa_at(i, j, p->n * PA_LANES);
            pa_vector->scale(row, row, 1, inverse, m);
        }
    }
    return det;
}

static void find_image(const plan *p, float *image, pa_modulus m)
{
    slong n = p->n;
    scoped double *M = pa_alloc(p->job, pa_square_size(n), sizeof *M);
    scoped double *c = pa_alloc(p->job, pa_max(pa_reducer_scratch(&p->reducer), n + 1), sizeof *c);
    if (!M || !c)
        return;
    pa_reducer_run(&p->reducer, M, 0, &m, 1, c);
    double det = divide_rows(p, M, m);
    pa_charpoly(p->job, c, (pa_shifting_matrix){n, n, M, NULL, 0}, m);
    memset(image, 0, (size_t)p->primes.image_size * sizeof *image);
    for (slong k = 0; k <= n && p->job->status == PA_OK; k++)
        image[k] = (float)pa_mulmod(det, c[k], m);
}

static bool compute_images(void *context, slong first, slong count)
{
    plan *p = context;
    double each = pa_charpoly_cycles(p->n, true);
    pa_job_expect(p->job, (double)count * each);
    PA_PARALLEL_FOR(pa_team(p->job, (double)count * each))
    for (slong prime = first; prime < first + count; prime++)
        if (pa_running(p->job)) {
            find_image(p, p->primes.images[prime], p->primes.moduli[prime]);
            pa_job_advance(p->job, each);
        }
    return true;
}

void pa_integer_charpoly(pa_job *job, fmpz_mat *c, const fmpz_mat *A, const fmpz *scales)
{
    slong n = A->r, bits = pa_charpoly_bits(job, A, scales);
    scoped_with(plan_clear) plan p = {.job = job, .n = n, .scales = scales};
    p.primes = pa_prime_loop_new(job, pa_round_up(n + 1, PA_LANES), bits, 0);
    if (!pa_running(job) || !pa_job_book(job, pa_integer_bytes((double)n, (double)bits)))
        return;
    p.reducer = pa_reducer_new(job, A, pa_mat_max_bits(A));
    pa_prime_worker worker = {compute_images, divides_no_scale, .context = &p};
    pa_run_primes(&p.primes, &worker, bits);
    if (!pa_running(job))
        return;
    pa_output out = pa_output_to(c);
    pa_congruences images = pa_congruences_of(&p.primes, p.primes.count);
    pa_reconstruct(job, &out, &images);
}

static void modulo_working_prime(pa_job *job, ulong *words, const nmod_mat *A, ulong prime)
{
    slong n = A->r;
    pa_modulus m = pa_modulus_of(prime);
    scoped double *M = pa_alloc_zeros(job, pa_square_size(n), sizeof *M);
    scoped double *c = pa_alloc(job, n + 1, sizeof *c);
    if (!M || !c)
        return;
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            M[pa_at(i, j, n * PA_LANES)] = pa_reduce((double)(slong)*nmod_mat_entry(A, i, j), m);
    double step_cycles = pa_charpoly_cycles(n, true) / (double)n;
    pa_charpoly(job, c, (pa_shifting_matrix){n, n, M, NULL, step_cycles}, m);
    for (slong k = 0; k <= n && job->status == PA_OK; k++)
        words[k] = (ulong)(c[k] + 2 * m.p) % prime;
}

void pa_residue_charpoly(pa_job *job, fmpz_mat *c, const nmod_mat *A, ulong prime)
{
    slong n = A->r;
    double cycles = pa_charpoly_cycles(n, prime < PA_PRIME_LIMIT);
    scoped ulong *words = pa_alloc(job, n + 1, sizeof *words);
    if (!words)
        return;
    pa_job_expect(job, cycles);
    if (prime < PA_PRIME_LIMIT)
        modulo_working_prime(job, words, A, prime);
    else
        pa_word_charpoly(job, words, A, prime, cycles / (double)n);
    for (slong k = 0; k <= n && job->status == PA_OK; k++)
        fmpz_set_si(fmpz_mat_entry(c, 0, k), (slong)(words[k] - (words[k] > prime / 2) * prime));
}
