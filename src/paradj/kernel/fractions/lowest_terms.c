/* A long gcd costs ten or more products, and mostly finds next to nothing. So each run of entries
 * x first gets a cover: a divisor h of the denominator d with gcd(x, d) = gcd(x, h) for all of
 * them. gcd(product of the x, d) is one. A cover is usually a word. If it is long, it is usually
 * little more than the gcds themselves, and then Euclid's algorithm ends after a few steps.
 */
#include "fractions/lowest_terms.h"

#include <string.h>

#include "base/heap.h"
#include "cutoffs.h"

/* Covers are found for long runs, and narrowed for short ones where that leaves them loose. */
enum { LONG_RUN = 256, SHORT_RUN = 16, KEPT_DENOMINATORS = 31 };

/* Each thread has a worker of its own. Entries are numbered row by row. */
typedef struct {
    pa_job *job;
    fmpq_mat *out;
    fmpz_mat *numerators;
    const fmpz *denominator; /* positive */
    const fmpz *base;        /* a short multiple of each of its primes, or NULL */
    bool negate;
    /* This caches the denominator divided by some of the short gcds, of which there are usually a
     * handful. */
    struct {
        slong gcd;
        fmpz quotient;
    } kept[KEPT_DENOMINATORS];
} worker;

static void worker_clear(worker *w)
{
    for (slong k = 0; k < KEPT_DENOMINATORS; k++)
        fmpz_zero(&w->kept[k].quotient);
}

#define scoped_worker scoped_with(worker_clear) worker

static fmpz *numerator_at(const worker *w, slong e)
{
    return fmpz_mat_entry(w->numerators, e / w->out->c, e % w->out->c);
}

static fmpq *fraction_at(const worker *w, slong e)
{
    return fmpq_mat_entry(w->out, e / w->out->c, e % w->out->c);
}

/* Does what fmpz_set does, for a y that is small, but with one allocation of the right size. */
static void copy(fmpz *y, const fmpz *x)
{
    if (fmpz_is_small(x)) {
        *y = *x;
        return;
    }
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    memcpy(pa_limbs_for(y, view.size, view.negative), view.limbs, 8 * (size_t)view.size);
}

static const fmpz *denominator_over(worker *w, slong gcd)
{
    if (gcd == 1)
        return w->denominator;
    slong k = gcd % KEPT_DENOMINATORS;
    if (w->kept[k].gcd != gcd) {
        w->kept[k].gcd = gcd;
        fmpz_divexact_ui(&w->kept[k].quotient, w->denominator, (ulong)gcd);
    }
    return &w->kept[k].quotient;
}

/* Moves the non-zero x to q, given its gcd with the denominator. */
static void cancel(worker *w, fmpq *q, fmpz *x, const fmpz *gcd)
{
    if (fmpz_is_small(gcd)) {
        fmpz_swap(&q->num, x);
        if (!fmpz_is_one(gcd))
            fmpz_divexact_ui(&q->num, &q->num, (ulong)*gcd);
        copy(&q->den, denominator_over(w, *gcd));
    } else { /* not in place, where a short quotient would keep all the room of x */
        fmpz_divexact(&q->num, x, gcd);
        fmpz_divexact(&q->den, w->denominator, gcd);
        fmpz_zero(x);
    }
    if (w->negate)
        fmpz_neg(&q->num, &q->num);
}

/* Returns the gcd of a non-zero x and a positive word. */
static slong gcd_with_word(const fmpz *x, slong word)
{
    ulong own;
    pa_limbs view = pa_limbs_of(x, &own);
    if (word & (word - 1))
        return (slong)__gmpn_gcd_1(view.limbs, view.size, (ulong)word);
    return 1L << __builtin_ctzl(view.limbs[0] | (ulong)word);
}

