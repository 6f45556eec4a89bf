/* The two recurrences of a pencil: on one row of residues, and on digits. */

/* Each addition to a single sum would wait for the one before, so a few sums take turns. */
enum { PARTIAL_SUMS = 4 };

VECTOR void add_rows(double *c, const double *x, const double *b, slong depth, pa_modulus m)
{
    const vec *rows = (const vec *)b;
    for (slong k = 0; k < depth;) {
        const slong end = k + PA_MAX_DEPTH < depth ? k + PA_MAX_DEPTH : depth;
        vec sum[PARTIAL_SUMS][PER_ROW] = {0};
        for (; k + PARTIAL_SUMS <= end; k += PARTIAL_SUMS) {
            UNROLL
            for (int t = 0; t < PARTIAL_SUMS; t++) {
                UNROLL
                for (int v = 0; v < PER_ROW; v++)
                    sum[t][v] += x[k + t] * rows[(k + t) * PER_ROW + v];
            }
        }
        for (; k < end; k++) {
            UNROLL
            for (int v = 0; v < PER_ROW; v++)
                sum[0][v] += x[k] * rows[k * PER_ROW + v];
        }
        UNROLL
        for (int v = 0; v < PER_ROW; v++) {
            vec total = sum[0][v] + sum[1][v] + (sum[2][v] + sum[3][v]);
            ((vec *)c)[v] = vec_reduce(((vec *)c)[v] + total, m);
        }
    }
}

VECTOR void balance(double *digits, slong step, const double *sums, slong count)
{
    vec carried[PER_ROW] = {0};
    for (slong d = 0; d < count; d++) {
        UNROLL
        for (int v = 0; v < PER_ROW; v++) {
            vec x = ((const vec *)sums)[d * PER_ROW + v] + carried[v];
            carried[v] = vec_round(x * (1 / RADIX));
            ((vec *)(digits + d * step))[v] = x - carried[v] * RADIX;
        }
    }
}
