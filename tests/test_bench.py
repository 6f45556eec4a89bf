"""The benchmark harness at tiny sizes: it must be honest. Nothing here asserts a speed."""

import json
import os
import shutil
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from random import Random
from types import SimpleNamespace

import pytest
from flint import fmpq, fmpz_mat

import paradj
from bench import cliffs, limit, manual, page, span, targets
from bench.check import ModularCase
from bench.contestants import ours, peers
from bench.families import Point
from bench.race import Referee, Timing, fastest
from bench.report import environment, time_ratio, write
from bench.rings import FAMILIES, PEERS, bands, stacks
from bench.settings import Settings
from bench.targets import Target
from bench.worker import Call, Contestant

pytestmark = pytest.mark.filterwarnings("ignore:.*multi-threaded.*fork:DeprecationWarning")

CHECKOUT = Path(__file__).parents[1]
SINGULAR = fmpz_mat([[1, 2], [2, 4]])
ADJUGATE = fmpz_mat([[4, -2], [-2, 1]])


def contestant(name, run):
    return Contestant(name, lambda: Call(run, ModularCase(SINGULAR).is_right))


def run_bench(folder, *arguments, path=None):
    command = [sys.executable, "-m", "bench", *arguments, "--repeats=1", "--threads=2"]
    environment = os.environ | ({"PATH": path} if path else {})
    finished = subprocess.run(
        [*command, f"--output={folder}"],
        cwd=CHECKOUT,
        env=environment,
        capture_output=True,
        text=True,
        timeout=300,
    )
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return {file.stem: json.loads(file.read_bytes()) for file in folder.glob("*.json")}


def family_or_sweep(name):
    """Importing galois and building its fields takes seconds."""
    return pytest.param(name, marks=[pytest.mark.thorough] * name.startswith("galois"))


@pytest.mark.parametrize("family", [*map(family_or_sweep, FAMILIES)])
def test_check_accepts_the_adjugate_and_refuses_the_input(family, monkeypatch):
    monkeypatch.setattr(stacks, "STACK_HEIGHT", 3)
    case = Point(family, 5).case()
    assert case.is_right(paradj.adjugate(case.matrix))
    if family != "mod-65521":  # So small a modulus lets a wrong result through now and then.
        assert not case.is_right(case.matrix)


@pytest.mark.parametrize("call", ["det", "inv", "solve"])
def test_check_of_the_other_calls(call):
    case = Point("dense", 5, call=call, columns=3 * (call == "solve")).case()
    result = getattr(case.matrix, call)(*case.operands[1:])
    assert case.is_right(result)
    assert not case.is_right(-result)
    if call != "det":
        result[4, 2] += 1
        assert not case.is_right(result)


@pytest.mark.parametrize("factor", [1, 3, -1])
def test_check_wants_lowest_terms(factor):
    half = SimpleNamespace(numerator=factor, denominator=2 * factor)
    assert ModularCase([[2]], "inv").is_right([[half]]) == (factor == 1)


def test_band_elimination_pivots():
    rng = Random(1)
    for _ in range(200):
        rows = [[rng.randint(-1, 1) * (abs(i - j) < 3) for j in range(7)] for i in range(7)]
        assert bands.band_det(bands.rows_of(rows)) == fmpq(fmpz_mat(rows).det())


@pytest.mark.thorough
def test_wrong_results_and_crashes_are_caught():
    # Zero and twice the adjugate both satisfy A·X = det·I here.
    timings = Referee(repeats=1, time_limit=60).race(
        [
            contestant("right", lambda: ADJUGATE),
            contestant("zero", lambda: 0 * ADJUGATE),
            contestant("doubled", lambda: 2 * ADJUGATE),
            contestant("raises", SINGULAR.inv),
            contestant("dies", lambda: os._exit(1)),
        ]
    )
    assert [timing.status for timing in timings] == ["ok", "wrong", "wrong", "failed", "failed"]
    assert time_ratio("input", timings[0], timings[1], Target(1)).verdict == "wrong"


def test_a_later_wrong_result_is_caught():
    answers = iter([ADJUGATE])
    flaky = contestant("flaky", lambda: next(answers, SINGULAR))
    assert Referee(repeats=1, time_limit=60).race([flaky])[0].status == "wrong"


