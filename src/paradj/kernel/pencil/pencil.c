/* Each power of x is rebuilt from as many images as its own bound needs. */
#include "pencil/pencil.h"

#include <math.h>

#include "cutoffs.h"
#include "pencil/horner.h"
#include "pencil/image.h"
#include "remaindering/reconstruct.h"

/* The images at all places. Those of the second part lie below those of the first. */
typedef struct {
    pa_job *job;
    const pa_pencil *P;
    slong length, columns, count;
    pa_modulus *moduli;
    double *roots;
    float **dets;   /* for each prime */
    slong *counts;  /* for each power, the primes that its matrix needs */
    float **blocks; /* for each power, its matrices modulo those */
} images;

static void images_clear(images *I)
{
    for (slong t = 0; I->dets && t < I->count; t++)
        pa_free(I->dets[t]);
    for (slong k = 0; I->blocks && k < I->length; k++)
        pa_free(I->blocks[k]);
    pa_free(I->moduli);
    pa_free(I->roots);
    pa_free(I->dets);
    pa_free(I->counts);
    pa_free(I->blocks);
}

/* In floats, for one part. */
static slong det_size(const images *I)
{
    return pa_round_up(I->length, PA_LANES);
}

static slong matrix_size(const images *I)
{
    return I->columns * pa_round_up(I->P->n, PA_LANES);
}

static float *matrix_of(const images *I, slong power, slong prime)
{
    return prime < I->counts[power] ? I->blocks[power] + prime * I->P->parts * matrix_size(I)
                                    : NULL;
}

static images images_new(pa_job *job, const pa_pencil *P, slong columns, slong most_primes)
{
    slong length = P->degree + 1;
    return (images){job,
                    P,
                    length,
                    columns,
                    .moduli = pa_alloc(job, most_primes, sizeof(pa_modulus)),
                    .roots = pa_alloc_zeros(job, most_primes, sizeof(double)),
                    .dets = pa_alloc_zeros(job, most_primes, sizeof(float *)),
                    .counts = pa_alloc_zeros(job, length, sizeof(slong)),
                    .blocks = pa_alloc_zeros(job, length, sizeof(float *))};
}

static void reserve(images *I)
{
    slong parts = I->P->parts;
    for (slong t = 0; t < I->count; t++)
        I->dets[t] = pa_alloc_zeros(I->job, parts * det_size(I), sizeof(float));
    for (slong k = 0; k < I->length; k++)
        I->blocks[k] = pa_alloc_zeros(I->job, I->counts[k] * parts * matrix_size(I), sizeof(float));
}

/* Returns the number of primes whose product exceeds 2^(bits + 2), and adds those that lack. */
static slong cover(images *I, slong bits)
{
    slong count = 0;
    for (double product = 1, left = (double)bits + 3; left > 0 && pa_running(I->job); count++) {
        if (count == I->count) {
            pa_place place =
                pa_place_before(I->job, I->P, count ? I->moduli[count - 1].p : PA_PRIME_LIMIT);
            I->moduli[count] = place.m, I->roots[I->count++] = place.root;
        }
        int exponent; /* The third bit above pays for the rounding of this product. */
        product = 2 * frexp(product * I->moduli[count].p, &exponent);
        left -= exponent - 1;
    }
    return count;
}

/* With the root for the first part, and with its negative for the second. */
static bool find_image(const images *I, slong prime, slong part, int team)
{
    scoped float **matrices = pa_alloc(I->job, I->length, sizeof *matrices);
    if (!matrices)
        return false;
    for (slong k = 0; k < I->length; k++) {
        float *matrix = matrix_of(I, k, prime);
        matrices[k] = matrix ? matrix + part * matrix_size(I) : NULL;
    }
    pa_pencil_image out = {I->dets[prime] + part * det_size(I), I->columns ? matrices : NULL};
    pa_place place = {I->moduli[prime], part ? -I->roots[prime] : I->roots[prime]};
    return pa_pencil_image_at(I->job, out, I->P, place, team);
}

