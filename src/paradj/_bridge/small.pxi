# A small call as one step, from the caller's matrices to the caller's result.
#
# Each step is given an operation, A, B and whether the determinant is wanted. It returns what
# `_pipeline.compute` does, or None for anything that is not small and ordinary.

from paradj._errors import SingularMatrixError

cdef enum:
    # No larger matrix of integers is looked at.
    MAX_STEP_ORDER = 40
    # Up to this order one matrix of floats goes through the loops for stacks.
    MAX_LANE_ORDER = 4
    # There its entries should lie within so many bits of each other.
    MAX_LANE_SPAN_BITS = 128
    # The most floats that a step copies from lists.
    MAX_COPIED_FLOATS = 256

cdef object new_array, OBJECTS


cdef ProblemTask solved(operation, Operand A, B):
    cdef Operand right = None
    cdef ProblemTask task
    if A is None or not 0 < A.rows == A.columns <= MAX_STEP_ORDER or not A.measure():
        return None
    if B is not None:
        right = operand_from(B)
        if right is None or right.rows != A.rows or right.kind > FROM_FMPZ_MAT:
            return None
        if not 0 < right.columns <= MAX_STEP_ORDER or not right.measure():
            return None
    elif not operation.gives_whole_matrix:
        right = no_columns(A.rows)
    task = ProblemTask.__new__(ProblemTask)
    task.pose(A, right, operation.divides, 1)
    if task.cycles >= PA_PARALLEL_JOB_CYCLES:
        return None
    task.run()
    if not task.exists:
        raise SingularMatrixError
    return task


cdef list rows_of_result(ProblemTask task):
    if task.divides:
        return rationals_of(task.output.target, coprime_fraction)
    return task.output.take()


def step_for_fmpz_mat(operation, A, B, bint wants_det):
    if B is not None and type(B) is not flint_fmpz_mat:
        return None
    det = flint_fmpz.__new__(flint_fmpz)
    cdef fmpz_mat *M = matrix_of(A)
    if B is None and M.r == M.c <= PA_WORD_MAX_ORDER and not operation.divides:
        # Minors that fit a word need no job, and setting one up would double the time.
        if not operation.gives_whole_matrix:
            if pa_det_words(integer_of(det), M):
                return None, det
        elif pa_word_elimination(matrix_of(X := flint_fmpz_mat(M.r, M.r)), integer_of(det), M):
            return X, det
    cdef ProblemTask task = solved(operation, operand_from(A), B)
    if task is None:
        return None
    fmpz_swap(integer_of(det), &task.det)
    return task.output.target, det


def step_for_lists(operation, list A, B, bint wants_det):
    if not A or type(A[0]) is not list or not A[0] or not (B is None or type(B) is list and B):
        return None
    cdef bint is_vector = B is not None and type(B[0]) is not list
    if is_vector:
        B = [[x] for x in <list>B]
    if type(A[0][0]) is float:
        found = floats_in_lists(operation, A, B, wants_det)
    else:
        task = solved(operation, operand_from(A), B)
        found = task and (rows_of_result(task), take_int(&(<ProblemTask>task).det))
    return ([x for (x,) in found[0]], found[1]) if found and is_vector else found


def step_for_arrays(operation, A, B, bint wants_det):
    global new_array, OBJECTS
    if new_array is None:
        import numpy
        new_array, OBJECTS = numpy.empty, numpy.dtype(object)
    if B is not None and type(B) is not type(A):
        return None
    dtype = A.dtype
    kind = dtype.kind
    if kind == "f" or kind == "c":
        is_alike = (B is None or B.dtype is dtype) and dtype.char in "efdFD"
        return floats_in_arrays(operation, A, B, wants_det, dtype) if is_alike else None
    if kind not in "iub" or A.ndim != 2 or (B is not None and B.dtype.kind not in "iub"):
        return None
    cdef ProblemTask task = solved(operation, operand_from(A), B)
    if task is None:
        return None
    if task.output.kind == AS_NOTHING:
        return None, take_int(&task.det)
    shape = (A if B is None else B).shape
    return array_of_objects(rows_of_result(task), shape), take_int(&task.det)


