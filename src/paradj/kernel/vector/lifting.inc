/* The loops of a p-adic lifting step: matrix-vector products, and division of words by p. */

VECTOR void apply(slong *y, const double *x, const float *B, slong depth)
{
    /* The sums go to 64-bit integers every PA_MAX_DEPTH terms; 2^16 terms make at most 2^62. */
    for (slong first = 0; first < depth; first += PA_MAX_DEPTH) {
        slong last = first + PA_MAX_DEPTH < depth ? first + PA_MAX_DEPTH : depth;
        vec sum[PA_STRIP / WIDTH] = {0};
        for (slong k = first; k < last; k++) {
            UNROLL
            for (int v = 0; v < PA_STRIP / WIDTH; v++)
                sum[v] += x[k] * vec_from_floats(B + k * PA_STRIP + v * WIDTH);
        }
        UNROLL
        for (int j = 0; j < PA_STRIP; j++)
            y[j] += (slong)sum[j / WIDTH][j % WIDTH];
    }
}

/* Estimates x/p. For |x| <= 2^62 the result is within 2^-12 of the nearest quotient, and for a
 * multiple of p it is exact. */
INLINE slong word_quotient(slong x, pa_modulus m)
{
    return (slong)pa_round((double)x * m.inverse);
}

VECTOR void word_residues(double *restrict out, const slong *restrict x, slong count, double sign,
                          pa_modulus m)
{
    for (slong k = 0; k < count; k++)
        out[k] = sign * pa_reduce((double)(x[k] - word_quotient(x[k], m) * (slong)m.p), m);
}

VECTOR bool carry_words(slong *restrict x, slong *restrict carries, slong count, pa_modulus m)
{
    slong any = 0;
    for (slong k = 0; k < count; k++) {
        slong sum = x[k] + carries[k];
        carries[k] = word_quotient(sum, m);
        any |= x[k] = sum - carries[k] * (slong)m.p;
    }
    return any;
}
