/* Where a result goes: a FLINT matrix, or straight into integers of the caller's own format. */
#ifndef PARADJ_OUTPUT_H
#define PARADJ_OUTPUT_H

#include "base/job.h"

typedef struct pa_output pa_output;

struct pa_output {
    /* This is zero on entry. It receives the result unless `lengths` is set on return. */
    fmpz_mat *matrix;

    /* This function is optional. The job's own thread calls it to point each words[e] at room for
     * `count` words of `width` <= 32 bits. It raises `ready_rows` as it goes, and other threads
     * fill those rows meanwhile. Entry e gets its magnitude there, low word first, and its signed
     * number of words in lengths[e]. */
    bool (*reserve)(pa_output *out, slong count);
    void *owner;
    int width;
    uint32_t **words;
    int32_t *lengths;
    _Atomic slong ready_rows;
};

static inline pa_output pa_output_to(fmpz_mat *matrix)
{
    return (pa_output){.matrix = matrix};
}

/* Books room for `entries` of up to `bits` bits. A result stored earlier is given up. */
bool pa_output_prepare(pa_job *job, pa_output *out, slong entries, slong bits);
void pa_output_clear(pa_output *out);

/* After pa_output_prepare, the job's own thread calls pa_output_reserve. Every thread calls
 * pa_output_await before it stores to row i or to a row above. */
void pa_output_reserve(pa_job *job, pa_output *out, slong bits);
bool pa_output_await(pa_job *job, const pa_output *out, slong i);

/* Stores the magnitude in one lane of `count` rows of limbs: limbs[0], limbs[PA_LANES], ..., which
 * may have leading zeros. Returns its length in bits. */
slong pa_output_store(const pa_output *out, slong i, slong j, const ulong *limbs, slong count,
                      bool negative);

#endif
