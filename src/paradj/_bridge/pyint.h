/* Python's ints, digit by digit. The only file that knows how CPython lays them out. */
#ifndef PARADJ_PYINT_H
#define PARADJ_PYINT_H

#include <Python.h>

#include "base/binding.h"

_Static_assert(sizeof(digit) == sizeof(uint32_t), "paradj needs CPython's usual 30-bit digits");

#if PY_VERSION_HEX < 0x030C0000
static inline uint32_t *pyint_digits(PyObject *x)
{
    return ((PyLongObject *)x)->ob_digit;
}

/* The number of digits, negative for a negative number. */
static inline slong pyint_length(PyObject *x)
{
    return Py_SIZE(x);
}

static inline void pyint_set_length(PyObject *x, slong length)
{
    Py_SET_SIZE(x, length);
}
#else
static inline uint32_t *pyint_digits(PyObject *x)
{
    return ((PyLongObject *)x)->long_value.ob_digit;
}

/* The tag holds the number of digits above 1 - sign. */
static inline slong pyint_length(PyObject *x)
{
    uintptr_t tag = ((PyLongObject *)x)->long_value.lv_tag;
    return (1 - (slong)(tag & _PyLong_SIGN_MASK)) * (slong)(tag >> _PyLong_NON_SIZE_BITS);
}

static inline void pyint_set_length(PyObject *x, slong length)
{
    uintptr_t sign = length < 0 ? 2 : length == 0;
    ((PyLongObject *)x)->long_value.lv_tag =
        (uintptr_t)labs(length) << _PyLong_NON_SIZE_BITS | sign;
}
#endif

static inline slong pyint_bits(PyObject *x)
{
    slong count = labs(pyint_length(x));
    return count ? (count - 1) * PyLong_SHIFT + 32 - __builtin_clz(pyint_digits(x)[count - 1]) : 0;
}

/* An int with room for `count` digits, to be filled and then given its length.
 *
 * CPython's writer is the unfinished int itself. PyLongWriter_Finish would only drop leading
 * zeros and share small values, as pyint_finish does, and cannot set a sign that is found late. */
static inline PyObject *pyint_reserve(slong count)
{
#if PY_VERSION_HEX < 0x030E0000
    return (PyObject *)_PyLong_New(count);
#else
    void *digits;
    PyObject *x = (PyObject *)PyLongWriter_Create(0, count > 0 ? count : 1, &digits);
    if (x && digits != pyint_digits(x)) {
        PyLongWriter_Discard((PyLongWriter *)x);
        return PyErr_Format(PyExc_SystemError, "paradj does not know this Python's ints");
    }
    return x;
#endif
}

/* For at most two digits. */
static inline slong pyint_short_value(const uint32_t *digits, slong length)
{
    slong count = labs(length);
    slong value = (count > 0 ? digits[0] : 0) | (count > 1 ? (slong)digits[1] << PyLong_SHIFT : 0);
    return length < 0 ? -value : value;
}

/* A new reference to the finished value: x itself, unless most of its room went unused. */
static inline PyObject *pyint_finish(PyObject *x, slong length)
{
    slong count = labs(length);
    if (count <= 2)
        return PyLong_FromLong(pyint_short_value(pyint_digits(x), length));
    PyObject *result = 2 * count > pyint_length(x) ? Py_NewRef(x) : pyint_reserve(count);
    if (result && result != x)
        memcpy(pyint_digits(result), pyint_digits(x), (size_t)count * sizeof(digit));
    if (result)
        pyint_set_length(result, length);
    return result;
}

/* For an x that is zero. */
static inline void fmpz_from_pyint(fmpz *x, PyObject *value)
{
    const uint32_t *digits = pyint_digits(value);
    slong length = pyint_length(value), count = labs(length);
    if (count <= 2) {
        *x = pyint_short_value(digits, length);
        return;
    }
    slong bits = pyint_bits(value);
    if (bits <= FMPZ_SMALL_BITS) {
        *x = PyLong_AsLong(value);
        return;
    }
    slong size = (bits + 63) / 64, filled = 0;
    ulong *limbs = pa_limbs_for(x, size, length < 0), *end = limbs + size, limb = 0;
    for (slong d = 0; d < count; d++) {
        limb |= (ulong)digits[d] << filled;
        if ((filled += PyLong_SHIFT) >= 64) {
            *limbs++ = limb;
            filled -= 64;
            limb = (ulong)digits[d] >> (PyLong_SHIFT - filled);
        }
    }
    if (limbs < end)
        *limbs = limb;
}

static inline PyObject *pyint_from_fmpz(const fmpz *x)
{
    if (fmpz_is_small(x))
        return PyLong_FromLong(*x);
    ulong word;
    pa_limbs view = pa_limbs_of(x, &word);
    slong count = (fmpz_bits(x) + PyLong_SHIFT - 1) / PyLong_SHIFT;
    PyObject *result = pyint_reserve(count);
    if (!result)
        return NULL;
    /* Each digit lies within the 8 bytes from its first, or else within the top limb. */
    uint32_t *digits = pyint_digits(result);
    slong top = 8 * (view.size - 1);
    for (slong d = 0, bit = 0; d < count; d++, bit += PyLong_SHIFT) {
        slong byte = bit / 8 < top ? bit / 8 : top;
        memcpy(&word, (const char *)view.limbs + byte, sizeof word);
        digits[d] = (uint32_t)(word >> (bit - 8 * byte)) & PyLong_MASK;
    }
    pyint_set_length(result, view.negative ? -count : count);
    return result;
}

#endif
