/* The outer-product method, which gets the adjugate modulo the determinant from two solves.
 *
 * Every 2×2 minor of X = adj A is divisible by d = det A. So with u = X·b, v = cᵀ·X and
 * w = cᵀ·X·b, we have w·X ≡ u·v (mod d). That gives X modulo the part m of d that is prime to w,
 * which is nearly all of d for most matrices. Images modulo word primes supply the rest.
 * For X·B, the row v·B takes the place of v.
 */
#include "cutoffs.h"
#include "lifting/projection.h"
#include "methods/methods.h"
#include "remaindering/certificate.h"
#include "remaindering/determinant.h"

/* Most cofactors settle within so many primes. */
enum { FEW_IMAGES = 4 };

/* Finds det as the divisor times a cofactor. A cofactor that has not settled is long, so the
 * modulus m will be short, and more images of the adjugate will be needed anyway. They give the
 * determinant's residues too, so they are computed first. */
static void find_determinant(fmpz *det, pa_images *images, const fmpz *divisor)
{
    scoped_crt cofactor = PA_CRT_EMPTY;
    while (pa_running(images->job)) {
        pa_crt_add_dets(&cofactor, images, divisor);
        slong missing = pa_cofactor_shortfall(&cofactor, divisor, &images->bounds);
        if (missing <= 0 || pa_crt_looks_settled(&cofactor))
            break;
        slong team = images->primes.count < FEW_IMAGES
                         ? pa_images_round(images, missing / PA_DIGIT_BITS + 1)
                         : pa_images_team(images, missing / PA_DIGIT_BITS + 1);
        slong round = pa_round_up(images->primes.count / 4 + 1, team);
        pa_images_extend(images, pa_min(round, missing / PA_DIGIT_BITS + 1), divisor, NULL);
    }
    pa_prove_det(det, &cofactor, divisor, images);
}

static void expect_usual_cost(pa_images *images)
{
    slong n = images->A->r, bits = images->bounds.adjugate, entry = images->bounds.entry;
    /* Hadamard's bound overshoots a random determinant by a factor e^(n/2), which costs n/33
     * primes. */
    pa_job_expect(images->job,
                  2 * (double)bits / PA_DIGIT_BITS * pa_lifting_step_cycles(n, entry) +
                      (double)n / 33 * pa_image_cycles(n, entry, false) +
                      (double)(n * pa_image_columns(images)) * pa_reconstruction_cycles(bits));
}

void pa_outer_product(pa_output *out, fmpz *det, pa_images *images, const pa_echelon *echelon)
{
    pa_job *job = images->job;
    scoped_projection s = pa_projection_new(job, images->A->r);
    expect_usual_cost(images);
    pa_job_stage(job, PA_STAGE_LIFTING);
    {
        scoped_solvers solvers = pa_solvers_new(job, images->A, &images->bounds, echelon);
        pa_project(job, &s, &solvers, &images->bounds);
    }
    if (fmpz_bits(s.divisor) <= PA_DIGIT_BITS) {
        pa_multimodular(out, det, images);
        return;
    }

    find_determinant(det, images, s.divisor);
    if (!pa_running(job))
        return;

    pa_job_stage(job, PA_STAGE_FACTORS);
    scoped_fmpz m = {0}, w = {0}, avoided = {0};
    pa_prime_product(avoided, images->primes.moduli, images->primes.count);
    fmpz_mul_ui(avoided, avoided, 2);
    slong guess = pa_projection_factors(job, &s, m, w, det, avoided) + images->growth;
    scoped_vec *row = pa_row_times(job, s.y, s.n, images->B);

    pa_rank_one congruence = {m, w, s.x, row};
    const pa_rank_one *known = fmpz_is_one(m) ? NULL : &congruence;
    if (!pa_rebuild(out, images, known, det, guess))
        pa_rebuild(out, images, known, det, pa_result_bits(images));
}
