"""Retries each thesis's headline, holds `ils` against each method, and writes the tables.

    python -m benchmarks.methods CARRILHO

CARRILHO is a folder with the twelve rig cases of Carrilho, Oliveira and Hamacher (2024) as plans,
instance01.json to instance12.json. Finished runs are kept, so the command resumes; delete their
file to measure again.
"""

import argparse
import math
import time
from functools import partial
from pathlib import Path

from benchmarks.harness import ROOT, Ledger
from benchmarks.method_report import Report
from benchmarks.method_runs import RUNS, measure
from workers.registry import load


def main() -> None:
    options = _options()
    ledger = Ledger(options.results)
    runs = [run for run in RUNS if run["method"] not in options.skip]
    for method in {run["method"] for run in runs if not ledger.find(**run)}:
        load("campaign", method)
    stop_at = time.monotonic() + options.pause_after
    ledger.complete(runs, partial(measure, options.carrilho), options.at_once, stop_at)
    if missing := sum(not ledger.find(**run) for run in RUNS):
        print(f"{missing} runs are left; run the command again to go on")
    else:
        Report(ledger, options.carrilho).write(options.doc)
        print(f"wrote {options.doc}")


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("carrilho", type=Path)
    add("--at-once", type=int, default=1, help="one-thread runs side by side, at most one a core")
    add("--skip", action="append", default=[], metavar="METHOD", help="leave it for later")
    add("--pause-after", type=float, default=math.inf, metavar="SECONDS", help="start no later run")
    add("--results", type=Path, default=ROOT / "benchmarks/results/methods.jsonl")
    add("--doc", type=Path, default=ROOT / "docs/performance.md")
    return parser.parse_args()


if __name__ == "__main__":
    main()
