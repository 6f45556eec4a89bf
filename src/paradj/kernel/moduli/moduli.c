/* Elimination on units leaves a Schur block, mostly empty or tiny, which is answered in turn. A
 * matrix without any unit has a common factor with m, or splits m. No primality is assumed.
 */
#include "moduli/moduli.h"

#include "binary/cramer.h"
#include "binary/elimination.h"
#include "moduli/costs.h"
#include "moduli/elimination.h"
#include "moduli/rns.h"
#include "moduli/word_prime.h"
#include "operations.h"

typedef struct {
    pa_job *job;
    const pa_zmod *ring;
    const pa_residues *A, *B, *X;
    ulong *det;
    bool needs_unit; /* X is not wanted unless det is a unit */
} problem;

static void answer(problem q);

static slong right_columns(problem q)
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
    return pa_rns_cycles(ring, products, passes + 40 * n) +
           n / PA_LANES * (scalar_cycles(ring, PA_LANES, -1) + 4000);
}

static double elimination_cycles(const pa_zmod *ring, double n, double columns)
{
    double inversions = n * pa_inversion_cycles(ring);
    return inversions + fmin(scalar_cycles(ring, n, columns), block_cycles(ring, n, columns));
}

/* This is infinite where FLINT cannot serve. */
static double flint_cycles(const pa_zmod *ring, double n, double columns)
{
    double cycles = pa_flint_cycles(ring, n, columns < 0 ? n : columns);
    return n > 3 && cycles < PA_MAX_FLINT_CYCLES && pa_is_word_prime(ring) ? cycles : INFINITY;
}

double pa_cramer_mod_cycles(slong n, slong columns, const fmpz *m)
{
    pa_zmod ring;
    pa_zmod_init(&ring, m);
    double order = (double)n, entries = order * (order + (double)pa_max(columns, 0));
    if (*m == 2 && n >= PA_BINARY_MIN_ORDER)
        return pa_binary_cycles(1, n, n + pa_max(columns, 0));
    if (fmpz_bits(m) <= PA_DIGIT_BITS)
        return entries * (10 + 0.2 * order);
    return fmin(elimination_cycles(&ring, order, (double)columns),
                flint_cycles(&ring, order, (double)columns));
}

/* Over the integers */

static fmpz_mat integers_of(problem q, const pa_residues *A)
{
    fmpz_mat integers = pa_mat_new(q.job, A ? A->r : 0, A ? A->c : 0);
    if (A)
        pa_residues_get(q.job, q.ring, &integers, A);
    return integers;
}

static void set_answer(problem q, const fmpz_mat *X, const fmpz *det)
{
    scoped_residues reduced = pa_residues_of(q.job, q.ring, X);
    if (!pa_running(q.job))
        return;
    pa_residues_copy(q.X, &reduced);
    pa_residue_set(q.ring, q.det, det);
}

/* Whether the residues of least magnitude are so short that their minors cost less. */
static bool lifting_pays(problem q)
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
    return pa_problem_cycles(n, columns, bits, right_bits, PA_AUTO) <
           elimination_cycles(q.ring, (double)n, (double)right_columns(q));
}

static void balance(problem q, fmpz_mat *A)
{
    for (slong k = 0; k < A->r * A->c && pa_running(q.job); k++)
        fmpz_smod(A->entries + k, A->entries + k, q.ring->modulus);
}

