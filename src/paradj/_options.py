"""The validated options of one call, as every layer below the public functions sees them."""

from collections.abc import Callable
from typing import Literal, NamedTuple

Method = Literal["auto", "paradj", "multimodular", "outer-product", "division-free"]
Form = Literal["auto", "expanded", "nested"]
Progress = Callable[[int, int], object]


class Options(NamedTuple):
    """How to compute. `threads=None` takes the CPUs that are free."""

    method: Method = "auto"
    threads: int | None = None
    progress: Progress | None = None
    form: Form = "expanded"
    budget: int | None = None  # The most terms that polynomials may be expanded to.
