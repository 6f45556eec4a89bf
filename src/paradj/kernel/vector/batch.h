/* Products of one matrix with several panels, which read that matrix only once. */
#ifndef PARADJ_BATCH_H
#define PARADJ_BATCH_H

#include "vector/vector.h"

enum { PA_MAX_BATCH = 4 };

/* A batch is up to PA_MAX_BATCH panels, which lie so many doubles apart in b and in c. */
typedef struct {
    slong panels, b_step, c_step;
} pa_batch_shape;

/* Does pa_vector->product for each panel. Here c must not be a. */
void pa_batch_product(const pa_product *job, pa_batch_shape shape);

#endif
