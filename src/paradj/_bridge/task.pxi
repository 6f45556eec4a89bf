# What all tasks share: the job, its failures, its output, and how it is run.

cdef enum:
    MAX_THREADS = 1024
    # Below this, giving up the GIL costs more than the work.
    RELEASE_GIL_CYCLES = 50000
    # Up to this a task needs no limits, no progress and no other thread.
    MAX_TRIVIAL_CYCLES = 200000

TRIVIAL_CYCLES = MAX_TRIVIAL_CYCLES


class OverBudget(MemoryError):
    """The job stopped because it needs at least args[0] bytes."""


class TooLong(ValueError):
    """There are not enough working primes for the result."""


class Cancelled(Exception):
    """The job stopped because it was asked to."""


cdef class Task:
    """A subclass reads its arguments and sets `cycles` when it is made, and defines `compute`.

    Whatever is large is allocated in `prepare`, when the job has its limit.
    """

    cdef pa_job job
    cdef Output output
    cdef readonly double cycles
    cdef bint gives_way  # It gives way to other programs, unless the user chose the threads.

    cdef int start(self, threads) except -1:
        cdef int offered = 0 if threads == 1 else pa_default_threads()  # This is a system call.
        if offered and threads is not None:
            offered = min(threads, MAX_THREADS)
        pa_job_init(&self.job, offered or 1)
        self.gives_way = threads is None and not pa_threads_were_chosen()
        return 0

    cdef int start_for(self, double cycles, threads) except -1:
        self.cycles = cycles
        return self.start(1 if cycles < PA_PARALLEL_JOB_CYCLES else threads)

    cdef int check(self) except -1:
        cdef pa_status status = self.job.status
        if status == PA_OK:
            return 0
        if self.output is not None and self.output.interruption is not None:
            error, self.output.interruption = self.output.interruption, None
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

    cpdef run(self):
        if pa_running(&self.job):
            self.prepare()
        if self.output is not None and pa_running(&self.job):
            self.output.allocate(&self.job)
        self.check()
        if self.cycles < RELEASE_GIL_CYCLES:
            self.compute_on_this_thread()
        else:
            with nogil:
                self.compute_on_this_thread()
        self.check()

    def result(self):
        return self.output.take()

    def discard(self):
        """Frees the partial result of a run that has ended."""
        if self.output is not None:
            self.output.release()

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


def set_cpu_quota(cpus):
    """Bounds the default number of threads; None lifts the bound."""
    pa_set_cpu_quota(min(cpus or MAX_THREADS, MAX_THREADS))
