/* An entry x is reduced modulo m without leaving the residue number system. With y_k = x·(p_k/M)
 * mod p_k,
 *
 *     x = Σ y_k·(M/p_k) - q·M,   q = round(Σ y_k/p_k),
 *
 * as long as |x| is clearly below M/2. The weights M/p_k and M are replaced by their residues
 * modulo m, and t·m is taken away, where t is the rounded quotient of that sum by m. What is left
 * is one product, (residues or digits of the weights) × (y, q, t).
 *
 * The quotient adds up to 2^11 + 1 terms of at most 2^22 in doubles, so it errs by less than 2^-8,
 * and a reduced entry is at most (1/2 + 2^-8)·m.
 */
#include "moduli/rns.h"

#include "moduli/costs.h"
#include "vector/digits.h"

static slong term_count(const pa_rns_basis *basis)
{
    return basis->crt.count + PA_CRT_QUOTIENTS;
}

/* A panel of digits becomes a cell. */
static void residues_of_digits(const pa_rns_basis *basis, double *cell, slong channel_step,
                               const double *digits, slong count)
{
    pa_vector->product(&(pa_product){.c = cell,
                                     .c_step = channel_step,
                                     .a = basis->powers,
                                     .a_step = basis->crt.count * PA_LANES,
                                     .b = digits,
                                     .rows = basis->crt.count,
                                     .depth = count,
                                     .modulus = basis->crt.moduli,
                                     .modulus_step = 1});
}

/* Takes primes until M >= (9/16)·(depth + 20)·m². A sum is at most m + depth·(0.504·m)², and the
 * result of pa_rns_transform at most 8·0.504·m². Both are below 0.46·M. */
static void choose_primes(pa_rns_basis *basis, fmpz *M, slong depth)
{
    const fmpz *m = basis->ring->modulus;
    scoped_fmpz bound = {0};
    fmpz_mul(bound, m, m);
    fmpz_mul_ui(bound, bound, (ulong)pa_ceil_div(9 * (depth + 20), 16));
    pa_modulus *moduli = pa_alloc(basis->job, fmpz_bits(bound) / 22 + 1, sizeof *moduli);
    basis->crt.moduli = moduli;
    fmpz_set_si(M, 1);
    for (ulong p = PA_PRIME_LIMIT; moduli && fmpz_cmp(M, bound) < 0;) {
        p = pa_prime_before(p);
        moduli[basis->crt.count++] = pa_modulus_of(p);
        fmpz_mul_ui(M, M, p);
    }
}

static double ratio(const fmpz *x, const fmpz *y)
{
    slong above, below;
    double quotient = fmpz_get_d_2exp(&above, x) / fmpz_get_d_2exp(&below, y);
    return ldexp(quotient, (int)(above - below));
}

static void set_weight(pa_rns_basis *basis, slong k, const fmpz *weight)
{
    double *first = basis->weight_digits + pa_at(0, k, basis->digits * PA_LANES);
    pa_digits(first, PA_LANES, basis->digits, weight);
}

static void set_weights(pa_rns_basis *basis, const fmpz *M)
{
    const fmpz *m = basis->ring->modulus;
    pa_crt_basis *crt = &basis->crt;
    scoped_fmpz weight = {0};
    for (slong k = 0; k <= crt->count; k++) {
        fmpz_divexact_ui(weight, M, k < crt->count ? (ulong)crt->moduli[k].p : 1);
        if (k < crt->count)
            crt->factors[k] = pa_invmod(pa_residue_of(weight, crt->moduli[k]), crt->moduli[k]);
        fmpz_smod(weight, weight, m);
        crt->ratios[k] = ratio(weight, m);
        set_weight(basis, k, weight);
    }
    set_weight(basis, crt->count + 1, m);
    fmpz_mul_2exp(weight, m, PA_DIGIT_BITS);
    set_weight(basis, crt->count + 2, weight);
}

