# Sparse matrices: ragged lists in, with nothing of size n² on the way.

cdef extern from "sparse/ordering.h" nogil:
    ctypedef struct pa_pattern:
        slong n
        slong *starts
        slong *columns

    ctypedef struct pa_ordering:
        slong *rows
        slong *columns
        slong *ends
        slong blocks

    pa_pattern pa_pattern_new(pa_job *job, slong n, slong entries)
    void pa_pattern_clear(pa_pattern *pattern)
    void pa_ordering_clear(pa_ordering *ordering)
    bint pa_order_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)
    void pa_narrow_blocks(pa_job *job, pa_ordering *ordering, const pa_pattern *A)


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


cdef class OrderingTask(Task):
    """The block triangular form of a pattern, with narrow blocks."""

    cdef pa_pattern pattern
    cdef pa_ordering ordering
    cdef bint found

    def __init__(self, list pattern):
        self.start(1)
        load_pattern(&self.job, &self.pattern, pattern)
        self.check()
        self.cycles = 200.0 * self.pattern.starts[self.pattern.n]

    def __dealloc__(self):
        pa_pattern_clear(&self.pattern)
        pa_ordering_clear(&self.ordering)

    cdef void compute(self) noexcept nogil:
        self.found = pa_order_blocks(&self.job, &self.ordering, &self.pattern)
        if self.found:
            pa_narrow_blocks(&self.job, &self.ordering, &self.pattern)

    def result(self):
        cdef slong k
        if not self.found:
            return None
        return (
            [self.ordering.rows[k] for k in range(self.pattern.n)],
            [self.ordering.columns[k] for k in range(self.pattern.n)],
            [self.ordering.ends[k] for k in range(self.ordering.blocks)],
        )
