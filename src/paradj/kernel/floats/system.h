/* A matrix of floats, scaled and ordered, with an approximate inverse and a bound on its error.
 *
 * Complex numbers are pairs of rows: a "column" has `height` = parts·n doubles. A matrix that
 * multiplies columns is kept as an "operator" of order `height`, with a + bi as [a -b; b a]. So all
 * products and all bounds are real, and a part that is zero by structure has a bound of zero.
 * Everything lies in panels. The proofs are in docs/proofs/floats.md.
 */
#ifndef PARADJ_SYSTEM_H
#define PARADJ_SYSTEM_H

#include "base/job.h"
#include "floats/ball.h"
#include "vector/vector.h"

/* An operand of a product is zero or at least PA_TINY, so that no product underflows. An
 * approximation is also at most PA_HUGE, so that no residual overflows. */
#define PA_TINY 0x1p-450
#define PA_HUGE 0x1p450

static inline double pa_in_range(double x)
{
    return PA_TINY <= fabs(x) && fabs(x) <= PA_HUGE ? x : 0;
}

/* A computed bound made safe, as a bound and as an operand. A NaN stays one. */
static inline double pa_raised(double x)
{
    return x < PA_TINY / 2 ? (x > 0 ? PA_TINY : 0) : x * PA_UPWARD + (x < PA_TINY ? PA_TINY : 0);
}

typedef struct {
    pa_job *job;
    int parts, team;
    slong n, height, step; /* between panels */
    double progress;       /* to report for each column of each pass, if any */

    /* Entry (i, j) is entry (r, c) = (rows[i], columns[j]) of the given matrix, over
     * 2^(row_exponents[r] + column_exponents[c]). Its parts are below 1. The matrix is block upper
     * triangular, and place i lies in block number blocks[i]. */
    slong *rows, *columns, *blocks, *row_exponents, *column_exponents;
    slong exponent; /* the sum of them all */
    int sign;       /* of the two permutations */
    bool dropped;   /* whether minus_A lacks parts below PA_TINY */

    /* Row r as given is a multiple of 2^row_grains[r], and the determinant of 2^grain. */
    slong *row_grains, grain;

    /* What symmetry proves to be zero, for each part. */
    bool det_lacks[2], inverse_diagonal_lacks[2];

    /* A ≈ L·U, and U ≈ diag(pivots)·V. U is in columns, and the others are operators. */
    double *minus_A, *minus_L, *U, *minus_V, *pivots, *reciprocals;

    /* Operators: C ≈ A⁻¹, |C|, E ≥ |I - A·C|, and K ≥ |A⁻¹ - C| + the rounding of a product by C.
     */
    double *C, *abs_C, *E, *K;

    /* Unless the bounds are entrywise, these stand in for |C|, E and K: ‖I - A·C‖₁ ≤ defect < 1/2,
     * and the largest magnitude in each row of C. */
    bool is_entrywise;
    double defect, *row_maxima;

    pa_sums *residuals; /* I - A·C in columns, if the inverse is wanted */
    double *scratch;    /* PA_SCRATCH_PANELS for each thread of the team */
} pa_system;

enum {
    PA_SCRATCH_PANELS = 11,
    PA_FAR = 1 << 13, /* beyond the exponents of doubles, and of their quotients */
};

/* The cycles to solve and refine one column. */
static inline double pa_column_cycles(slong height)
{
    return (double)height * (2.0 * (double)height + 300);
}

/* The threads for a matrix on which so many columns are solved and refined. */
int pa_system_team(const pa_job *job, slong columns, slong height);

/* One system serves any number of matrices in turn. */
pa_system pa_system_new(pa_job *job, slong n, int parts, int team, bool keeps_residuals);
void pa_system_clear(pa_system *s);

/* Each step is false if it cannot show that the matrix is regular. A is in rows, and finite. The
 * first is false only if each term of the determinant has a zero, or if the job has failed. */
bool pa_system_order(pa_system *s, const double *A);
void pa_system_load(pa_system *s, const double *A); /* minus_A, in the present order */
bool pa_system_factor(pa_system *s,
                      const double *A); /* It loads, and exchanges rows within blocks. */

/* Both find C from the factors. Bounds in norm cost a fifth as much as the entrywise ones, and
 * leave the factors intact. But they need a better condition, and blur entries far below the
 * largest. */
bool pa_system_invert(pa_system *s);
bool pa_system_invert_in_norm(pa_system *s);

/* A group is a few panels in a row. They share each pass over an operator, which outgrows the
 * caches. This overwrites one with the approximate solutions. It is zero above row `begin` of a
 * tile. */
void pa_substitute(const pa_system *s, double *group, slong panels, slong begin);

/* Calls `work` for each group of that many columns, in parallel. False if any call was. */
typedef bool pa_panel_work(const pa_system *s, void *context, slong first, slong width,
                           double *scratch);
bool pa_for_groups(const pa_system *s, slong columns, slong panels, pa_panel_work *work,
                   void *context);

static inline bool pa_for_panels(const pa_system *s, slong columns, pa_panel_work *work,
                                 void *context)
{
    return pa_for_groups(s, columns, 1, work, context);
}

/* The exponent of the lowest bit of a finite x other than zero. */
static inline slong pa_grain_of(double x)
{
    uint64_t bits = pa_bits_of(x);
    return pa_max((slong)(bits >> 52 & 0x7ff), 1) - 1075 + __builtin_ctzll(bits | 1ULL << 52);
}

/* `twist` is -1 for a number, and 1 for bounds on its parts. */
static inline void pa_set_entry(const pa_system *s, double *M, slong i, slong j, double real,
                                double imaginary, double twist)
{
    double *entry = M + pa_at(s->parts * i, s->parts * j, s->step);
    entry[0] = real;
    if (s->parts == 2)
        entry[1] = twist * imaginary, entry[PA_LANES] = imaginary, entry[PA_LANES + 1] = real;
}

/* Between a panel, and the columns of an operator from `first` on. Spare lanes become zero. */
void pa_store_columns(const pa_system *s, double *M, const double *panel, slong first,
                      double twist);
void pa_fetch_columns(const pa_system *s, double *panel, const double *M, slong first, double sign);

/* out = M·group, or out += M·group. */
void pa_apply_to_group(const pa_system *s, double *out, const double *M, const double *group,
                       slong panels, bool adds);

static inline void pa_apply(const pa_system *s, double *out, const double *M, const double *panel,
                            bool adds)
{
    pa_apply_to_group(s, out, M, panel, 1, adds);
}

#endif
