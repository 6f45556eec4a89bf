# What all tasks share: the job, its failures, and a matrix of results.

cdef enum:
    MAX_THREADS = 1024
    # Below this, giving up the GIL costs more than the work.
    RELEASE_GIL_CYCLES = 50000
    # Other Python threads get their turn after this many digits have been converted.
    DIGITS_PER_TURN = 4000000
    # Python keeps ints with fewer bytes of digits in pools of its own, not on the heap.
    POOLED_BYTES = 480

cdef tuple STAGES = ("other", "images", "lifting", "determinant", "factors", "reconstruction")


class OverBudget(MemoryError):
    """The job stopped because it needs at least args[0] bytes."""


class TooLong(ValueError):
    """There are not enough working primes for the result."""


class Cancelled(Exception):
    """The job stopped because it was asked to."""


cdef class Task:
    cdef pa_job job
    cdef readonly double cycles
    cdef bint gives_way  # to other programs, unless the user chose the threads
    cdef object interruption  # raised while the kernel was calling back

    cdef int start(self, threads) except -1:
        cdef int offered = 0 if threads == 1 else pa_default_threads()  # a system call
        if offered and threads is not None:
            offered = min(threads, MAX_THREADS)
        pa_job_init(&self.job, offered or 1)
        self.gives_way = threads is None and not pa_threads_were_chosen()
        return 0

    cdef int check(self) except -1:
        cdef pa_status status = self.job.status
        if status == PA_OK:
            return 0
        if self.interruption is not None:
            error, self.interruption = self.interruption, None
            raise error
        if status == PA_CANCELLED:
            raise Cancelled
        if status == PA_TOO_LONG:
            raise TooLong("the determinant may be too long for the supply of word primes")
        if status == PA_OVER_BUDGET:
            raise OverBudget(self.job.wanted)
        raise MemoryError(f"an allocation failed with {self.job.wanted} bytes needed in all")

    cdef int prepare(self) except -1:
        return 0

    cdef void compute(self) noexcept nogil:
        pass

    cdef void compute_on_this_thread(self) noexcept nogil:
        cdef pa_thread_state before = pa_thread_enter()
        cdef int wanted = 1 if self.cycles < PA_PARALLEL_CYCLES else self.job.threads
        self.job.threads = pa_safe_threads(wanted)
        cdef int outer = pa_give_way(self.job.threads if self.gives_way else 0)
        pa_job_stage(&self.job, PA_STAGE_OTHER)
        self.compute()
        pa_job_stage(&self.job, PA_STAGE_OTHER)
        pa_give_way(outer)
        pa_thread_restore(&before)

    def run(self):
        if pa_running(&self.job):
            self.prepare()
        self.check()
        if self.cycles < RELEASE_GIL_CYCLES:
            self.compute_on_this_thread()
        else:
            with nogil:
                self.compute_on_this_thread()
        self.check()

    def discard(self):
        """Frees the partial result of a run that has ended."""

    def cancel(self):
        pa_job_fail(&self.job, PA_CANCELLED)

    def limit(self, slong budget, int threads):
        self.job.budget = budget
        self.job.threads = threads

    @property
    def threads(self):
        return self.job.threads

    @property
    def fraction(self):
        return pa_job_fraction(&self.job)

    def start_profile(self, bint schur_only):
        self.job.profiled = True
        self.job.schur_only = schur_only

    def profile(self):
        seconds = {name: self.job.seconds[k] for k, name in enumerate(STAGES)}
        return seconds, self.job.inversions, self.job.word_products


cdef class MatrixTask(Task):
    """A task whose result is a new fmpz_mat, or lists of ints that the kernel fills in place."""

    cdef bint as_lists
    cdef object target
    cdef fmpz_mat X
    cdef pa_output output

    def __dealloc__(self):
        self.free_buffers()

    cdef void free_buffers(self) noexcept:
        if self.as_lists:
            pa_mat_clear(&self.X)
        pa_output_clear(&self.output)

    cdef void set_shape(self, slong rows, slong columns, bint as_lists) noexcept:
        self.X.r, self.X.c, self.as_lists = rows, columns, as_lists
        self.output.matrix = &self.X
        if as_lists:
            self.output.reserve = reserve_for_kernel
            self.output.owner, self.output.width = <void *>self, PyLong_SHIFT

    cdef int prepare(self) except -1:
        if self.as_lists:
            self.X = pa_mat_new(&self.job, self.X.r, self.X.c)
        elif pa_job_book(&self.job, 8.0 * self.X.r * self.X.c):
            self.target = flint_fmpz_mat(self.X.r, self.X.c)
            self.X = matrix_of(self.target)[0]
        return 0

    def discard(self):
        self.target = None
        self.free_buffers()

    cdef bint reserve(self, slong count) except -1:
        cdef slong i, j, since_turn = 0
        cdef list row
        cdef double row_bytes = (4.0 * count + 40) * self.X.c
        cdef pa_heap heap = pa_heap(row_bytes * self.X.r * (4 * count > POOLED_BYTES), 0)
        self.target = []
        for i in range(self.X.r):
            if not pa_running(&self.job):
                return False
            pa_heap_expect(&heap, row_bytes)
            row = [None] * self.X.c
            self.target.append(row)
            for j in range(self.X.c):
                row[j] = value = pyint_reserve(count)
                self.output.words[i * self.X.c + j] = pyint_digits(value)
            self.output.ready_rows = i + 1
            since_turn = take_turns(since_turn + count * self.X.c)
        return True

    cdef list take_rows(self):
        cdef slong i, j, since_turn = 0, digits = 16
        cdef list row, rows = []
        if not self.output.lengths:
            digits += pa_mat_max_bits(&self.X) // PyLong_SHIFT
        for i in range(self.X.r):
            if self.output.lengths:
                row = (<list>self.target)[i]
                for j in range(self.X.c):
                    row[j] = pyint_finish(row[j], self.output.lengths[i * self.X.c + j])
            else:
                row = take_ints(fmpz_mat_entry(&self.X, i, 0), self.X.c)
            rows.append(row)
            since_turn = take_turns(since_turn + digits * self.X.c)
        return rows


cdef slong take_turns(slong digits) except -1:
    if digits < DIGITS_PER_TURN:
        return digits
    with nogil:
        pass
    PyErr_CheckSignals()
    return 0


cdef bool_t reserve_for_kernel(pa_output *output, slong count) noexcept nogil:
    with gil:
        task = <MatrixTask>output.owner
        try:
            return task.reserve(count)
        except BaseException as error:
            task.interruption = error
            return False
