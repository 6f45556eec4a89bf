/* Elimination on units leaves a Schur block, mostly empty or tiny, which is answered in turn. A
 * matrix without any unit has a common factor with m, or splits m. Nothing is assumed to be prime.
 */
#include "moduli/moduli.h"

#include "moduli/costs.h"
#include "moduli/elimination.h"
#include "moduli/planes.h"
#include "operations.h"

typedef struct {
    pa_job *job;
    const pa_zmod *ring;
    const pa_residues *A, *B, *X;
    ulong *det;
} question;

static void answer(question q);

static slong right_columns(question q)
{
    return q.B ? q.B->c : -1;
}

static double scalar_cycles(const pa_zmod *ring, double n, double columns)
{
    double products = n * n * (columns < 0 ? n : columns == 0 ? n / 3 : n / 2 + columns);
    return pa_scalar_cycles(ring, products, columns < 0 ? 4 * n * n : n * (1.5 * n + 3 * columns));
}

static double block_cycles(const pa_zmod *ring, double n, double columns)
{
    double products = n * n * (columns < 0 ? n : n / 3 + 16 + columns);
    double passes = columns < 0 ? 9 * n * n : n * (5 * n + 4 * columns);
    return pa_planes_cycles(ring, products, passes + 40 * n) +
           n / PA_LANES * (scalar_cycles(ring, PA_LANES, -1) + 4000);
}

static double elimination_cycles(const pa_zmod *ring, double n, double columns)
{
    double inversions = n * (500 + 15 * pa_remainder_cycles(ring));
    return inversions + fmin(scalar_cycles(ring, n, columns), block_cycles(ring, n, columns));
}

double pa_cramer_mod_cycles(slong n, slong columns, const fmpz *m)
{
    pa_zmod ring;
    pa_zmod_init(&ring, m);
    double order = (double)n, entries = order * (order + (double)pa_max(columns, 0));
    if (fmpz_bits(m) <= PA_DIGIT_BITS)
        return entries * (10 + 0.2 * order);
    return elimination_cycles(&ring, order, (double)columns);
}

/* Over the integers */

static fmpz_mat integers_of(question q, const pa_residues *A)
{
    fmpz_mat integers = pa_mat_new(q.job, A ? A->r : 0, A ? A->c : 0);
    if (A)
        pa_residues_get(q.job, q.ring, &integers, A);
    return integers;
}

static void set_answer(question q, const fmpz_mat *X, const fmpz *det)
{
    scoped_residues reduced = pa_residues_of(q.job, q.ring, X);
    if (!pa_running(q.job))
        return;
    pa_residues_copy(q.X, &reduced);
    pa_residue_set(q.ring, q.det, det);
}

/* Whether the residues of least magnitude are so short that their minors cost less. */
static bool lifting_pays(question q)
{
    slong n = q.A->r, bits = 0, modulus_bits = fmpz_bits(q.ring->modulus);
    if (q.ring->size == 1 || n <= pa_lifted_order(q.ring))
        return q.ring->size > 1;
    scoped_fmpz x = {0};
    for (slong i = 0; i < n; i++)
        for (slong j = 0; j < n; j++) {
            pa_residue_get(q.ring, x, pa_residue_at(q.A, i, j));
            fmpz_smod(x, x, q.ring->modulus);
            if ((bits = pa_max(bits, fmpz_bits(x))) > modulus_bits / 2)
                return false;
        }
    slong columns = q.X->c, right_bits = q.B && columns ? modulus_bits : 0;
    return pa_question_cycles(n, columns, bits, right_bits, PA_AUTO) <
           elimination_cycles(q.ring, (double)n, (double)right_columns(q));
}

static void balance(question q, fmpz_mat *A)
{
    for (slong k = 0; k < A->r * A->c && pa_running(q.job); k++)
        fmpz_smod(A->entries + k, A->entries + k, q.ring->modulus);
}