static void answer_lifted(problem q)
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
static void add_part(problem q, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz *part,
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
static void divide_out(problem q, fmpz_mat *X, fmpz *det, fmpz_mat *A, const fmpz *g)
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
static void split(problem q, fmpz_mat *X, fmpz *det, const fmpz_mat *A)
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

static void answer_without_units(problem q)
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
static void read_right_side(problem q, const pa_elimination *E, ulong *row, slong i)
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
static void answer_schur_block(problem q, const pa_elimination *E, const pa_residues *Z)
{
    scoped_residues S = pa_residues_new(q.job, q.ring, Z->r, Z->r);
    scoped_residues Y = pa_residues_new(q.job, q.ring, Z->r, Z->c);
    for (slong i = 0; i < S.r && pa_running(q.job); i++) {
        for (slong j = 0; j < S.c; j++)
            pa_limbs_copy(pa_residue_at(&S, i, j),
                          pa_residue_at(&E->tableau, E->rank + i, E->columns[E->rank + j]), S.size);
        read_right_side(q, E, pa_residue_at(&Y, i, 0), E->rank + i);
    }
    answer((problem){q.job, q.ring, &S, &Y, Z, q.det, q.needs_unit});
}

/* X += [-(1/P)·C; I]·Z */
static void add_schur_term(problem q, const pa_elimination *E, const pa_residues *Z)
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
    if (pa_rns_cycles(q.ring, products, passes) < pa_scalar_cycles(q.ring, products, entries))
        pa_residues_addmul_in_rns(q.job, q.ring, q.X, &U, Z);
    else
        pa_residues_addmul(q.job, q.ring, q.X, &U, Z);
}

static void assemble(problem q, pa_elimination *E)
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
    if (q.needs_unit && Z.r > 0 && !pa_residue_invert(q.ring, scratch, q.det))
        return;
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
static bool answer_by_elimination(problem q)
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
    /* In a field, a column without a pivot makes the determinant zero. */
    E.needs_full_rank = q.needs_unit && pa_is_word_prime(q.ring);
    (blocks < scalars ? pa_eliminate_blocks : pa_eliminate_scalars)(&E);
    if (E.needs_full_rank && E.rank < n)
        return true;
    if (E.rank > 0 && pa_running(q.job))
        assemble(q, &E);
    return E.rank > 0;
}

static pa_array array_of(const pa_residues *A)
{
    return pa_array_of_words(A->limbs, A->r, A->c, A->stride);
}

/* Declines unless the modulus is a working prime. */
static bool answer_modulo_working_prime(problem q, bool divided)
{
    if (q.ring->size > 1 || !pa_is_working_modulus(q.ring->word))
        return false;
    pa_array X = array_of(q.X), A = array_of(q.A), B = array_of(q.B ? q.B : q.A);
    *q.det = pa_cramer_mod(q.job, q.ring->word, &X, &A, q.B ? &B : NULL, divided);
    return true;
}

/* Declines where our elimination is quicker, and if the adjugate of a singular matrix is needed. */
static bool answer_by_flint(problem q)
{
    double n = (double)q.A->r, columns = (double)right_columns(q);
    double speedup = fmin(q.job->threads, 1 + n / 256);
    if (flint_cycles(q.ring, n, columns) * speedup >= elimination_cycles(q.ring, n, columns))
        return false;
    pa_cramer_word_prime(q.job, q.ring, q.X, q.det, q.A, q.B);
    return *q.det != 0 || q.needs_unit || q.X->c == 0 || !pa_running(q.job);
}

/* X and det are zero on entry. */
static void answer(problem q)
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
    } else if (pa_residues_are_zero(q.A) || answer_modulo_working_prime(q, false) ||
               answer_by_flint(q)) {
        return;
    } else if (lifting_pays(q)) {
        answer_lifted(q);
    } else if (!answer_by_elimination(q) && pa_running(q.job)) {
        answer_without_units(q);
    }
}

bool pa_cramer_residues(pa_job *job, const pa_zmod *ring, const pa_residues *X, ulong *det,
                        const pa_residues *A, const pa_residues *B, bool divided)
{
    const problem q = {job, ring, A, B, X, det, divided};
    if (divided && A->r > 1 && pa_running(job) && answer_modulo_working_prime(q, true))
        return *det != 0 && pa_running(job);
    answer(q);
    if (!divided)
        return pa_running(job);
    scoped ulong *inverse = pa_alloc(job, ring->size, sizeof *inverse);
    if (!pa_running(job) || !pa_residue_invert(ring, inverse, det))
        return false;
    pa_residues_scale(job, ring, X, inverse);
    return true;
}