pa_rns_basis pa_rns_basis_new(pa_job *job, const pa_zmod *ring, slong depth)
{
    pa_rns_basis basis = {job, ring, .digits = pa_digit_count(fmpz_bits(ring->modulus)) + 1};
    scoped_fmpz M = {0};
    choose_primes(&basis, M, depth);
    slong count = basis.crt.count, terms = pa_round_up(term_count(&basis), PA_LANES);
    basis.crt.factors = pa_alloc(job, count, sizeof(double));
    basis.crt.ratios = pa_alloc(job, count + 1, sizeof(double));
    basis.powers = pa_alloc(job, count * pa_round_up(basis.digits, PA_LANES), sizeof(double));
    basis.weight_digits = pa_alloc_zeros(job, basis.digits * terms, sizeof(double));
    basis.weight_residues = pa_alloc(job, count * terms, sizeof(double));
    if (!pa_running(job))
        return basis;
    pa_radix_powers(basis.powers, NULL, basis.crt.moduli, count, basis.digits);
    set_weights(&basis, M);
    for (slong k = 0; k < terms && pa_running(job); k += PA_LANES)
        residues_of_digits(&basis, basis.weight_residues + k * count, PA_LANES,
                           basis.weight_digits + k * basis.digits, basis.digits);
    return basis;
}

void pa_rns_basis_clear(pa_rns_basis *basis)
{
    pa_free(basis->crt.moduli);
    pa_free(basis->crt.factors);
    pa_free(basis->crt.ratios);
    pa_free(basis->powers);
    pa_free(basis->weight_digits);
    pa_free(basis->weight_residues);
}

pa_rns_matrix pa_rns_new(const pa_rns_basis *basis, slong rows, slong panels)
{
    /* An odd height spreads a cell over the cache's sets. */
    slong channel_step = (rows | 1) * PA_LANES, panel_step = basis->crt.count * channel_step;
    double *entries = pa_alloc(basis->job, panels * panel_step, sizeof *entries);
    return (pa_rns_matrix){entries, rows, panels, channel_step, panel_step};
}

static int team_for_cells(const pa_rns_basis *basis, slong rows, slong panels)
{
    return pa_team(basis->job, 2 * (double)(rows * panels) * pa_rns_cell_cycles(basis->crt.count));
}

static slong share(slong rows, int part, int parts)
{
    return rows * part / parts;
}

/* One lane of digits. A word has at most three, which are worth a way of their own. */
static inline void split_residue(double *digits, slong count, const ulong *x, slong size)
{
    if (size > 1) {
        mpz_struct holder;
        fmpz view = pa_residue_view(&holder, x, size);
        pa_digits(digits, PA_LANES, count, &view);
        return;
    }
    const ulong half = 1 << (PA_DIGIT_BITS - 1);
    ulong rest = *x;
    for (slong d = 0; d < count; d++) {
        digits[d * PA_LANES] = (double)((slong)((rest + half) % (2 * half)) - (slong)half);
        rest = (rest >> PA_DIGIT_BITS) + ((rest & half) != 0);
    }
}

static void load_rows(const pa_rns_basis *basis, pa_rns_matrix P, pa_residues A, int part,
                      int parts)
{
    slong count = basis->digits - 1, end = share(A.r, part + 1, parts);
    scoped double *digits = pa_alloc(basis->job, count * PA_LANES, sizeof *digits);
    for (slong i = share(A.r, part, parts); i < end && basis->job->status == PA_OK; i++)
        for (slong j = 0; j < A.c; j += PA_LANES) {
            if (A.c - j < PA_LANES)
                memset(digits, 0, pa_size_of(digits));
            for (slong lane = 0; lane < pa_min(PA_LANES, A.c - j); lane++)
                split_residue(digits + lane, count, pa_residue_at(&A, i, j + lane), A.size);
            residues_of_digits(basis, pa_rns_cell(&P, i, j / PA_LANES), P.channel_step, digits,
                               count);
        }
}

void pa_rns_load(const pa_rns_basis *basis, pa_rns_matrix P, pa_residues A)
{
    int team = team_for_cells(basis, A.r, pa_ceil_div(A.c, PA_LANES));
    PA_IN_PARTS(team, load_rows, basis, P, A);
}