static void answer_lifted(question q)
{
    scoped_mat A = integers_of(q, q.A), B = integers_of(q, q.B);
    scoped_mat X = pa_mat_new(q.job, q.X->r, q.X->c);
    scoped_fmpz det = {0};
    balance(q, &A);
    balance(q, &B);
    pa_cramer_auto(q.job, &X, det, &A, q.B ? &B : NULL);
    set_answer(q, &X, det);
}

/* Without a unit */

/* Adds `weight` times the answer modulo `part`. */
static void add_part(question q, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz *part,
                     const fmpz *weight)
{
    scoped_mat B = integers_of(q, q.B), Y = pa_mat_new(q.job, X->r, X->c);
    scoped_fmpz minor = {0};
    if (fmpz_is_one(part) || !pa_running(q.job))
        return;
    pa_cramer_fmpz_mod(q.job, &Y, minor, A, q.B ? &B : NULL, part, false);
    pa_job_book(q.job, pa_integer_bytes((double)(X->r * X->c), 128 * (double)q.ring->size));
    for (slong k = 0; k < X->r * X->c && pa_running(q.job); k++)
        fmpz_addmul(X->entries + k, Y.entries + k, weight);
    fmpz_addmul(det, minor, weight);
}

/* adj(g·A) = g^(n-1)·adj A, so adj A is needed only modulo what that power leaves of m. */
static void divide_out(question q, fmpz_mat *X, fmpz *det, fmpz_mat *A, const fmpz *g)
{
    const fmpz *m = q.ring->modulus;
    scoped_fmpz power = {0}, part = {0};
    for (slong k = 0; k < A->r * A->c && pa_running(q.job); k++)
        fmpz_divexact(A->entries + k, A->entries + k, g);
    fmpz_powm_ui(power, g, (ulong)A->r - 1, m);
    fmpz_gcd(part, power, m);
    fmpz_divexact(part, m, part);
    add_part(q, X, det, A, part, power);
    fmpz_mul(det, det, g);
}

/* The largest divisor of m that is prime to x. */
static void coprime_part(fmpz *part, const fmpz *m, const fmpz *x)
{
    scoped_fmpz common = {0};
    fmpz_set(part, m);
    for (fmpz_gcd(common, x, m); !fmpz_is_one(common); fmpz_gcd(common, common, part)) {
        fmpz_divexact(part, part, common);
        fmpz_mul(common, common, common);
    }
}

/* The entries have no common factor with m, so some prime of m spares one of them. As that entry
 * is no unit, another prime divides it. */
static void split(question q, fmpz_mat *X, fmpz *det, const fmpz_mat *A)
{
    const fmpz *m = q.ring->modulus;
    scoped_fmpz first = {1}, second = {0}, weight = {0};
    for (slong k = 0; fmpz_is_one(first) && pa_running(q.job); k++)
        coprime_part(first, m, A->entries + k);
    fmpz_divexact(second, m, first);
    for (int k = 0; k < 2 && pa_running(q.job); k++) {
        fmpz_invmod(weight, second, first);
        fmpz_mul(weight, weight, second);
        add_part(q, X, det, A, first, weight);
        fmpz_swap(first, second);
    }
}

static void answer_without_units(question q)
{
    scoped_mat A = integers_of(q, q.A), X = pa_mat_new(q.job, q.X->r, q.X->c);
    scoped_fmpz common = {0}, det = {0};
    fmpz_set(common, q.ring->modulus);
    for (slong k = 0; k < A.r * A.c && pa_running(q.job); k++)
        fmpz_gcd(common, common, A.entries + k);
    if (fmpz_is_one(common))
        split(q, &X, det, &A);
    else
        divide_out(q, &X, det, &A, common);
    set_answer(q, &X, det);
}

/* By elimination, in the terms of elimination.h. If S is the Schur block and [Y1; Y2] is what has
 * become of B, then up to the permutations
 *
 *     det A = det P·det S,   adj(A)·B = det A·[Y1; 0] + det P·[-(1/P)·C; I]·adj(S)·Y2.
 */

