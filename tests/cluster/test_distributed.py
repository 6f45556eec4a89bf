"""paradj.distributed on a real cluster of separate processes, bound to 127.0.0.1."""

import os
import pickle
import select
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import pytest
from dask.sizeof import sizeof
from distributed import Client, LocalCluster, get_task_stream, wait
from flint import fmpz_mat
from integer_matrices import FAMILIES, WORKING_PRIMES, dense, expected

import paradj.distributed
from paradj import _core
from paradj._cli.command import main
from paradj._cluster import graph, solves, tasks

pytestmark = pytest.mark.filterwarnings("ignore:Sending large graph")


def local_cluster(n_workers):
    options = {"host": "127.0.0.1", "dashboard_address": None, "silence_logs": 50}
    scheduler = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    return LocalCluster(
        n_workers=n_workers,
        threads_per_worker=1,
        processes=True,
        scheduler_kwargs=scheduler,
        **options,
    )


@pytest.fixture(scope="module")
def cluster():
    with local_cluster(2) as running:
        yield running


@pytest.fixture
def client(cluster):
    with Client(cluster) as connected:
        connected.wait_for_workers(2, timeout=60)
        yield connected


def computed(rows, client=None):
    array, det = paradj.distributed.adj_det(rows, client)
    result = client.compute(array).result() if client else array.compute()
    assert result.dtype == object
    assert all(type(x) is int for x in (det, *result.flat))
    return result.tolist(), det


def stages_of(rows):
    """The input, the solves in one part, and the factors."""
    source = tasks.Input(rows)
    part = solves.lift(source, WORKING_PRIMES, solves.bits_to_lift(source), 0)
    fraction, det = solves.fraction_of(source, [part.summary]), int(source.matrix.det())
    return source, part, solves.factors_of(fraction, det, 0, len(rows), part.vectors)


