# The tasks for matrices modulo m. For B, None is the identity, and [] asks for det A alone.

cdef extern from "moduli/moduli.h" nogil:
    bint pa_cramer_nmod(
        pa_job *, nmod_mat *X, fmpz *det, const nmod_mat *A, const nmod_mat *B, bint divided
    )
    bint pa_cramer_fmpz_mod(
        pa_job *, fmpz_mat *X, fmpz *det, const fmpz_mat *A, const fmpz_mat *B, const fmpz *m,
        bint divided
    )
    double pa_cramer_mod_cycles(slong n, slong columns, const fmpz *m)


# The end of python-flint's fmpz_mod_mat.
cdef struct ModularMatrix:
    fmpz_mat integers
    int initialized
    PyObject *context

cdef type flint_fmpz_mod_mat


def bind_residues(matrix, context):
    """As `bind`, and after it, with fmpz_mod_mat([[1, 2, 3], [4, 5, 6]], context)."""
    global flint_fmpz_mod_mat
    cdef ModularMatrix *M
    flint_fmpz_mod_mat = type(matrix)
    if flint_fmpz_mod_mat.__basicsize__ >= sizeof(PyObject) + sizeof(ModularMatrix):
        M = modular_matrix_of(matrix)
        if (
            M.context == <PyObject *>context
            and (M.integers.r, M.integers.c, M.integers.stride) == (2, 3, 3)
            and fmpz_mat_entry(&M.integers, 1, 2)[0] == 6
        ):
            return None
    flint_fmpz_mod_mat = None
    return "python-flint's fmpz_mod_mat is not laid out as the kernel expects"


cdef ModularMatrix *modular_matrix_of(instance) except NULL:
    return <ModularMatrix *>payload_of(instance, flint_fmpz_mod_mat, sizeof(ModularMatrix))


def modular_context(matrix):
    """The fmpz_mod_ctx of an fmpz_mod_mat. A new one would test its modulus for primality."""
    return <object>modular_matrix_of(matrix).context


cdef class ModularTask(IntegerTask):
    """adj(A)·B and det A modulo m, in the kind of A: nmod_mat, fmpz_mod_mat, or lists of ints.

    The matrix is None if it is to be `divided` by a determinant that is no unit.
    """

    cdef fmpz modulus
    cdef bint in_words, is_identity, is_for_det, divided, exists
    cdef nmod_mat left, right, words

    def __init__(self, A, B, modulus, bint divided, threads):
        self.source, self.right_source, self.divided = A, B, divided
        self.in_words = isinstance(A, flint_nmod_mat)
        self.is_identity, self.is_for_det = B is None, type(B) is list and not B
        if type(modulus) is not int or modulus < 2:
            raise ValueError("the modulus must be an int from 2 up")
        fmpz_from_pyint(&self.modulus, modulus)
        n, columns = self.read(&self.A, &self.left, A)
        if n != columns:
            raise ValueError("the matrix is not square")
        if self.is_for_det:
            self.B.matrix.r = self.right.r = self.words.r = n
            columns = 0
        elif B is not None:
            rows, columns = self.read(&self.B, &self.right, B)
            if rows != n or (type(A) is not list and B.modulus() != modulus):
                raise ValueError("the right side has another number of rows or another modulus")
        self.cycles = pa_cramer_mod_cycles(n, -1 if B is None else columns, &self.modulus)
        self.start(1 if self.cycles < PA_PARALLEL_JOB_CYCLES else threads)
        self.set_shape(n, columns, type(A) is list)

    def __dealloc__(self):
        fmpz_zero(&self.modulus)

    cdef (slong, slong) read(self, Operand *operand, nmod_mat *words, source) except *:
        if self.in_words:
            words[0] = residues_of(source)[0]
            return words.r, words.c
        if type(source) is list:
            rows, columns = shape_of(source)
            if not survey(operand, source, rows, columns):
                raise TypeError("expected lists of ints")
        else:
            operand.matrix = modular_matrix_of(source).integers
        return operand.matrix.r, operand.matrix.c

    cdef int prepare(self) except -1:
        cdef slong rows = self.X.r, columns = self.X.c
        if self.as_lists:
            return IntegerTask.prepare(self)
        if self.is_for_det or not pa_job_book(&self.job, 8.0 * rows * columns):
            return 0
        if self.in_words:
            self.target = flint_nmod_mat(rows, columns, self.left.modulus)
            self.words = residues_of(self.target)[0]
        else:
            self.target = flint_fmpz_mod_mat(rows, columns, modular_context(self.source))
            self.X = modular_matrix_of(self.target).integers
        return 0

    cdef void compute(self) noexcept nogil:
        if self.in_words:
            self.exists = pa_cramer_nmod(
                &self.job, &self.words, &self.det, &self.left,
                NULL if self.is_identity else &self.right, self.divided
            )
        else:
            self.exists = pa_cramer_fmpz_mod(
                &self.job, &self.X, &self.det, &self.A.matrix,
                NULL if self.is_identity else &self.B.matrix, &self.modulus, self.divided
            )

    def result(self):
        det = pyint_from_fmpz(&self.det)
        if not self.exists:
            return None, det
        return [] if self.is_for_det else self.take_rows() if self.as_lists else self.target, det


def sparse_residues(matrix, slong room):
    """The rows of either matrix as dicts of the non-zero entries; None if these exceed `room`."""
    cdef slong i, j
    cdef bint in_words = isinstance(matrix, flint_nmod_mat)
    cdef nmod_mat *W = residues_of(matrix) if in_words else NULL
    cdef fmpz_mat A  # Either kind of entry is a word, which is zero only for zero.
    if in_words:
        A = fmpz_mat(<fmpz *>nmod_mat_entry(W, 0, 0), W.r, W.c, W.c)
    else:
        A = modular_matrix_of(matrix).integers
    for i in range(A.r):
        for j in range(A.c):
            room -= fmpz_mat_entry(&A, i, j)[0] != 0
        if room < 0:
            return None
    rows = [{} for i in range(A.r)]
    for i in range(A.r):
        for j in range(A.c):
            x = fmpz_mat_entry(&A, i, j)
            if x[0]:
                rows[i][j] = <ulong>x[0] if in_words else pyint_from_fmpz(x)
    return rows