/* Row i of Y, into a row of zeros. The identity's columns are those of the pivots. */
static void read_right_side(question q, const pa_elimination *E, ulong *row, slong i)
{
    const pa_residues *T = &E->tableau;
    slong size = T->size;
    if (q.B) {
        pa_limbs_copy(row, pa_residue_at(T, i, E->width), q.B->c * size);
        return;
    }
    for (slong j = 0; j < E->rank; j++)
        pa_limbs_copy(row + E->rows[j] * size, pa_residue_at(T, i, E->columns[j]), size);
    if (i >= E->rank)
        row[E->rows[i] * size] = 1;
}

/* Z = adj(S)·Y2, with det S in q.det. */
static void answer_schur_block(question q, const pa_elimination *E, const pa_residues *Z)
{
    scoped_residues S = pa_residues_new(q.job, q.ring, Z->r, Z->r);
    scoped_residues Y = pa_residues_new(q.job, q.ring, Z->r, Z->c);
    for (slong i = 0; i < S.r && pa_running(q.job); i++) {
        for (slong j = 0; j < S.c; j++)
            pa_limbs_copy(pa_residue_at(&S, i, j),
                          pa_residue_at(&E->tableau, E->rank + i, E->columns[E->rank + j]), S.size);
        read_right_side(q, E, pa_residue_at(&Y, i, 0), E->rank + i);
    }
    answer((question){q.job, q.ring, &S, &Y, Z, q.det});
}

/* X += [-(1/P)·C; I]·Z */
static void add_schur_term(question q, const pa_elimination *E, const pa_residues *Z)
{
    scoped_residues U = pa_residues_new(q.job, q.ring, q.X->r, Z->r);
    if (!pa_running(q.job))
        return;
    for (slong j = 0; j < U.c; j++) {
        slong column = E->columns[E->rank + j];
        *pa_residue_at(&U, column, j) = 1;
        for (slong i = 0; i < E->rank; i++) {
            ulong *x = pa_residue_at(&U, E->columns[i], j);
            pa_limbs_copy(x, pa_residue_at(&E->tableau, i, column), U.size);
            pa_residue_negate(q.ring, x);
        }
    }
    double entries = (double)(U.r * Z->c), products = entries * (double)U.c;
    double passes = 4 * (entries + (double)(U.c * (U.r + Z->c)));
    if (pa_planes_cycles(q.ring, products, passes) < pa_scalar_cycles(q.ring, products, entries))
        pa_residues_addmul_on_planes(q.job, q.ring, q.X, &U, Z);
    else
        pa_residues_addmul(q.job, q.ring, q.X, &U, Z);
}

static void assemble(question q, pa_elimination *E)
{
    slong n = q.A->r;
    scoped_residues Z = pa_residues_new(q.job, q.ring, n - E->rank, q.X->c);
    scoped ulong *scratch = pa_zmod_scratch(q.job, q.ring);
    answer_schur_block(q, E, &Z);
    if (!pa_running(q.job))
        return;
    if (pa_permutation_sign(E->rows, n) != pa_permutation_sign(E->columns, n))
        pa_residue_negate(q.ring, E->minor);
    pa_row_scale(q.ring, q.det, E->minor, 1, scratch);
    if (q.X->c > 0 && !pa_limbs_are_zero(q.det, q.ring->size)) {
        for (slong i = 0; i < E->rank; i++)
            read_right_side(q, E, pa_residue_at(q.X, E->columns[i], 0), i);
        pa_residues_scale(q.job, q.ring, q.X, q.det);
    }
    if (!pa_residues_are_zero(&Z)) {
        pa_residues_scale(q.job, q.ring, &Z, E->minor);
        add_schur_term(q, E, &Z);
    }
}

