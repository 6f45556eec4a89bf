# The task for stacks of small float matrices.

cdef extern from "floats/stack.h" nogil:
    enum:
        PA_SMALL_ORDER
        PA_STACK_AXES

    ctypedef enum pa_small_goal:
        PA_SMALL_DET
        PA_SMALL_ADJUGATE
        PA_SMALL_PRODUCT

    ctypedef struct pa_float_array:
        char *data
        int item_size, parts
        slong row_step, column_step
        slong steps[PA_STACK_AXES]

    ctypedef struct pa_float_stack:
        pa_float_array A, B, X
        int axes, order
        slong shape[PA_STACK_AXES]
        slong count, columns
        pa_small_goal goal
        bint divided, is_open, met_non_finite
        slong first_refused, first_overflow

    double pa_float_stack_cycles(const pa_float_stack *stack)
    void pa_float_stack_answer(pa_job *job, pa_float_stack *stack)


cdef int float_parts(Py_buffer *view) noexcept:
    """1 for native floats of at most 64 bits, 2 for complex numbers of such, and else 0."""
    cdef const char *code = view.format + (view.format[0] == b"=")
    cdef int parts = 1 + (code[0] == b"Z")
    code += parts - 1
    return parts if code[0] and not code[1] and strchr(b"efd", code[0]) else 0


cdef class FloatStackTask(Task):
    """Fills X with adj(A)·B, for arrays of native floats. A and B broadcast against X.

    Determinants are written as matrices of order 1.
    """

    cdef pa_float_stack stack
    cdef Py_buffer A, B, X

    def __init__(self, operation, A, B, X, threads):
        cdef pa_float_stack *stack = &self.stack
        cdef int axis
        PyObject_GetBuffer(A, &self.A, PyBUF_RECORDS_RO)
        PyObject_GetBuffer(X, &self.X, PyBUF_RECORDS)
        if self.A.ndim < 2 or self.X.ndim < 2 or not self.X.len:
            raise ValueError("expected stacks that are not empty")
        cdef slong n = self.A.shape[self.A.ndim - 1]
        if not 1 <= n <= PA_SMALL_ORDER:
            raise ValueError(f"the order {n} is not small")
        stack.order, stack.divided = n, operation.divides
        stack.axes, stack.count, stack.shape[0] = max(self.X.ndim - 2, 1), 1, 1
        for axis in range(self.X.ndim - 2):
            stack.shape[axis] = self.X.shape[axis]
            stack.count *= self.X.shape[axis]

        if operation.gives_whole_matrix:
            stack.goal, stack.columns = PA_SMALL_ADJUGATE, n
        elif B is None:
            stack.goal, stack.columns = PA_SMALL_DET, 1
        else:
            stack.goal, stack.columns = PA_SMALL_PRODUCT, self.X.shape[self.X.ndim - 1]
            PyObject_GetBuffer(B, &self.B, PyBUF_RECORDS_RO)
            self.describe(&stack.B, &self.B, n, stack.columns)
        self.describe(&stack.A, &self.A, n, n)
        self.describe(&stack.X, &self.X, 1 if stack.goal == PA_SMALL_DET else n, stack.columns)
        if max(stack.A.parts, stack.B.parts) > stack.X.parts:
            raise TypeError("a real array cannot hold a complex result")
        self.cycles = pa_float_stack_cycles(stack)
        self.start(1 if self.cycles < PA_PARALLEL_CYCLES else threads)

    def __dealloc__(self):
        PyBuffer_Release(&self.A)
        PyBuffer_Release(&self.B)
        PyBuffer_Release(&self.X)

    cdef int describe(
        self, pa_float_array *array, Py_buffer *view, slong rows, slong columns
    ) except -1:
        cdef int axis, axes = view.ndim - 2, missing = self.X.ndim - view.ndim
        if not float_parts(view):
            raise TypeError("expected native floats with parts of at most 64 bits")
        if axes < 0 or missing < 0 or view.shape[axes] != rows or view.shape[axes + 1] != columns:
            raise ValueError("the matrices do not fit each other")
        array.data, array.parts = <char *>view.buf, float_parts(view)
        array.item_size = view.itemsize // array.parts
        array.row_step, array.column_step = view.strides[axes], view.strides[axes + 1]
        for axis in range(axes):
            if view.shape[axis] == self.X.shape[missing + axis]:
                array.steps[missing + axis] = view.strides[axis]
            elif view.shape[axis] != 1:
                raise ValueError("the stacks do not broadcast")
        return 0

    cdef void compute(self) noexcept nogil:
        pa_float_stack_answer(&self.job, &self.stack)

    def result(self):
        """The positions of the first matrix refused and the first to overflow; else the count."""
        return <slong>self.stack.first_refused, <slong>self.stack.first_overflow

    @property
    def is_open(self):
        """Whether X has a NaN, for an entry that is left to the caller."""
        return <bint>self.stack.is_open
