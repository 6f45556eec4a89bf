"""The command line: runs the named suites and writes the results of each."""

import argparse
import os
import signal
import sys
from collections import Counter
from math import inf
from pathlib import Path
from time import perf_counter

from bench import (
    charpoly,
    cliffs,
    cluster,
    echelon,
    everyday,
    fields,
    forms,
    internals,
    limit,
    manual,
    no_kernel,
    patch,
    patched_systems,
    real,
    report,
    sharing,
    span,
    suites,
    symbolic,
    targets,
)
from bench.peers.specialists import LIBRARIES
from bench.race import Referee
from bench.rings import FAMILIES, PEERS
from bench.settings import Settings
from bench.worker import on_threads

SUITES = {
    "quick": suites.quick,
    "manual": manual.manual,
    "dense": suites.dense,
    "families": suites.families,
    "rings": suites.rings,
    "det": suites.det,
    "solve": suites.solve,
    "inv": suites.inv,
    "everyday": everyday.everyday,
    "small": everyday.small,
    "real": real.real,
    "fields": fields.fields,
    "charpoly": charpoly.charpoly,
    "no-kernel": no_kernel.no_kernel,
    "echelon": echelon.echelon,
    "symbolic": symbolic.symbolic,
    "forms": forms.forms,
    "methods": suites.methods,
    "cliffs": cliffs.cliffs,
    "patch": patch.patch,
    "patched-systems": patched_systems.patched_systems,
    "scaling": suites.scaling,
    "sharing": sharing.sharing,
    "memory": suites.memory,
    "limit": limit.limit,
    "kernel": internals.kernel,
    "recursion": suites.recursion,
    "steps": internals.steps,
    "span": span.span,
    "cluster": cluster.cluster,
}


def positive(text: str) -> int:
    if int(text) < 1:
        raise ValueError(text)
    return int(text)


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="python -m bench",
        description="Time paradj and its peers, check every result, and judge the targets.",
        epilog="suites:\n" + "\n".join(f"  {name:10}{s.__doc__}" for name, s in SUITES.items()),
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    many = {"nargs": "+", "action": "extend", "default": []}
    affinity = getattr(os, "sched_getaffinity", None)
    cores = len(affinity(0)) if affinity else os.cpu_count()
    families, peers = (
        [*FAMILIES, *targets.SYMBOLIC],
        list(dict.fromkeys([*PEERS, *LIBRARIES, "symengine"])),
    )
    add("suites", nargs="*", metavar="SUITE", help="default: quick")
    add("--families", **many, choices=families, metavar="NAME", help="from: %(choices)s")
    add("--orders", **many, type=positive, metavar="N", help="in place of the suite's own")
    add("--bits", **many, type=positive, metavar="N", help="entry sizes")
    add("--columns", **many, type=positive, metavar="N", help="for solve: of the right side")
    add("--matrix", **many, type=Path, metavar="FILE", help="for det: a band in Matrix Market form")
    add("--graph", **many, type=Path, metavar="FILE", help="for families: a Matrix Market graph")
    add("--matching", **many, metavar="TEXT", help="what a row's label must hold")
    add("--folder", type=Path, help="for real: holds the public matrices that it names")
    add("--baseline", type=Path, metavar="FOLDER", help="for limit: holds another build of paradj")
    add("--methods", **many, choices=("auto", *suites.METHODS), metavar="NAME", help="%(choices)s")
    add("--peers", nargs="*", choices=peers, default=peers, help="default: all")
    add("--threads", type=positive, default=cores, help="for us and the peers; default: all cores")
    add("--repeats", type=positive, default=9, help="the most samples of each; default: 9")
    add("--time-limit", type=float, default=60, metavar="SECONDS", help="per call; default: 60")
    add("--output", type=Path, default=Path(__file__).parent / "results", metavar="FOLDER")
    options = parser.parse_args()
    options.suites = options.suites or [
        "families" if options.graph else "det" if options.matrix else "quick"
    ]
    if unknown := [name for name in options.suites if name not in SUITES]:
        parser.error(f"no suite {unknown[0]!r}; choose from {', '.join(SUITES)}")
    if absent := [path for path in options.graph + options.matrix if not path.is_file()]:
        parser.error(f"no file {absent[0]}")
    if options.graph and "families" not in options.suites:
        parser.error("--graph belongs to the suite 'families'")
    if options.matrix and "det" not in options.suites:
        parser.error("--matrix belongs to the suite 'det'")
    if options.baseline and "limit" not in options.suites:
        parser.error("--baseline belongs to the suite 'limit'")
    if options.baseline and not (options.baseline / "paradj" / "__init__.py").is_file():
        parser.error(f"no package paradj in {options.baseline}")
    if targets.SYMBOLIC.keys() & options.families and options.suites != ["symbolic"]:
        parser.error("the families of the suite 'symbolic' belong to no other")
    if not 0 < options.time_limit < 1e6:
        parser.error("--time-limit must be a positive number of seconds, below a million")
    return options


def run_suite(name: str, options: argparse.Namespace) -> bool:
    """Print and write the rows as they come. False if a result was wrong or a call failed."""
    settings = Settings(
        Referee(options.repeats, options.time_limit),
        options.threads,
        options.peers,
        options.methods,
        options.families,
        options.orders,
        options.bits,
        options.columns,
        options.graph,
        options.matrix,
        options.baseline,
        options.matching,
        options.folder,
    )
    about = report.environment()
    about |= {key: getattr(options, key) for key in ("threads", "repeats", "time_limit")}
    title = on_threads(f"Suite {name}", options.threads)
    path = options.output / f"{name}-{options.threads}t.json"
    options.output.mkdir(parents=True, exist_ok=True)
    print(f"{title}: {SUITES[name].__doc__}", flush=True)

    start, rows, written = perf_counter(), [], -inf
    for row in SUITES[name](settings):
        rows.append(row)
        print("{:37} {:72} {:>9} {:7} {}".format(*row.cells()).rstrip(), flush=True)
        if perf_counter() > written + 2:  # A sweep has thousands of quick rows.
            report.write(path, title, about, rows)
            written = perf_counter()
    if not rows:
        print("No input of this suite fits the options; --orders makes new ones.")
        return False

    report.write(path, title, about, rows)
    problems = {
        (t.status, t.name, "" if t.status == "missing" else f" on {row.label}", t.cause): None
        for row in rows
        for t in row.timings
        if t.cause
    }
    for problem in problems:
        print("{}: {}{} ({})".format(*problem))
    verdicts = Counter(row.verdict for row in rows if row.verdict)
    tally = "".join(f"{count} {verdict}, " for verdict, count in verdicts.items())
    print(f"{tally}{perf_counter() - start:.0f} s; see {path.with_suffix('.md')}\n")
    return all(status == "missing" for status, *_ in problems)


def main() -> int:
    options = parse()
    # Leave through the clean-up code, so that no stopped worker is left behind.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    outcomes = [run_suite(name, options) for name in options.suites]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