static void cancel_each(worker *w, slong begin, slong end, const fmpz *cover)
{
    scoped_fmpz gcd = {0};
    slong columns = w->out->c, i = begin / columns, j = begin % columns;
    for (slong e = begin; e < end && w->job->status == PA_OK; e++) {
        fmpz *x = fmpz_mat_entry(w->numerators, i, j);
        if (!fmpz_is_zero(x)) {
            if (fmpz_is_small(cover))
                *gcd = gcd_with_word(x, *cover);
            else
                fmpz_gcd(gcd, x, cover);
            cancel(w, fmpq_mat_entry(w->out, i, j), x, gcd);
        }
        if (++j == columns)
            i++, j = 0;
    }
}

static void multiply_modulo(fmpz *product, const fmpz *x, const fmpz *modulus, fmpz *scratch)
{
    if (fmpz_bits(x) > fmpz_bits(modulus) + 128) {
        fmpz_mod(scratch, x, modulus);
        x = scratch;
    }
    fmpz_mul(scratch, product, x);
    fmpz_mod(product, scratch, modulus);
}

/* Cancels entry `first`, which is not zero, and makes the cover a smaller one for the rest of the
 * run. If cover = g·slack, then gcd(x, cover) divides g·gcd(x, slack). Neighbours tend to share
 * their long factors, so with the g of the first entry the products need not carry those. */
static void narrow(worker *w, fmpz *cover, slong first, slong end)
{
    scoped_fmpz gcd = {0}, slack = {0}, product = {1}, scratch = {0};
    fmpz_gcd(gcd, numerator_at(w, first), cover);
    cancel(w, fraction_at(w, first), numerator_at(w, first), gcd);
    fmpz_divexact(slack, cover, gcd);
    if (fmpz_is_small(slack) && !fmpz_is_small(gcd))
        return;
    for (slong e = first + 1; e < end && !fmpz_is_zero(product); e++) {
        if (w->job->status != PA_OK)
            return;
        if (!fmpz_is_zero(numerator_at(w, e)))
            multiply_modulo(product, numerator_at(w, e), slack, scratch);
    }
    fmpz_gcd(slack, product, slack);
    fmpz_mul(cover, gcd, slack);
}

static void cancel_run(worker *w, slong begin, slong end, const fmpz *known)
{
    while (begin < end && fmpz_is_zero(numerator_at(w, begin)))
        begin++;
    if (fmpz_is_small(known) || end - begin < 3 || w->job->status != PA_OK) {
        cancel_each(w, begin, end, known);
        return;
    }
    scoped_fmpz cover = {0};
    fmpz_set(cover, known);
    narrow(w, cover, begin++, end);
    if (fmpz_is_small(cover) || end - begin < SHORT_RUN)
        cancel_each(w, begin, end, cover);
    else
        for (; begin < end; begin += SHORT_RUN)
            cancel_run(w, begin, pa_min(begin + SHORT_RUN, end), cover);
}

/* If the denominator is made of high powers, a product of entries soon holds all of it, and gives
 * no useful cover. So this tries divisors h with lower powers. gcd(x, h) is the whole gcd if
 * h/gcd(x, h) is still divisible by each prime that h has to a lower power than the denominator. */
static void cancel_by_powers(worker *w, slong begin, slong end)
{
    scoped_fmpz h = {0}, cut_short = {0}, gcd = {0}, left = {0};
    fmpz_set(h, w->base);
    bool suffices = false;
    for (slong e = begin; e < end && w->job->status == PA_OK; e += suffices) {
        if (!suffices) {
            fmpz_mul(h, h, h);
            fmpz_gcd(h, h, w->denominator);
            fmpz_divexact(cut_short, w->denominator, h);
            fmpz_gcd(cut_short, cut_short, w->base);
        }
        fmpz *x = numerator_at(w, e);
        if ((suffices = fmpz_is_zero(x)))
            continue;
        fmpz_gcd(gcd, x, h);
        fmpz_divexact(left, h, gcd);
        fmpz_mod(left, left, cut_short);
        if ((suffices = fmpz_is_zero(left)))
            cancel(w, fraction_at(w, e), x, gcd);
    }
}

