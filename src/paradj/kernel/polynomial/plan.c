#include "polynomial/plan.h"

#include "cutoffs.h"
#include "moduli/costs.h"
#include "moduli/moduli.h"
#include "remaindering/bounds.h"

enum {
    /* This limits each side of the grid, since its square is the size of a table. */
    MAX_SIDE = 4096,
    /* The sharper bound of row_length_bits is used for entries up to these sizes. Below order 2^16
     * its sums then fit a word. */
    SHORT_LENGTH = 64,
    SHORT_BITS = 20,
    /* The working primes that are 1 modulo a power of two r multiply to about 2^(36·10^6 / r). */
    PRIME_SUPPLY_BITS = 24 * 1000 * 1000,
};

static slong degree(const pa_poly *f)
{
    return pa_max(f->length - 1, 0);
}

/* Each term of a minor takes one entry from each of its lines, so the highest degrees in those
 * bound its degree. The two steps say whether the lines are rows or columns. */
static void tighten_degrees(slong *det, slong *cofactor, const pa_poly *A, slong n, slong line_step,
                            slong step)
{
    slong sum = 0, lowest = INT64_MAX;
    for (slong i = 0; i < n; i++) {
        slong highest = 0;
        for (slong j = 0; j < n; j++)
            highest = pa_max(highest, degree(A + i * line_step + j * step));
        sum += highest;
        lowest = pa_min(lowest, highest);
    }
    *det = pa_min(*det, sum);
    *cofactor = pa_min(*cofactor, sum - lowest);
}

static slong length_bound(const pa_poly_problem *problem)
{
    slong n = problem->n, det = INT64_MAX, cofactor = INT64_MAX, right = 0;
    tighten_degrees(&det, &cofactor, problem->entries, n, n, 1);
    tighten_degrees(&det, &cofactor, problem->entries, n, 1, n);
    for (slong e = n * n; e < pa_poly_entry_count(problem); e++)
        right = pa_max(right, degree(problem->entries + e));
    return pa_max(det, cofactor + right) + 1;
}

/* On the unit circle, a row's squared length is the sum of the f(x)·f(1/x) over its entries f, and
 * so at most the sum of the magnitudes of its coefficients. Returns the logarithm of the length. */
static double row_length_bits(const pa_poly *row, slong n)
{
    slong correlations[SHORT_LENGTH] = {0};
    for (const pa_poly *f = row; f < row + n; f++)
        for (slong k = 0; k < f->length; k++)
            for (slong shift = 0; k + shift < f->length; shift++)
                correlations[shift] += f->coeffs[k] * f->coeffs[k + shift];
    double sum = (double)correlations[0];
    for (slong shift = 1; shift < SHORT_LENGTH; shift++)
        sum += 2 * fabs((double)correlations[shift]);
    return log2(fmax(sum, 1)) / 2;
}

/* Hadamard's bound on those lengths saves about a bit for each row. The rounding errors are far
 * below the 2^-8 added. */
static void sharpen(pa_bounds *bounds, const pa_poly *A, slong n)
{
    double total = 0x1p-8, shortest = INFINITY;
    for (slong i = 0; i < n; i++) {
        double bits = row_length_bits(A + i * n, n);
        total += bits;
        shortest = fmin(shortest, bits);
    }
    bounds->det = pa_min(bounds->det, (slong)total + 1);
    bounds->adjugate = pa_min(bounds->adjugate, (slong)(total - shortest) + 1);
}

/* On the unit circle an entry is at most the sum of its coefficients' magnitudes, and no
 * coefficient of a polynomial exceeds its maximum there. So Hadamard's bound for those sums
 * applies. */
static slong bits_bound(pa_job *job, const pa_poly_problem *problem, const pa_poly_plan *plan)
{
    slong n = problem->n, count = pa_poly_entry_count(problem);
    scoped_vec *norms = pa_vec_new(job, count);
    if (!norms)
        return 0;
    for (slong e = 0; e < count; e++)
        for (slong k = 0; k < problem->entries[e].length; k++) {
            const fmpz *c = problem->entries[e].coeffs + k;
            ulong word;
            if (fmpz_is_small(c))
                fmpz_add_si(norms + e, norms + e, *c < 0 ? -*c : *c);
            else
                fmpz_addmul(norms + e, c, &(fmpz){pa_limbs_of(c, &word).negative ? -1 : 1});
        }
    pa_bounds bounds =
        pa_bounds_of(job, &(fmpz_mat){norms, n, n, n}, pa_vec_max_bits(norms, n * n));
    if (plan->entry_length <= SHORT_LENGTH && plan->entry_bits <= SHORT_BITS && n < 1 << 16)
        sharpen(&bounds, problem->entries, n);
    slong growth =
        count > n * n ? pa_vec_max_bits(norms + n * n, count - n * n) + fmpz_bits(&n) : 0;
    return pa_max(bounds.det, bounds.adjugate + growth);
}

bool *pa_occurring_powers(pa_job *job, const pa_poly_problem *problem, slong entry_length)
{
    bool *occurs = pa_alloc_zeros(job, entry_length, sizeof *occurs);
    for (slong e = 0; occurs && e < pa_poly_entry_count(problem); e++)
        for (slong k = 0; k < problem->entries[e].length; k++)
            occurs[k] |= !fmpz_is_zero(problem->entries[e].coeffs + k);
    return occurs;
}

