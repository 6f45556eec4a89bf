# Matrices of Python objects in any ring, where a loop in Python would cost more than the entries'
# own operators.

cdef enum:
    # A set of columns is a bit mask, in which the bit after those of A is the right side.
    MAX_EXPANDED_ORDER = 63
    MAX_EXPANDED_PRODUCTS = 512


def entry_types(list rows):
    """The types of the entries of lists of rows."""
    cdef set found = set()
    cdef PyTypeObject *last = NULL
    for row in rows:
        for value in <list?>row:
            if (<PyObject *>value).ob_type != last:
                last = (<PyObject *>value).ob_type
                found.add(type(value))
    return frozenset(found)


def nonzero_entries(list rows, is_zero, double room):
    """Each row as a dict, or None as soon as there are more entries than `room`.

    With None for `is_zero`, an entry is zero if it is false.
    """
    cdef list found = []
    cdef dict entries
    cdef slong j
    for row in rows:
        entries = {}
        for j, value in enumerate(<list?>row):
            if value if is_zero is None else not is_zero(value):
                entries[j] = value
        room -= len(entries)
        if room < 0:
            return None
        found.append(entries)
    return found


cdef extern from *:
    int __builtin_popcountl(ulong) nogil


cdef struct Product:
    int row, column, source, target  # The last two number the minors.
    bint is_negated


cdef class Expansion:
    """Laplace's expansion along the rows with shared minors, for a few products in all.

    Entries that are false count as zero. With `has_right_side` it gives Cramer's numerators, which
    are the other largest minors of [A | b].
    """

    cdef list rows
    cdef ulong masks[MAX_EXPANDED_PRODUCTS + 1]  # The columns of each minor; the first has none.
    cdef Product products[MAX_EXPANDED_PRODUCTS]
    cdef int minors, first_largest
    cdef readonly int count
    cdef readonly bint is_planned

    def __init__(self, list rows, bint has_right_side, int most_products):
        self.rows = rows
        if 0 < len(rows) <= MAX_EXPANDED_ORDER:
            self.is_planned = self.plan(has_right_side, min(most_products, MAX_EXPANDED_PRODUCTS))

    cdef bint plan(self, bint has_right_side, int most_products) except -1:
        cdef int i, j, source, target, end, n = len(self.rows)
        cdef ulong mask, last_needed, everything = (<ulong>1 << n) - 1
        cdef ulong[MAX_EXPANDED_ORDER] pattern, closed
        last_needed = everything
        for i in range(n - 1, -1, -1):
            pattern[i] = <ulong>has_right_side << n
            for j, value in zip(range(n), <list?>self.rows[i]):
                pattern[i] |= <ulong><bint>bool(value) << j
            closed[i] = last_needed  # These columns are zero in all later rows.
            last_needed &= ~pattern[i]
        self.minors = 1
        for i in range(n):
            end = self.minors
            for source in range(self.first_largest, end):
                for j in range(n + 1):
                    if not (pattern[i] & ~self.masks[source]) >> j & 1:
                        continue
                    mask = self.masks[source] | <ulong>1 << j
                    if __builtin_popcountl(closed[i] & ~mask) > has_right_side:
                        continue
                    if self.count == most_products:
                        return False
                    target, self.masks[self.minors] = end, mask
                    while self.masks[target] != mask:
                        target += 1
                    self.minors += target == self.minors
                    self.products[self.count] = Product(
                        i, j, source, target, __builtin_popcountl(self.masks[source] >> j) % 2
                    )
                    self.count += 1
            self.first_largest = end
        return True

    def evaluate(self, zero, list column=None):
        """Returns adj(A)·column and det A. None of them is an entry, or another of them."""
        cdef int k, j, n = len(self.rows)
        cdef Product *product
        cdef list values = [None] * self.minors
        for k in range(self.count):
            product = self.products + k
            row = self.rows[product.row]
            x = column[product.row] if product.column == n else row[product.column]
            if product.source:
                if values[product.source] is None or not x:
                    continue
                x = x * values[product.source]
            total = values[product.target]
            if product.is_negated:
                values[product.target] = (zero if total is None else total) - x
            else:
                values[product.target] = x if total is None and n > 1 else (
                    (zero if total is None else total) + x
                )
            PyErr_CheckSignals()
        cdef list largest = [None] * (n + 1)  # They are listed by the column that they lack.
        for k in range(self.first_largest, self.minors):
            j = 0
            while self.masks[k] >> j & 1:
                j += 1
            largest[j] = values[k]
        for j in range(0 if column else n, n + 1):
            if largest[j] is None:
                largest[j] = zero - zero
            elif j < n and (n - 1 - j) % 2:
                largest[j] = zero - largest[j]
        return largest[:n], largest[n]
