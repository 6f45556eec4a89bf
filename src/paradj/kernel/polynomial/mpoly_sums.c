#include "polynomial/mpoly_sums.h"

#include <limits.h>
#include <math.h>

/* A piece of a product takes at most these cycles and bytes, unless one factor has so few terms
 * that the product is no harder than a sum. */
#define PIECE_CYCLES 2e8
#define PIECE_BYTES 0x1p24
enum { FEW_TERMS = 4 };
/* FLINT doubles its arrays, and may widen the exponents. */
enum { GROWTH = 3 };
/* The cost of a product is estimated from so many coefficients of each factor. */
enum { SAMPLES = 16 };

typedef struct {
    pa_job *job;
    pa_mpoly_ring ring;
    _Atomic slong spare_terms;
} workshop;

static double bytes_of_terms(double count, slong words, double bits)
{
    return 8 * count * (double)(1 + words) + pa_integer_bytes(count, bits);
}

static double bytes_held(pa_mpoly_ring ring, const pa_mpoly *f, double bits)
{
    return bytes_of_terms((double)pa_mpoly_capacity(ring, f), pa_mpoly_words(ring, f), 0) +
           pa_integer_bytes((double)pa_mpoly_length(ring, f), bits);
}

pa_mpoly_product pa_mpoly_product_of(pa_mpoly_ring ring, const pa_mpoly *a, const pa_mpoly *b,
                                     bool negated)
{
    double u = pa_mpoly_mean_bits(ring, a, SAMPLES), v = pa_mpoly_mean_bits(ring, b, SAMPLES);
    double each = 30 + 10 * (double)pa_max(pa_mpoly_words(ring, a), pa_mpoly_words(ring, b));
    if (u + v > FMPZ_SMALL_BITS) /* GMP's long products take a few hundred cycles a limb */
        each += 60 + (1 + fmax(u, v) / 64) * fmin(2 + fmin(u, v) / 32, 500);
    double pairs = (double)pa_mpoly_length(ring, a) * (double)pa_mpoly_length(ring, b);
    return (pa_mpoly_product){a, b, negated, 1000 + each * pairs};
}

static double cycles_of(const pa_mpoly_product *products, slong count)
{
    double cycles = 0;
    for (slong k = 0; k < count; k++)
        cycles += products[k].cycles;
    return cycles;
}

/* `sum` and `product` return the mean length of the coefficients of S, and leave its memory booked
 * at that length. */
static double sum(workshop *shop, pa_mpoly *S, const pa_mpoly_product *products, slong count);

static double product(workshop *shop, pa_mpoly *S, pa_mpoly_product p)
{
    pa_mpoly_ring ring = shop->ring;
    if (pa_mpoly_length(ring, p.a) > pa_mpoly_length(ring, p.b))
        p = (pa_mpoly_product){p.b, p.a, p.negated, p.cycles};
    slong shorter = pa_mpoly_length(ring, p.a), longer = pa_mpoly_length(ring, p.b);
    slong words = pa_max(pa_mpoly_words(ring, p.a), pa_mpoly_words(ring, p.b));
    double bits = pa_mpoly_mean_bits(ring, p.a, longer) + pa_mpoly_mean_bits(ring, p.b, longer);
    double most = bytes_of_terms((double)shorter * (double)longer, words, bits);
    if (shorter > FEW_TERMS && (most > PIECE_BYTES || p.cycles > PIECE_CYCLES)) {
        pa_mpoly high = pa_mpoly_window(ring, p.b, 0, longer / 2);
        pa_mpoly low = pa_mpoly_window(ring, p.b, longer / 2, longer);
        pa_mpoly_product halves[] = {{p.a, &high, p.negated, p.cycles / 2},
                                     {p.a, &low, p.negated, p.cycles / 2}};
        return sum(shop, S, halves, 2);
    }
    if (pa_job_book(shop->job, GROWTH * most)) {
        PA_MPOLY(ring, mul, S, p.a, p.b);
        if (p.negated)
            PA_MPOLY(ring, neg, S, S);
        pa_job_book(shop->job, bytes_held(ring, S, bits) - GROWTH * most);
        pa_job_advance(shop->job, p.cycles);
    }
    return bits;
}

static bool may_go_on(workshop *shop, const pa_mpoly *S)
{
    if (pa_mpoly_length(shop->ring, S) > shop->spare_terms)
        pa_job_fail(shop->job, PA_CANCELLED);
    return pa_running(shop->job);
}

/* The sum is taken by halves, so that a term is merged only a logarithmic number of times. */
static double sum(workshop *shop, pa_mpoly *S, const pa_mpoly_product *products, slong count)
{
    if (!count || !pa_running(shop->job))
        return 0;
    if (count == 1)
        return product(shop, S, *products);

    pa_mpoly_ring ring = shop->ring;
    pa_mpoly rest;
    PA_MPOLY(ring, init, &rest);
    slong half = count / 2;
    double rest_bits = 0;
    PA_PRAGMA(omp task shared(
        rest, rest_bits) if (pa_team(shop->job, cycles_of(products + half, count - half) / 16) > 1))
    rest_bits = sum(shop, &rest, products + half, count - half);
    double bits = sum(shop, S, products, half);
    PA_PRAGMA(omp taskwait)

    double held = bytes_held(ring, S, bits) + bytes_held(ring, &rest, rest_bits);
    bits = fmax(bits, rest_bits);
    if (may_go_on(shop, S) && pa_job_book(shop->job, (GROWTH - 1) * held)) {
        PA_MPOLY(ring, add, S, S, &rest);
        pa_job_book(shop->job, bytes_held(ring, S, bits) - GROWTH * held);
    }
    PA_MPOLY(ring, clear, &rest);
    return bits;
}

void pa_mpoly_sums(pa_job *job, pa_mpoly_ring ring, const pa_mpoly_sum *sums, slong count,
                   slong most_terms)
{
    workshop shop = {job, ring, most_terms};
    double cycles = 0;
    for (slong k = 0; k < count; k++)
        cycles += cycles_of(sums[k].products, sums[k].count);
    pa_job_expect(job, cycles);
    /* At the barrier that ends the loop, idle threads take halves of the others' sums. */
    PA_PARALLEL(pa_team(job, cycles))
    PA_PRAGMA(omp for schedule(dynamic))
    for (slong k = 0; k < count; k++) {
        sum(&shop, sums[k].result, sums[k].products, sums[k].count);
        if (may_go_on(&shop, sums[k].result))
            shop.spare_terms -= pa_mpoly_length(ring, sums[k].result);
    }
}

void pa_mpoly_quotient(pa_job *job, pa_mpoly_ring ring, pa_mpoly *quotient, const pa_mpoly *a,
                       const pa_mpoly *b)
{
    double bytes = bytes_held(ring, a, pa_mpoly_mean_bits(ring, a, INT_MAX));
    if (pa_running(job) && pa_job_book(job, GROWTH * bytes))
        PA_MPOLY(ring, divides, quotient, a, b);
}
