# Values in and out: python-flint's objects with no copy, and Python's ints digit by digit.

cdef type flint_fmpz, flint_fmpz_mat, flint_nmod_mat, flint_fmpz_mod_mat

# The end of python-flint's fmpz_mod_mat.
cdef struct ModularMatrix:
    fmpz_mat integers
    int initialized
    PyObject *context


cdef void *payload_of(instance, type kind, size_t size) except NULL:
    if kind is None or not isinstance(instance, kind):
        raise TypeError(f"the kernel cannot take a {type(instance).__name__} here")
    return pa_payload(<void *>instance, (<PyTypeObject *>kind).tp_basicsize, size)


cdef fmpz *integer_of(instance) except NULL:
    return <fmpz *>payload_of(instance, flint_fmpz, sizeof(fmpz))


cdef nmod_mat *residues_of(instance) except NULL:
    return <nmod_mat *>payload_of(instance, flint_nmod_mat, sizeof(nmod_mat))


cdef fmpz_mat *matrix_of(instance) except NULL:
    return <fmpz_mat *>payload_of(instance, flint_fmpz_mat, sizeof(fmpz_mat))


cdef fmpz_mat *square_of(instance) except NULL:
    cdef fmpz_mat *A = matrix_of(instance)
    if A.r != A.c:
        raise ValueError(f"the matrix is not square: its shape is ({A.r}, {A.c})")
    return A


def bind(bytes path, integers, residues, scalar):
    """Connects to the FLINT behind the module at `path`; returns None, or why it cannot.

    The other arguments are the samples that pa_layout_matches expects.
    """
    global flint_fmpz, flint_fmpz_mat, flint_nmod_mat
    cdef const char *problem = pa_bind(path)
    if problem:
        return problem.decode()
    flint_fmpz_mat, flint_nmod_mat, flint_fmpz = type(integers), type(residues), type(scalar)
    cdef size_t head = sizeof(PyObject)
    if (
        flint_fmpz_mat.__basicsize__ < head + sizeof(fmpz_mat)
        or flint_nmod_mat.__basicsize__ < head + sizeof(nmod_mat)
        or flint_fmpz.__basicsize__ < head + sizeof(fmpz)
        or not pa_layout_matches(matrix_of(integers), residues_of(residues), integer_of(scalar))
    ):
        flint_fmpz_mat = flint_nmod_mat = flint_fmpz = None
        return "python-flint's objects are not laid out as the kernel expects"
    pa_vector_select(NULL)
    return None if pa_threads_init() else "the thread and fork handlers could not be installed"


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


def is_bound():
    """Whether the kernel can read all of python-flint's matrices."""
    return flint_fmpz_mod_mat is not None


def flint_version():
    return pa_flint_version().decode()


def default_threads():
    """The threads that OpenMP offers the calling thread; 0 in a build without OpenMP."""
    return pa_default_threads()


def instruction_set():
    return pa_vector.name.decode()


cdef int load_ints(fmpz *target, list values, slong length) except -1:
    cdef slong k
    if len(values) != length:
        raise ValueError(f"expected {length} ints, got {len(values)}")
    for k in range(length):
        value = values[k]
        if type(value) is not int:
            raise TypeError(f"expected an int, got {type(value).__name__}")
        fmpz_from_pyint(target + k, value)
    return 0


cdef int load_rows(fmpz_mat *A, list rows) except -1:
    cdef slong i
    if len(rows) != A.r:
        raise ValueError(f"expected {A.r} rows, got {len(rows)}")
    for i in range(A.r):
        load_ints(fmpz_mat_entry(A, i, 0), rows[i], A.c)
    return 0


cdef object take_int(fmpz *x):
    """Frees x as it converts it, so that a result is never held twice."""
    value = pyint_from_fmpz(x)
    fmpz_zero(x)
    return value


cdef list take_ints(fmpz *values, slong length):
    return [take_int(values + k) for k in range(length)]


def matrix_from_rows(list rows):
    """A square fmpz_mat from lists of ints, far faster than python-flint's constructor."""
    matrix = flint_fmpz_mat(len(rows), len(rows))
    load_rows(matrix_of(matrix), rows)
    return matrix


def rows_of(matrix):
    """The entries of an fmpz_mat, an nmod_mat or an fmpz_mod_mat, as lists of ints."""
    cdef Operand operand = operand_from(matrix)
    cdef slong i, j
    return [[entry_at(operand, i, j) for j in range(operand.columns)] for i in range(operand.rows)]


cdef object entry_at(Operand operand, slong i, slong j):
    cdef fmpz *x = fmpz_mat_entry(&operand.integers, i, j)
    return <ulong>x[0] if operand.kind == FROM_NMOD_MAT else pyint_from_fmpz(x)
