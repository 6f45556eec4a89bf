# The task for matrices of floats.

cdef extern from "floats/rounded.h" nogil:
    ctypedef struct pa_ball:
        double high, low, radius

    ctypedef struct pa_complex_ball:
        pa_ball part[2]

    ctypedef struct pa_float_det:
        pa_complex_ball value
        slong exponent

    ctypedef struct pa_float_format:
        int precision
        double normal, largest

    ctypedef struct pa_float_problem:
        slong count, n, columns
        int parts
        bint divided, wants_det
        pa_float_format format
        const double *A
        const double *B
        const pa_float_det *known_det
        double *X
        double *dets

    double pa_rounded_cycles(const pa_float_problem *)
    void pa_rounded(pa_job *, pa_float_problem *)


cdef class FloatTask(Task):
    """Fills X and dets for a stack of problems. The last axis of each array runs over parts too.

    `floats` is (precision, least normal value, largest value). None for B is the identity.
    """

    cdef object arrays
    cdef pa_float_problem problem
    cdef pa_float_det det

    def __init__(
        self, const double[:, :, ::1] A, const double[:, :, ::1] B, double[:, :, ::1] X,
        double[:, ::1] dets, bint divided, tuple floats, threads,
    ):
        cdef pa_float_problem *q = &self.problem
        q.count, q.n, q.parts, q.divided = A.shape[0], A.shape[1], dets.shape[1], divided
        if not (q.count and q.n and 1 <= q.parts <= 2 and A.shape[2] == q.n * q.parts):
            raise ValueError("the matrices are empty or not square")
        q.columns = q.n if B is None else B.shape[2] // q.parts
        shape = q.count, q.n, q.columns * q.parts
        if (X.shape[0], X.shape[1], X.shape[2]) != shape or dets.shape[0] != q.count:
            raise ValueError("the arrays do not have the shape of the result")
        if B is not None and (B.shape[0], B.shape[1], B.shape[2]) != shape:
            raise ValueError("the right sides do not fit the matrices")
        q.format.precision, q.format.normal, q.format.largest = floats
        self.arrays = A, B, X, dets
        q.A, q.X, q.dets = &A[0, 0, 0], &X[0, 0, 0], &dets[0, 0]
        if B is not None:
            q.B = &B[0, 0, 0]
        self.cycles = pa_rounded_cycles(q)
        self.start(1 if self.cycles < PA_PARALLEL_CYCLES else threads)

    def know_det(self, list balls, slong exponent):
        """The determinant of the one matrix, as (high, low, radius) for each part."""
        cdef int t
        for t in range(self.problem.parts):
            high, low, radius = balls[t]
            self.det.value.part[t] = pa_ball(high, low, radius)
        self.det.exponent = exponent
        self.problem.known_det = &self.det

    cdef void compute(self) noexcept nogil:
        pa_rounded(&self.job, &self.problem)

    @property
    def wants_det(self):
        return self.problem.wants_det
