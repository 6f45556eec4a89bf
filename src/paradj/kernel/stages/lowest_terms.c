#include "stages/lowest_terms.h"

#include "stages/cutoffs.h"

void pa_lowest_terms(pa_job *job, fmpq_mat *out, fmpz_mat *numerators, const fmpz *denominator)
{
    slong count = out->r * out->c;
    double bits = (double)fmpz_bits(denominator), each = pa_gcd_cycles(bits);
    ulong word;
    bool negative = pa_limbs_of(denominator, &word).negative;
    pa_job_book(job, pa_integer_bytes((double)count, bits));
    pa_job_expect(job, (double)count * each);
    PA_PARALLEL_FOR(pa_team(job, (double)count * each))
    for (slong e = 0; e < count; e++) {
        if (!pa_running(job))
            continue;
        fmpq *q = fmpq_mat_entry(out, e / out->c, e % out->c);
        fmpz_swap(&q->num, fmpz_mat_entry(numerators, e / out->c, e % out->c));
        scoped_fmpz shared = {0};
        fmpz_gcd(shared, &q->num, denominator);
        if (negative)
            fmpz_neg(shared, shared);
        fmpz_divexact(&q->num, &q->num, shared);
        fmpz_divexact(&q->den, denominator, shared);
        pa_job_advance(job, each);
    }
}