@pytest.mark.thorough
def test_slow_peer_is_cut_off_and_not_rerun_at_a_larger_order():
    referee = Referee(repeats=1, time_limit=60)
    rivals = [contestant("quick", lambda: ADJUGATE), contestant("slow", lambda: time.sleep(600))]
    assert [t.status for t in referee.race([], rivals, "family", 2)] == ["ok", "cut off"]
    assert [t.status for t in referee.race([], rivals, "family", 4)] == ["ok", "not rerun"]
    assert [t.status for t in referee.race([], rivals, "other", 4)] == ["ok", "cut off"]


@pytest.mark.thorough
def test_peer_that_gains_on_the_fastest_stays_in():
    class Scripted(Call):
        def sample(self, duration):
            seconds, delay = self.run()
            time.sleep(delay)
            return seconds, None

    def scripted(name, seconds, delay=0):
        return Contestant(name, lambda: Scripted(lambda: (seconds, delay), lambda _: True))

    referee = Referee(repeats=1, time_limit=60)
    referee.race([], [scripted("first", 0.001), scripted("gaining", 0.1)], "family", 2)
    rivals = [scripted("first", 0.3), scripted("gaining", 1, delay=1)]
    assert [t.status for t in referee.race([], rivals, "family", 4)] == ["ok", "ok"]


@pytest.mark.thorough
def test_the_only_peer_is_always_run_and_held_to_the_time_limit():
    referee = Referee(repeats=1, time_limit=0.05)
    for order in (2, 4):
        (slow,) = referee.race([], [contestant("slow", lambda: time.sleep(600))], "family", order)
        assert (slow.status, slow.seconds) == ("cut off", 0.05)


@pytest.mark.parametrize(
    ("status", "target", "verdict"),
    [
        ("ok", Target(4), "met"),
        ("ok", Target(5), "missed"),
        ("ok", Target(3, at_most=True), "missed"),
        ("cut off", Target(4), "met"),
        ("cut off", Target(5), "not measured"),
        ("cut off", Target(5, at_most=True), "not measured"),
        ("missing", Target(1), "not measured"),
    ],
)
def test_verdicts(status, target, verdict):
    peer = fastest([Timing("peer", status, seconds=4)])
    assert time_ratio("input", peer, Timing("ours", seconds=1), target).verdict == verdict


@pytest.mark.parametrize(
    ("family", "bits"),
    [
        ("dense", 8),
        ("symmetric", 70),
        ("laplacian", 8),
        ("rational", 8),
        ("poly-characteristic", 8),
        ("sympy-gaussian", 8),
    ],
)
@pytest.mark.thorough
def test_installed_peers_pass_the_check(family, bits):
    point = Point(family, 3, bits)
    timings = Referee(repeats=0, time_limit=60).race(peers(point.case(), 2, PEERS))
    assert timings
    assert {timing.status for timing in timings} <= {"ok", "missing"}


@pytest.mark.thorough
@pytest.mark.parametrize(
    "point",
    [
        *(Point(family, 9, call="det") for family in ("grid", "laplacian", "band-shuffled")),
        *(
            Point(family, 3, call=call)
            for family in ("dense", "sympy-rationals")
            for call in ("det", "inv")
        ),
        Point("dense", 3, 70, "solve", 2),
        Point("sympy-integers", 3, call="solve", columns=1),
    ],
    ids=str,
)
def test_everyone_passes_the_check_of_the_other_calls(point):
    case = point.case()
    for name, prepare in [ours(case, "auto", 2), *peers(case, 1, PEERS)]:
        (timing,) = Referee(repeats=0, time_limit=60).race([Contestant(name, prepare)])
        assert timing.status in ("ok", "missing"), timing


@pytest.mark.thorough
def test_the_suites_of_the_other_calls_run(tmp_path):
    file = tmp_path / "decimals.mtx"
    file.write_text("%%MatrixMarket matrix coordinate real general\n2 2 2\n1 2 0.1\n2 1 3\n")
    assert bands.band_det(bands.rows_of(bands.read(file))) == fmpq(-3, 10)
    options = ["--families=dense", "--orders=3", "--columns=2", "--peers=flint", f"--matrix={file}"]
    results = run_bench(tmp_path, "det", "solve", "inv", *options)
    assert {name: [row["label"] for row in results[name]["rows"]] for name in results} == {
        "det-2t": ["det dense 3 × 8 bits", "det decimals 2"],
        "solve-2t": ["solve dense 3 × 8 bits, 2 columns"],
        "inv-2t": ["inv dense 3 × 8 bits"] * 2,
    }