def eventually(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def is_idle(client):
    on_scheduler = client.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
    on_workers = client.run(lambda dask_worker: len(dask_worker.state.executing))
    return on_scheduler == 0 and not any(on_workers.values())


class TestOnOneConnection:
    @pytest.fixture(scope="class")
    @classmethod
    def client(cls, cluster):
        with Client(cluster) as connected:
            connected.wait_for_workers(2, timeout=60)
            yield connected

    @pytest.mark.thorough_except(family=["dense", "rank n-1"])
    @pytest.mark.parametrize("family", FAMILIES)
    def test_each_family(self, family, rng, client, monkeypatch):
        monkeypatch.setattr(graph, "_TILES_PER_THREAD", 1)  # Tasks are what takes the time here.
        rows = FAMILIES[family](rng, 21)
        assert computed(rows, client) == paradj.adj_det(rows) == expected(rows)

    def test_each_worker_lifts_a_part(self, rng, client):
        with get_task_stream() as stream:
            paradj.distributed.adj_det(dense(rng, 40), client)
        assert len({task["worker"] for task in stream.data if "-lift-" in str(task["key"])}) == 2


@pytest.mark.parametrize("n", [0, 1, 2, 3, 30])
def test_the_local_scheduler(n, rng):
    rows = dense(rng, n)
    for A in (rows, fmpz_mat(rows), np.array(rows, np.int8).reshape(n, n)):
        assert computed(A) == expected(rows)


def test_the_current_client_is_used_and_one_tile_builds_no_other(rng, client):
    rows = dense(rng, 40)
    with get_task_stream() as stream:
        array, _ = paradj.distributed.adj_det(rows)
        first = array.blocks[0].compute()
        eventually(lambda: len(client.get_task_stream()) > 4)
    assert array.numblocks[0] > 1
    assert first.tolist() == expected(rows)[0][: len(first)]
    names = [str(task["key"]) for task in stream.data]
    assert any("lift" in name for name in names)
    assert sum("tile" in name or "blocks" in name for name in names) <= 2


def check_every_way_to_compute(rng, client):
    regular = dense(rng, 4)
    for rows in regular, [*regular[:-1], regular[0]]:
        wanted = np.array(expected(rows)[0], object)
        array, _ = paradj.distributed.adj_det(rows, client)
        assert array.compute().tolist() == wanted.tolist()
        assert array[1].compute().tolist() == wanted[1].tolist()
        assert (2 * array.T).sum(axis=0).compute().tolist() == (2 * wanted).sum(axis=1).tolist()
        assert array[2].compute(scheduler=client).tolist() == wanted[2].tolist()
        future = client.compute(array)
        del array
        assert future.result().tolist() == wanted.tolist()


@pytest.mark.thorough
def test_a_client_that_is_not_the_current_one(rng, cluster, monkeypatch):
    for builds_tiles in "RowsTask", "RankOneTask":
        monkeypatch.delattr(_core, builds_tiles)  # Only the workers are left able to.
    with Client(cluster, set_as_default=False) as client:
        check_every_way_to_compute(rng, client)
        with Client(cluster):
            check_every_way_to_compute(rng, client)


@pytest.mark.thorough
def test_the_current_client_is_on_another_cluster(rng, cluster, monkeypatch):
    monkeypatch.setattr(graph, "_TILES_PER_THREAD", 1)  # Each tile opens a connection.
    with Client(cluster) as client, local_cluster(1) as other, Client(other):
        check_every_way_to_compute(rng, client)


@pytest.mark.thorough
def test_calls_inside_tasks_that_fill_every_slot(rng, client):
    def job(rows):
        array, det = paradj.distributed.adj_det(rows)
        return array.compute().tolist(), det

    inputs = [dense(rng, 4) for _ in range(3)]
    futures = client.map(job, inputs)
    assert [future.result(timeout=60) for future in futures] == list(map(expected, inputs))


def test_workers_see_the_size_of_tiles(rng, client):
    array, _ = paradj.distributed.adj_det(dense(rng, 12, 400), client)
    for blocks in array, -array:
        future = client.compute(blocks.to_delayed()[0, 0])
        tile = future.result()
        assert type(tile) is np.ndarray
        assert 0.9 < client.nbytes(summary=False)[future.key] / len(pickle.dumps(tile)) < 1.5


def test_dask_sees_the_size_of_each_stage(rng):
    even, uneven = dense(rng, 12, 1000), dense(rng, 12)
    uneven[0][0] = 1 << 20000
    for rows in even, uneven:
        source, part, factors = stages_of(rows)
        for stage in source, part, part.vectors, factors:
            assert 0.9 < sizeof(stage) / len(pickle.dumps(stage)) < 2
    for array in np.zeros(9), np.empty(0, object), np.array(["a", None]):
        assert sizeof(array) == array.nbytes


def test_a_scheduler_without_paradj_is_named(client, monkeypatch):
    monkeypatch.setattr(graph, "find_spec", lambda name: None)
    with pytest.raises(RuntimeError, match="installed on the Dask scheduler"):
        paradj.distributed.adj_det([[1, 2], [3, 4]], client)


@pytest.mark.thorough
def test_the_command_line_says_that_it_waits_for_a_worker(tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("1,2\n3,4\n")
    with local_cluster(0) as empty:
        command = [sys.executable, "-m", "paradj", source, "--scheduler", empty.scheduler_address]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen(command, text=True, **pipes) as process:
            try:
                assert select.select([process.stderr], [], [], 60)[0]
                assert "has no worker; waiting" in process.stderr.readline()
                empty.scale(1)
                assert process.communicate(timeout=60) == ("4,-2\n-3,1\n", "")
            finally:
                process.kill()


def test_a_wrong_guess_at_the_size_fails_the_certificate(rng):
    rows = FAMILIES["multiple"](rng, 30)
    adjugate, det = expected(rows)
    source, _, factors = stages_of(rows)
    plan = tasks.Plan(det, 24, _core.primes_covering(24, factors.m))
    band = tasks.images(source, plan.primes)
    assert tasks.tile(source, factors, plan, band, 0, 5, 9).tolist() == adjugate[5:9]


@pytest.mark.thorough
def test_a_worker_killed_in_mid_run(rng, client):
    rows = dense(rng, 150)
    array, det = paradj.distributed.adj_det(rows, client)
    tiles = client.compute(list(array.to_delayed().ravel()[:6]))
    wait(tiles[0])
    victim = client.who_has([tiles[0]])[tiles[0].key][0]
    os.kill(client.run(os.getpid, workers=[victim])[victim], signal.SIGKILL)
    eventually(lambda: victim not in client.nthreads())
    assert (array.compute().tolist(), det) == paradj.adj_det(rows)
    assert (
        np.concatenate(client.gather(tiles)).tolist()
        == paradj.adjugate(rows)[: sum(array.chunks[0][:6])]
    )


@pytest.mark.thorough
def test_an_error_in_a_task_reaches_the_caller(rng, client):
    client.run(lambda: os.environ.update(PARADJ_MEMORY_LIMIT="1K"))
    try:
        with pytest.raises(MemoryError, match="PARADJ_MEMORY_LIMIT"):
            paradj.distributed.adj_det(dense(rng, 100), client)
    finally:
        client.run(lambda: os.environ.pop("PARADJ_MEMORY_LIMIT"))
    eventually(lambda: is_idle(client))


@pytest.mark.thorough
def test_ctrl_c_cancels_the_running_task(rng, client, cluster):
    """Left alone, the solves on this matrix would take many minutes."""
    rows = dense(rng, 100, 20000)

    def interrupt():
        with Client(cluster, set_as_default=False) as watcher:
            eventually(lambda: any("lift" in str(keys) for keys in watcher.processing().values()))
        time.sleep(0.5)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt).start()
    try:
        with pytest.raises(KeyboardInterrupt):
            paradj.distributed.adj_det(rows, client)
    finally:
        signal.signal(signal.SIGINT, previous)
    eventually(lambda: is_idle(client))
    small = dense(rng, 6)
    assert computed(small, client) == expected(small)


@pytest.mark.parametrize(
    ("A", "error", "message"),
    [
        ([[1, 2], [3]], ValueError, "row 1"),
        (np.zeros((2, 3), int), ValueError, r"\(2, 3\)"),
        (fmpz_mat(2, 3), ValueError, r"\(2, 3\)"),
        ([[1, 2], [3, 0.5]], TypeError, r"\(1, 1\).*float"),
        (np.eye(2), TypeError, r"\(0, 0\).*float64"),
        (7, TypeError, "int"),
    ],
)
def test_bad_input(A, error, message):
    with pytest.raises(error, match=message):
        paradj.distributed.adj_det(A)


@pytest.mark.thorough
@pytest.mark.parametrize("name", ["out.csv", "out.mtx"])
def test_the_command_line_streams_from_a_scheduler(name, rng, cluster, tmp_path):
    source = tmp_path / "in.csv"
    source.write_text("\n".join(",".join(map(str, row)) for row in dense(rng, 25)))
    command = [sys.executable, "-m", "paradj", source, "--scheduler", cluster.scheduler_address]
    remote, local = tmp_path / name, tmp_path / f"local-{name}"
    subprocess.run([*command, "-o", remote], check=True)
    assert main([str(source), "-o", str(local)]) == 0
    assert remote.read_text() == local.read_text() != ""
