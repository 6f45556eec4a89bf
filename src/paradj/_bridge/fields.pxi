# Finite fields: packed elements in and out, which travel as a bytearray, and their task.

cdef extern from "finite/elements.h" nogil:
    ctypedef struct pa_field:
        const void *context
        const ulong *prime
        const ulong *minus_one
        const ulong *tail
        const ulong *reciprocal
        const ulong *ones
        const ulong *double_ones
        slong prime_bits, prime_limbs, degree, slot_bits, depth, limbs
        double product_cycles

    enum:
        FQ_ZECH

    ctypedef struct pa_fq:
        ulong logarithm

    ctypedef struct pa_converter:
        pass

    int fq_default_ctx_type(const void *context)
    void pa_field_complete(pa_field *)
    pa_converter pa_converter_new(const pa_field *)
    void pa_converter_clear(pa_converter *)
    void pa_field_from_flint(pa_converter *, ulong *x, const pa_fq *)
    void pa_field_to_flint(pa_converter *, pa_fq *, const ulong *x)
    void pa_field_from_words(const pa_field *, ulong *x, const ulong *labels, slong count)
    void pa_field_to_words(const pa_field *, ulong *labels, const ulong *x, slong count)
    void pa_field_from_label(const pa_field *, ulong *x, fmpz *label, const fmpz *p)
    void pa_field_to_label(const pa_field *, fmpz *label, const ulong *x, const fmpz *p)


cdef extern from "finite/crout.h" nogil:
    ctypedef struct pa_field_problem:
        const pa_field *field
        slong count, n, columns
        const ulong *A
        const ulong *B
        ulong *X
        ulong *det
        bint divided

    double pa_crout_cycles(const pa_field_problem *)
    void pa_crout(pa_job *, const pa_field_problem *)


# python-flint's fq_default. In its context, FLINT's own follows the table of methods likewise.
ctypedef struct fq_object:
    PyObject head
    void *methods
    PyObject *context
    pa_fq value

cdef enum:
    # Words that are converted between two looks at Ctrl-C.
    LABELS_PER_TURN = 65536

cdef type flint_fq, flint_fq_context


def bind_fields(list samples):
    """Whether these pairs of a field's generator and its context are laid out as expected."""
    global flint_fq, flint_fq_context
    cdef fq_object *inside
    for element, context in samples:
        inside = <fq_object *><PyObject *>element
        if (
            type(element).__basicsize__ != sizeof(fq_object)
            or inside.context != <PyObject *>context
            or fq_default_ctx_type(flint_context_of(context)) != context.fq_type
            or (context.fq_type == FQ_ZECH and inside.value.logarithm != 1)
        ):
            return False
    flint_fq, flint_fq_context = type(element), type(context)
    return context_of(blank_element((None, context))) is context


cdef const void *flint_context_of(context) noexcept:
    return <char *><PyObject *>context + sizeof(PyObject) + sizeof(void *)


cdef object blank_element(tuple arguments):
    """fq_default.__new__(fq_default, *arguments), without the look-ups."""
    return (<PyTypeObject *>flint_fq).tp_new(flint_fq, <PyObject *>arguments, NULL)


def context_of(element):
    if flint_fq is None or not isinstance(element, flint_fq):
        raise TypeError(f"the kernel cannot take a {type(element).__name__} here")
    return <object>(<fq_object *><PyObject *>element).context


cdef ulong *limbs_in(bytearray packed) noexcept:
    return <ulong *><char *>packed