def test_every_target_names_a_family():
    stepped = [point for steps in cliffs.STEPS for point in steps.points]
    assert {point.family for point in [*targets.OVER_PEERS, *stepped]} == set(FAMILIES)


@pytest.mark.thorough
def test_missing_peer_is_reported_and_the_tables_are_written(tmp_path):
    graph = tmp_path / "path.mtx"
    graph.write_text("%%MatrixMarket matrix coordinate pattern symmetric\n3 3 3\n1 1\n2 1\n3 2\n")
    assert Point("laplacian", 3, file=graph).build().tolist() == [
        [1, -1, 0],
        [-1, 2, -1],
        [0, -1, 1],
    ]
    arguments = ["--families=pascal", "--orders=3", f"--graph={graph}", "--peers", "pari", "flint"]
    results = run_bench(tmp_path, "families", *arguments, path=str(tmp_path))["families-2t"]
    assert results["about"]["PARI/GP"] == "missing"
    assert [row["label"] for row in results["rows"]] == ["pascal 3", "path 3"]
    statuses = {(t["name"].split()[0], t["status"]) for t in results["rows"][0]["timings"]}
    assert statuses == {("paradj", "ok"), ("PARI", "missing"), ("python-flint,", "ok")}
    table = (tmp_path / "families-2t.md").read_text(encoding="utf-8")
    assert "| pascal 3 | PARI matadjoint(A) | missing |" in table


@pytest.mark.thorough
def test_the_cliffs_suite_gives_the_worst_step(tmp_path):
    (row,) = run_bench(tmp_path, "cliffs", "--families=rank-n-1")["cliffs-2t"]["rows"]
    assert row["value"] > 0 and all(timing["status"] == "ok" for timing in row["timings"])


@pytest.mark.parametrize("answer", ["A.inv() * A.det()", "A"])
@pytest.mark.thorough
def test_the_baseline_is_the_build_in_its_folder(answer, tmp_path):
    (tmp_path / "paradj").mkdir()
    (tmp_path / "paradj" / "_core.py").touch()
    (tmp_path / "paradj" / "__init__.py").write_text(f"adjugate = lambda A, threads: {answer}")
    settings = Settings(Referee(1, 60), 2, [], [], [], [3], [], [], [], [], tmp_path)
    over_baseline, over_copy = limit.limit(settings)
    assert [t.status for t in over_baseline.timings] == ["wrong" if answer == "A" else "ok", "ok"]
    assert over_copy.value > 0

    settings.baseline = None
    assert next(limit.limit(settings)).what == "skipped without --baseline"


@pytest.mark.thorough
@pytest.mark.skipif(not shutil.which("cc"), reason="the played team has to be compiled")
def test_the_span_suite_plays_a_team(monkeypatch):
    monkeypatch.setattr(span, "POINTS", [Point("dense", 96)])
    monkeypatch.setattr(span, "CORES", [16])
    *stages, gain = span.span(Settings(Referee(2, 60), 1, *[[]] * 8))
    if "libgomp" in gain.what:
        pytest.skip(gain.what)
    assert {"lifting", "reconstruction", "all"} <= {row.what.split(":")[0] for row in stages}
    assert 0 < gain.value <= 16


@pytest.mark.thorough
def test_the_suites_without_peers_run(tmp_path):
    suites = ["methods", "scaling", "memory", "kernel", "steps", "recursion"]
    results = run_bench(tmp_path, *suites, "--families=dense", "--orders=4")
    assert set(results) == {f"{suite}-2t" for suite in suites}
    assert all(document["rows"] for document in results.values())


def run_manual(lines, folder, monkeypatch):
    monkeypatch.setattr(manual, "LINES", lines)
    rows = list(manual.manual(Settings(Referee(1, 60), 1, ["flint", "pari"], *[[]] * 7)))
    write(folder / "run.json", "Suite manual, 1 thread", environment() | {"threads": 1}, rows)
    return json.loads((folder / "run.json").read_bytes())


