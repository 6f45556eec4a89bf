/* Each power of x is rebuilt from as many images as its own bound needs. */
#include "pencil/pencil.h"

#include <string.h>

#include "cutoffs.h"
#include "pencil/horner.h"
#include "pencil/image.h"
#include "remaindering/prime_loop.h"

/* These are the images modulo all the primes. In each, the imaginary part follows the real one. */
typedef struct {
    pa_job *job;
    const pa_pencil *P;
    slong length, columns;
    const slong *bits;   /* for each power, the bound on its coefficients in the minors */
    double later_cycles; /* the work that follows the images, apart from reconstructing them */

    pa_prime_loop primes; /* its images are those of the determinant */
    slong *counts;        /* for each power, how many of the primes its matrix needs */
    float **blocks;       /* for each power, its matrices modulo those primes */
} images;

static void images_clear(images *I)
{
    for (slong k = 0; I->blocks && k < I->length; k++)
        pa_free(I->blocks[k]);
    pa_prime_loop_clear(&I->primes);
    pa_free(I->counts);
    pa_free(I->blocks);
}

/* These two sizes count the floats of one part. */
static slong det_size(const images *I)
{
    return pa_round_up(I->length, PA_LANES);
}

static slong matrix_size(const images *I)
{
    return pa_padded_size(I->columns, I->P->n);
}

/* The adjugate has a degree below n, so the higher powers have no matrix. */
static slong matrix_count(const images *I)
{
    return I->columns ? pa_min(I->length, I->P->n) : 0;
}

static float *matrix_of(const images *I, slong power, slong prime)
{
    return prime < I->counts[power] ? I->blocks[power] + prime * I->P->parts * matrix_size(I)
                                    : NULL;
}

static images images_new(pa_job *job, const pa_pencil *P, slong columns, slong most_bits)
{
    images I = {.job = job, .P = P, .length = P->degree + 1, .columns = columns};
    I.primes = pa_prime_loop_new(job, P->parts * det_size(&I), most_bits, 0);
    I.counts = pa_alloc_zeros(job, I.length, sizeof *I.counts);
    I.blocks = pa_alloc_zeros(job, I.length, sizeof *I.blocks);
    return I;
}

/* Starts every image as zeros, once the counts are known. */
static void reserve(images *I)
{
    slong parts = I->P->parts;
    for (slong t = 0; t < I->primes.count; t++)
        memset(I->primes.images[t], 0, (size_t)I->primes.image_size * sizeof(float));
    for (slong k = 0; k < I->length; k++)
        I->blocks[k] = pa_alloc_zeros(I->job, I->counts[k] * parts * matrix_size(I), sizeof(float));
}

/* Writes the image at this place to the room of one part. */
static bool find_image(const images *I, slong prime, slong part, pa_place place, int team)
{
    scoped float **matrices = pa_alloc(I->job, I->length, sizeof *matrices);
    if (!matrices)
        return false;
    for (slong k = 0; k < I->length; k++) {
        float *matrix = matrix_of(I, k, prime);
        matrices[k] = matrix ? matrix + part * matrix_size(I) : NULL;
    }
    pa_pencil_image out = {I->primes.images[prime] + part * det_size(I),
                           I->columns ? matrices : NULL};
    return pa_pencil_image_at(I->job, out, I->P, place, team);
}

/* Turns the values a + b·root and a - b·root into the parts a and b. */
static void separate(float *pair, slong size, pa_modulus m, double root)
{
    double half = pa_invmod(2, m), other = pa_mulmod(half, -root, m);
    for (slong e = 0; pair && e < size; e++) {
        double plus = pair[e], minus = pair[size + e];
        pair[e] = (float)pa_mulmod(plus + minus, half, m);
        pair[size + e] = (float)pa_mulmod(plus - minus, other, m);
    }
}

/* A working prime has more points than any degree, so no image is declined. */
static void find_parts(const images *I, slong prime)
{
    pa_place place = pa_place_at(I->P, I->primes.moduli[prime]);
    find_image(I, prime, 0, place, 1);
    if (I->P->parts == 1)
        return;
    find_image(I, prime, 1, (pa_place){place.m, -place.root}, 1);
    if (!pa_running(I->job))
        return;
    separate(I->primes.images[prime], det_size(I), place.m, place.root);
    for (slong k = 0; k < I->length; k++)
        separate(matrix_of(I, k, prime), matrix_size(I), place.m, place.root);
}

/* No prime is dropped, so the loop calls this once, with all of them. */
static bool compute_images(void *context, slong first, slong count)
{
    images *I = context;
    const pa_pencil *P = I->P;
    double later = I->later_cycles;
    for (slong k = 0; k < matrix_count(I); k++) {
        slong bits = I->bits[k] + pa_pencil_growth(P);
        I->counts[k] = pa_primes_needed(&I->primes, bits);
        later += (double)(P->parts * P->n * I->columns) * pa_reconstruction_cycles(bits);
    }
    reserve(I);
    double cycles =
        (double)(count * P->parts) * pa_pencil_image_cycles(P->n, P->degree, I->columns);
    pa_job_expect(I->job, cycles + later);

    PA_PARALLEL_FOR(pa_team(I->job, cycles))
    for (slong prime = first; prime < first + count; prime++)
        if (pa_running(I->job))
            find_parts(I, prime);
    return true;
}

