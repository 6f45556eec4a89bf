# The task for polynomials whose variables may each be the root of a polynomial.

cdef extern from "algebraic/embeddings.h" nogil:
    ctypedef struct pa_axis:
        slong length, points
        const fmpz *relation

    ctypedef struct pa_algebraic_problem:
        slong n, columns
        bool_t has_right_side
        const pa_axis *axes
        slong axis_count
        const slong *exponents
        fmpz_mat coefficients
        slong bits

    slong pa_algebraic_place(slong n, slong i, slong j, bint in_right_side)
    void pa_algebraic_cramer(pa_job *job, pa_output *out, const pa_algebraic_problem *q)


cdef class AlgebraicTask(Task):
    """adj(A)·B and det A for dicts from exponents to ints, as `pa_algebraic_cramer` lays them out.

    `monomials` numbers the exponents that occur. An axis is (length, points, relation).
    """

    cdef pa_algebraic_problem problem
    cdef pa_axis *axes
    cdef slong *exponents
    cdef fmpz *relations
    cdef object source

    def __init__(self, source, dict monomials, list axes, slong bits, double cycles, threads):
        cdef slong k, dimension = 1, used = 0, count = len(axes), n = source.order
        cdef slong columns = source.columns
        self.start(threads)
        self.cycles, self.source = cycles, (source, monomials)
        self.axes = <pa_axis *>pa_alloc(&self.job, count, sizeof(pa_axis))
        self.exponents = <slong *>pa_alloc(&self.job, count * len(monomials), sizeof(slong))
        self.relations = pa_vec_new(&self.job, sum([len(axis[2]) for axis in axes]))
        self.check()
        for k, (length, points, relation) in enumerate(axes):
            self.axes[k] = pa_axis(length, points, NULL)
            if relation:
                load_ints(self.relations + used, list(relation), length)
                self.axes[k].relation = self.relations + used
                used += length
            dimension *= length
        for exponents, row in monomials.items():
            for k in range(count):
                self.exponents[<slong>row * count + k] = exponents[k]
        self.problem.n, self.problem.columns = n, columns
        self.problem.has_right_side = source.B is not None and columns > 0
        self.problem.axes, self.problem.axis_count = self.axes, count
        self.problem.exponents, self.problem.bits = self.exponents, bits
        self.output = new_output(AS_LISTS, dimension, n * columns + 1)

    def __dealloc__(self):
        pa_mat_clear(&self.problem.coefficients)
        pa_vec_clear(&self.relations)
        pa_free(self.axes)
        pa_free(self.exponents)

    cdef int load(self, list rows, pattern, bint in_right_side) except -1:
        cdef slong i, j, place, n = self.problem.n
        cdef slong columns = self.problem.columns if in_right_side else n
        cdef dict monomials = self.source[1]
        for i in range(len(rows)):
            for j, entry in zip(pattern[i] if pattern else range(columns), rows[i]):
                if not (i < n and 0 <= j < columns):
                    raise ValueError(f"entry {i, j} lies outside the matrix")
                place = pa_algebraic_place(n, i, j, in_right_side)
                for exponents, value in (<dict?>entry).items():
                    if type(value) is not int:
                        raise TypeError(f"expected an int, got {type(value).__name__}")
                    fmpz_from_pyint(
                        fmpz_mat_entry(&self.problem.coefficients, monomials[exponents], place),
                        value,
                    )
        return 0

    cdef int prepare(self) except -1:
        source, monomials = self.source
        cdef slong width = self.problem.columns * self.problem.has_right_side
        cdef slong end = (width + PA_LANES - 1) // PA_LANES * PA_LANES
        self.problem.coefficients = pa_mat_new(
            &self.job, len(monomials), pa_algebraic_place(self.problem.n, 0, end, True)
        )
        self.check()
        self.load(source.A.rows, source.A.pattern, False)
        if width:
            self.load(source.B.rows, None, True)
        return 0

    cdef void compute(self) noexcept nogil:
        pa_algebraic_cramer(&self.job, &self.output.sink, &self.problem)
