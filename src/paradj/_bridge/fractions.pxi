# Matrices of fractions in and out.

cdef type flint_fmpq_mat


def bind_fractions(fractions):
    """As `bind`, and after it, with the sample that pa_fraction_layout_matches expects."""
    global flint_fmpq_mat
    flint_fmpq_mat = type(fractions)
    cdef size_t size = flint_fmpq_mat.__basicsize__
    if size >= sizeof(PyObject) + sizeof(fmpq_mat):
        if pa_fraction_layout_matches(fractions_of(fractions)):
            return None
    flint_fmpq_mat = None
    return "python-flint's fractions are not laid out as the kernel expects"


cdef fmpq_mat *fractions_of(instance) except NULL:
    return <fmpq_mat *>payload_of(instance, flint_fmpq_mat, sizeof(fmpq_mat))


cdef object new_fractions(pa_job *job, fmpq_mat *view, slong rows, slong columns):
    """A zero fmpq_mat, which `view` then shows; None, with the job failed, if there is no room."""
    if not pa_job_book(job, <double>sizeof(fmpq) * rows * columns):
        return None
    matrix = flint_fmpq_mat(rows, columns)
    view[0] = fractions_of(matrix)[0]
    return matrix
