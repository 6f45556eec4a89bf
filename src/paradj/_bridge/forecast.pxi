# The leading bits of a matrix of integers, for the forecast of its adjugate's size.

cdef enum:
    LEADING_BITS = 62


cdef double fraction_of_int(value, slong bits) except? -1:
    if bits <= LEADING_BITS:
        return ldexp(<double><int64_t>value, -bits)
    return ldexp(<double><int64_t>(value >> (bits - LEADING_BITS)), -LEADING_BITS)


def split_entries(matrix, double[:, :] fractions, int64_t[:, :] exponents):
    """Writes each entry of a square fmpz_mat, or of lists of ints, as about fraction·2^exponent.

    Lists need no FLINT.
    """
    cdef slong i, j, bits, n = fractions.shape[0]
    cdef fmpz_mat *A = NULL if type(matrix) is list else square_of(matrix)
    order = A.r if A else len(matrix)
    shapes = (order, n), (n, fractions.shape[1]), (exponents.shape[0], exponents.shape[1])
    if any([shape != (n, n) for shape in shapes]):
        raise ValueError("the arrays do not have the shape of the matrix")
    for i in range(n):
        PyErr_CheckSignals()
        if A:
            for j in range(n):
                fractions[i, j] = fmpz_get_d_2exp(&bits, fmpz_mat_entry(A, i, j))
                exponents[i, j] = bits
            continue
        row = <list?>matrix[i]
        if len(row) != n:
            raise ValueError(f"expected {n} ints, got {len(row)}")
        for j in range(n):
            value = row[j]
            if type(value) is not int:
                raise TypeError(f"expected an int, got {type(value).__name__}")
            exponents[i, j] = bits = pyint_bits(value)
            fractions[i, j] = fraction_of_int(value, bits)
