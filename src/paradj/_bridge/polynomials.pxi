# python-flint's univariate polynomials in and out, as the rows of one fmpz_mat.

cdef extern from "polynomial/coefficients.h" nogil:
    ctypedef struct pa_poly:
        fmpz *coeffs
        slong alloc, length

    bint pa_poly_layout_matches(const pa_poly *, slong after)
    void pa_poly_read(fmpz *row, const pa_poly *, bint holds_words)
    void pa_poly_take(pa_poly *, bint holds_words, fmpz *, slong length, slong step, const fmpz *m)


cdef type flint_fmpz_poly, flint_fmpq_poly, flint_nmod_poly, flint_fmpz_mod_poly


def bind_polynomials(integers, fractions, words, residues):
    """As `bind`, with 3 + 5x as fmpz_poly, over 7 as fmpq_poly, and modulo 7 in both kinds."""
    global flint_fmpz_poly, flint_fmpq_poly, flint_nmod_poly, flint_fmpz_mod_poly
    flint_fmpz_poly, flint_fmpq_poly = type(integers), type(fractions)
    flint_nmod_poly, flint_fmpz_mod_poly = type(words), type(residues)
    for sample, after in (integers, 0), (fractions, 7), (words, 7), (residues, 0):
        if (
            type(sample).__basicsize__ < sizeof(PyObject) + polynomial_size(sample)
            or not pa_poly_layout_matches(polynomial_of(sample), after)
        ):
            flint_fmpz_poly = flint_fmpq_poly = flint_nmod_poly = flint_fmpz_mod_poly = None
            return "python-flint's polynomials are not laid out as the kernel expects"
    return None


cdef size_t polynomial_size(instance) except 0:
    """The coefficients are followed by a modulus in three words, a denominator or a context."""
    if type(instance) is flint_fmpz_poly:
        return sizeof(pa_poly)
    if type(instance) is flint_nmod_poly:
        return sizeof(pa_poly) + 3 * sizeof(ulong)
    if type(instance) is flint_fmpq_poly or type(instance) is flint_fmpz_mod_poly:
        return sizeof(pa_poly) + sizeof(ulong)
    raise TypeError(f"the kernel cannot take a {type(instance).__name__} here")


cdef pa_poly *polynomial_of(instance) except NULL:
    """For the four exact types. Of an fmpq_poly it is the numerator."""
    return <pa_poly *>payload_of(instance, type(instance), polynomial_size(instance))


def polynomial_words(list rows):
    cdef slong words = 0
    cdef pa_poly *f
    for row in rows:
        for value in <list?>row:
            f = polynomial_of(value)
            words += f.length
            if type(value) is not flint_nmod_poly:
                words += f.length * (pa_vec_max_bits(f.coeffs, f.length) // 64)
    return words


def coefficient_matrix(list polynomials, slong least_length=0):
    """A new fmpz_mat with a row for each polynomial and a column for each power.

    Residues come as they are kept, from 0 up, and of an fmpq_poly comes the numerator.
    """
    cdef slong i, length = least_length
    for f in polynomials:
        length = max(length, polynomial_of(f).length)
    matrix = flint_fmpz_mat(len(polynomials), length)
    cdef fmpz_mat *C = matrix_of(matrix)
    for i in range(C.r):
        f = polynomials[i]
        pa_poly_read(fmpz_mat_entry(C, i, 0), polynomial_of(f), type(f) is flint_nmod_poly)
    return matrix


cdef object modulus_of_ring(zero):
    """An fmpz, or None."""
    if type(zero) is flint_nmod_poly or type(zero) is flint_fmpz_mod_poly:
        return flint_fmpz(zero.modulus())
    return None


cdef list take_polynomials(fmpz *first, slong count, slong apart, slong length, slong step, zero):
    """The polynomials begin so far `apart`, and have a coefficient at each `step`."""
    cdef slong i, since_turn = 0
    cdef bint holds_words = type(zero) is flint_nmod_poly
    cdef list polynomials = []
    if polynomial_of(zero).length:
        raise ValueError("the polynomial that names the ring is not zero")
    modulus = modulus_of_ring(zero)
    cdef fmpz *reducer = NULL if modulus is None else integer_of(modulus)
    for i in range(count):
        f = -zero  # the quickest way to a new element of the same ring
        pa_poly_take(polynomial_of(f), holds_words, first + i * apart, length, step, reducer)
        polynomials.append(f)
        since_turn = take_turns(since_turn + 16 * length)
    return polynomials


cdef list polynomials_of(matrix, zero):
    """The way back, into the ring of `zero`, whose modulus is applied. Empties the matrix."""
    cdef fmpz_mat *C = matrix_of(matrix)
    return take_polynomials(C.entries, C.r, C.stride, C.c, 1, zero)