/* From FLINT's types */

/* The matrix is `sparse` unless that is NULL. */
static bool answer_whole(problem q, const pa_sparse *sparse, bool in_words, fmpz *det)
{
    scoped ulong *residue = pa_alloc_zeros(q.job, q.ring->size, sizeof *residue);
    if (!pa_running(q.job))
        return false;
    bool exists = sparse ? pa_sparse_cramer_residues(q.job, q.ring, q.X, residue, sparse, in_words,
                                                     q.B, q.needs_unit)
                         : pa_cramer_residues(q.job, q.ring, q.X, residue, q.A, q.B, q.needs_unit);
    pa_residue_get(q.ring, det, residue);
    return exists && pa_running(q.job);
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
    problem q = {job, &ring, &left, B ? &right : NULL, &result, .needs_unit = divided};
    return answer_whole(q, NULL, false, det);
}

/* Packed bits are so cheap that they often beat the bookkeeping of a sparse elimination. */
static bool answer_in_bits(pa_job *job, nmod_mat *X, fmpz *det, const pa_sparse *A,
                           const nmod_mat *B, bool divided)
{
    const pa_pattern *pattern = &A->pattern;
    const pa_array right = pa_array_of_words(B->entries, B->r, B->c, B->stride);
    const pa_array result = pa_array_of_words(X->entries, B->r, B->c, X->stride);
    scoped_binary_matrix T = pa_binary_matrix_new(job, PA_GF2_POLYNOMIAL, B->r, B->r, B->c);
    for (slong i = 0; i < pattern->n && pa_running(job); i++)
        for (slong e = pattern->starts[i]; e < pattern->starts[i + 1]; e++)
            pa_binary_add(&T, i, pattern->columns[e], fmpz_fdiv_ui(A->values + e, 2));
    pa_binary_load(job, &T, T.right, &right);
    *det = (fmpz)pa_binary_cramer_packed(job, &result, &T, false, divided);
    return pa_running(job) && (*det || !divided);
}

bool pa_sparse_cramer_nmod(pa_job *job, nmod_mat *X, fmpz *det, const pa_sparse *A, bool in_words,
                           const nmod_mat *B, const fmpz *m, bool divided)
{
    double in_bits = pa_binary_cycles(1, B->r, B->r + B->c);
    if (*m == 2 && in_bits < PA_SPARSE_ENTRY_CYCLES * (double)pa_sparse_size(A))
        return answer_in_bits(job, X, det, A, B, divided);
    pa_zmod ring;
    pa_zmod_init(&ring, m);
    pa_residues right = residues_of_words(B), result = residues_of_words(X);
    problem q = {job, &ring, NULL, &right, &result, .needs_unit = divided};
    return answer_whole(q, A, in_words, det);
}

static bool answer_integers(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A,
                            const pa_sparse *sparse, const fmpz_mat *B, const fmpz *m, bool divided)
{
    pa_zmod ring;
    pa_zmod_init(&ring, m);
    scoped_residues left = A ? pa_residues_of(job, &ring, A) : (pa_residues){0};
    scoped_residues right = B ? pa_residues_of(job, &ring, B) : (pa_residues){0};
    scoped_residues result = pa_residues_new(job, &ring, X->r, X->c);
    problem q = {job, &ring, &left, B ? &right : NULL, &result, .needs_unit = divided};
    if (!answer_whole(q, sparse, false, det))
        return false;
    pa_residues_get(job, &ring, X, &result);
    return true;
}

bool pa_cramer_fmpz_mod(pa_job *job, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B,
                        const fmpz *m, bool divided)
{
    return answer_integers(job, X, det, A, NULL, B, m, divided);
}

bool pa_sparse_cramer_fmpz_mod(pa_job *job, fmpz_mat *X, fmpz *det, const pa_sparse *A,
                               const fmpz_mat *B, const fmpz *m, bool divided)
{
    return answer_integers(job, X, det, NULL, A, B, m, divided);
}
