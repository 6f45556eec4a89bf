# A matrix of integers or residues, as the kernel reads it.

cdef enum SourceKind:
    FROM_NOTHING  # It has rows, but no columns.
    FROM_LISTS
    FROM_ARRAY
    FROM_SPARSE_ARRAY  # Its `array` is one row of the stored values.
    FROM_FMPZ_MAT
    FROM_NMOD_MAT
    FROM_FMPZ_MOD_MAT

cdef object ZERO = 0  # CPython has only one; any other would just be stored.


cdef bint describe_array(pa_array *array, Py_buffer *view) noexcept:
    """Describes the last two axes, or a vector as a column. False unless it holds native ints."""
    cdef const char *code = view.format + (view.format[0] == b"=")
    cdef int axis = max(view.ndim - 2, 0)
    if view.ndim < 1 or not code[0] or code[1] or not strchr(b"?bBhHiIlLqQ", code[0]):
        return False
    array.data, array.item_size = <char *>view.buf, view.itemsize
    array.is_signed, array.is_boolean = code[0] >= b"a", code[0] == b"?"
    array.r, array.row_step = view.shape[axis], view.strides[axis]
    array.c = 1 if view.ndim == 1 else view.shape[axis + 1]
    array.column_step = view.itemsize if view.ndim == 1 else view.strides[axis + 1]
    return True


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Operand:
    """FLINT's matrices are read where they lie. Lists and arrays are copied when they are loaded.

    Lists may be compressed rows, with a `pattern`. Only its task may hold an operand.
    """

    cdef SourceKind kind
    cdef object source
    cdef list pattern
    cdef const int64_t[::1] starts, places  # of the compressed rows of a sparse array
    cdef Py_buffer view
    cdef pa_array array
    cdef slong rows, columns
    cdef slong bits  # of the longest entry, or 0 if they have not been measured
    cdef slong row_bits  # of the longest entry in a row, on average; the costs go by this
    cdef double copy_bytes  # for the long entries of lists

    # One of these three is loaded.
    cdef fmpz_mat integers
    cdef nmod_mat words
    cdef pa_sparse sparse
    cdef bint owns_integers, owns_words, owns_values

    def __dealloc__(self):
        self.release()
        PyBuffer_Release(&self.view)

    cdef void release(self) noexcept:
        if self.owns_integers:
            pa_mat_clear(&self.integers)
        if self.owns_words:
            pa_free(self.words.entries)
        if self.owns_values:
            pa_vec_clear(&self.sparse.values)
        pa_sparse_clear(&self.sparse)
        memset(&self.sparse, 0, sizeof(pa_sparse))
        self.owns_integers = self.owns_words = self.owns_values = False

    cdef bint identify(self, source) except -1:
        """Finds the kind and the shape. False if the kernel cannot read such an object."""
        self.source = source
        if type(source) is list:
            self.kind, self.rows = FROM_LISTS, len(<list>source)
            if self.rows and type(source[0]) is not list:
                return False
            self.columns = len(<list>source[0]) if self.rows else 0
            return True
        if isinstance(source, flint_nmod_mat):
            self.kind, self.words = FROM_NMOD_MAT, residues_of(source)[0]
            self.integers = fmpz_mat(
                <fmpz *>self.words.entries, self.words.r, self.words.c, self.words.stride
            )  # A word is zero just if it is so as an fmpz. Nothing else is read through this.
        elif isinstance(source, flint_fmpz_mat):
            self.kind, self.integers = FROM_FMPZ_MAT, matrix_of(source)[0]
        elif isinstance(source, flint_fmpz_mod_mat):
            self.kind, self.integers = FROM_FMPZ_MOD_MAT, modular_matrix_of(source).integers
        else:
            PyObject_GetBuffer(source, &self.view, PyBUF_RECORDS_RO)
            if self.view.ndim > 2 or not describe_array(&self.array, &self.view):
                return False
            self.kind, self.integers.r, self.integers.c = FROM_ARRAY, self.array.r, self.array.c
        self.rows, self.columns = self.integers.r, self.integers.c
        return True

    cdef bint measure(self) except -1:
        """Finds the longest entry. False for ragged lists, or any entry that is no exact int."""
        cdef slong i, bits, longest, total = 0
        if self.kind == FROM_ARRAY or self.kind == FROM_SPARSE_ARRAY:
            self.bits = self.row_bits = pa_array_max_bits(&self.array)
        if self.kind != FROM_LISTS and self.kind != FROM_FMPZ_MAT:
            return True
        for i in range(self.rows):
            if self.kind == FROM_FMPZ_MAT:
                longest = pa_vec_max_bits(fmpz_mat_entry(&self.integers, i, 0), self.columns)
            else:
                longest, row = 0, self.source[i]
                length = self.columns if self.pattern is None else len(self.pattern[i])
                if type(row) is not list or len(<list>row) != length:
                    return False
                for value in <list>row:
                    if type(value) is not int:
                        return False
                    bits = pyint_bits(value)
                    longest = max(longest, bits)
                    if bits > FMPZ_SMALL_BITS:
                        self.copy_bytes += pa_integer_bytes(1, bits)
            self.bits, total = max(self.bits, longest), total + longest
        self.row_bits = (total + self.rows - 1) // max(self.rows, 1)
        return True

    cdef int load_integers(self, pa_job *job) except -1:
        cdef slong i, j, e
        if not FROM_LISTS <= self.kind <= FROM_SPARSE_ARRAY:
            return 0
        self.integers, self.owns_integers = pa_mat_new(job, self.rows, self.columns), True
        if not pa_job_book(job, self.copy_bytes) or not self.columns:
            return 0
        if self.kind == FROM_ARRAY:
            for i in range(self.rows):
                read_array_row(fmpz_mat_entry(&self.integers, i, 0), &self.array, i, self.bits)
        elif self.kind == FROM_SPARSE_ARRAY:
            self.load_compressed(job)
            for i in range(self.rows if pa_running(job) else 0):
                for e in range(self.starts[i], self.starts[i + 1]):
                    fmpz_set(
                        fmpz_mat_entry(&self.integers, i, self.places[e]), self.sparse.values + e
                    )
        elif self.pattern is None:
            load_rows(&self.integers, self.source)
        else:
            for i in range(self.rows):
                for j, value in zip(self.pattern[i], self.source[i]):
                    if not 0 <= j < self.columns:
                        raise ValueError(f"entry {i, j} lies outside the matrix")
                    load_ints(fmpz_mat_entry(&self.integers, i, j), [value], 1)
        return 0

    cdef int load_compressed(self, pa_job *job) except -1:
        cdef slong i, e, n = self.rows, size = self.array.c
        if self.starts[0] or self.starts[n] != size or self.places.shape[0] != size:
            raise ValueError("the compressed rows do not fit their entries")
        self.sparse.pattern = pa_pattern_new(job, n, size)
        self.sparse.values, self.owns_values = pa_vec_new(job, size), True
        if not pa_running(job):
            return 0
        for i in range(n):
            if not self.starts[i] <= self.starts[i + 1] <= size:
                raise ValueError("the compressed rows do not fit their entries")
            self.sparse.pattern.starts[i + 1] = self.starts[i + 1]
            for e in range(self.starts[i], self.starts[i + 1]):
                if not 0 <= self.places[e] < self.columns:
                    raise ValueError(f"entry {i, self.places[e]} lies outside the matrix")
                self.sparse.pattern.columns[e] = self.places[e]
        read_array_row(self.sparse.values, &self.array, 0, self.bits)
        return 0

    cdef int load_words(self, pa_job *job, ulong modulus) except -1:
        cdef slong i, j
        cdef fmpz *x
        cdef ulong raised
        if self.kind == FROM_NMOD_MAT:
            return 0
        if self.kind != FROM_ARRAY:
            self.load_integers(job)
        self.words.entries = <ulong *>pa_alloc(job, self.rows * self.columns, sizeof(ulong))
        self.words.r, self.words.c, self.words.stride = self.rows, self.columns, self.columns
        self.words.modulus, self.owns_words = modulus, True
        for i in range(self.rows if pa_running(job) else 0):
            if self.kind == FROM_ARRAY:
                pa_array_read_residues(nmod_mat_entry(&self.words, i, 0), &self.array, i, modulus)
                continue
            for j in range(self.columns):
                x = fmpz_mat_entry(&self.integers, i, j)
                # The signs are random, so a mask is quicker than a branch. A negative number that
                # is still negative after this wraps round to more than the modulus.
                raised = <ulong>x[0] + (modulus & <ulong>(x[0] >> 63))
                nmod_mat_entry(&self.words, i, j)[0] = (
                    raised if raised < modulus and fmpz_is_small(x) else fmpz_fdiv_ui(x, modulus)
                )
        if self.owns_integers:
            pa_mat_clear(&self.integers)
        return 0

    cdef bint is_zero_at(self, slong i, slong j) except -1:
        cdef pa_array item
        cdef slong value
        if self.kind == FROM_LISTS:
            return self.source[i][j] is ZERO
        if self.kind != FROM_ARRAY:
            return fmpz_mat_entry(&self.integers, i, j)[0] == 0
        item = self.array
        item.data, item.c = item.data + j * item.column_step, 1
        pa_array_read_row(&value, &item, i)
        return value == 0

    cdef bint looks_sparse(self, slong least_zeros=PA_SAMPLED_ZEROS) except -1:
        """For a square matrix that is measured. A few scattered entries show most dense ones."""
        cdef slong k, zeros = 0, n = self.rows
        if n < PA_SPARSE_MIN_ORDER or self.pattern is not None or self.kind == FROM_SPARSE_ARRAY:
            return n >= PA_SPARSE_MIN_ORDER
        for k in range(<slong>PA_SAMPLED_ENTRIES):
            zeros += self.is_zero_at(pa_sampled_line(2 * k, n), pa_sampled_line(2 * k + 1, n))
        return zeros >= least_zeros

    cdef bint load_sparse(self, pa_job *job, double most=1e300) except -1:
        """Loads the entries that are not zero, unless there are too many. Lists stay unspread."""
        cdef slong i, j, size = 0, e = 0, n = self.rows
        cdef list row
        if self.kind == FROM_SPARSE_ARRAY:
            size = self.array.c
        elif self.kind != FROM_LISTS:
            self.load_integers(job)
            size = pa_count_nonzero(&self.integers) if pa_running(job) else n * n
        elif self.pattern is not None:
            size = sum(map(len, self.pattern))
        else:
            for row in self.source:
                for j in range(len(row)):
                    size += <PyObject *>ZERO != PyList_GET_ITEM(row, j)
        if size > most or not pa_prefers_sparse(n, size):
            self.release()
            return False
        if self.kind == FROM_SPARSE_ARRAY:
            self.load_compressed(job)
            return True
        if self.kind != FROM_LISTS:
            self.sparse = pa_sparse_of(job, &self.integers, size)
            return True
        if self.pattern is None:
            self.sparse.pattern = pa_pattern_new(job, n, size)
        else:
            load_pattern(job, &self.sparse.pattern, self.pattern)
        self.sparse.values, self.owns_values = pa_vec_new(job, size), True
        for i in range(n if pa_job_book(job, self.copy_bytes) else 0):
            row = self.source[i]
            for j in range(len(row)):
                if self.pattern is None:
                    if <PyObject *>ZERO == PyList_GET_ITEM(row, j):
                        continue
                    self.sparse.pattern.columns[e] = j
                fmpz_from_pyint(self.sparse.values + e, row[j])
                e += 1
            self.sparse.pattern.starts[i + 1] = e
        return True


