"""The memory check of the routes that build large objects outside the kernel."""

from paradj._runtime import forecast, memory_limits

# Below this, reading the machine's limits would be a noticeable part of the work.
_NEGLIGIBLE_BYTES = 2**24


def require(needed: int) -> None:
    """Raise MemoryError unless this many bytes are available."""
    if needed > _NEGLIGIBLE_BYTES:
        tightest = min(memory_limits.limits(thorough=True))
        if needed > tightest.available:
            raise tightest.exceeded_by(min(needed, 2**1000))


def require_for_integers(rows: list[list[int]], copies: int) -> None:
    """Raise MemoryError if this many copies of the adjugate clearly cannot fit."""
    n, bits = len(rows), max((x.bit_length() for row in rows for x in row), default=0)
    most = copies * forecast.most_result_bytes(n, bits)
    if most <= _NEGLIGIBLE_BYTES:
        return
    tightest = min(memory_limits.limits(thorough=True))
    if forecast.can_forecast(n, tightest):
        forecast.require_room(rows, n, bits, copies, tightest)
    elif most > tightest.available:  # These routes book nothing, so the bound is the last guard.
        raise tightest.exceeded_by(most)
