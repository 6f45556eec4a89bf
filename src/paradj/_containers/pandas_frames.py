"""pandas' frames, which give frames with the dtype that an array would. A vector gives a Series.

A maps its columns to its index, so the adjugate and the inverse map its index to its columns.
"""

from typing import Any

import numpy as np
from pandas import DataFrame, Series, SparseDtype, isna

from paradj._containers import numpy_arrays
from paradj._containers.container import Reading, RightSide, require_shape
from paradj._containers.numpy_arrays import NumpyArrays, read_array, write_array
from paradj._driver.stacks import objects
from paradj._matrix import Array, Matrix
from paradj._options import Request
from paradj._problem import RREF, Operation, Problem

_OF_RIGHT_SIDE = " of the right side"


class Frames(NumpyArrays):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, (DataFrame, Series))

    def shape(self, matrix: Any) -> tuple[int, ...]:
        return tuple(matrix.shape)

    def entries(self, matrix: Any) -> Matrix[Any]:
        return super().entries(_to_array(matrix, _OF_RIGHT_SIDE))

    def read(
        self, operation: Operation, A: Any, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, A.shape)
        if right:
            right.require_fit(len(A))
        if right and right.container is self:
            B = _to_array(right.source, _OF_RIGHT_SIDE)[_alignment(right.source.index, A.index)]
            right = RightSide(B, numpy_arrays.CONTAINER, right.shape)
        return read_array(operation, _to_array(A), right), None

    def write(self, X: Matrix[Any], A: Any, right: RightSide | None, problem: Problem[Any]) -> Any:
        # Columns of several types are read as objects, but floats among them still give floats.
        has_objects = object in list(A.dtypes) or 0 in problem.shape_of(X)
        values = write_array(X, right, problem, None if has_objects else np.dtype(float))
        B = right.source if right else None
        if values.ndim == 1:
            name = B.name if isinstance(B, Series) else None
            return Series(values, A.columns.copy(), values.dtype, name)
        if problem.operation is RREF:  # Its rows are no longer those of A.
            return DataFrame(values, None, A.columns.copy(), values.dtype)
        columns = B.columns.copy() if isinstance(B, DataFrame) else None
        if problem.operation.gives_whole_matrix:
            columns = A.index.copy()
        return DataFrame(values, A.columns.copy(), columns, values.dtype)

    def transpose(self, matrix: Any) -> Any:
        return matrix.transpose()


CONTAINER = Frames()


def _alignment(given: Any, wanted: Any) -> list[int]:
    """The position in `given` of each label in `wanted`, which is as long."""
    if given.equals(wanted):
        return list(range(len(given)))
    positions = {_key(label): i for i, label in enumerate(given)}
    missing = [label for label in wanted if _key(label) not in positions]
    if missing or not wanted.is_unique:
        fault = f"has no row {missing[0]!r}" if missing else "cannot be aligned on repeated labels"
        raise ValueError(
            f"the right side {fault}: its index must hold the labels of the index of A; "
            "pass a list or an array to match the rows by position"
        )
    return [positions[_key(label)] for label in wanted]


def _key(label: Any) -> Any:
    """pandas takes all missing values for one label, though NaN does not equal itself."""
    if isinstance(label, tuple):
        return tuple(map(_key, label))
    return None if isna(label) is True else label


def _to_array(labelled: Any, side: str = "") -> Any:
    """Read column by column: `to_numpy` would round int64 beside uint64 or float64."""
    frame = labelled.to_frame() if isinstance(labelled, Series) else labelled
    columns = [_to_vector(column, f"column {name!r}{side}") for name, column in frame.items()]
    if len({column.dtype for column in columns}) == 1:
        return np.stack(columns, axis=1).reshape(labelled.shape)
    array = np.empty(frame.shape, object)
    for j, column in enumerate(columns):
        array[:, j] = objects(Array(column.reshape(1, -1)).rows[0], column.shape)
    return array


def _to_vector(column: Any, name: str) -> Any:
    if (is_missing := column.isna().to_numpy()).any():
        row = column.index.tolist()[is_missing.argmax()]
        raise ValueError(f"{name} has a missing value (NA or NaN) in row {row!r}; use fillna first")
    # A sparse column would take a dtype that suits its fill value too: float64 for uint64 and 0.
    is_sparse = isinstance(column.dtype, SparseDtype)
    values = column.array.to_dense() if is_sparse else column.to_numpy()
    is_text = values.dtype == object and any(isinstance(x, (str, bytes)) for x in values)
    if is_text or column.dtype.kind in "mM" or values.dtype.kind not in "biufcO":
        raise TypeError(
            f"{name} holds {'text' if is_text else column.dtype}, not numbers; move labels away "
            "with set_index, or convert the entries with map(int) or map(Fraction)"
        )
    return values