cdef void read_array_row(fmpz *row, const pa_array *array, slong i, slong bits) noexcept nogil:
    """The row holds no long integer, and no entry of the array has more than `bits`."""
    cdef slong j, word
    pa_array_read_row(row, array, i)
    for j in range(array.c if bits > FMPZ_SMALL_BITS else 0):
        word, row[j] = row[j], 0
        fmpz_set_signed_uiui(row + j, -(word < 0 and array.is_signed), word)


cdef Operand no_columns(slong rows):
    cdef Operand operand = Operand.__new__(Operand)
    operand.rows = operand.integers.r = operand.words.r = rows
    return operand


cdef Operand operand_from(source):
    """None if the kernel cannot read it."""
    cdef Operand operand = Operand.__new__(Operand)
    return operand if operand.identify(source) else None


cdef Operand operand_of(matrix):
    """For a `Matrix` of ints. Its bulk is read if the kernel can, and else its rows."""
    held = getattr(matrix, "held", None)
    cdef Operand operand = None if held is None else operand_from(held)
    arrays = getattr(matrix, "arrays", None)
    if arrays is not None and (operand := operand_from(arrays.values.reshape(1, -1))) is not None:
        operand.kind = FROM_SPARSE_ARRAY
        operand.rows, operand.columns = matrix.shape
        operand.starts, operand.places = [x.astype("int64", copy=False) for x in arrays[:2]]
        operand.measure()
    if operand is None:
        operand = Operand.__new__(Operand)
        operand.kind, operand.source, operand.pattern = FROM_LISTS, matrix.rows, matrix.pattern
        operand.rows, operand.columns = matrix.shape
        if not operand.measure():
            raise TypeError("the kernel takes only lists of ints, of the matrix's shape")
    return operand


cdef int load_pattern(pa_job *job, pa_pattern *pattern, list rows) except -1:
    """Leaves the job failed if there is no room."""
    cdef slong i, j, before, n = len(rows), e = 0, entries = sum(map(len, rows))
    pattern[0] = pa_pattern_new(job, n, entries)
    if not pa_running(job):
        return 0
    for i, row in enumerate(rows):
        before = -1
        for j in row:
            if not before < j < n or e == entries or i >= n:
                raise ValueError(f"the columns of row {i} do not rise within 0 to {n - 1}")
            pattern.columns[e] = before = j
            e += 1
        pattern.starts[i + 1] = e
    return 0