/* From a + b·root and a - b·root to a and b. */
static void separate(float *pair, slong size, pa_modulus m, double root)
{
    double half = pa_invmod(2, m), other = pa_mulmod(half, -root, m);
    for (slong e = 0; pair && e < size; e++) {
        double plus = pair[e], minus = pair[size + e];
        pair[e] = (float)pa_mulmod(plus + minus, half, m);
        pair[size + e] = (float)pa_mulmod(plus - minus, other, m);
    }
}

static void find_parts(const images *I, slong prime)
{
    for (slong part = 0; part < I->P->parts; part++)
        find_image(I, prime, part, 1); /* A working prime has more points than any degree. */
    if (I->P->parts == 1 || !pa_running(I->job))
        return;
    separate(I->dets[prime], det_size(I), I->moduli[prime], I->roots[prime]);
    for (slong k = 0; k < I->length; k++)
        separate(matrix_of(I, k, prime), matrix_size(I), I->moduli[prime], I->roots[prime]);
}

/* Row `entry` of C, for one part. */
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
    pa_reconstruct(I->job, &out,
                   &(pa_congruences){.moduli = I->moduli, .images = I->dets, .count = I->count});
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
        &(pa_congruences){.moduli = I->moduli, .images = matrices, .count = I->counts[k]});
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
    slong most_primes = (longest + growth) / (PA_DIGIT_BITS - 2) + 2;
    scoped_with(images_clear) images I =
        images_new(job, P, by_horner ? 0 : P->columns, most_primes);
    slong powers = I.columns ? pa_min(I.length, P->n) : 0;
    double later = by_horner ? pa_horner_cycles(P, bits) : 0;
    cover(&I, longest);
    for (slong k = 0; k < powers && pa_running(job); k++) {
        I.counts[k] = cover(&I, bits[k] + growth);
        later += (double)(P->parts * P->n * I.columns) * pa_reconstruction_cycles(bits[k] + growth);
    }
    if (pa_running(job))
        reserve(&I);
    double cycles =
        (double)(I.count * P->parts) * pa_pencil_image_cycles(P->n, P->degree, I.columns);
    pa_job_expect(job, cycles + later);

    PA_PARALLEL_FOR(pa_team(job, cycles))
    for (slong prime = 0; prime < I.count; prime++)
        if (pa_running(job))
            find_parts(&I, prime);
    rebuild_det(&I, C);
    for (slong k = 0; k < powers && pa_running(job); k++)
        rebuild_power(&I, C, k);
    if (by_horner && pa_running(job))
        pa_horner(job, C, P, bits);
}

bool pa_pencil_cramer_mod(pa_job *job, fmpz_mat *C, const pa_pencil *P, ulong prime)
{
    scoped_with(images_clear) images I = images_new(job, P, P->columns, 1);
    if (!pa_running(job))
        return false;
    I.moduli[I.count++] = pa_modulus_of(prime);
    for (slong k = 0; k < I.length; k++)
        I.counts[k] = 1;
    reserve(&I);
    double cycles = pa_pencil_image_cycles(P->n, P->degree, P->columns);
    pa_job_expect(job, cycles);
    if (!find_image(&I, 0, 0, pa_team(job, cycles)))
        return false;

    slong stride = pa_round_up(P->n, PA_LANES);
    PA_PARALLEL_FOR(pa_team(job, 4 * (double)(C->r * C->c)))
    for (slong j = 0; j < P->columns; j++)
        for (slong i = 0; i < P->n && job->status == PA_OK; i++)
            for (slong k = 0; k < I.length; k++)
                *fmpz_mat_entry(C, i * P->columns + j, k) = (slong)I.blocks[k][j * stride + i];
    for (slong k = 0; k < I.length; k++)
        *fmpz_mat_entry(C, P->n * P->columns, k) = (slong)I.dets[0][k];
    return true;
}
