"""Draws a suite's JSON file as PNG and SVG. `python -m bench.plot FILE.json` draws it again."""

import json
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from bench.report import show, show_seconds

COLOURS = {
    "paradj auto": "#0072b2",
    "PARI": "#d55e00",
    "python-flint": "#009e73",
    "IML": "#cc79a7",
    "SymPy": "#e69f00",
}
STYLE = {"font.size": 10, "axes.spines.top": False, "axes.spines.right": False}
Record = dict[str, Any]


def _curves(rows: list[Record]) -> dict[str, dict[int, float]]:
    """Seconds by order for each program, at its best route, on dense 8-bit input."""
    curves: dict[str, dict[int, float]] = defaultdict(dict)
    for row in rows:
        point = row["point"]
        if (
            point
            and (point["family"], point["bits"]) == ("dense", 8)
            and point.get("columns", 0) < 2
        ):
            for program in COLOURS:
                routes = [t for t in row["timings"] if t["name"].startswith(program)]
                if seconds := [t["seconds"] for t in routes if t["status"] == "ok"]:
                    curves[program][point["order"]] = min(seconds)
    return curves


def _draw_curves(axes: Axes, curves: dict[str, dict[int, float]]) -> None:
    for program, seconds in curves.items():
        width = 2.5 if program.startswith("paradj") else 1.3
        label = program.removesuffix(" auto")
        axes.loglog(
            *zip(*seconds.items(), strict=True),
            "o-",
            color=COLOURS[program],
            label=label,
            linewidth=width,
            markersize=4,
        )
    orders = sorted({order for seconds in curves.values() for order in seconds})
    axes.set_xticks(orders, map(str, orders))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_minor_locator(NullLocator())
    axes.set(xlabel="order", title="Dense matrices, 8-bit entries")
    axes.yaxis.set_major_formatter(lambda seconds, _: show_seconds(seconds))
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)


def _draw_ratios(axes: Axes, rows: list[Record], against_peers: bool) -> None:
    """A bar from 1 to each ratio, with a tick at its target."""
    labels = [row["label"] for row in rows]
    if len(set(labels)) < len(labels):
        labels = [f"{row['label']}; {row['what']}" for row in rows]
    ends = [1.0]
    for y, row in enumerate(rows):
        colour = "#999999" if row["verdict"] == "missed" else COLOURS["paradj auto"]
        axes.barh(y, row["value"] - 1, left=1, height=0.65, color=colour)
        bound = row["target"]["bound"] if row["target"] else 1
        if row["target"]:
            axes.plot(bound, y, "k|", markersize=13, markeredgewidth=1.5)
        text = f"{'> ' * row['at_least']}{show(row['value'])}×"
        end = max(row["value"], 1)
        end = bound if end < bound < 2 * end else end  # Keep the text clear of the tick.
        axes.annotate(text, (end, y), xytext=(5, 0), textcoords="offset points", va="center")
        ends += [row["value"], bound]
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set_xscale("log")
    axes.set_xlim(min(ends) / 1.1, max(ends) * (max(ends) / min(ends)) ** 0.15 * 1.1)
    axes.xaxis.set_major_locator(
        LogLocator(subs=(1, 2, 5) if max(ends) / min(ends) < 300 else (1,))
    )
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(range(len(rows)), labels)
    axes.invert_yaxis()
    title = "Speed over the fastest peer" if against_peers else "Ratios"
    axes.set_title(title + " (ticks: targets)" * any(row["target"] for row in rows))


def draw(path: Path) -> None:
    """Write the pictures beside the JSON file, unless it holds no ratio."""
    document = json.loads(path.read_text(encoding="utf-8"))
    rows = [row for row in document["rows"] if row["unit"] == "×" and row["value"]]
    if not rows:
        return
    curves = _curves(rows)
    with_curves = len(curves.get("paradj auto", ())) > 1
    against_peers = any(t["name"] == "paradj auto" for row in rows for t in row["timings"])
    with rc_context(STYLE):
        figure = Figure(figsize=(11, max(4.2, 1 + 0.33 * len(rows))), layout="constrained")
        panels = figure.subplots(1, 1 + with_curves, squeeze=False)[0]
        if with_curves:
            _draw_curves(panels[0], curves)
        _draw_ratios(panels[-1], rows, against_peers)
        caption = f"{document['title']}; {document['about']['processor']}"
        figure.supxlabel(caption, fontsize=9, color="#555555")
        for suffix in (".png", ".svg"):
            figure.savefig(path.with_suffix(suffix), dpi=130)


if __name__ == "__main__":
    for name in sys.argv[1:]:
        draw(Path(name))