/* Divides the run by the largest divisor of `cover` that divides all its entries, and sets
 * `content` to that. The search starts from the gcd with one combination of the entries, which is
 * nearly always little more. */
static void remove_content(worker *w, fmpz *content, slong begin, slong end, const fmpz *cover)
{
    scoped_fmpz sum = {0}, remainder = {0}, excess = {0};
    for (slong e = begin; e < end; e++)
        fmpz_addmul(sum, numerator_at(w, e), &(fmpz){pa_noise((ulong)e)});
    fmpz_gcd(content, sum, cover);
    if (fmpz_is_small(content)) { /* not worth a pass */
        *content = 1;
        return;
    }
    for (slong e = begin; e < end && w->job->status == PA_OK;) {
        scoped_fmpz quotient = {0};
        fmpz_tdiv_qr(quotient, remainder, numerator_at(w, e), content);
        if (fmpz_is_zero(remainder)) {
            fmpz_swap(numerator_at(w, e++), quotient);
            continue;
        }
        fmpz_gcd(remainder, remainder, content);
        fmpz_divexact(excess, content, remainder);
        fmpz_swap(content, remainder);
        for (slong done = begin; done < e; done++)
            fmpz_mul(numerator_at(w, done), numerator_at(w, done), excess);
    }
}

static void cancel_long_run(worker *w, slong begin, slong end, const fmpz *known)
{
    scoped_fmpz content = {1}, denominator = {0}, cover = {0};
    if (end - begin >= SHORT_RUN)
        remove_content(w, content, begin, end, known);
    fmpz_divexact(denominator, w->denominator, content);
    fmpz_divexact(cover, known, content);
    scoped_worker rest = {w->job, w->out, w->numerators, denominator, w->base, w->negate, {{0}}};
    if (w->base && !fmpz_is_small(cover))
        cancel_by_powers(&rest, begin, end);
    else
        cancel_run(&rest, begin, end, cover);
}

static double bytes_of(const fmpz *x)
{
    return pa_integer_bytes(1, (double)fmpz_bits(x));
}

/* Cancelling long common factors frees more memory than the denominators take. So a run books the
 * most that it can need, and then gives back what it did not use. */
static void cancel_booked_run(worker *w, pa_heap *heap, slong begin, slong end, const fmpz *cover)
{
    double before = 0, most = 0, after = 0;
    for (slong e = begin; e < end; e++) {
        before += bytes_of(numerator_at(w, e));
        most += fmpz_is_zero(numerator_at(w, e)) ? 0 : bytes_of(w->denominator);
    }
    if (!pa_job_book(w->job, most))
        return;
    cancel_long_run(w, begin, end, cover);
    for (slong e = begin; e < end; e++)
        after += bytes_of(&fraction_at(w, e)->num) + bytes_of(&fraction_at(w, e)->den);
    double taken = fmax(after - before, 0);
    pa_job_book(w->job, taken - most);
    if (taken > most / 2)
        pa_heap_expect(heap, taken);
}

static double count_nonzero(const fmpz_mat *X)
{
    slong count = 0;
    for (slong i = 0; i < X->r; i++)
        for (slong j = 0; j < X->c; j++)
            count += !fmpz_is_zero(fmpz_mat_entry(X, i, j));
    return (double)count;
}

