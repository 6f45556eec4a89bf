/* Row operations on residues. */

typedef float narrow_vec __attribute__((vector_size(WIDTH * sizeof(float)), aligned(4), may_alias));

VECTOR void scale(double *out, const double *in, slong rows, double factor, pa_modulus m)
{
    for (slong v = 0; v < rows * PER_ROW; v++)
        ((vec *)out)[v] = vec_reduce(factor * ((const vec *)in)[v], m);
}

VECTOR void scale_to_floats(float *out, const double *in, slong step, slong rows, double factor,
                            pa_modulus m)
{
    for (slong i = 0; i < rows; i++)
        for (int v = 0; v < PER_ROW; v++) {
            vec scaled = vec_reduce(factor * ((const vec *)(in + i * step))[v], m);
            ((narrow_vec *)out)[i * PER_ROW + v] = __builtin_convertvector(scaled, narrow_vec);
        }
}

VECTOR void widen(double *out, slong step, const float *in, slong rows)
{
    for (slong i = 0; i < rows; i++)
        for (int v = 0; v < PER_ROW; v++)
            ((vec *)(out + i * step))[v] = vec_from_floats(in + i * PA_LANES + v * WIDTH);
}

VECTOR void gather(double *out, slong step, slong panels, float *const *images, slong offset,
                   const double *factor, const pa_modulus *m, slong rows)
{
    enum { AHEAD = 16, LINE = 64 / sizeof(float) };
    for (slong k = 0; k < rows; k++) {
        /* The CPU cannot guess where the next images lie. */
        for (slong e = 0; k + AHEAD < rows && e < panels * PA_LANES; e += LINE)
            __builtin_prefetch(images[k + AHEAD] + offset + e);
        const float *in = images[k] + offset;
        const double multiplier = factor[k];
        const pa_modulus modulus = m[k];
        for (slong p = 0; p < panels; p++, in += PA_LANES)
            for (int v = 0; v < PER_ROW; v++)
                ((vec *)(out + p * step))[k * PER_ROW + v] =
                    vec_reduce(multiplier * vec_from_floats(in + v * WIDTH), modulus);
    }
}

static const double identity[PA_LANES][PA_LANES] = {
    {[0] = 1}, {[1] = 1}, {[2] = 1}, {[3] = 1}, {[4] = 1}, {[5] = 1}, {[6] = 1}, {[7] = 1},
};

/* Rows are multiplied by the pivot instead of the pivot row being divided, so that the whole
 * block needs one modular inverse. Before step k every row carries the factor scale_at[k]. */
VECTOR double invert_block(double *block, slong width, pa_modulus m)
{
    double pivots[PA_LANES], scale_at[PA_LANES + 1] = {1};
    for (slong k = 0; k < width; k++) {
        double pivot = pivots[k] = block[k * PA_LANES + k];
        if (pivot == 0)
            return 0;
        /* Adding scale_at[k] in lane k turns that column into one of the inverse. */
        const vec *unit = (const vec *)identity[k];
        vec *pivot_row = (vec *)block + k * PER_ROW, shifted[PER_ROW];
        for (int v = 0; v < PER_ROW; v++) {
            shifted[v] = pivot_row[v] + scale_at[k] * unit[v];
            pivot_row[v] = shifted[v] - pivot * unit[v];
        }
        for (slong i = 0; i < width; i++) {
            if (i == k)
                continue;
            vec *row = (vec *)block + i * PER_ROW;
            double factor = block[i * PA_LANES + k];
            for (int v = 0; v < PER_ROW; v++) /* at most 3·2^46 */
                row[v] = vec_reduce(pivot * row[v] - factor * shifted[v], m);
        }
        scale_at[k + 1] = pa_mulmod(scale_at[k], pivot, m);
    }

    double det = 1, inverse = pa_invmod(scale_at[width], m), unscale = inverse;
    for (slong k = width - 1; k >= 0; k--) {
        double *row = block + k * PA_LANES;
        scale(row, row, 1, pa_mulmod(scale_at[k], inverse, m), m);
        unscale = pa_mulmod(unscale, pivots[k], m);
        det = pa_mulmod(det, pa_mulmod(pivots[k], unscale, m), m);
    }
    return det;
}

VECTOR void exchange(double *panel, slong rows, slong row, slong lane, pa_modulus m)
{
    double *pivot_row = panel + row * PA_LANES;
    double inverse = pa_invmod(pivot_row[lane], m);
    pivot_row[lane] = 1;
    scale(pivot_row, pivot_row, 1, inverse, m);

    vec shifted[PER_ROW];
    for (int v = 0; v < PER_ROW; v++)
        shifted[v] = ((vec *)pivot_row)[v] + ((const vec *)identity[lane])[v];
    for (slong i = 0; i < rows; i++) {
        double factor = panel[i * PA_LANES + lane];
        if (i == row || factor == 0)
            continue;
        vec *other = (vec *)panel + i * PER_ROW;
        for (int v = 0; v < PER_ROW; v++)
            other[v] = vec_reduce(other[v] - factor * shifted[v], m);
    }
}
