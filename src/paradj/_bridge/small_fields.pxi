# The tasks for a small field, whose arrays are read and written where they lie.

cdef extern from "binary/cramer.h" nogil:
    enum:
        PA_MAX_BINARY_DEGREE

    ulong pa_binary_cramer(
        pa_job *, ulong polynomial, const pa_array *X, const pa_array *A, const pa_array *B,
        bint divided
    )

cdef extern from "binary/elimination.h" nogil:
    double pa_binary_cycles(slong degree, slong m, slong n)

cdef extern from "methods/methods.h" nogil:
    bint pa_is_working_modulus(ulong)
    ulong pa_cramer_mod(
        pa_job *, ulong p, const pa_array *X, const pa_array *A, const pa_array *B, bint divided
    )

cdef extern from "methods/echelon.h" nogil:
    pa_array pa_array_of_words(ulong *, slong rows, slong columns, slong stride)
    slong pa_echelon_form(
        pa_job *, ulong p, ulong polynomial, pa_array *rest, slong *rows, slong *columns,
        const pa_array *A
    )

MAX_BINARY_DEGREE = PA_MAX_BINARY_DEGREE


def is_working_modulus(modulus):
    return pyint_bits(modulus) < 64 and pa_is_working_modulus(modulus)


cdef Operand array_operand(source, slong rows):
    """A negative number of rows stands for any."""
    cdef Operand operand = operand_from(source)
    if operand is None or operand.kind != FROM_ARRAY or 0 <= rows != operand.rows:
        raise ValueError("expected an array of native integers that fits the matrix")
    return operand


cdef slong degree_of_small_field(ulong prime, ulong polynomial) except -1:
    cdef slong degree = pyint_bits(polynomial) - 1 if polynomial else 1
    if not (0 < degree <= PA_MAX_BINARY_DEGREE and pa_is_working_modulus(prime)):
        raise ValueError("the field is not small")
    return degree


cdef class SmallFieldTask(Task):
    """adj(A)·B and det A modulo a working prime, or over GF(2^k) if there is a `polynomial`.

    A B of None is the identity. X is a writable array of zeros, whose items can hold the elements.
    """

    cdef Operand A, B, X
    cdef ulong prime, polynomial
    cdef bint divided
    cdef readonly ulong det

    def __init__(self, ulong prime, ulong polynomial, A, B, X, bint divided, threads):
        self.prime, self.polynomial, self.divided = prime, polynomial, divided
        self.A = array_operand(A, -1)
        cdef slong n = self.A.rows, degree = degree_of_small_field(prime, polynomial)
        self.B, self.X = None if B is None else array_operand(B, n), array_operand(X, n)
        if not 0 < n == self.A.columns or self.X.columns != (n if B is None else self.B.columns):
            raise ValueError("the shapes of the arrays do not fit")
        if self.X.view.readonly:
            raise ValueError("the result cannot be written")
        cdef slong columns = -1 if B is None else self.B.columns
        cdef fmpz modulus = prime
        if polynomial:
            self.start_for(pa_binary_cycles(degree, n, n + max(columns, 0)), threads)
        else:
            self.start_for(pa_cramer_mod_cycles(n, columns, &modulus), threads)

    cdef void compute(self) noexcept nogil:
        cdef const pa_array *B = NULL if self.B is None else &self.B.array
        if self.polynomial:
            self.det = pa_binary_cramer(
                &self.job, self.polynomial, &self.X.array, &self.A.array, B, self.divided
            )
        else:
            self.det = pa_cramer_mod(
                &self.job, self.prime, &self.X.array, &self.A.array, B, self.divided
            )


cdef class EchelonTask(Task):
    """The rows and columns of the pivots of a `Matrix` of ints, in a field as for SmallFieldTask.

    `room` is None, or a writable vector for the rest of the reduced form, which fills it by rows.
    """

    cdef Operand A, room
    cdef ulong prime, polynomial
    cdef slong[::1] places
    cdef slong rank

    def __init__(self, ulong prime, ulong polynomial, A, room, threads):
        self.prime, self.polynomial, self.A = prime, polynomial, operand_of(A)
        cdef slong m = self.A.rows, n = self.A.columns, half = min(m, n // 2)
        cdef slong degree = degree_of_small_field(prime, polynomial)
        if room is not None:
            self.room = array_operand(room, half * (n - half))
            has_gaps = half and self.room.array.row_step != self.room.array.item_size
            if self.room.view.readonly or has_gaps:
                raise ValueError("the result cannot be written")
        if prime == 2:
            self.start_for(pa_binary_cycles(degree, m, n), threads)
        else:
            self.start_for(<double>m * n * (10 + 0.1 * min(m, n)), threads)

    cdef int prepare(self) except -1:
        cdef slong count = self.A.rows + self.A.columns + 1
        self.places = memoryview(bytearray(count * sizeof(slong))).cast("l")
        if self.A.kind == FROM_ARRAY:
            return 0
        cdef ulong order = 1UL << pyint_bits(self.polynomial) - 1 if self.polynomial else self.prime
        self.A.load_words(&self.job, order)
        self.A.array = pa_array_of_words(
            self.A.words.entries, self.A.rows, self.A.columns, self.A.words.stride
        )
        return 0

    cdef void compute(self) noexcept nogil:
        self.rank = pa_echelon_form(
            &self.job, self.prime, self.polynomial, NULL if self.room is None else &self.room.array,
            &self.places[0], &self.places[self.A.rows], &self.A.array
        )

    def result(self):
        cdef slong start, k
        return [
            [self.places[start + k] for k in range(self.rank)] for start in (0, self.A.rows)
        ]

    def discard(self):
        self.A.release()
