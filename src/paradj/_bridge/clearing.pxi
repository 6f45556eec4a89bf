# From a matrix of fractions to one of integers, and the scales on the way back.

cdef class ClearingTask(Task):
    """An fmpq_mat with its lines multiplied by their common denominators, and those.

    They come as a column if they are of the rows, and as a row if of the columns. The lines are
    those that give shorter entries, or the columns if `by_columns`. `factors` scale the result.
    """

    cdef object sources, of_rows, of_columns
    cdef fmpq_mat A
    cdef pa_scales rows, columns, further
    cdef bint by_columns

    def __init__(self, matrix, bint by_columns, factors, threads):
        self.sources, self.by_columns = (matrix, factors), by_columns
        self.A = fractions_of(matrix)[0]
        self.further = scales_of(factors, self.A.r, self.A.c)
        self.output = new_output(AS_FMPZ_MAT, self.A.r, self.A.c)
        # A common denominator may be as long as its whole line.
        cdef double bits = pa_fractions_max_bits(&self.A), length = max(self.A.r, self.A.c)
        cycles = pa_gcd_cycles(bits) * (2 + length * bits / 2000) * self.A.r * self.A.c
        self.start_for(cycles, threads)

    cdef int prepare(self) except -1:
        self.of_rows, self.of_columns = flint_fmpz_mat(self.A.r, 1), flint_fmpz_mat(1, self.A.c)
        self.rows = pa_scales(matrix_of(self.of_rows).entries, True)
        self.columns = pa_scales(matrix_of(self.of_columns).entries, False)
        return 0

    cdef void compute(self) noexcept nogil:
        cdef slong bits = pa_common_denominators(&self.job, self.columns, &self.A)
        if not self.by_columns:
            self.by_columns = bits < pa_common_denominators(&self.job, self.rows, &self.A)
        cdef pa_scales scales = self.columns if self.by_columns else self.rows
        pa_scale_to_integers(&self.job, &self.output.integers, &self.A, scales)
        pa_scale(&self.job, &self.output.integers, self.further)

    def result(self):
        return self.output.take(), self.of_columns if self.by_columns else self.of_rows


cdef class ScalingTask(Task):
    """Multiplies and divides the lines of an fmpq_mat in place."""

    cdef object sources
    cdef fmpq_mat X
    cdef pa_scales multipliers, divisors

    def __init__(self, matrix, multipliers, divisors, threads):
        self.sources = matrix, multipliers, divisors
        self.X = fractions_of(matrix)[0]
        self.multipliers = scales_of(multipliers, self.X.r, self.X.c)
        self.divisors = scales_of(divisors, self.X.r, self.X.c)
        cycles = pa_gcd_cycles(pa_fractions_max_bits(&self.X)) / 10 * self.X.r * self.X.c
        self.start_for(cycles, threads)

    cdef void compute(self) noexcept nogil:
        pa_scale_fractions(&self.job, &self.X, self.multipliers, self.divisors)


def fraction_bits(matrix):
    """The bits of all the numerators and denominators of an fmpq_mat."""
    cdef fmpq_mat *A = fractions_of(matrix)
    cdef fmpq *x
    cdef slong i, j, bits = 0
    for i in range(A.r):
        for j in range(A.c):
            x = fmpq_mat_entry(A, i, j)
            bits += fmpz_bits(&x.num) + fmpz_bits(&x.den)
    return bits


def fractions_from_rows(list rows, slong columns):
    """An fmpq_mat; TypeError unless every numerator and denominator is an exact int.

    The fractions must be in lowest terms.
    """
    matrix = flint_fmpq_mat(len(rows), columns)
    cdef fmpq_mat *A = fractions_of(matrix)
    cdef fmpq *x
    cdef slong i, j
    for i in range(A.r):
        row = rows[i]
        if len(row) != columns:
            raise ValueError(f"expected {columns} entries, got {len(row)}")
        for j in range(columns):
            value = row[j]
            p, q = getattr(value, "numerator", None), getattr(value, "denominator", None)
            if type(p) is not int or type(q) is not int or q <= 0:
                raise TypeError(f"a {type(value).__name__} is not a quotient of ints")
            x = fmpq_mat_entry(A, i, j)
            x.den = 0
            fmpz_from_pyint(&x.num, p)
            fmpz_from_pyint(&x.den, q)
    return matrix
