"""The validated options of one call, as every layer below the public functions sees them."""

from collections.abc import Callable
from typing import Literal, NamedTuple

from paradj._ring import Element, Ring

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
    proved_only: bool = False  # Raise `UndecidedError` if a determinant may or may not be zero.
    keeps_roots_of_unity: bool = False  # Only multiply them, as SymPy does: 1 + ω + ω² stays.

    def reporting_to(self, progress: Progress | None) -> "Options":
        """Return the options of a step that has its own share of the progress, or none."""
        return self if progress is self.progress else self._replace(progress=progress)


class Request(NamedTuple):
    """How to compute, and in which ring if that is not the entries' own."""

    options: Options = Options()
    modulus: int | None = None
    ring: Ring[Element] | None = None
    # Whether it leaves the method and the ring to paradj, and asks for no progress.
    is_plain: bool = False

    @property
    def names_a_ring(self) -> bool:
        return self.modulus is not None or self.ring is not None
