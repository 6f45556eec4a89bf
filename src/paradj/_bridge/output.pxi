# The matrix that a task fills.

cdef enum:
    # Other Python threads get their turn after this many digits have been converted.
    DIGITS_PER_TURN = 4000000
    # Python keeps ints with fewer bytes of digits in pools of its own, not on the heap.
    POOLED_BYTES = 480

cdef enum OutputKind:
    AS_NOTHING  # The task gives a determinant alone.
    AS_LISTS  # The kernel writes digits straight into Python's ints.
    AS_FMPZ_MAT
    AS_FMPQ_MAT
    AS_NMOD_MAT
    AS_FMPZ_MOD_MAT


@cython.final
@cython.no_gc
@cython.freelist(4)
cdef class Output:
    """Shows its matrix to the kernel as `integers` (also through `sink`), `fractions` or `words`.

    Only its task may hold it, since its memory is booked to that task's job.
    """

    cdef OutputKind kind
    cdef object ring  # This is the modulus of an nmod_mat, or the context of an fmpz_mod_mat.
    cdef object target
    cdef object interruption  # This was raised while the kernel was calling back.
    cdef pa_job *job
    cdef fmpz_mat integers
    cdef fmpq_mat fractions
    cdef nmod_mat words
    cdef pa_output sink

    def __dealloc__(self):
        self.free_buffers()

    cdef void free_buffers(self) noexcept:
        if self.kind == AS_LISTS:
            pa_mat_clear(&self.integers)
        pa_output_clear(&self.sink)

    cdef void release(self) noexcept:
        self.target = None
        self.free_buffers()

    cdef int allocate(self, pa_job *job) except -1:
        """Leaves the job failed if there is no room."""
        cdef slong rows = self.integers.r, columns = self.integers.c
        cdef double entry_bytes = sizeof(fmpq) if self.kind == AS_FMPQ_MAT else sizeof(fmpz)
        self.job = job
        if self.kind == AS_LISTS:
            self.integers = pa_mat_new(job, rows, columns)
        elif self.kind == AS_NOTHING or not pa_job_book(job, entry_bytes * rows * columns):
            return 0
        elif self.kind == AS_FMPZ_MAT:
            self.target = flint_fmpz_mat(rows, columns)
            self.integers = matrix_of(self.target)[0]
        elif self.kind == AS_FMPQ_MAT:
            self.target = flint_fmpq_mat(rows, columns)
            self.fractions = fractions_of(self.target)[0]
        elif self.kind == AS_NMOD_MAT:
            self.target = flint_nmod_mat(rows, columns, self.ring)
            self.words = residues_of(self.target)[0]
        else:
            self.target = flint_fmpz_mod_mat(rows, columns, self.ring)
            self.integers = modular_matrix_of(self.target).integers
        return 0

    cdef bint reserve(self, slong count) except -1:
        cdef slong i, j, since_turn = 0, rows = self.integers.r, columns = self.integers.c
        cdef list row
        cdef double row_bytes = (4.0 * count + 40) * columns
        cdef pa_heap heap = pa_heap(row_bytes * rows * (4 * count > POOLED_BYTES), 0)
        self.target = []
        for i in range(rows):
            if not pa_running(self.job):
                return False
            pa_heap_expect(&heap, row_bytes)
            row = [None] * columns
            self.target.append(row)
            for j in range(columns):
                row[j] = value = pyint_reserve(count)
                self.sink.words[i * columns + j] = pyint_digits(value)
            self.sink.ready_rows = i + 1
            since_turn = take_turns(since_turn + count * columns)
        return True

    cdef object take(self):
        cdef slong i, j, since_turn = 0, digits = 16, columns = self.integers.c
        cdef list row, rows = []
        if self.kind != AS_LISTS:
            return self.target
        if not self.sink.lengths:
            digits += pa_mat_max_bits(&self.integers) // PyLong_SHIFT
        for i in range(self.integers.r):
            if self.sink.lengths:
                row = (<list>self.target)[i]
                for j in range(columns):
                    row[j] = pyint_finish(row[j], self.sink.lengths[i * columns + j])
            else:
                row = take_ints(fmpz_mat_entry(&self.integers, i, 0), columns)
            rows.append(row)
            since_turn = take_turns(since_turn + digits * columns)
        return rows


cdef Output new_output(OutputKind kind, slong rows, slong columns, ring=None):
    cdef Output output = Output.__new__(Output)
    output.kind, output.ring, output.sink.matrix = kind, ring, &output.integers
    output.integers.r = output.words.r = rows
    output.integers.c = output.words.c = columns
    if kind == AS_LISTS:
        output.sink.reserve = reserve_for_kernel
        output.sink.owner, output.sink.width = <void *>output, PyLong_SHIFT
    return output


cdef slong take_turns(slong digits) except -1:
    if digits < DIGITS_PER_TURN:
        return digits
    with nogil:
        pass
    PyErr_CheckSignals()
    return 0


cdef bool_t reserve_for_kernel(pa_output *sink, slong count) noexcept nogil:
    with gil:
        output = <Output>sink.owner
        try:
            return output.reserve(count)
        except BaseException as error:
            output.interruption = error
            return False
