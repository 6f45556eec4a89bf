#include "pencil/matrix.h"

#include <math.h>
#include <stdlib.h>

#include "elimination/gauss_jordan.h"

/* Takes every `step`-th integer, row by row and part by part. */
static pa_gaussian_mat gaussian_new(pa_job *job, const fmpz *source, slong step, slong n,
                                    slong columns, slong parts)
{
    pa_gaussian_mat G = {.parts = parts};
    for (slong t = 0; t < parts; t++) {
        fmpz *entries = pa_alloc(job, n * columns, sizeof *entries);
        if (!entries)
            break;
        for (slong e = 0; e < n * columns; e++)
            entries[e] = source[(t * n * columns + e) * step];
        G.part[t] = (fmpz_mat){entries, n, columns, columns};
        slong bits = pa_mat_max_bits(G.part + t);
        G.reducer[t] = pa_reducer_new(job, G.part + t, bits);
        G.bits = pa_max(G.bits, bits);
    }
    return G;
}

static void gaussian_clear(pa_gaussian_mat *G)
{
    for (slong t = 0; t < G->parts; t++) {
        pa_view_clear(G->part + t);
        pa_reducer_clear(G->reducer + t);
    }
}

void pa_gaussian_reduce(pa_job *job, double *out, const pa_gaussian_mat *G, pa_place place)
{
    slong size = G->part->r * pa_round_up(G->part->c, PA_LANES);
    slong scratch = pa_max(pa_reducer_scratch(G->reducer), pa_reducer_scratch(G->reducer + 1));
    scoped double *space = pa_alloc(job, scratch + (G->parts - 1) * size, sizeof *space);
    if (!space)
        return;
    pa_reducer_run(G->reducer, out, 0, &place.m, 1, space);
    if (G->parts == 1)
        return;
    double *imaginary = space + scratch;
    pa_reducer_run(G->reducer + 1, imaginary, 0, &place.m, 1, space);
    for (slong e = 0; e < size; e++)
        out[e] = pa_reduce(out[e] + place.root * imaginary[e], place.m);
}

pa_place pa_place_at(const pa_pencil *P, pa_modulus m)
{
    pa_place place = {m, 0};
    /* The power is a root of -1 as soon as the base is not a square. */
    for (double base = 2; P->parts == 2 && pa_mulmod(place.root, place.root, m) != -1; base++)
        place.root = pa_powmod(base, (ulong)m.p / 4, m);
    return place;
}

/* The largest rank modulo primes is the rank, once their product exceeds the norm of any minor of
 * the next order. */
static slong rank_of_leading_matrix(pa_job *job, const pa_pencil *P)
{
    scoped_owned_echelon T = pa_owned_echelon_new(job, P->n, P->n);
    slong rank = 0, row_bits = P->E.bits + fmpz_bits(&P->n) + 1;
    pa_place place = {.m.p = PA_PRIME_LIMIT};
    for (slong covered = 0; rank < P->width && covered < P->parts * (rank + 1) * row_bits;
         covered += (slong)log2(place.m.p)) {
        ulong p = pa_prime_with_roots_before((ulong)place.m.p, (ulong)pa_pencil_root_order(P));
        if (p == 0) {
            pa_job_fail(job, PA_TOO_LONG);
            break;
        }
        place = pa_place_at(P, pa_modulus_of(p));
        pa_gaussian_reduce(job, T.entries, &P->E, place);
        if (!pa_running(job))
            break;
        T.modulus = place.m;
        pa_gauss_jordan(job, &T, PA_FIND_PIVOTS, 1);
        rank = pa_max(rank, T.pivots.rank);
    }
    return rank;
}

static bool holds_x(const pa_pencil *P, slong i, slong j)
{
    return *fmpz_mat_entry(P->E.part, i, j) || *fmpz_mat_entry(P->E.part + P->parts - 1, i, j);
}

pa_pencil pa_pencil_new(pa_job *job, const fmpz_mat *entries, const fmpz_mat *B, slong n,
                        slong parts)
{
    pa_pencil P = {.n = n, .parts = parts, .columns = B ? B->c : n};
    P.A = gaussian_new(job, entries->entries, entries->stride, n, n, parts);
    P.E = gaussian_new(job, entries->entries + 1, entries->stride, n, n, parts);
    if (B && B->c)
        P.B = gaussian_new(job, B->entries, 1, n, B->c, parts);
    P.active = pa_alloc_zeros(job, n, sizeof *P.active);
    if (!pa_running(job))
        return P;

    slong places = 0;
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++)
            if (holds_x(&P, i, j))
                P.active[j] = 1, places++;
    for (slong j = 0; j < n; j++)
        if (P.active[j])
            P.active[P.width++] = j;
    P.degree = places > P.width ? rank_of_leading_matrix(job, &P) : P.width;
    return P;
}

void pa_pencil_clear(pa_pencil *P)
{
    gaussian_clear(&P->A);
    gaussian_clear(&P->E);
    gaussian_clear(&P->B);
    pa_free(P->active);
}

/* Returns log2 of the Euclidean length of a row. What underflows is within the slack of the final
 * bound. */
static double log_length(const pa_gaussian_mat *G, slong i)
{
    slong n = G->part->c, top = 0;
    for (slong t = 0; t < G->parts && G->bits > FMPZ_SMALL_BITS; t++)
        top = pa_max(top, pa_vec_max_bits(fmpz_mat_entry(G->part + t, i, 0), n));
    double sum = 0;
    for (slong t = 0; t < G->parts; t++)
        for (slong j = 0; j < n; j++) {
            const fmpz *x = fmpz_mat_entry(G->part + t, i, j);
            slong exponent = 0;
            double value = top ? fmpz_get_d_2exp(&exponent, x) : (double)*x;
            if (top)
                value = ldexp(value, (int)(exponent - top));
            sum += value * value;
        }
    return sum > 0 ? log2(sum) / 2 + (double)top : -INFINITY;
}

static int descending(const void *a, const void *b)
{
    double x = *(const double *)a, y = *(const double *)b;
    return (x < y) - (x > y);
}

/* The coefficient of x^k in a minor is a sum of determinants with k rows from E and the others from
 * A. */
void pa_pencil_bounds(pa_job *job, slong *bits, const pa_pencil *P)
{
    scoped double *gains = pa_alloc(job, P->n, sizeof *gains);
    if (!gains)
        return;
    slong rows = 0;
    double bound = 0;
    for (slong i = 0; i < P->n; i++) {
        double constant = fmax(log_length(&P->A, i), 0), leading = log_length(&P->E, i);
        bound += constant;
        if (leading > -INFINITY)
            gains[rows++] = leading - constant;
    }
    qsort(gains, (size_t)rows, sizeof *gains, descending);
    for (slong k = 0; k <= P->degree; k++) {
        /* With at most PA_MAX_BITS in play, all the rounding errors are far below one bit. */
        bits[k] = k <= rows ? (slong)bound + 2 : 0;
        if (k < rows)
            bound += gains[k] + log2((double)(rows - k) / (double)(k + 1));
    }
}

slong pa_pencil_growth(const pa_pencil *P)
{
    return P->B.parts ? P->B.bits + fmpz_bits(&P->n) + P->parts - 1 : 0;
}
