/* Sparse matrices of doubles, applied to PA_SPARSE_COLUMNS columns at once. */

enum { PER_BLOCK = PA_SPARSE_COLUMNS / WIDTH };

INLINE void subtract_sparse_row(vec *sum, const double *C, const int *columns, const double *values,
                                slong begin, slong end)
{
    for (slong k = begin; k < end; k++) {
        const vec *x = (const vec *)C + (slong)columns[k] * PER_BLOCK;
        UNROLL
        for (int v = 0; v < PER_BLOCK; v++)
            sum[v] -= values[k] * x[v];
    }
}

VECTOR void sparse_substitute(double *C, const int *starts, const int *columns,
                              const double *values, const double *diagonal, slong begin, slong end,
                              slong step)
{
    for (slong i = begin; i != end; i += step) {
        vec sum[PER_BLOCK], *row = (vec *)C + i * PER_BLOCK;
        UNROLL
        for (int v = 0; v < PER_BLOCK; v++)
            sum[v] = row[v], row[v] = (vec){0};
        subtract_sparse_row(sum, C, columns, values, starts[i], starts[i + 1]);
        double inverse = 1 / diagonal[i];
        /* Entries that decay are flushed to zero before they become slow subnormal numbers. */
        UNROLL
        for (int v = 0; v < PER_BLOCK; v++)
            row[v] = sum[v] * inverse + 0x1p-300 - 0x1p-300;
    }
}

VECTOR void sparse_defects(double *defects, double *sizes, const double *C, const int *starts,
                           const int *columns, const double *values, const double *weights, slong n,
                           slong first)
{
    double unit_rows[2 * PA_SPARSE_COLUMNS] = {[PA_SPARSE_COLUMNS] = 1};
    memset(defects, 0, PA_SPARSE_COLUMNS * sizeof *defects);
    memset(sizes, 0, PA_SPARSE_COLUMNS * sizeof *sizes);
    for (slong i = 0; i < n; i++) {
        bool has_one = first <= i && i < first + PA_SPARSE_COLUMNS;
        const double *given = unit_rows + (has_one ? PA_SPARSE_COLUMNS - (i - first) : 0);
        vec sum[PER_BLOCK];
        UNROLL
        for (int v = 0; v < PER_BLOCK; v++)
            sum[v] = ((const vec *)given)[v];
        subtract_sparse_row(sum, C, columns, values, starts[i], starts[i + 1]);
        UNROLL
        for (int v = 0; v < PER_BLOCK; v++) {
            vec size = magnitude(((const vec *)C)[i * PER_BLOCK + v]);
            ((vec *)sizes)[v] += size;
            ((vec *)defects)[v] += magnitude(sum[v]) + weights[i] * size;
        }
    }
}
