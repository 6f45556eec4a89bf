# Matrices of fractions in and out.

from fractions import Fraction

# Whether Fraction has the slots that `coprime_fraction` fills.
BUILDS_FRACTIONS = Fraction.__slots__ == ("_numerator", "_denominator")

cdef type flint_fmpq, flint_fmpq_mat


def bind_fractions(fractions):
    """As `bind`, and after it, with the sample that pa_fraction_layout_matches expects."""
    global flint_fmpq, flint_fmpq_mat
    sample = fractions[0, 1]
    flint_fmpq, flint_fmpq_mat = type(sample), type(fractions)
    if (
        flint_fmpq_mat.__basicsize__ >= sizeof(PyObject) + sizeof(fmpq_mat)
        and flint_fmpq.__basicsize__ >= sizeof(PyObject) + sizeof(fmpq)
        and pa_fraction_layout_matches(fractions_of(fractions))
        and (fraction_of(sample).num, fraction_of(sample).den) == (sample.p, sample.q)
    ):
        return None
    flint_fmpq = flint_fmpq_mat = None
    return "python-flint's fractions are not laid out as the kernel expects"


cdef fmpq *fraction_of(instance) except NULL:
    return <fmpq *>payload_of(instance, flint_fmpq, sizeof(fmpq))


cdef fmpq_mat *fractions_of(instance) except NULL:
    return <fmpq_mat *>payload_of(instance, flint_fmpq_mat, sizeof(fmpq_mat))


cdef pa_scales scales_of(factors, slong rows, slong columns) except *:
    """For a matrix of this shape: an fmpz_mat that is a column scales rows, and a row columns."""
    if factors is None:
        return pa_scales(NULL, False)
    cdef fmpz_mat *F = matrix_of(factors)
    if (F.r, F.c) not in ((rows, 1), (1, columns)):
        raise ValueError("the factors do not fit the matrix")
    return pa_scales(F.entries, F.r == rows and F.c == 1)


cdef class FractionsTask(Task):
    """A scaled fmpz_mat over an fmpz, as an fmpq_mat. It takes the matrix's entries away."""

    cdef object sources
    cdef fmpz_mat X
    cdef fmpz *denominator
    cdef fmpz *base
    cdef pa_scales scales

    def __init__(self, numerators, denominator, base, factors, threads):
        self.sources = numerators, denominator, base, factors
        self.base = NULL if base is None else integer_of(base)
        self.X, self.denominator = matrix_of(numerators)[0], integer_of(denominator)
        if self.denominator[0] == 0:
            raise ZeroDivisionError("the denominator is zero")
        self.scales = scales_of(factors, self.X.r, self.X.c)
        self.output = new_output(AS_FMPQ_MAT, self.X.r, self.X.c)
        self.start_for(pa_gcd_cycles(denominator.bit_length()) * self.X.r * self.X.c, threads)

    cdef void compute(self) noexcept nogil:
        pa_scale(&self.job, &self.X, self.scales)
        pa_lowest_terms_over_powers(
            &self.job, &self.output.fractions, &self.X, self.denominator, self.base
        )


cdef enum:
    # The denominators of a result are few, so a small table with one entry a slot finds repeats.
    DENOMINATOR_SLOTS = 1021
    # Of a Fraction and two ints, without their digits.
    RATIONAL_BYTES = 112


cdef class Denominators:
    cdef const fmpz *met[DENOMINATOR_SLOTS]
    cdef slong slots, slot

    def __cinit__(self, slong count):
        self.slots = min(count | 1, DENOMINATOR_SLOTS)

    cdef bint is_new(self, const fmpz *x) noexcept:
        """Finds the slot of a positive x, and puts x there unless an equal one is."""
        cdef ulong word
        cdef pa_limbs view = pa_limbs_of(x, &word)
        self.slot = view.limbs[view.size // 2] % <ulong>self.slots
        if self.met[self.slot] and fmpz_equal(self.met[self.slot], x):
            return False
        self.met[self.slot] = x
        return True


def bytes_as_rationals(matrix):
    """About what rationals_of will take."""
    cdef fmpq_mat *A = fractions_of(matrix)
    cdef Denominators denominators = Denominators(A.r * A.c)
    cdef fmpq *x
    cdef slong i, j, bits = 0
    for i in range(A.r):
        for j in range(A.c):
            x = fmpq_mat_entry(A, i, j)
            bits += fmpz_bits(&x.num) + (fmpz_bits(&x.den) if denominators.is_new(&x.den) else 0)
    return 4 * (bits // PyLong_SHIFT) + RATIONAL_BYTES * A.r * A.c


cpdef list rationals_of(matrix, build):
    """The rows of build(numerator, denominator). Equal denominators are mostly one int."""
    cdef fmpq_mat *A = fractions_of(matrix)
    cdef Denominators denominators = Denominators(A.r * A.c)
    cdef fmpq *x
    cdef slong i, j, since_turn = 0
    cdef list row, rows = [], ints = [None] * denominators.slots
    for i in range(A.r):
        row = [None] * A.c
        for j in range(A.c):
            x = fmpq_mat_entry(A, i, j)
            if denominators.is_new(&x.den):
                ints[denominators.slot] = pyint_from_fmpz(&x.den)
            row[j] = build(pyint_from_fmpz(&x.num), ints[denominators.slot])
            since_turn = take_turns(since_turn + 100 + fmpz_bits(&x.num) // PyLong_SHIFT)
        rows.append(row)
    return rows


def take_fractions(matrix):
    """As matrix.tolist(), but the digits move over, and leave zeros behind."""
    cdef fmpq_mat *A = fractions_of(matrix)
    cdef fmpq *x
    cdef fmpq *y
    cdef slong i, j
    cdef list row, rows = []
    for i in range(A.r):
        PyErr_CheckSignals()
        row = [None] * A.c
        for j in range(A.c):
            row[j] = value = flint_fmpq.__new__(flint_fmpq)
            x, y = fmpq_mat_entry(A, i, j), fraction_of(value)
            x[0], y[0] = y[0], x[0]
        rows.append(row)
    return rows


def coprime_fraction(p, q):
    """Fraction(p, q) without its gcd."""
    fraction = object.__new__(Fraction)
    fraction._numerator, fraction._denominator = p, q
    return fraction
