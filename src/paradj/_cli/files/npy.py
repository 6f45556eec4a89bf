"""NumPy's .npy. The header is checked before the data is touched, and nothing is unpickled."""

import io
import warnings

import numpy as np
from flint import fmpq, fmpz
from numpy.lib import format as npy_format

from paradj._cli.files.entries import Entry, Matrix, narrow
from paradj._cli.files.errors import FileError, place
from paradj._cli.files.wanted import Wanted
from paradj._numpy_types import AnyDtype


def recognises(data: bytes) -> bool:
    return data.startswith(npy_format.MAGIC_PREFIX)


def read(data: bytes, wanted: Wanted) -> Matrix:
    stream = io.BytesIO(data)
    shape, fortran_order, dtype = _read_header(stream)
    if dtype.hasobject:
        raise FileError("the array holds pickled objects, which are never loaded; save it as CSV")
    if dtype.kind not in "biufc":
        raise FileError(f"the array holds {dtype.name}, not numbers")
    if len(shape) == 1 and wanted.order is not None:
        shape = (*shape, min(*shape, 1))  # A vector is one column.
    if len(shape) != 2:
        raise FileError(f"the array is not a matrix: its shape is {shape}")
    wanted.check_shape(shape[0], shape[1])
    needed, present = shape[0] * shape[1] * dtype.itemsize, len(data) - stream.tell()
    if present != needed:
        cause = "is cut short" if present < needed else "runs on"
        raise FileError(f"the file {cause}: it promises {needed} bytes of data and has {present}")

    array = np.frombuffer(stream.read(), dtype).reshape(shape, order="F" if fortran_order else "C")
    if dtype.kind in "biu":
        return [[fmpz(int(x)) for x in row] for row in array.tolist()]
    with np.errstate(invalid="ignore"):
        faults = np.argwhere(~np.isfinite(array))
    if len(faults):
        i, j = faults[0]
        raise FileError(f"{place(i + 1, j + 1)}: {array[i, j]} is not a finite number")
    return [[_exact(x) for x in row] for row in array]


def _read_header(stream: io.BytesIO) -> tuple[tuple[int, ...], bool, AnyDtype]:
    try:
        major, _ = npy_format.read_magic(stream)
        # Version 3 differs from 2 only in how the names of record fields are encoded.
        read_header = {
            1: npy_format.read_array_header_1_0,
            2: npy_format.read_array_header_2_0,
            3: npy_format.read_array_header_2_0,
        }[major]
        with warnings.catch_warnings(action="ignore"):
            shape, fortran_order, dtype = read_header(stream)
        if not all(type(length) is int and 0 <= length < 2**63 for length in shape):
            raise ValueError(shape)
    except Exception:  # NumPy lets through whatever Python's tokenizer and parser raise.
        raise FileError("the file has no valid .npy header") from None
    return shape, fortran_order, dtype


def _exact(x: complex) -> Entry:
    return narrow(fmpq(*x.real.as_integer_ratio()), fmpq(*x.imag.as_integer_ratio()))
