"""The default number of threads: under a mock quota, and under loads on a mock clock."""

import os
from itertools import pairwise
from pathlib import Path

import pytest
from subprocesses import run_script

from paradj import _core
from paradj._runtime import cgroups

threaded = pytest.mark.skipif(_core.default_threads() == 0, reason="built without OpenMP")

STEP = 0.001


def version_1(folder, quota):
    return {f"{folder}/cpu.cfs_quota_us": quota, f"{folder}/cpu.cfs_period_us": 50000}


@pytest.mark.parametrize(
    ("membership", "files", "cpus"),
    [
        ("0::/", {"cpu.max": "200000 100000"}, 2),
        ("0::/", {"cpu.max": "200001 100000"}, 3),
        ("0::/", {"cpu.max": "1000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, None),
        ("0::/a/b:c", {"a/b:c/cpu.max": "3000 1000", "a/cpu.max": "8000 1000"}, 3),
        ("0::/a/b", {"a/b/cpu.max": "max 1000", "a/cpu.max": "4000 1000"}, 4),
        ("0::/a/b", {"a/b/cpu.max": "6000 1000", "cpu.max": "5000 1000"}, 5),
        ("0::/a", {"b/cpu.max": "1000 1000", "a/b/cpu.max": "1000 1000"}, None),
        ("2:cpu:/a/b\n0::/", version_1("cpu/a/b", -1) | version_1("cpu/a", 125000), 3),
        ("2:cpu:/a", version_1("cpu/a", -1), None),
        ("2:cpu,cpuacct:/docker/1f", version_1("cpu", 100000), 2),
        ("2:cpu,cpuacct:/a", version_1("cpu,cpuacct/a", 100000), 2),
        ("3:cpuset:/a\n2:cpu:/", version_1("cpu/a", 100000), None),
        ("2:cpu:/", {"cpu/cpu.cfs_quota_us": 100000}, None),
        *(("0::/", {"cpu.max": text}, None) for text in ("", "5", "5 0", "0 5", "² 1", "1 2 3")),
        ("nonsense", {}, None),
        (None, {}, None),
    ],
)
def test_the_quota_is_the_least_above_the_process(membership, files, cpus, tmp_path, monkeypatch):
    for name, text in files.items():
        path = tmp_path / "groups" / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"{text}\n")
    if membership:
        (tmp_path / "cgroup").write_text(f"{membership}\n")
    monkeypatch.setattr(cgroups, "_MEMBERSHIP", tmp_path / "cgroup")
    monkeypatch.setattr(cgroups, "_ROOT", tmp_path / "groups")
    assert cgroups.cpu_quota() == cpus


@threaded
@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="needs Linux")
def test_the_quota_bounds_the_default_but_not_a_chosen_count(tmp_path):
    (tmp_path / "cgroup").write_text("0::/\n")
    (tmp_path / "cpu.max").write_text("50000 100000\n")
    run_script(
        f"""
        import importlib, os, pathlib, random, paradj
        from threadpoolctl import threadpool_limits
        from paradj import _core
        from paradj._runtime import cgroups
        from paradj._bridge import binding
        cgroups._ROOT = pathlib.Path({str(tmp_path)!r})
        cgroups._MEMBERSHIP = cgroups._ROOT / "cgroup"
        importlib.reload(binding)
        assert _core.default_threads() == 1
        with threadpool_limits(os.cpu_count() + 1):
            assert _core.default_threads() == os.cpu_count() + 1
        A = [[random.Random(i * 60 + j).getrandbits(8) for j in range(60)] for i in range(60)]
        before = len(os.listdir("/proc/self/task"))
        for threads, started in (None, 0), (3, 2):
            paradj.adjugate(A, threads=threads)
            assert len(os.listdir("/proc/self/task")) == before + started
        """,
        OMP_WAIT_POLICY="passive",
    )


def tasks_are_counted():
    load = cgroups.read(Path("/proc/loadavg")).split()
    return load and load[3][0] != "0" and len(os.sched_getaffinity(0)) == os.cpu_count() <= 8


@pytest.mark.thorough
@threaded
@pytest.mark.skipif(not tasks_are_counted(), reason="needs the whole of a small Linux machine")
def test_no_thread_is_started_beside_busy_programs_unless_asked_for():
    run_script(
        """
        import os, random, subprocess, sys, paradj
        A = [[random.Random(i * 48 + j).getrandbits(8) for j in range(48)] for i in range(48)]
        loop = f"import os\\nprint(flush=True)\\nwhile os.getppid() == {os.getpid()}: pass"
        for _ in range(os.cpu_count()):
            rival = subprocess.Popen([sys.executable, "-S", "-c", loop], stdout=subprocess.PIPE)
            rival.stdout.readline()
        before = len(os.listdir("/proc/self/task"))
        for threads, started in (None, 0), (2, 1):
            paradj.adjugate(A, threads=threads)
            assert len(os.listdir("/proc/self/task")) == before + started
        """
    )


