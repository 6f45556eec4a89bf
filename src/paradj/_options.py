"""The validated options of one call, as every layer below the public functions sees them."""

from collections.abc import Callable
from typing import Literal, NamedTuple

Method = Literal["auto", "paradj", "multimodular", "outer-product", "division-free"]
Progress = Callable[[int, int], object]


class Options(NamedTuple):
    """How to compute. `threads=None` leaves the count to OpenMP."""

    method: Method = "auto"
    threads: int | None = None
    progress: Progress | None = None
