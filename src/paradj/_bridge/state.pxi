# The floating-point environment: paradj computes in the standard one, users' code in their own.

import threading

cdef object this_thread = threading.local()


cdef class StandardState:
    """A `with` block in which the thread rounds to nearest and keeps its subnormal numbers."""

    cdef pa_thread_state callers
    cdef object outer

    def __enter__(self):
        self.outer, this_thread.block = getattr(this_thread, "block", None), self
        self.callers = pa_thread_enter()

    def __exit__(self, kind, error, traceback):
        pa_thread_restore(&self.callers)
        this_thread.block = self.outer


cdef class CallersState:
    """A `with` block that undoes the innermost StandardState, if there is one."""

    cdef pa_thread_state ours

    def __enter__(self):
        cdef StandardState block = getattr(this_thread, "block", None)
        self.ours = pa_thread_enter()
        pa_thread_restore(&self.ours if block is None else &block.callers)

    def __exit__(self, kind, error, traceback):
        pa_thread_restore(&self.ours)
