/* adj(A)·B and det A, for integer matrices, modulo a growing list of primes. */
#ifndef PARADJ_IMAGES_H
#define PARADJ_IMAGES_H

#include "base/matrix.h"
#include "elimination/adjugate.h"
#include "remaindering/bounds.h"
#include "remaindering/prime_loop.h"
#include "remaindering/reduce.h"

typedef struct {
    pa_job *job;
    const fmpz_mat *A, *B; /* a NULL B is the identity */
    pa_bounds bounds;
    slong growth; /* the bits by which B lengthens a product: 0 for the identity */
    pa_reducer reducer, right_reducer;

    pa_prime_loop primes; /* its images are those of adj(A)·B, as pa_echelon_times writes them */
    double *dets;         /* one for each of those primes */
} pa_images;

/* Starts with no primes. Fails the job if there are not enough of them for this matrix. */
pa_images pa_images_new(pa_job *job, const fmpz_mat *A, pa_bounds bounds);
pa_images pa_images_times(pa_job *job, const fmpz_mat *A, pa_bounds bounds, const fmpz_mat *B,
                          slong growth);
void pa_images_clear(pa_images *images);
#define scoped_images scoped_with(pa_images_clear) pa_images

static inline bool pa_primes_suffice(const pa_bounds *bounds, slong growth)
{
    return pa_max(bounds->det, bounds->adjugate + growth) <= PA_MAX_BITS;
}

static inline slong pa_image_columns(const pa_images *images)
{
    return images->B ? images->B->c : images->A->c;
}

/* Returns the size of one image, in floats. */
static inline slong pa_image_size(const pa_images *images)
{
    return images->A->r * pa_round_up(pa_image_columns(images), PA_LANES);
}

/* Returns Hadamard's bound for the entries of adj(A)·B, in bits. */
static inline slong pa_result_bits(const pa_images *images)
{
    return images->bounds.adjugate + images->growth;
}

/* Computes modulo the given primes without recording them. With `adjugates` NULL it finds only
 * determinants. The elimination modulo the first prime is left in `kept`, unless that is NULL. */
void pa_images_compute(pa_images *images, const pa_modulus *moduli, slong count,
                       float *const *adjugates, double *dets, pa_echelon *kept);

/* Finds the rank modulo each of the given primes. */
void pa_images_ranks(pa_images *images, const pa_modulus *moduli, slong count, slong *ranks);

/* Adds images modulo the next `count` primes that do not divide `avoided`, which may be NULL. */
void pa_images_extend(pa_images *images, slong count, const fmpz *avoided, pa_echelon *kept);

/* Adds images until the product of their primes exceeds 2^modulus_bits, which is what a certificate
 * asks for. Returns how many of the first primes that takes. */
slong pa_images_cover(pa_images *images, slong modulus_bits, const fmpz *avoided);

/* Returns the number of threads that share the images of this matrix. */
int pa_images_team(const pa_images *images, slong count);

/* Returns how many images to take at a time, of `count` that may be needed. That is one for each
 * thread, unless the threads can share a few eliminations and finish sooner. */
slong pa_images_round(const pa_images *images, slong count);

#endif