cdef object array_of_objects(list rows, tuple shape):
    cdef Py_buffer view
    array = new_array(shape, OBJECTS)
    PyObject_GetBuffer(array, &view, PyBUF_RECORDS)
    cdef PyObject **place = <PyObject **>view.buf
    for row in rows:
        for value in <list>row:
            Py_INCREF(value)
            Py_XDECREF(place[0])
            place[0] = <PyObject *>value
            place += 1
    PyBuffer_Release(&view)
    return array


cdef enum Verdict:
    DECIDED
    UNDECIDED
    PROVED_SINGULAR  # and the answer is divided


cdef struct FloatMatrix:
    char *data
    int item_size, parts
    slong rows, columns, row_step, column_step


cdef bint view_floats(FloatMatrix *matrix, Py_buffer *view) noexcept:
    """A vector counts as a column, and a scalar as a matrix of order 1."""
    matrix.parts = float_parts(view)
    if not matrix.parts or view.ndim > 2:
        return False
    matrix.data, matrix.item_size = <char *>view.buf, view.itemsize // matrix.parts
    matrix.rows = view.shape[0] if view.ndim else 1
    matrix.row_step = view.strides[0] if view.ndim else view.itemsize
    matrix.columns = view.shape[1] if view.ndim == 2 else 1
    matrix.column_step = view.strides[1] if view.ndim == 2 else view.itemsize
    return True


cdef FloatMatrix doubles_at(double *data, slong rows, slong columns) noexcept:
    return FloatMatrix(<char *>data, 8, 1, rows, columns, 8 * columns, 8)


cdef object floats_in_arrays(operation, A, B, bint wants_det, dtype):
    cdef Py_buffer[4] views
    cdef FloatMatrix[4] matrices
    cdef int k
    cdef bint is_det = B is None and not operation.gives_whole_matrix
    if A.ndim != 2 or A.size > MAX_COPIED_FLOATS or (B is not None and B.size > MAX_COPIED_FLOATS):
        return None
    X = None if is_det else new_array((A if B is None else B).shape, dtype)
    det = new_array((), dtype) if is_det or wants_det else None
    memset(views, 0, sizeof(views))
    try:
        for k, array in enumerate((A, B, X, det)):
            matrices[k].data = NULL
            if array is not None:
                PyObject_GetBuffer(array, views + k, PyBUF_RECORDS_RO)
                if not view_floats(matrices + k, views + k) or not views[k].ndim and k < 3:
                    return None
        if not round_floats(matrices, matrices + 1, matrices + 2, matrices + 3, operation.divides):
            return None
    finally:
        for k in range(4):
            PyBuffer_Release(views + k)
    return X, None if det is None else det[()]


cdef bint copy_floats(double *values, list rows, slong columns) except -1:
    if not 0 < len(rows) * columns <= MAX_COPIED_FLOATS:
        return False
    for row in rows:
        if type(row) is not list or len(<list>row) != columns:
            return False
        for value in <list>row:
            if type(value) is not float and (type(value) is not int or pyint_bits(value) > 53):
                return False
            values[0] = value
            values += 1
    return True


cdef object floats_in_lists(operation, list A, list B, bint wants_det):
    cdef double[MAX_COPIED_FLOATS] left, right, values
    cdef double det = 0
    cdef slong i, j, n = len(A), columns = n if B is None else len(B[0])
    if not copy_floats(left, A, n) or not (B is None or copy_floats(right, B, columns)):
        return None
    cdef bint is_det = B is None and not operation.gives_whole_matrix
    cdef FloatMatrix[4] matrices
    matrices[0] = doubles_at(left, n, n)
    matrices[1] = doubles_at(NULL, 0, 0) if B is None else doubles_at(right, len(B), columns)
    matrices[2] = doubles_at(NULL if is_det else <double *>values, n, columns)
    matrices[3] = doubles_at(&det if is_det or wants_det else NULL, 1, 1)
    if not round_floats(matrices, matrices + 1, matrices + 2, matrices + 3, operation.divides):
        return None
    if is_det:
        return None, det
    return [[values[i * columns + j] for j in range(columns)] for i in range(n)], det