/* Declines a matrix without a unit. */
static bool answer_by_elimination(question q)
{
    slong n = q.A->r, columns = right_columns(q);
    pa_extent extent = !q.B ? PA_WHOLE_TABLEAU : columns ? PA_FREE_COLUMNS : PA_SCHUR_BLOCK;
    scoped_residues T = pa_residues_new(q.job, q.ring, n, n + pa_max(columns, 0));
    scoped_elimination E = pa_elimination_new(q.job, q.ring, T, n, extent);
    if (!pa_running(q.job))
        return true;
    pa_residues right = pa_residues_window(&T, 0, n, n, T.c - n);
    pa_residues_copy(&T, q.A);
    if (q.B)
        pa_residues_copy(&right, q.B);

    double scalars = scalar_cycles(q.ring, (double)n, (double)columns);
    double blocks = block_cycles(q.ring, (double)n, (double)columns);
    pa_job_expect(q.job, E.cycles = fmin(scalars, blocks));
    (blocks < scalars ? pa_eliminate_blocks : pa_eliminate_scalars)(&E);
    if (E.rank > 0 && pa_running(q.job))
        assemble(q, &E);
    return E.rank > 0;
}

static nmod_mat words_of(const pa_residues *A, ulong modulus)
{
    return (nmod_mat){A->limbs, A->r, A->c, A->stride, .modulus = modulus};
}

/* Declines unless the modulus is a prime that fits a single plane. */
static bool answer_on_one_plane(question q)
{
    ulong p = q.ring->word;
    nmod_mat X = words_of(q.X, p), A = words_of(q.A, p), B = words_of(q.B ? q.B : q.A, p);
    return q.ring->size == 1 && pa_cramer_mod(q.job, &X, q.det, &A, q.B ? &B : NULL);
}

/* X and det are zero on entry. */
static void answer(question q)
{
    slong n = q.A->r;
    if (!pa_running(q.job))
        return;
    if (n == 0) {
        q.det[0] = 1;
    } else if (n == 1) {
        pa_limbs_copy(q.det, q.A->limbs, q.ring->size);
        if (q.B)
            pa_residues_copy(q.X, q.B);
        else
            q.X->limbs[0] = 1;
    } else if (pa_residues_are_zero(q.A) || answer_on_one_plane(q)) {
        return;
    } else if (lifting_pays(q)) {
        answer_lifted(q);
    } else if (!answer_by_elimination(q) && pa_running(q.job)) {
        answer_without_units(q);
    }
}

static bool answer_whole(question q, fmpz *det, bool divided)
{
    scoped_residues scalars = pa_residues_new(q.job, q.ring, 1, 2);
    q.det = scalars.limbs;
    answer(q);
    if (!pa_running(q.job))
        return false;
    pa_residue_get(q.ring, det, q.det);
    if (!divided)
        return true;
    ulong *inverse = pa_residue_at(&scalars, 0, 1);
    if (!pa_residue_invert(q.ring, inverse, q.det))
        return false;
    pa_residues_scale(q.job, q.ring, q.X, inverse);
    return true;
}

static pa_residues residues_of_words(const nmod_mat *A)
{
    static ulong none; /* a matrix without entries may point nowhere */
    return A->entries ? (pa_residues){A->entries, A->r, A->c, A->stride, 1}
                      : (pa_residues){&none, A->r, A->c, 0, 1};
}

bool pa_cramer_nmod(pa_job *job, nmod_mat *X, fmpz *det, const nmod_mat *A, const nmod_mat *B,
                    bool divided)
{
    mpz_struct holder;
    fmpz m = pa_residue_view(&holder, &A->modulus, 1);
    pa_zmod ring;
    pa_zmod_init(&ring, &m);
    pa_residues left = residues_of_words(A), right = residues_of_words(B ? B : A);
    pa_residues result = residues_of_words(X);
    return answer_whole((question){job, &ring, &left, B ? &right : NULL, .X = &result}, det,
                        divided);
}

bool pa_cramer_fmpz_mod(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B,
                        const fmpz *m, bool divided)
{
    pa_zmod ring;
    pa_zmod_init(&ring, m);
    scoped_residues left = pa_residues_of(job, &ring, A);
    scoped_residues right = B ? pa_residues_of(job, &ring, B) : (pa_residues){0};
    scoped_residues result = pa_residues_new(job, &ring, X->r, X->c);
    if (!answer_whole((question){job, &ring, &left, B ? &right : NULL, .X = &result}, det, divided))
        return false;
    pa_residues_get(job, &ring, X, &result);
    return true;
}
