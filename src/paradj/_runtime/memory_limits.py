"""How much memory a job may take. FLINT and GMP abort when an allocation fails, so the kernel
books its needs against this figure first."""

import ctypes
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from paradj._runtime import cgroups
from paradj._runtime.cgroups import read

try:
    import resource
except ImportError:  # as on Windows
    _RESOURCES = []
else:
    _RESOURCES = [("RLIMIT_AS", "VmSize"), ("RLIMIT_DATA", "VmData")]

OVERRIDE = "PARADJ_MEMORY_LIMIT"

# Address space, not memory: a stack, and the 128 MiB that glibc maps to align a thread's heap.
THREAD_ADDRESS_SPACE = 144 << 20

_PROC = Path("/proc")
# By version: the limit, the usage, and the prefix of the figures that include the groups below.
_CGROUP_NAMES = {
    1: ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),
    2: ("memory.max", "memory.current", ""),
}


class Limit(NamedTuple):
    available: int
    source: str
    counts_address_space: bool = False

    def exceeded_by(self, needed: float) -> MemoryError:
        return MemoryError(
            f"this call needs about {_format(needed)} or more, but only "
            f"{_format(self.available)} is available ({self.source}); "
            f"set {OVERRIDE} to override the limit"
        )


def _format(amount: float) -> str:
    for unit in ("bytes", "KiB", "MiB", "GiB"):
        if amount < 1024:
            return f"{max(amount, 0):.4g} {unit}"
        amount /= 1024
    return f"{amount:.4g} TiB"


def _parse_override(text: str) -> int:
    if text.strip().lower() == "none":
        return sys.maxsize
    match = re.fullmatch(r"\s*(\d{1,19}(?:\.\d+)?)\s*(?:([KMGT])i?)?B?\s*", text, re.IGNORECASE)
    if not match:
        raise ValueError(f"{OVERRIDE} must be a size such as 512M or 8G, or none; it is {text!r}")
    shift = 10 * " KMGT".index((match[2] or " ").upper())
    return min(int(float(match[1]) * 2**shift), sys.maxsize)


def _field(text: str, name: str) -> int | None:
    match = re.search(rf"^{name}:?\s+(\d+)( kB)?", text, re.MULTILINE)
    return int(match[1]) * (1024 if match[2] else 1) if match else None


def _sysctl(name: bytes) -> int:
    """Read an integer of macOS, which is little-endian. It is 0 if the name is unknown."""
    value, size = ctypes.c_uint64(), ctypes.c_size_t(8)
    pointers = ctypes.pointer(value), ctypes.pointer(size)
    failed = ctypes.CDLL(None).sysctlbyname(name, *pointers, None, ctypes.c_size_t(0))
    return 0 if failed else value.value


def _available_on_macos() -> int | None:
    """The level is the percentage of memory that `memory_pressure` reports as free."""
    return _sysctl(b"hw.memsize") * _sysctl(b"kern.memorystatus_level") // 100 or None


def _physical_limit() -> Limit:
    available = _field(read(_PROC / "meminfo"), "MemAvailable")
    if sys.platform == "darwin":
        available = _available_on_macos()
    if available is None and not hasattr(os, "sysconf"):
        return Limit(sys.maxsize, "the address space")
    if available is None:
        available = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return Limit(available, "physical memory")


def _clean_cache(stat: str, prefix: str) -> int:
    """The file cache that the kernel drops rather than fail an allocation.

    Shared memory, tmpfs and locked pages are on neither list of file pages, and so count as used.
    """
    cached = ("inactive_file", "active_file")
    unwritten = ("dirty", "writeback") if prefix else ("file_dirty", "file_writeback")

    def total(names: tuple[str, ...]) -> int:
        return sum(_field(stat, prefix + name) or 0 for name in names)

    return max(total(cached) - total(unwritten), 0)


def _cgroup_limits() -> Iterator[Limit]:
    for version, folder in cgroups.folders("memory"):
        limit_file, usage_file, prefix = _CGROUP_NAMES[version]
        limit = read(folder / limit_file).strip()
        if limit.isdigit() and int(limit) < 2**62:
            used = int(read(folder / usage_file) or 0)
            cache = _clean_cache(read(folder / "memory.stat"), prefix)
            yield Limit(int(limit) - max(used - cache, 0), "the cgroup's memory limit")


def _resource_limits() -> Iterator[Limit]:
    for name, usage in _RESOURCES:
        limit, _ = resource.getrlimit(getattr(resource, name))
        if limit != resource.RLIM_INFINITY:
            used = _field(read(_PROC / "self/status"), usage) or 0
            yield Limit(limit - used, name, counts_address_space=True)


def limits(*, thorough: bool) -> list[Limit]:
    """The limits in force. Unless `thorough`, only those that are free to look up."""
    if override := os.environ.get(OVERRIDE):
        return [Limit(_parse_override(override), OVERRIDE)]
    found = list(_resource_limits())
    return [*found, _physical_limit(), *_cgroup_limits()] if thorough else found