/* The terms times the digits of their weights. PA_MAX_DEPTH of them add up exactly in doubles. */
static void digit_sums(const pa_rns_basis *basis, slong *sums, double *partial, const double *terms)
{
    slong length = basis->digits * PA_LANES, count = term_count(basis);
    for (slong first = 0; first < count; first += PA_MAX_DEPTH) {
        pa_vector->product(&(pa_product){.c = partial,
                                         .c_step = PA_LANES,
                                         .a = basis->weight_digits + first * basis->digits,
                                         .a_step = length,
                                         .b = terms + first * PA_LANES,
                                         .rows = basis->digits,
                                         .depth = pa_min(PA_MAX_DEPTH, count - first)});
        for (slong k = 0; k < length; k++)
            sums[k] = (first ? sums[k] : 0) + (slong)partial[k];
    }
}

/* Carries one lane of sums below 2^58, whose value lies between -m and m, into a residue. */
static void carry_lane(const pa_rns_basis *basis, ulong *x, const slong *sums)
{
    const slong size = basis->ring->size, digits = basis->digits;
    const ulong *m = basis->ring->limbs;
    __int128 carried = 0;
    if (size == 1) {
        for (slong d = digits - 1; d >= 0; d--)
            carried = carried * (1 << PA_DIGIT_BITS) + sums[d * PA_LANES];
        *x = (ulong)carried + (*m & (ulong)(carried >> 64));
        return;
    }
    for (slong k = 0, d = 0; k <= size; k++) {
        for (slong shift; d < digits && (shift = PA_DIGIT_BITS * d - 64 * k) < 64; d++)
            carried += (__int128)sums[d * PA_LANES] * ((__int128)1 << shift);
        if (k < size) {
            x[k] = (ulong)carried;
            carried >>= 64;
        }
    }
    const ulong negative = (ulong)carried; /* all ones or zero */
    unsigned __int128 sum = 0;
    for (slong k = 0; k < size; k++, sum >>= 64)
        x[k] = (ulong)(sum += (unsigned __int128)x[k] + (m[k] & negative));
}

static void store_rows(const pa_rns_basis *basis, pa_residues A, pa_rns_matrix P, int part,
                       int parts)
{
    pa_job *job = basis->job;
    scoped double *terms = pa_alloc(job, term_count(basis) * PA_LANES, sizeof *terms);
    scoped double *partial = pa_alloc(job, basis->digits * PA_LANES, sizeof *partial);
    scoped slong *sums = pa_alloc(job, basis->digits * PA_LANES, sizeof *sums);
    slong end = share(A.r, part + 1, parts);
    for (slong j = 0; j < A.c; j += PA_LANES)
        for (slong i = share(A.r, part, parts); i < end && job->status == PA_OK; i++) {
            pa_vector->crt_terms(terms, pa_rns_cell(&P, i, j / PA_LANES), P.channel_step, 1,
                                 &basis->crt);
            digit_sums(basis, sums, partial, terms);
            for (slong lane = 0; lane < pa_min(PA_LANES, A.c - j); lane++)
                carry_lane(basis, pa_residue_at(&A, i, j + lane), sums + lane);
        }
}

void pa_rns_store(const pa_rns_basis *basis, pa_residues A, pa_rns_matrix P)
{
    int team = team_for_cells(basis, A.r, pa_ceil_div(A.c, PA_LANES));
    PA_IN_PARTS(team, store_rows, basis, A, P);
}

static void reduce_rows(const pa_rns_basis *basis, pa_rns_matrix P, int part, int parts)
{
    enum { RUN = 8 }; /* cells whose chains of dependent operations overlap */
    slong length = term_count(basis) * PA_LANES, end = share(P.rows, part + 1, parts);
    scoped double *terms = pa_alloc(basis->job, RUN * length, sizeof *terms);
    pa_product product = {.c_step = P.channel_step,
                          .a = basis->weight_residues,
                          .a_step = basis->crt.count * PA_LANES,
                          .rows = basis->crt.count,
                          .depth = term_count(basis),
                          .modulus = basis->crt.moduli,
                          .modulus_step = 1};
    for (slong panel = 0; panel < P.panels; panel++)
        for (slong i = share(P.rows, part, parts); i < end && basis->job->status == PA_OK;) {
            slong run = pa_min(RUN, end - i);
            pa_vector->crt_terms(terms, pa_rns_cell(&P, i, panel), P.channel_step, run,
                                 &basis->crt);
            for (slong k = 0; k < run; k++, i++) {
                product.b = terms + k * length;
                product.c = pa_rns_cell(&P, i, panel);
                pa_vector->product(&product);
            }
        }
}

