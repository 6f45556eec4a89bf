# The task that orders a sparse matrix, in any ring.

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