@pytest.mark.kernel
def test_a_run_reaches_the_pages_and_a_failed_line_loses_no_other(tmp_path, monkeypatch):
    broken = manual.Line("broken", manual.peers, (Point("no such family", 2),), "first")
    results = run_manual(
        [broken, manual.BY_ORDER[4], manual.TABLES["memory"][0]], tmp_path, monkeypatch
    )
    assert [row["verdict"] for row in results["rows"]] == ["failed", "", ""]

    (tmp_path / "docs").mkdir()
    regions = "<!-- table: dense -->\nstale\n<!-- end -->\n<!-- table: memory -->\n<!-- end -->"
    for name in page.PAGES:
        (tmp_path / name).write_text(f"before\n{regions}\nafter\n")
    page.write(page.condense(results), tmp_path)
    text = (tmp_path / "README.md").read_text("utf-8")
    assert text.startswith("before\n") and text.endswith("\nafter\n") and "stale" not in text
    assert "\n| 4 × 8 | " in text and " | 19.9 MB | " in text
    assert page.rewritten(text, json.loads((tmp_path / page.FIGURES).read_bytes())) == text

    results["rows"][1]["timings"][-1]["status"] = "failed"
    assert manual.BY_ORDER[4].key not in page.condense(results)["rows"]
    results["rows"][1]["timings"][0]["status"] = "wrong"
    with pytest.raises(ValueError, match="paradj auto gave a wrong result"):
        page.condense(results)


def test_a_headline_puts_each_time_on_its_side():
    timings = {"paradj auto": {"seconds": 0.002}, "PARI A^-1": {"seconds": 6, "status": "cut off"}}
    row = {"ratio": 3000, "at_least": True, "sides": [*timings][::-1], "timings": timings}
    figures = {"rows": {"key": row}, "headlines": {"key": "8-bit integers, order 32"}}
    text = page.rewritten("<!-- table: headline -->\n<!-- end -->", figures)
    assert "| 8-bit integers, order 32 | 2 ms | PARI, > 6 s | > 3,000× |" in text


def test_a_duel_reaches_its_table(tmp_path, monkeypatch):
    line = manual.Line("twelve", manual.duel, ("charpoly", "8-bit integers, 12"))
    monkeypatch.setitem(manual.TABLES, "echelon", [line])
    figures = page.condense(run_manual([line], tmp_path, monkeypatch))
    peer, own = figures["rows"][line.key]["sides"]
    assert peer in ("python-flint", "PARI") and own == "paradj"
    assert f"| twelve | {peer} |" in page.rewritten(
        "<!-- table: echelon -->\n<!-- end -->", figures
    )


def test_each_duel_of_the_manual_names_a_case():
    pytest.importorskip("scipy")
    pytest.importorskip("sympy")
    with ExitStack() as stack:
        for suite, label in (
            line.arguments for line in manual.LINES if line.measure is manual.duel
        ):
            assert label in manual.cases_of(suite, stack)


def test_each_line_of_the_manual_has_its_own_key_and_its_region():
    assert len({line.key for line in manual.LINES}) == len(manual.LINES)
    regions = page.REGION.findall((CHECKOUT / "docs/benchmarks.md").read_text("utf-8"))
    assert {name for _, name, _ in regions} == {"machine", *manual.TABLES}


@pytest.mark.skipif(not (CHECKOUT / page.FIGURES).exists(), reason="no run is recorded")
@pytest.mark.parametrize("name", page.PAGES)
def test_the_pages_show_the_recorded_run(name):
    text = (CHECKOUT / name).read_text("utf-8")
    assert page.REGION.search(text)
    assert text == page.rewritten(text, json.loads((CHECKOUT / page.FIGURES).read_bytes()))


@pytest.mark.thorough
def test_the_picture_is_drawn(tmp_path, monkeypatch):
    plot = pytest.importorskip("bench.plot")
    results = run_manual([manual.BY_ORDER[4], manual.BY_ORDER[32]], tmp_path, monkeypatch)
    plot.draw(page.condense(results), tmp_path / "picture.png")
    assert (tmp_path / "picture.png").read_bytes().startswith(b"\x89PNG")