void pa_rns_reduce(const pa_rns_basis *basis, pa_rns_matrix P)
{
    int team = team_for_cells(basis, P.rows, P.panels);
    PA_IN_PARTS(team, reduce_rows, basis, P);
}

/* Rows `begin` to `end` of one channel of C = A·B or C += A·B. */
static void multiply_band(const pa_rns_basis *basis, pa_rns_matrix C, pa_rns_matrix A,
                          pa_rns_matrix B, bool accumulate, slong channel, slong begin, slong end)
{
    pa_product product = {.c_step = PA_LANES,
                          .a = pa_rns_cell(&A, begin, 0) + channel * A.channel_step,
                          .a_step = A.panel_step,
                          .rows = end - begin,
                          .depth = B.rows,
                          .accumulate = accumulate,
                          .modulus = basis->crt.moduli + channel};
    for (slong panel = 0; panel < C.panels && basis->job->status == PA_OK; panel++) {
        product.b = pa_rns_cell(&B, 0, panel) + channel * B.channel_step;
        product.c = pa_rns_cell(&C, begin, panel) + channel * C.channel_step;
        pa_vector->product(&product);
    }
}

/* A thread has the same rows here as in a reduction, so they stay in its cache. */
static void multiply_rows(const pa_rns_basis *basis, pa_rns_matrix C, pa_rns_matrix A,
                          pa_rns_matrix B, bool accumulate, int part, int parts)
{
    slong end = share(C.rows, part + 1, parts);
    for (slong channel = 0; channel < basis->crt.count; channel++)
        for (slong i = share(C.rows, part, parts); i < end; i += PA_BAND_ROWS)
            multiply_band(basis, C, A, B, accumulate, channel, i, pa_min(i + PA_BAND_ROWS, end));
}

void pa_rns_addmul(const pa_rns_basis *basis, pa_rns_matrix C, pa_rns_matrix A, pa_rns_matrix B)
{
    double cycles = (double)(C.rows * C.panels) * (double)(B.rows * basis->crt.count);
    int team = pa_team(basis->job, 2 * cycles);
    PA_IN_PARTS(team, multiply_rows, basis, C, A, B, true);
}

static void transform_rows(const pa_rns_basis *basis, pa_rns_matrix P, pa_rns_matrix N, int part,
                           int parts)
{
    multiply_rows(basis, P, P, N, false, part, parts);
    reduce_rows(basis, P, part, parts);
}

void pa_rns_transform(const pa_rns_basis *basis, pa_rns_matrix P, pa_rns_matrix N)
{
    int team = team_for_cells(basis, P.rows, 1);
    PA_IN_PARTS(team, transform_rows, basis, P, N);
}

static pa_rns_matrix loaded(const pa_rns_basis *basis, const pa_residues *A)
{
    pa_rns_matrix P = pa_rns_new(basis, A->r, pa_ceil_div(A->c, PA_LANES));
    pa_rns_load(basis, P, *A);
    return P;
}

void pa_residues_addmul_in_rns(pa_job *job, const pa_zmod *ring, const pa_residues *X,
                               const pa_residues *U, const pa_residues *V)
{
    scoped_rns_basis basis = pa_rns_basis_new(job, ring, U->c);
    scoped_rns_matrix C = loaded(&basis, X), A = loaded(&basis, U), B = loaded(&basis, V);
    if (!pa_running(job))
        return;
    pa_rns_reduce(&basis, A);
    pa_rns_reduce(&basis, B);
    pa_rns_addmul(&basis, C, A, B);
    pa_rns_store(&basis, *X, C);
}