cdef bint round_floats(
    FloatMatrix *A, FloatMatrix *B, FloatMatrix *X, FloatMatrix *det, bint divides
) except -1:
    """Fills those of X and det that have data. False unless every value is decided and finite."""
    cdef pa_job job
    cdef Verdict verdict = UNDECIDED
    if not 0 < A.rows == A.columns or (B.data and (B.rows != A.rows or not B.columns)):
        return False
    pa_job_init(&job, 1)
    cdef pa_thread_state before = pa_thread_enter()
    if A.rows > MAX_LANE_ORDER or (A.rows > 2 and X.data and spans_widely(A)):
        verdict = round_by_refinement(&job, A, B, X, det, divides)
    if A.rows <= MAX_LANE_ORDER and verdict == UNDECIDED:
        verdict = round_in_lanes(&job, A, B, det, PA_SMALL_DET, False) if det.data else DECIDED
        if verdict == DECIDED and X.data:
            goal = PA_SMALL_PRODUCT if B.data else PA_SMALL_ADJUGATE
            verdict = round_in_lanes(&job, A, B, X, goal, divides)
    pa_thread_restore(&before)
    if verdict == PROVED_SINGULAR:
        raise SingularMatrixError
    return verdict == DECIDED and job.status == PA_OK


cdef void as_stack(pa_float_array *array, FloatMatrix *matrix) noexcept:
    array.data, array.item_size, array.parts = matrix.data, matrix.item_size, matrix.parts
    array.row_step, array.column_step, array.steps[0] = matrix.row_step, matrix.column_step, 0


cdef Verdict round_in_lanes(
    pa_job *job, FloatMatrix *A, FloatMatrix *B, FloatMatrix *X, pa_small_goal goal, bint divides
) noexcept:
    cdef pa_float_stack stack
    as_stack(&stack.A, A)
    as_stack(&stack.B, B if goal == PA_SMALL_PRODUCT else A)
    as_stack(&stack.X, X)
    stack.axes = stack.count = stack.shape[0] = 1
    stack.order, stack.columns, stack.goal, stack.divided = A.rows, X.columns, goal, divides
    pa_float_stack_answer(job, &stack)
    if stack.first_refused == 0:
        return UNDECIDED if stack.met_non_finite else PROVED_SINGULAR
    return UNDECIDED if stack.first_overflow == 0 or stack.is_open else DECIDED


cdef bint holds_adjacent_doubles(FloatMatrix *matrix) noexcept:
    cdef slong entry = 8 * matrix.parts
    return (
        matrix.item_size == 8 and not <size_t>matrix.data % 8
        and matrix.column_step == entry and matrix.row_step == entry * matrix.columns
    )


cdef bint spans_widely(FloatMatrix *A) noexcept:
    """Such a matrix is beyond the range of the lanes, whose exact end is slow for many entries."""
    cdef double size, least = DBL_MAX, greatest = 0
    cdef slong k
    if not holds_adjacent_doubles(A):
        return False
    for k in range(A.rows * A.columns * A.parts):
        size = abs((<double *>A.data)[k])
        if size != 0:
            least, greatest = min(least, size), max(greatest, size)
    return greatest > ldexp(least, MAX_LANE_SPAN_BITS)


cdef Verdict round_by_refinement(
    pa_job *job, FloatMatrix *A, FloatMatrix *B, FloatMatrix *X, FloatMatrix *det, bint divides
) noexcept:
    cdef pa_float_problem problem
    cdef double[2] spare
    cdef slong k
    if not holds_adjacent_doubles(A) or (B.data and not holds_adjacent_doubles(B)):
        return UNDECIDED
    memset(&problem, 0, sizeof(problem))
    problem.count, problem.n, problem.parts, problem.divided = 1, A.rows, A.parts, divides
    problem.columns = X.columns if X.data else 0
    problem.format = pa_float_format(<int>DBL_MANT_DIG, DBL_MIN, DBL_MAX)
    problem.A, problem.B = <double *>A.data, <double *>B.data if X.data else <double *>spare
    problem.X = <double *>X.data if X.data else <double *>spare
    problem.dets = <double *>det.data if det.data else <double *>spare
    pa_rounded(job, &problem)
    if divides and problem.dets[0] == 0:
        return PROVED_SINGULAR
    for k in range(A.rows * problem.columns * A.parts):
        if not isfinite(problem.X[k]):
            return UNDECIDED
    if det.data and not (isfinite(problem.dets[0]) and isfinite(problem.dets[A.parts - 1])):
        return UNDECIDED
    return DECIDED
