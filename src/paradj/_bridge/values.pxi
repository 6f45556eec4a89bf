# Values in and out: python-flint's objects with no copy, and Python's ints digit by digit.

cdef type flint_fmpz, flint_fmpz_mat, flint_nmod_mat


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


def flint_version():
    return pa_flint_version().decode()


def default_threads():
    """The threads that OpenMP offers the calling thread; 0 in a build without OpenMP."""
    return pa_default_threads()


def instruction_set():
    return pa_vector.name.decode()


def select_instruction_set(str name):
    """Switches the vector loops, for tests. False if this CPU cannot run them."""
    return pa_vector_select(name.encode())


cdef bint survey_rows(list rows, slong columns, slong *entry_bits, double *copy_bytes) except -1:
    """Whether these are lists of so many exact ints. If so, what they will take in FLINT."""
    cdef slong bits, longest = 0
    for row in rows:
        if type(row) is not list or len(<list>row) != columns:
            return False
        for value in <list>row:
            if type(value) is not int:
                return False
            bits = pyint_bits(value)
            longest = max(longest, bits)
            if bits > FMPZ_SMALL_BITS:
                copy_bytes[0] += pa_integer_bytes(1, bits)
    entry_bits[0] = longest
    return True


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
    cdef fmpz_mat *A = matrix_of(matrix)
    cdef slong i, j
    return [[pyint_from_fmpz(fmpz_mat_entry(A, i, j)) for j in range(A.c)] for i in range(A.r)]
