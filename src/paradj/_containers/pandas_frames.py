"""pandas' frames, which give frames with the dtype that an array would. A vector gives a Series.

A maps its columns to its index, so the adjugate and the inverse map its index to its columns.
"""

from typing import Any

import numpy as np
from pandas import DataFrame, Series

from paradj import _rings
from paradj._containers import numpy_arrays, require_square
from paradj._containers.right_side import NO_COLUMNS, RightSide
from paradj._pure.ring import Rows
from paradj._question import Answer


def accepts(matrix: Any) -> bool:
    return isinstance(matrix, (DataFrame, Series))


def transpose(frame: Any) -> Any:
    return frame.transpose()


def shape_of(frame: Any) -> tuple[int, ...]:
    return tuple(frame.shape)


def rows_of(B: Any) -> Rows:
    return numpy_arrays.rows_of(_to_array(B, " of the right side"))


def answer(A: Any, right: RightSide | None, divided: bool, request: _rings.Request) -> Answer:
    require_square(shape_of(A))
    B: Any = right and right.source
    if right:
        right.require_fit(len(A))
    if accepts(B):
        right = RightSide.of(_to_array(B, " of the right side")[_alignment(B.index, A.index)])
    values, det = numpy_arrays.answer(_to_array(A), right, divided, request)
    if right is NO_COLUMNS:
        return Answer(None, det)
    if values.dtype == object and values.size and object not in list(A.dtypes):
        values = values.astype(numpy_arrays.dtype_for(np.dtype(float), list(values.flat)))
    if values.ndim == 1:
        name = B.name if isinstance(B, Series) else None
        return Answer(Series(values, A.columns.copy(), values.dtype, name), det)
    if isinstance(B, DataFrame):
        columns = B.columns.copy()
    else:
        columns = A.index.copy() if right is None else None
    return Answer(DataFrame(values, A.columns.copy(), columns, values.dtype), det)


def _alignment(given: Any, wanted: Any) -> list[int]:
    """The position in `given` of each label in `wanted`, which is as long."""
    if given.equals(wanted):
        return list(range(len(given)))
    positions = {label: i for i, label in enumerate(given)}
    missing = [label for label in wanted if label not in positions]
    if missing or not wanted.is_unique:
        fault = f"has no row {missing[0]!r}" if missing else "cannot be aligned on repeated labels"
        raise ValueError(
            f"the right side {fault}: its index must hold the labels of the index of A; "
            "pass a list or an array to match the rows by position"
        )
    return [positions[label] for label in wanted]


def _to_array(labelled: Any, side: str = "") -> Any:
    """Read column by column: `to_numpy` would round int64 beside uint64 or float64."""
    frame = labelled.to_frame() if isinstance(labelled, Series) else labelled
    columns = [_to_vector(column, f"column {name!r}{side}") for name, column in frame.items()]
    if len({column.dtype for column in columns}) == 1:
        return np.stack(columns, axis=1).reshape(labelled.shape)
    array = np.empty(frame.shape, object)
    for j, column in enumerate(columns):
        (entries,) = numpy_arrays.rows_of(column.reshape(1, -1))
        array[:, j] = np.fromiter(entries, object, len(entries))
    return array


def _to_vector(column: Any, name: str) -> Any:
    if (is_missing := column.isna().to_numpy()).any():
        row = column.index.tolist()[is_missing.argmax()]
        raise ValueError(f"{name} has a missing value (NA or NaN) in row {row!r}; use fillna first")
    values = column.to_numpy()
    is_text = values.dtype == object and any(isinstance(x, (str, bytes)) for x in values)
    if is_text or column.dtype.kind in "mM" or values.dtype.kind not in "biufcO":
        raise TypeError(
            f"{name} holds {'text' if is_text else column.dtype}, not numbers; move labels away "
            "with set_index, or convert the entries with map(int) or map(Fraction)"
        )
    return values