/* `cover` is a positive cover for all the entries at once. */
static void cancel_all(pa_job *job, fmpq_mat *out, fmpz_mat *numerators, const fmpz *denominator,
                       const fmpz *cover, const fmpz *base)
{
    scoped_fmpz magnitude = {0};
    fmpz_abs(magnitude, denominator);
    bool negate = !fmpz_equal(magnitude, denominator);
    slong count = out->r * out->c, bits = fmpz_bits(denominator);
    double nonzero = count_nonzero(numerators), each = pa_fraction_cycles(bits);
    if (!fmpz_is_small(cover))
        each += 3 * pa_multiplication_cycles((double)fmpz_bits(cover));
    double cycles = nonzero * each, bytes = pa_integer_bytes(nonzero, (double)bits);
    if (count == 0 || !pa_job_book(job, fmpz_is_small(cover) ? bytes : 0))
        return;
    pa_job_expect(job, cycles);

    if (fmpz_is_small(cover) && cycles < PA_PARALLEL_CYCLES) { /* a region would cost as much */
        scoped_worker w = {job, out, numerators, magnitude, base, negate, {{0}}};
        cancel_each(&w, 0, count, cover);
        return;
    }
    int team = pa_team(job, cycles);
    slong rounds = pa_ceil_div(count, team * LONG_RUN), run = pa_ceil_div(count, team * rounds);
    PA_PARALLEL(team)
    {
        scoped_worker w = {job, out, numerators, magnitude, base, negate, {{0}}};
        pa_heap heap = {.expected = bytes / team};
        PA_SHARED_FOR
        for (slong begin = 0; begin < count; begin += run) {
            slong end = pa_min(begin + run, count);
            double share = (double)(end - begin) / (double)count;
            if (!pa_running(job))
                continue;
            if (fmpz_is_small(cover)) {
                pa_heap_expect(&heap, share * bytes);
                cancel_each(&w, begin, end, cover);
            } else {
                cancel_booked_run(&w, &heap, begin, end, cover);
            }
            pa_job_advance(job, share * cycles);
        }
    }
}

void pa_lowest_terms(pa_job *job, fmpq_mat *out, fmpz_mat *numerators, const fmpz *denominator)
{
    pa_lowest_terms_over_powers(job, out, numerators, denominator, NULL);
}

void pa_lowest_terms_over_powers(pa_job *job, fmpq_mat *out, fmpz_mat *numerators,
                                 const fmpz *denominator, const fmpz *base)
{
    if (!pa_running(job))
        return;
    scoped_fmpz cover = {0};
    fmpz_abs(cover, denominator);
    cancel_all(job, out, numerators, denominator, cover, base);
}

/* Returns entry k of the border, which is the first row followed by the first column. */
static const fmpz *border_entry(const fmpz_mat *X, slong k)
{
    return k < X->c ? fmpz_mat_entry(X, 0, k) : fmpz_mat_entry(X, k - X->c + 1, 0);
}

/* X[0][0]·X[i][j] ≡ X[i][0]·X[0][j] (mod d), so the product of the first row and column gives a
 * cover for all the entries. On entry `cover` is |d|. */
static void cover_by_border(pa_job *job, fmpz *cover, const fmpz_mat *X)
{
    slong length = X->r + X->c - 1;
    for (slong k = 0; k < length; k++)
        if (fmpz_is_zero(border_entry(X, k)))
            return;
    double cycles = 3 * (double)length * pa_multiplication_cycles((double)fmpz_bits(cover));
    int team = pa_team(job, cycles);
    slong parts = pa_min(team, (slong)sqrt((double)length));
    scoped_vec *products = pa_vec_new(job, parts);
    if (!products)
        return;
    PA_PARALLEL_FOR(team)
    for (slong part = 0; part < parts; part++) {
        scoped_fmpz product = {1}, scratch = {0};
        for (slong k = part; k < length && !fmpz_is_zero(product) && pa_running(job); k += parts)
            multiply_modulo(product, border_entry(X, k), cover, scratch);
        fmpz_swap(products + part, product);
    }
    scoped_fmpz scratch = {0};
    for (slong part = 1; part < parts && pa_running(job); part++)
        multiply_modulo(products, products + part, cover, scratch);
    if (pa_running(job))
        fmpz_gcd(cover, products, cover);
}

void pa_lowest_terms_of_rank_one(pa_job *job, fmpq_mat *out, fmpz_mat *numerators,
                                 const fmpz *denominator)
{
    if (!pa_running(job))
        return;
    scoped_fmpz cover = {0};
    fmpz_abs(cover, denominator);
    if (out->r > 1 && out->c > 1 && !fmpz_is_small(cover))
        cover_by_border(job, cover, numerators);
    cancel_all(job, out, numerators, denominator, cover, NULL);
}