class Machine:
    """A process that works without a break, and notices crowding after ten steps."""

    def __init__(self, cpus, counts=True):
        self.cpus, self.counts = cpus, counts
        self.share, self.now, self.crowded_for = _core.Share(), 100.0, 0

    def run(self, seconds, rivals=0, meek=0):
        """The team at each step. `meek` tasks are counted as running, but give way."""
        teams = []
        for _ in range(round(seconds / STEP)):
            self.now += STEP
            free = max(self.cpus - rivals - meek, 1) if self.counts else 0
            team = self.share.review(self.now, self.cpus, self.crowded_for == 10, free)
            crowded = team > max(self.cpus - rivals, 1)
            self.crowded_for = self.crowded_for % 10 + 1 if crowded else 0
            teams.append(team)
        return teams


@pytest.mark.parametrize("counts", [True, False])
@pytest.mark.parametrize("cpus", [2, 64])
def test_a_lone_process_keeps_every_thread(cpus, counts):
    machine = Machine(cpus, counts)
    assert set(machine.run(1)) == {cpus}
    machine.now += 60
    assert set(machine.run(1)) == {cpus}


@pytest.mark.parametrize(("cpus", "rivals"), [(2, 1), (2, 5), (64, 1), (64, 40), (64, 63)])
def test_counted_rivals_get_their_cpus_from_the_first_call(cpus, rivals):
    machine, free = Machine(cpus), max(cpus - rivals, 1)
    assert set(machine.run(0.2, rivals)) == {free}
    teams = machine.run(10, rivals)
    assert teams.count(free) > 0.99 * len(teams)
    assert max(teams) <= 2 * free
    assert machine.run(0.26)[-1] == cpus


@pytest.mark.parametrize("counts", [True, False])
@pytest.mark.parametrize("cpus", [2, 64])
def test_a_long_job_follows_the_load(cpus, counts):
    machine = Machine(cpus, counts)
    for _ in range(2):
        assert machine.run(2.4)[-1] == cpus
        assert machine.run(0.08, cpus - 1)[-1] == 1
        teams = machine.run(10, cpus - 1)
        assert teams.count(1) > 0.99 * len(teams)


def test_trials_grow_rarer_and_patience_returns():
    machine = Machine(2)
    for _ in range(2):
        teams = machine.run(8, rivals=1)
        trials = [k for k, pair in enumerate(pairwise(teams)) if pair == (1, 2)]
        gaps = [(b - a) * STEP for a, b in pairwise(trials)]
        assert gaps[:3] == sorted(gaps[:3])
        assert gaps[0] < 0.6
        assert 2 <= gaps[-1] < 2.1
        machine.run(3)


@pytest.mark.parametrize("cpus", [2, 64])
def test_tasks_that_give_way_are_soon_ignored(cpus):
    machine = Machine(cpus)
    assert machine.run(0.6, meek=100)[-1] == cpus
    machine.now += 60
    assert set(machine.run(1, meek=100)) == {cpus}


def test_the_count_is_heeded_after_a_rest_but_not_during_work():
    machine = Machine(2)
    machine.run(0.1)
    assert set(machine.run(0.1, meek=1)) == {2}
    machine.now += 1
    assert machine.run(STEP, meek=1) + machine.run(STEP) == [1, 2]


def test_rare_calls_on_a_busy_machine_are_not_all_trials():
    share = _core.Share()
    assert {share.review(60.0 * minute, 2, False, 1) for minute in range(1, 10)} == {1}


def test_a_rival_crowds_a_thread_but_a_daemon_does_not():
    share = _core.Share()
    for _ in range(100):
        assert not share.is_crowded(0.004, 0.004)
        assert not share.is_crowded(0.001, 0.03)
    assert [share.is_crowded(0.004, 0.008) for _ in range(3)] == [False, False, True]


@pytest.mark.thorough
@threaded
def test_a_region_may_get_fewer_threads_than_it_asks_for():
    run_script(
        """
        import flint, paradj, random
        rng = random.Random(1)
        def dense(rows, columns, bits=8):
            entries = [rng.getrandbits(bits) for _ in range(rows * columns)]
            return flint.fmpz_mat(rows, columns, entries)
        for A, method in (dense(72, 72), "auto"), (dense(16, 16, 500), "paradj"):
            B, det, inverse = dense(A.nrows(), 3), A.det(), A.inv()
            assert paradj.adjugate(A.tolist(), method, threads=4) == (inverse * det).tolist()
            assert paradj.det(A, threads=4) == det
            assert paradj.solve(A, B, threads=4) == inverse * B
        """,
        OMP_THREAD_LIMIT="1",
    )
