# What only the tests and the benchmarks call. No other part of the package uses it.

cdef extern from "methods/test_hooks.h" nogil:
    bint pa_stage_lift(pa_job *, pa_projection *, const fmpz_mat *)


cdef extern from "base/sharing.h" nogil:
    ctypedef struct pa_share:
        int allowed

    bint pa_share_needs_count(const pa_share *, double now, int wanted, bint crowded)
    void pa_share_review(pa_share *, double now, int wanted, bint crowded, int free_cpus)
    bint pa_is_crowded(double *backlog, double queued, double elapsed)


cdef tuple STAGES = ("other", "images", "lifting", "determinant", "factors", "reconstruction")


def start_profile(Task task, bint schur_only):
    task.job.profiled, task.job.schur_only = True, schur_only


def profile_of(Task task):
    seconds = {name: task.job.seconds[k] for k, name in enumerate(STAGES)}
    return seconds, task.job.inversions, task.job.word_products


def select_instruction_set(str name):
    """Switches the vector loops. False if this CPU cannot run them."""
    return pa_vector_select(name.encode())


def takes_wide_digits(slong bits):
    """The reconstruction's choice."""
    return pa_prefers_wide_digits(bits)


def volume_bits(matrix, slong known_bits):
    """The kernel's sharp bound on the length of the determinant."""
    cdef pa_job job
    pa_job_init(&job, 1)
    with StandardState():
        return pa_volume_bits(&job, square_of(matrix), known_bits)


cdef class LiftTask(ProjectionTask):
    """Gives (x, y, (modulus, numerator, divisor)), or (u, v, None) if the adjugate is u·vᵀ."""

    cdef object source
    cdef fmpz_mat *A
    cdef bint singular

    def __init__(self, matrix, threads):
        self.source, self.A = matrix, square_of(matrix)
        self.start_projection(self.A.r, threads)
        self.cycles = pa_problem_cycles(
            self.A.r, self.A.r, pa_mat_max_bits(self.A), 0, PA_OUTER_PRODUCT
        )

    cdef void compute(self) noexcept nogil:
        self.singular = pa_stage_lift(&self.job, &self.projection, self.A)

    def result(self):
        cdef pa_projection *s = &self.projection
        fraction = take_int(s.modulus), take_int(s.numerator), take_int(s.divisor)
        return *self.take_vectors(), None if self.singular else fraction


cdef class Share:
    """The rules on a clock and a load of the caller's making."""

    cdef pa_share share
    cdef double backlog

    def review(self, double now, int wanted, bint crowded, int free_cpus):
        if not pa_share_needs_count(&self.share, now, wanted, crowded):
            free_cpus = 0
        pa_share_review(&self.share, now, wanted, crowded, free_cpus)
        return min(self.share.allowed, wanted)

    def is_crowded(self, double queued, double elapsed):
        return pa_is_crowded(&self.backlog, queued, elapsed)
