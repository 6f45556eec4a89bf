"""Writes one run of the suite `manual` into docs/benchmarks.md, its picture and the README.

`python -m bench.page RESULTS.json` first condenses that run into docs/benchmarks.json. With no
argument, it starts from that file. A region of a page runs from `<!-- table: NAME -->` to
`<!-- end -->`, and the text outside the regions is left as it is.
"""

import argparse
import json
import re
import sys
from pathlib import Path
from typing import Any

from bench.manual import LINES, TABLES
from bench.report import show, show_bytes, show_seconds, table

ROOT = Path(__file__).parents[1]
FIGURES, PICTURE = "docs/benchmarks.json", "docs/benchmarks.png"
PAGES = "docs/benchmarks.md", "README.md"
REGION = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.S)

Record = dict[str, Any]

_RACE = ["fastest peer", "its time", "paradj", "ratio"]
HEADERS = {
    "dense": ["order × bits", *_RACE],
    "calls": ["call, order × bits", *_RACE],
    "echelon": ["call, matrix", *_RACE],
    "fields": ["call, field, order", *_RACE],
    "real": ["problem", "peer", *_RACE[1:]],
    "recursion": ["order × bits", *_RACE],
    "symbolic": ["matrix, order", "peer", "its time", "paradj", "ratio", "its nodes", "paradj's"],
    "threads": ["comparison", "first", "second", "ratio"],
    "memory": ["order × bits", "time", "peak", "result", "peak / result"],
    "steps": ["order × bits", "the paper's step", "the Schur step", "ratio"],
}


def condense(results: Record) -> Record:
    """The rows that have a figure, with the medians in place of the samples, and the README's."""
    if results["title"].partition(",")[0] != "Suite manual":
        raise ValueError(f"these are the results of another suite: {results['title']}")

    def timing(t: Record) -> Record:
        notes = t["notes"][0] if t["notes"] else {}
        kept = {key: notes[key] for key in ("nodes", "bytes") if key in notes}
        if "bytes" in kept:
            kept["peak_bytes"] = t["peak_bytes"]
        outcome = {"samples": len(t["samples"])} if t["samples"] else {}
        outcome = outcome if t["status"] == "ok" else {"status": t["status"]}
        return {"seconds": t["seconds"] and float(f"{t['seconds']:.5g}"), **outcome, **kept}

    rows = {}
    for row in results["rows"]:
        for t in row["timings"]:
            if t["status"] == "wrong":
                raise ValueError(f"{t['name']} gave a wrong result on {row['label']}")
        # Without one of its peers, a ratio could flatter us.
        if row["value"] and all(t["status"] != "failed" for t in row["timings"]):
            rows[row["label"]] = {
                "ratio": float(f"{row['value']:.5g}"),
                "at_least": row["at_least"],
                "sides": row["sides"],
                "timings": {t["name"]: timing(t) for t in row["timings"]},
            }
    headlines = {line.key: line.headline for line in LINES if line.headline}
    return {"about": results["about"], "headlines": headlines, "rows": rows}


def _as_text(figures: Record) -> str:
    """JSON with a line for each row."""
    rows = ",\n".join(
        json.dumps({key: row}, ensure_ascii=False)[1:-1] for key, row in figures["rows"].items()
    )
    about, headlines = (json.dumps(figures[k], ensure_ascii=False) for k in ("about", "headlines"))
    return f'{{"about": {about},\n"headlines": {headlines},\n"rows": {{\n{rows}\n}}}}\n'


def show_ratio(row: Record) -> str:
    ratio = row["ratio"]
    return "> " * row["at_least"] + (show(ratio) if ratio >= 1 else f"{ratio:.2g}") + "×"


def program(route: str) -> str:
    """A peer that is written here has no program, and keeps its whole name."""
    first = route.partition(" ")[0].removesuffix(",")
    return first if first[0].isupper() or first in ("paradj", "python-flint") else route


def _time(timing: Record) -> str:
    return "> " * ("status" in timing) + show_seconds(timing["seconds"])


def _cells(name: str, row: Record) -> list[str]:
    ratio = show_ratio(row)
    if name == "memory":
        (ours,) = row["timings"].values()
        return [_time(ours), show_bytes(ours["peak_bytes"]), show_bytes(ours["bytes"]), ratio]
    route, sides = row["sides"][0], [row["timings"][side] for side in row["sides"]]
    times = list(map(_time, sides))
    if name == "headline":
        return [times[1], f"{program(route)}, {times[0]}", ratio]
    if name in ("threads", "steps"):
        return [*times, ratio]
    # The modulus in a PARI expression is in the line's title already.
    route = re.sub(r"^PARI (.*)", r"PARI `\1`", re.sub(r", \d{3,}\)", ", m)", route))
    nodes = [f"{side['nodes']:,}" if "nodes" in side else "" for side in sides]
    return [route, *times, ratio, *nodes * (name == "symbolic")]


def _machine(about: Record) -> str:
    programs = "Python", "python-flint", "FLINT", "PARI/GP", "IML", "numpy", "sympy", "symengine"
    lines = [
        ["machine", f"{about['cores']} cores of {about['processor']}, {about['system']}"],
        ["paradj", f"{about['paradj']} ({about['kernel']}), on {about['date'][:10]}"],
        ["software", ", ".join(f"{name} {about[name]}" for name in programs)],
        ["threads", f"{about['threads']}, for paradj and for the peers, unless stated"],
    ]
    return table(["setting", "value"], lines)


def _region(name: str, figures: Record) -> str:
    if name == "machine":
        return _machine(figures["about"])
    if name == "headline":
        header = ["matrix", "paradj", "fastest peer", "ratio"]
        titles = figures["headlines"]
    else:
        header = HEADERS.get(name, ["matrix, order", *_RACE])
        titles = {line.key: line.title for line in TABLES[name]}
    rows = figures["rows"]
    return table(header, ([titles[key], *_cells(name, rows[key])] for key in titles if key in rows))


def rewritten(text: str, figures: Record) -> str:
    return REGION.sub(lambda found: f"{found[1]}\n{_region(found[2], figures)}\n\n{found[3]}", text)


def write(figures: Record, root: Path = ROOT) -> None:
    (root / FIGURES).write_text(_as_text(figures), "utf-8")
    for page in PAGES:
        (root / page).write_text(rewritten((root / page).read_text("utf-8"), figures), "utf-8")


def main() -> int:
    from bench.plot import draw

    parser = argparse.ArgumentParser(prog="python -m bench.page", description=__doc__)
    parser.add_argument("results", nargs="?", type=Path, help="such as results/manual-2t.json")
    results = parser.parse_args().results
    try:
        document = json.loads((results or ROOT / FIGURES).read_bytes())
        figures = condense(document) if results else document
    except (OSError, ValueError) as error:
        parser.error(str(error))
    write(figures)
    draw(figures, ROOT / PICTURE)
    absent = [line.key for line in LINES if line.key not in figures["rows"]]
    for key in absent:
        print(f"no figure, so left out: {key}", file=sys.stderr)
    return 1 if absent else 0


if __name__ == "__main__":
    sys.exit(main())
