"""The control groups that limit this process, as in a container."""

from collections.abc import Iterator
from pathlib import Path

_MEMBERSHIP = Path("/proc/self/cgroup")
_ROOT = Path("/sys/fs/cgroup")


def read(path: Path) -> str:
    """The text of one of the system's files, which is empty if there is none."""
    try:
        return path.read_text(errors="replace")
    except OSError:
        return ""


def folders(controller: str) -> Iterator[tuple[int, Path]]:
    """The version and folder of this process's group, and of each group above it.

    Some may not exist: a container can have its own group mounted as the root.
    """
    for line in read(_MEMBERSHIP).splitlines():
        controllers, _, name = line.partition(":")[2].partition(":")
        if not controllers:
            version, root = 2, _ROOT
        elif controller in controllers.split(","):
            # Controllers that are mounted together usually have a link each.
            version, root = 1, _ROOT / controller
            if not root.exists():
                root = _ROOT / controllers
        else:
            continue
        group = Path(name.lstrip("/"))
        for part in (group, *group.parents):
            yield version, root / part


def _cpu_quotas() -> Iterator[int]:
    for version, folder in folders("cpu"):
        names = ["cpu.max"] if version == 2 else ["cpu.cfs_quota_us", "cpu.cfs_period_us"]
        words = [word for name in names for word in read(folder / name).split()]
        # No quota is written as "max" or -1.
        if len(words) == 2 and all(word.isdecimal() and int(word) for word in words):
            quota, period = map(int, words)
            yield -(-quota // period)


def cpu_quota() -> int | None:
    """The CPUs' worth of time that this process may use, rounded up."""
    return min(_cpu_quotas(), default=None)
