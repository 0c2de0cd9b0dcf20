"""Runs the voyage methods side by side, and writes their tables and plot into the docs.

    python -m benchmarks.voyages FOLDER

FOLDER holds the plans and a best_known.csv with the columns case, as_of, vessels, repaired and
best_known. Finished runs are kept, so the command resumes; delete their file to measure again.
"""

import argparse
import math
import time
from functools import partial
from pathlib import Path

from benchmarks.harness import ROOT, Ledger, Row
from benchmarks.voyage_report import BASELINES, EXACT, LARGE, LONG, QUICK, RACE, RULES, Report
from benchmarks.voyage_runs import Case, measure, read_cases
from workers.voyages.ils import solve
from workers.voyages.published import cunha2017

_LARGE_FLEET = 50  # vessels; such a case is measured for scale, and not against the baselines


def main() -> None:
    options = _options()
    stop_at = time.monotonic() + options.pause_after
    cases, ledger = read_cases(options.folder), Ledger(options.results)
    small = [case for case in cases.values() if case.vessels < _LARGE_FLEET]
    large = [case for case in cases.values() if case.vessels >= _LARGE_FLEET]
    published, *slow = BASELINES
    batches = [
        *(_runs(setting, small, options.slow_seeds) for setting in (*slow, EXACT)),
        *(_runs(setting, small, options.seeds) for setting in (published, RACE, QUICK, LONG)),
        _runs(LARGE, large, options.seeds),
        _runs(RULES, small[:1] + large, 1),
    ]
    solve.warm()
    cunha2017.warm()
    for runs in filter(None, batches):
        at_once = options.at_once if runs[0].get("threads") == 1 else 1
        chosen = [run for run in runs if run["method"] in (options.only or [run["method"]])]
        ledger.complete(chosen, partial(measure, cases), at_once, stop_at)
    if missing := sum(not ledger.find(**run) for runs in batches for run in runs):
        print(f"{missing} runs are left; run the command again to go on")
    else:
        Report(ledger, small, large).write(options.doc)
        print(f"wrote {options.doc}")


def _runs(setting: Row, cases: list[Case], seeds: int) -> list[Row]:
    return [{"case": c.name, **setting, "seed": seed} for seed in range(seeds) for c in cases]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("--seeds", type=int, default=5)
    add("--slow-seeds", type=int, default=5, help="for exact, and the baselines that take 60 s")
    add("--at-once", type=int, default=1, help="one-thread runs side by side, at most one a core")
    add("--only", action="append", metavar="METHOD", help="measure only this method for now")
    add("--pause-after", type=float, default=math.inf, metavar="SECONDS", help="start no later run")
    add("--results", type=Path, default=ROOT / "benchmarks/results/voyages.jsonl")
    add("--doc", type=Path, default=ROOT / "docs/performance.md")
    return parser.parse_args()


if __name__ == "__main__":
    main()