/* Modulo the prime of the problem there is a single image, which the threads share. */
static bool compute_only_image(void *context, slong prime, slong count)
{
    images *I = context;
    for (slong k = 0; k < I->length; k++)
        I->counts[k] = count;
    reserve(I);
    double cycles = pa_pencil_image_cycles(I->P->n, I->P->degree, I->columns);
    pa_job_expect(I->job, cycles);
    return find_image(I, prime, 0, (pa_place){I->primes.moduli[prime], 0}, pa_team(I->job, cycles));
}

/* Returns the coefficients of one part of a polynomial of the result, which are a row of C. */
static fmpz *polynomial(const pa_pencil *P, const fmpz_mat *C, slong part, slong entry)
{
    return fmpz_mat_entry(C, part * (P->n * P->columns + 1) + entry, 0);
}

static void rebuild_det(const images *I, fmpz_mat *C)
{
    slong entries = I->P->n * I->P->columns;
    fmpz_mat rows = {polynomial(I->P, C, 0, entries), I->P->parts, I->length,
                     (entries + 1) * C->stride};
    pa_output out = pa_output_to(&rows);
    pa_congruences dets = pa_congruences_of(&I->primes, I->primes.count);
    pa_reconstruct(I->job, &out, &dets);
}

static void rebuild_power(images *I, fmpz_mat *C, slong k)
{
    const pa_pencil *P = I->P;
    scoped_mat X = pa_mat_new(I->job, P->parts * P->columns, P->n);
    scoped float **matrices = pa_alloc(I->job, I->counts[k], sizeof *matrices);
    if (!pa_running(I->job))
        return;
    for (slong t = 0; t < I->counts[k]; t++)
        matrices[t] = matrix_of(I, k, t);
    pa_output out = pa_output_to(&X);
    pa_reconstruct(
        I->job, &out,
        &(pa_congruences){.moduli = I->primes.moduli, .images = matrices, .count = I->counts[k]});
    for (slong row = 0; row < X.r; row++) {
        fmpz *top = polynomial(P, C, row / P->columns, row % P->columns) + k;
        for (slong i = 0; i < P->n; i++)
            fmpz_swap(top + i * P->columns * C->stride, fmpz_mat_entry(&X, row, i));
    }
    pa_free(I->blocks[k]);
    I->blocks[k] = NULL;
}

void pa_pencil_cramer(pa_job *job, fmpz_mat *C, const pa_pencil *P)
{
    scoped slong *bits = pa_alloc(job, P->degree + 1, sizeof *bits);
    pa_pencil_bounds(job, bits, P);
    if (!pa_running(job))
        return;
    slong longest = 0, growth = pa_pencil_growth(P);
    for (slong k = 0; k <= P->degree; k++)
        longest = pa_max(longest, bits[k]);
    if (P->parts * (longest + growth) > PA_MAX_BITS)
        pa_job_fail(job, PA_TOO_LONG);

    bool by_horner = pa_horner_suits(P);
    if (by_horner)
        pa_job_book(job, (double)(P->n * P->n) * pa_horner_entry_bytes(P, bits));
    scoped_with(images_clear) images I =
        images_new(job, P, by_horner ? 0 : P->columns, longest + growth);
    I.bits = bits;
    I.later_cycles = by_horner ? pa_horner_cycles(P, bits) : 0;
    slong bound = longest;
    for (slong k = 0; k < matrix_count(&I); k++)
        bound = pa_max(bound, bits[k] + growth);
    pa_prime_worker worker = {compute_images, .context = &I, .root_order = pa_pencil_root_order(P)};
    pa_run_primes(&I.primes, &worker, bound);

    rebuild_det(&I, C);
    for (slong k = 0; k < matrix_count(&I) && pa_running(job); k++)
        rebuild_power(&I, C, k);
    if (by_horner && pa_running(job))
        pa_horner(job, C, P, bits);
}

bool pa_pencil_cramer_mod(pa_job *job, fmpz_mat *C, const pa_pencil *P, ulong prime)
{
    scoped_with(images_clear) images I = images_new(job, P, P->columns, 0);
    pa_run_one_prime(&I.primes, &(pa_prime_worker){compute_only_image, .context = &I}, prime);
    if (!pa_running(job) || I.primes.stopped)
        return false;

    slong stride = pa_round_up(P->n, PA_LANES);
    PA_PARALLEL_FOR(pa_team(job, 4 * (double)(C->r * C->c)))
    for (slong j = 0; j < P->columns; j++)
        for (slong i = 0; i < P->n && job->status == PA_OK; i++)
            for (slong k = 0; k < I.length; k++)
                *fmpz_mat_entry(C, i * P->columns + j, k) = (slong)I.blocks[k][j * stride + i];
    for (slong k = 0; k < I.length; k++)
        *fmpz_mat_entry(C, P->n * P->columns, k) = (slong)I.primes.images[0][k];
    return true;
}