cdef class PackedField:
    """An fq_default_ctx with a layout for its elements; see kernel/finite/field.h.

    `constants` holds p, then the elements of pa_field from `minus_one` on, in `limbs` limbs each.
    """

    cdef pa_field field
    cdef readonly object context
    cdef readonly slong degree, element_bytes
    cdef readonly double product_cycles
    cdef readonly bint has_word_prime
    cdef object prime, order
    cdef bytearray constants

    def __init__(self, context, slong slot_bits, slong depth, slong limbs, bytes constants):
        if flint_fq_context is None or not isinstance(context, flint_fq_context):
            raise TypeError(f"the kernel cannot take a {type(context).__name__} here")
        if len(constants) != 7 * limbs * <slong>sizeof(ulong):
            raise ValueError("the constants do not fit the layout")
        self.context, self.constants = context, bytearray(constants)
        self.prime, self.order = context.prime(), context.order()
        self.degree, self.element_bytes = context.degree(), limbs * sizeof(ulong)
        cdef pa_field *F = &self.field
        F.context, F.degree = flint_context_of(context), self.degree
        F.slot_bits, F.depth, F.limbs = slot_bits, depth, limbs
        F.prime_bits = self.prime.bit_length()
        F.prime_limbs = (F.prime_bits + 63) // 64
        F.prime = limbs_in(self.constants)
        F.minus_one = F.prime + limbs
        F.tail = F.minus_one + limbs
        F.reciprocal = F.tail + limbs
        F.ones = F.reciprocal + limbs
        F.double_ones = F.ones + limbs
        pa_field_complete(F)
        self.product_cycles, self.has_word_prime = F.product_cycles, F.prime_limbs == 1

    cdef slong count_of(self, bytearray packed) except -1:
        return len(packed) // self.element_bytes

    cdef slong turn(self, slong since, slong count) except -1:
        return take_turns(since + count * (16 + 8 * self.field.degree + self.field.limbs))

    def holds(self, list rows):
        """Whether every entry is an fq_default of this very context."""
        for row in rows:
            for entry in <list?>row:
                if type(entry) is not flint_fq:
                    return False
                if (<fq_object *><PyObject *>entry).context != <PyObject *>self.context:
                    return False
        return True

    def from_elements(self, list rows):
        """For equal lists of fq_default and int; None if one is of another field or type."""
        cdef slong since = 0, columns = len(rows[0]) if rows else 0
        cdef bytearray packed = bytearray(len(rows) * columns * self.element_bytes)
        cdef ulong *x = limbs_in(packed)
        cdef fq_object *element
        cdef pa_converter converter = pa_converter_new(&self.field)
        # FLINT is slow to turn a logarithm into coefficients, so it is asked once for each.
        cdef ulong kept = 0
        if fq_default_ctx_type(self.field.context) == FQ_ZECH and self.field.limbs == 1:
            kept = self.order - 1 if self.order <= len(rows) * columns else 0
        cdef bytearray table = bytearray(kept * sizeof(ulong))
        cdef ulong *powers = limbs_in(table)
        cdef ulong k
        equal = self.context
        try:
            for row in tuple(rows):
                if type(row) is not list or len(<list>row) != columns:
                    return None
                for entry in tuple(<list>row):
                    if type(entry) is int:
                        entry = self.context(entry)
                    if type(entry) is not flint_fq:
                        return None
                    element = <fq_object *><PyObject *>entry
                    if element.context != <PyObject *>equal:
                        equal = <object>element.context
                        if not equal == self.context:
                            return None
                    k = element.value.logarithm
                    if k >= kept:
                        pa_field_from_flint(&converter, x, &element.value)
                    else:
                        if not powers[k]:
                            pa_field_from_flint(&converter, powers + k, &element.value)
                        x[0] = powers[k]
                    x += self.field.limbs
                since = self.turn(since, columns)
        finally:
            pa_converter_clear(&converter)
        return packed

    def to_elements(self, bytearray packed, slong columns):
        """Rows of fq_default. With more entries than elements, equal ones are one object."""
        cdef slong j, since = 0, count = self.count_of(packed)
        cdef ulong label = 0
        cdef ulong *x = limbs_in(packed)
        cdef list row, rows = []
        cdef list made = [None] * int(self.order) if self.order <= count else None
        cdef tuple arguments = (None, self.context)
        cdef pa_converter converter = pa_converter_new(&self.field)
        try:
            for _ in range(count // columns if columns else 0):
                row = [None] * columns
                for j in range(columns):
                    if made is not None:
                        pa_field_to_words(&self.field, &label, x, 1)
                    if made is None or (entry := made[label]) is None:
                        entry = blank_element(arguments)
                        pa_field_to_flint(&converter, &(<fq_object *><PyObject *>entry).value, x)
                        if made is not None:
                            made[label] = entry
                    row[j] = entry
                    x += self.field.limbs
                rows.append(row)
                since = self.turn(since, columns)
        finally:
            pa_converter_clear(&converter)
        return rows

    def from_labels(self, list rows):
        """For equal lists of ints that are not negative."""
        cdef slong since = 0, columns = len(rows[0]) if rows else 0
        cdef bytearray packed = bytearray(len(rows) * columns * self.element_bytes)
        cdef ulong *x = limbs_in(packed)
        cdef fmpz label = 0
        for row in tuple(rows):
            if len(row) != columns:
                raise ValueError(f"expected {columns} ints, got {len(row)}")
            for entry in tuple(<list?>row):
                if type(entry) is not int or entry < 0:
                    raise ValueError(f"{entry!r} is not the label of a field element")
                fmpz_from_pyint(&label, entry)
                pa_field_from_label(&self.field, x, &label, integer_of(self.prime))
                x += self.field.limbs
                since = self.turn(since, 8)
        return packed

    def to_labels(self, bytearray packed, slong columns):
        cdef slong j, since = 0
        cdef ulong *x = limbs_in(packed)
        cdef fmpz label = 0
        cdef list row, rows = []
        for _ in range(self.count_of(packed) // columns if columns else 0):
            row = [None] * columns
            for j in range(columns):
                pa_field_to_label(&self.field, &label, x, integer_of(self.prime))
                row[j] = take_int(&label)
                x += self.field.limbs
                since = self.turn(since, 8)
            rows.append(row)
        return rows

    def from_words(self, const ulong[::1] labels):
        cdef slong first, size, count = labels.shape[0]
        if not self.has_word_prime:
            raise ValueError("the labels of this field are not words")
        cdef bytearray packed = bytearray(count * self.element_bytes)
        for first in range(0, count, LABELS_PER_TURN):
            size = min(LABELS_PER_TURN, count - first)
            pa_field_from_words(
                &self.field, limbs_in(packed) + first * self.field.limbs, &labels[first], size
            )
            PyErr_CheckSignals()
        return packed

    def to_words(self, bytearray packed, ulong[::1] labels):
        cdef slong first, size, count = labels.shape[0]
        if not self.has_word_prime or count != self.count_of(packed):
            raise ValueError("the labels do not fit these words")
        for first in range(0, count, LABELS_PER_TURN):
            size = min(LABELS_PER_TURN, count - first)
            pa_field_to_words(
                &self.field, &labels[first], limbs_in(packed) + first * self.field.limbs, size
            )
            PyErr_CheckSignals()


cdef class FieldTask(Task):
    """adj(A)·B and det A for each matrix of order n in A. A B of None is the identity."""

    cdef pa_field_problem problem
    cdef PackedField field
    cdef bytearray A, B, X, det

    def __init__(
        self, PackedField field not None, slong n, slong columns, bytearray A not None,
        bytearray B, bint divided, threads
    ):
        self.start(threads)
        self.field, self.A, self.B = field, A, B
        cdef pa_field_problem *Q = &self.problem
        if n < 1 or columns < 0 or field.count_of(A) % (n * n):
            raise ValueError("the matrices are not square")
        Q.field, Q.n, Q.columns, Q.divided = &field.field, n, columns, divided
        Q.count = field.count_of(A) // (n * n)
        if (columns != n) if B is None else (field.count_of(B) != Q.count * n * columns):
            raise ValueError("the right side does not fit the matrix")
        Q.A, Q.B = limbs_in(A), NULL if B is None else limbs_in(B)
        self.cycles = pa_crout_cycles(Q)

    cdef int prepare(self) except -1:
        cdef pa_field_problem *Q = &self.problem
        cdef slong det_bytes = Q.count * self.field.element_bytes
        if pa_job_book(&self.job, det_bytes * (1.0 + Q.n * Q.columns)):
            self.X, self.det = bytearray(det_bytes * Q.n * Q.columns), bytearray(det_bytes)
            Q.X, Q.det = limbs_in(self.X), limbs_in(self.det)
        return 0

    cdef void compute(self) noexcept nogil:
        pa_crout(&self.job, &self.problem)

    def discard(self):
        self.X = self.det = None

    def result(self):
        return self.X, self.det
