"""What a suite yields, and how it is written down as Markdown and JSON."""

import json
import os
import platform
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from datetime import UTC, datetime
from importlib import metadata
from math import inf
from pathlib import Path
from typing import Any

import flint

import paradj
from bench.families import Point
from bench.peers import iml, pari
from bench.race import Timing
from bench.targets import Target
from paradj._bridge import binding


@dataclass
class Row:
    """One figure about one input. With `at_least`, the true value is no lower than `value`.

    For a ratio of times, `sides` names the contestants above and below the line.
    """

    label: str
    what: str
    value: float | None
    target: Target | None = None
    timings: Sequence[Timing] = ()
    unit: str = "×"
    at_least: bool = False
    sides: Sequence[str] = ()

    @property
    def verdict(self) -> str:
        for status in ("wrong", "failed"):
            if self.value is None and any(timing.status == status for timing in self.timings):
                return status
        if self.target is None:
            return ""
        if self.value is None:
            return "not measured"
        met = self.target.is_met(self.value)
        if self.at_least and met == self.target.at_most:
            return "not measured"  # The lower bound does not settle it.
        return "met" if met else "missed"

    def cells(self) -> list[str]:
        value = "" if self.value is None else "> " * self.at_least + show(self.value) + self.unit
        return [self.label, self.what, value, str(self.target or ""), self.verdict]


def time_ratio(
    point: Point | str,
    top: Timing | None,
    bottom: Timing | None,
    target: Target | None,
    everyone: Sequence[Timing] = (),
) -> Row:
    """The row for one contestant's time over another's. None stands for no contestant."""
    pair = [timing for timing in (top, bottom) if timing]
    what = " / ".join(f"{t.name}: {show_time(t)}" if t else "no rival" for t in (top, bottom))
    row = Row(str(point), what, None, target, everyone or pair)
    row.sides = [timing.name for timing in pair]
    if top and bottom and bottom.ok and top.status in ("ok", "cut off"):
        row.value, row.at_least = top.seconds / bottom.seconds, not top.ok
    return row


def show(number: float) -> str:
    return f"{number:,.0f}" if number >= 100 else f"{number:.3g}"


def show_bytes(count: int) -> str:
    return f"{show(count / 1e6)} MB" if count >= 1e5 else "< 0.1 MB"


def show_seconds(seconds: float) -> str:
    if seconds < 0.9995e-3:
        return f"{show(seconds * 1e6)} µs"
    return f"{show(seconds * 1e3)} ms" if seconds < 0.9995 else f"{show(seconds)} s"


def show_time(timing: Timing) -> str:
    if timing.seconds == inf:
        return timing.status
    return ("" if timing.ok else "cut off at ") + show_seconds(timing.seconds)


def environment() -> dict[str, str]:
    """The machine, and the version of everything that is timed."""

    def version(package: str) -> str | None:
        try:
            return metadata.version(package)
        except metadata.PackageNotFoundError:
            return None

    cpuinfo = Path("/proc/cpuinfo")
    model = cpuinfo.read_text().partition("model name")[2] if cpuinfo.exists() else ""
    facts = {
        "date": datetime.now(UTC).isoformat(timespec="seconds"),
        "processor": model.partition("\n")[0].strip("\t :") or platform.machine(),
        "cores": str(os.cpu_count()),
        "system": platform.platform(),
        "Python": platform.python_version(),
        "paradj": paradj.__version__,
        "kernel": binding.describe() if binding.AVAILABLE else None,
        **{
            package: version(package) for package in ("python-flint", "numpy", "sympy", "symengine")
        },
        "FLINT": flint.__FLINT_VERSION__,
        "PARI/GP": pari.version(),
        "IML": iml.version(),
    }
    return {name: fact or "missing" for name, fact in facts.items()}


def _table_line(cells: Iterable[str]) -> str:
    """Within backticks a star is plain already."""
    plain = (cell if "`" in cell else cell.replace("*", r"\*") for cell in cells)
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in plain) + " |"


def table(header: list[str], lines: Iterable[list[str]]) -> str:
    return "\n".join(map(_table_line, [header, ["---"] * len(header), *lines]))


def _markdown(title: str, about: dict[str, Any], rows: list[Row]) -> str:
    details = {}
    for row in rows:
        for t in row.timings:
            peak = "" if t.peak_bytes is None else show_bytes(t.peak_bytes)
            line = [row.label, t.name, show_time(t), str(len(t.samples) or ""), peak, t.cause]
            details[id(t)] = line
    sections = [
        f"# {title}",
        table(["input", "measured", "value", "target", "verdict"], map(Row.cells, rows)),
        "## Every contestant",
        table(["input", "contestant", "median", "samples", "peak", "cause"], details.values()),
        "## Machine and settings",
        "\n".join(f"- {name}: {fact}" for name, fact in about.items()),
    ]
    return "\n\n".join(sections) + "\n"


def _record(row: Row) -> dict[str, Any]:
    timings = [
        asdict(timing) | {"seconds": None if timing.seconds == inf else timing.seconds}
        for timing in row.timings
    ]
    target = row.target and row.target._asdict()
    return vars(row) | {"timings": timings, "target": target, "verdict": row.verdict}


def write(path: Path, title: str, about: dict[str, Any], rows: list[Row]) -> None:
    """Write the JSON file at `path`, and the Markdown beside it."""
    document = {"title": title, "about": about, "rows": [_record(row) for row in rows]}
    path.write_text(json.dumps(document, indent=1, ensure_ascii=False) + "\n", encoding="utf-8")
    path.with_suffix(".md").write_text(_markdown(title, about, rows), encoding="utf-8")