/* Takes the grid with cosets of r points, for so many primes, if it is the cheapest so far. */
static void consider(pa_poly_plan *plan, const pa_poly_problem *problem, pa_points points, slong r,
                     double primes, double other_cycles)
{
    slong s = pa_ceil_div(plan->length, r);
    if (s > MAX_SIDE || r * s >= (points == PA_OWN_PRIME ? *problem->modulus : PA_PRIME_FLOOR))
        return;
    double results = (double)pa_round_up(problem->n * problem->columns + 1, PA_LANES);
    double inputs = (double)(pa_poly_entry_count(problem) + problem->n * PA_LANES / 2);
    double classes = (double)pa_min(r, plan->powers);
    double point = pa_product_image_cycles(
                       (pa_sizes){problem->n, problem->columns, 0, problem->has_right_side}) +
                   inputs * (classes / 10 + (4 * classes + (double)plan->powers / 2) / (double)r) +
                   results * (2 + (double)(r + s) / 10);
    double tables = (double)(3 * r * r + 8 * s * s + 500 * s);
    double cycles = primes * ((double)(r * s) * point + tables) + other_cycles;
    if (cycles < plan->cycles) {
        plan->points = points;
        plan->shape = (pa_grid_shape){r, s};
        plan->point_cycles = point;
        plan->cycles = cycles;
    }
}

static void consider_own_modulus(pa_poly_plan *plan, const pa_poly_problem *problem)
{
    pa_zmod ring;
    pa_zmod_init(&ring, problem->modulus);
    double points = (double)plan->length, results = (double)(problem->n * problem->columns + 1);
    double inputs = (double)pa_poly_entry_count(problem), moved = inputs + results;
    double products = points * (inputs * (double)plan->entry_length + results * points);
    double point = pa_cramer_mod_cycles(problem->n, problem->has_right_side ? problem->columns : -1,
                                        problem->modulus) +
                   2000 + 2 * moved * pa_remainder_cycles(&ring);
    double cycles = points * point +
                    pa_scalar_cycles(&ring, 12 * points * points, 2 * points * points) +
                    fmin(pa_rns_cycles(&ring, products, 3 * points * (moved + points)),
                         pa_scalar_cycles(&ring, products, points * moved));
    if (plan->length > MAX_SIDE || cycles >= plan->cycles)
        return;
    for (slong factor = 2; factor < plan->length; factor++)
        if (fmpz_fdiv_ui(problem->modulus, (ulong)factor) == 0)
            return;
    plan->points = PA_OWN_MODULUS;
    plan->shape = (pa_grid_shape){1, plan->length};
    plan->point_cycles = point;
    plan->cycles = cycles;
}

static void choose_points(pa_poly_plan *plan, const pa_poly_problem *problem)
{
    slong widest = pa_min(plan->length, MAX_SIDE), bits = plan->bits;
    double coefficients = (double)(problem->n * problem->columns + 1) * (double)plan->length;
    double primes = (double)(bits / PA_DIGIT_BITS + 1);
    double terms =
        (double)(pa_poly_entry_count(problem) + problem->n * PA_LANES / 2) * (double)plan->powers;
    double digits = (double)(plan->entry_bits / PA_DIGIT_BITS);
    double reduction = primes * (terms + digits * (3 + terms / 8));
    double remainders =
        problem->modulus
            ? pa_multiplication_cycles(sqrt((double)(bits * fmpz_bits(problem->modulus))))
            : 0;
    for (slong r = 1; r <= widest && bits <= pa_min(PA_MAX_BITS, PRIME_SUPPLY_BITS / r); r *= 2)
        consider(plan, problem, PA_WORKING_PRIMES, r, primes,
                 reduction + coefficients * (pa_reconstruction_cycles(bits) + 2 * remainders));

    const fmpz *m = problem->modulus;
    if (m && fmpz_is_small(m) && *m < PA_PRIME_LIMIT && n_is_prime((ulong)*m))
        for (slong r = 1; r <= widest; r++)
            if ((*m - 1) % r == 0)
                consider(plan, problem, PA_OWN_PRIME, r, 1, 5 * coefficients);
    if (m)
        consider_own_modulus(plan, problem);
}

pa_poly_plan pa_poly_plan_of(pa_job *job, const pa_poly_problem *problem)
{
    pa_poly_plan plan = {.length = length_bound(problem), .cycles = INFINITY};
    for (slong e = 0; e < pa_poly_entry_count(problem); e++) {
        const pa_poly *f = problem->entries + e;
        plan.entry_length = pa_max(plan.entry_length, f->length);
        plan.entry_bits = pa_max(plan.entry_bits, pa_vec_max_bits(f->coeffs, f->length));
    }
    plan.bits = bits_bound(job, problem, &plan);
    scoped bool *occurs = pa_occurring_powers(job, problem, plan.entry_length);
    for (slong k = 0; occurs && k < plan.entry_length; k++)
        plan.powers += occurs[k];
    choose_points(&plan, problem);
    return plan;
}
