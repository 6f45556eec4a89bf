"""Compressed rows, as the command reads them from coordinate files. They give lists of lists."""

from typing import Any

from paradj._containers.container import Reading, RightSide, pose, require_shape
from paradj._containers.sequences import Sequences
from paradj._matrix import Sparse
from paradj._options import Request
from paradj._problem import Operation


class CompressedRows(Sequences):
    def accepts(self, matrix: object) -> bool:
        return isinstance(matrix, Sparse)

    def read(
        self, operation: Operation, A: Any, right: RightSide | None, request: Request
    ) -> Reading:
        require_shape(operation, A.shape)
        return pose(operation, A, right), None


CONTAINER = CompressedRows()
