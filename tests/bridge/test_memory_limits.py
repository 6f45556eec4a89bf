"""The room left in a cgroup and on macOS, read from mocks of the systems."""

import ctypes
import os
import sys
from types import SimpleNamespace

import pytest

from paradj._runtime import cgroups, memory_limits

VERSIONS = {
    1: (
        "4:memory:/a/b",
        "memory/a",
        ("memory.limit_in_bytes", "memory.usage_in_bytes"),
        "active_file 1\ndirty 1\ntotal_cache {all}\ntotal_shmem {shmem}\ntotal_dirty {dirty}\n"
        "total_writeback {writeback}\ntotal_inactive_file {inactive}\ntotal_active_file {active}\n",
    ),
    2: (
        "0::/a/b",
        "a",
        ("memory.max", "memory.current"),
        "anon 7\nfile {all}\nshmem {shmem}\nfile_dirty {dirty}\n"
        "file_writeback {writeback}\ninactive_file {inactive}\nactive_file {active}\n",
    ),
}


@pytest.mark.parametrize("version", VERSIONS)
@pytest.mark.parametrize(
    ("pages", "room"),
    [
        ({}, 2000),
        ({"inactive": 1000}, 3000),
        ({"active": 2500}, 4500),
        ({"active": 1500, "inactive": 1000, "dirty": 300, "writeback": 200}, 4000),
        ({"active": 500, "shmem": 2000}, 2500),
        # The kernel's counters lag behind one another.
        ({"active": 100, "dirty": 400}, 2000),
        ({"active": 3500}, 5000),
    ],
)
def test_clean_file_cache_is_free_in_a_parent_group(version, pages, room, tmp_path, monkeypatch):
    membership, folder, (limit, usage), stat = VERSIONS[version]
    pages = dict.fromkeys(["active", "inactive", "dirty", "writeback", "shmem"], 0) | pages
    cache = pages["active"] + pages["inactive"] + pages["shmem"]
    group = tmp_path / "cgroup" / folder
    (group / "b").mkdir(parents=True)
    (group / "b" / limit).write_text("max\n" if version == 2 else "9223372036854771712\n")
    (group / limit).write_text("5000\n")
    (group / usage).write_text("3000\n")
    (group / "memory.stat").write_text(stat.format(all=cache, **pages))
    (tmp_path / "self").mkdir()
    (tmp_path / "self" / "cgroup").write_text(f"3:cpu:/\n{membership}\n")
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "self" / "cgroup")
    monkeypatch.setattr(cgroups, "_ROOT", tmp_path / "cgroup")
    assert min(memory_limits.limits(thorough=True))[:2] == (room, "the cgroup's memory limit")


@pytest.mark.parametrize(("level", "room"), [(25, 4 << 30), (100, 16 << 30), (None, 16 << 30)])
def test_macos_gives_its_free_share_or_else_all_its_memory(level, room, monkeypatch):
    def sysctlbyname(name, value, size, new, new_size):
        number, width = {b"hw.memsize": (16 << 30, 8), b"kern.memorystatus_level": (level, 4)}[name]
        assert new is None and size.contents.value >= width
        if number is None:
            return -1
        ctypes.memmove(value, number.to_bytes(width, "little"), width)
        return 0

    pages = {"SC_PHYS_PAGES": 1 << 20, "SC_PAGE_SIZE": 1 << 14}
    with monkeypatch.context() as macos:
        macos.setattr(sys, "platform", "darwin")
        macos.setattr(ctypes, "CDLL", lambda _: SimpleNamespace(sysctlbyname=sysctlbyname))
        macos.setattr(os, "sysconf", pages.get, raising=False)
        macos.setattr(memory_limits, "read", lambda _: "")
        limit = memory_limits._physical_limit()
    assert limit[:2] == (room, "physical memory")
