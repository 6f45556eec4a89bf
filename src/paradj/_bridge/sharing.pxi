# The default number of threads, and the rules by which it gives way to other programs.

cdef extern from "base/sharing.h" nogil:
    ctypedef struct pa_share:
        int allowed

    bint pa_share_needs_count(const pa_share *, double now, int wanted, bint crowded)
    void pa_share_review(pa_share *, double now, int wanted, bint crowded, int free_cpus)
    bint pa_is_crowded(double *backlog, double queued, double elapsed)


def set_cpu_quota(cpus):
    """Bounds the default number of threads; None lifts the bound."""
    pa_set_cpu_quota(min(cpus or MAX_THREADS, MAX_THREADS))


cdef class Share:
    """The rules on a clock and a load of the caller's making, for the tests."""

    cdef pa_share share
    cdef double backlog

    def review(self, double now, int wanted, bint crowded, int free_cpus):
        if not pa_share_needs_count(&self.share, now, wanted, crowded):
            free_cpus = 0
        pa_share_review(&self.share, now, wanted, crowded, free_cpus)
        return min(self.share.allowed, wanted)

    def is_crowded(self, double queued, double elapsed):
        return pa_is_crowded(&self.backlog, queued, elapsed)
