"""Runs the campaign search on cases with known answers and against PyJobShop, and writes the docs.

    python -m benchmarks.campaigns FOLDER

FOLDER holds a folder of plans for each set, with its table of answers: drillships-small and tanaka
(optima.csv), drillships-large (published.csv) and brandimarte (best_known.csv). Finished runs are
kept, so the command resumes; delete their file to measure again.
"""

import argparse
import math
import time
from functools import partial
from pathlib import Path

from benchmarks.campaign_report import LARGE, SMALL, SMALL_OBJECTIVES, Report, read_answers
from benchmarks.campaign_runs import COMMAND, FIELDS, ILS, PADDED, PROOF, SETUPS, measure
from benchmarks.harness import ROOT, Ledger, Row
from workers.campaigns.ils.solve import warm

_FIELDS = ("8-1640-1", "8-1640-2", "16-820-3", "16-820-4")  # about 500 activities each
_HUGE_FIELD = "40-3400-1"  # about 5,000
_PEER_FROM = 100  # activities; with setups, a larger model takes longer to build than to solve


def main() -> None:
    options = _options()
    stop_at = time.monotonic() + options.pause_after
    answers, ledger = read_answers(options.folder), Ledger(options.results)
    runs = _runs(answers, options.peer_every)
    chosen = [run for run in runs if run["set"] in (options.only or [run["set"]])]
    warm()
    one = partial(measure, options.folder, options.keep)
    ledger.complete(chosen, one, 1, stop_at)
    breached = [row["case"] for row in ledger.find(set=LARGE, method=ILS) if row["breach"]]
    proofs = [_run(LARGE, case, "makespan", PROOF, 20) | {"threads": 1} for case in breached]
    ledger.complete(proofs, one, 1, stop_at)
    if missing := sum(not ledger.find(**run) for run in runs + proofs):
        print(f"{missing} runs are left; run the command again to go on")
    else:
        Report(ledger, answers).write(options.doc)
        print(f"wrote {options.doc}")


def _run(group: str, case: str, objective: str, method: str = ILS, limit: int = 10) -> Row:
    names = {"set": group, "case": case, "objective": objective, "method": method}
    return names | {"limit": limit, "threads": 2}


def _runs(answers: dict[str, dict[str, Row]], peer_every: int) -> list[Row]:
    sizes = {case: int(case.split("x")[1].split("-")[0]) for case in answers[LARGE]}
    sample = [case for case, size in sizes.items() if size >= _PEER_FROM][::peer_every]
    return [
        *(_run(SMALL, case, goal, limit=1) for case in answers[SMALL] for goal in SMALL_OBJECTIVES),
        *(_run("tanaka", case, "well_delay", limit=1) for case in answers["tanaka"]),
        *(_run("brandimarte", case, "makespan") for case in answers["brandimarte"]),
        *(_run(LARGE, case, "makespan") for case in answers[LARGE]),
        *(_run(LARGE, case, "makespan", PADDED) for case in sample),
        *(_run(LARGE, case, "makespan", SETUPS) for case in sample if sizes[case] == _PEER_FROM),
        *(_run(FIELDS, case, "oil_loss", method) for case in _FIELDS for method in (ILS, PADDED)),
        _run(FIELDS, _HUGE_FIELD, "oil_loss", COMMAND),
    ]


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("folder", type=Path)
    add("--peer-every", type=int, default=1, metavar="N", help="give PyJobShop every Nth case")
    add("--only", action="append", metavar="SET", help="measure only this set for now")
    add("--pause-after", type=float, default=math.inf, metavar="SECONDS", help="start no later run")
    add("--keep", type=Path, metavar="FOLDER", help="write each plan there, before and after")
    add("--results", type=Path, default=ROOT / "benchmarks/results/campaigns.jsonl")
    add("--doc", type=Path, default=ROOT / "docs/performance.md")
    return parser.parse_args()


if __name__ == "__main__":
    main()
