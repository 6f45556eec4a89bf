"""The manual's picture: dense integers by order, and a bar for each line of the README's table."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from bench.manual import BY_ORDER
from bench.page import Record, program, show_ratio
from bench.report import show_seconds

COLOURS = {
    "paradj": "#0072b2",
    "PARI": "#d55e00",
    "python-flint": "#009e73",
    "IML": "#cc79a7",
    "SymPy": "#e69f00",
}
BEHIND = "#999999"
STYLE = {"font.size": 10, "axes.spines.top": False, "axes.spines.right": False}


def _curve(rows: Record, name: str) -> dict[int, float]:
    """Seconds by order for a program, at its best route."""
    curve = {}
    for order, line in BY_ORDER.items():
        timings = rows[line.key]["timings"] if line.key in rows else {}
        routes = [t for route, t in timings.items() if program(route) == name]
        if seconds := [t["seconds"] for t in routes if "status" not in t]:
            curve[order] = min(seconds)
    return curve


def _draw_curves(axes: Axes, rows: Record) -> None:
    for name, colour in COLOURS.items():
        if curve := _curve(rows, name):
            style = {"color": colour, "linewidth": 2.5 if name == "paradj" else 1.3}
            axes.loglog(list(curve), list(curve.values()), "o-", label=name, markersize=4, **style)
    axes.set_xticks(list(BY_ORDER), map(str, BY_ORDER))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(lambda seconds, _: show_seconds(seconds))
    axes.set(xlabel="order", title="The adjugate of dense 8-bit integers")
    axes.grid(alpha=0.25)
    axes.legend(frameon=False)


def _draw_bars(axes: Axes, rows: Record, headlines: dict[str, str]) -> None:
    shown = {title: rows[key] for key, title in headlines.items() if key in rows}
    for y, row in enumerate(shown.values()):
        ratio, text = row["ratio"], f"{show_ratio(row)} {program(row['sides'][0])}"
        axes.barh(y, ratio - 1, 0.65, left=1, color=COLOURS["paradj"] if ratio > 1 else BEHIND)
        axes.annotate(text, (max(ratio, 1), y), (4, 0), textcoords="offset points", va="center")
    ends = [1, *(row["ratio"] for row in shown.values())]
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", title="Speed over the fastest peer", ylim=(len(shown) - 0.4, -0.6))
    axes.set_xlim(min(ends) / 1.2, max(ends) * (2 * max(ends) / min(ends)) ** 0.35)
    axes.xaxis.set_major_formatter("{x:g}×")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_yticks(range(len(shown)), [title.replace("`", "") for title in shown])


def draw(figures: Record, path: Path) -> None:
    with rc_context(STYLE):
        figure = Figure(figsize=(12, 6), layout="constrained")
        curves, bars = figure.subplots(1, 2, width_ratios=(4, 5))
        _draw_curves(curves, figures["rows"])
        _draw_bars(bars, figures["rows"], figures["headlines"])
        caption = "{threads} threads of {processor}".format_map(figures["about"])
        figure.supxlabel(caption, fontsize=9, color="#555555")
        figure.savefig(path, dpi=120)
