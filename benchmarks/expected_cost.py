"""Lives through the same worlds with the risks stated and left out, and writes the docs' tables.

    python -m benchmarks.expected_cost

It also counts how often the dates of one early forecast hold although the fleet replans. Finished
runs are kept, so the command resumes; delete their file to measure again.
"""

import argparse
import math
import time
from dataclasses import asdict, replace
from datetime import timedelta
from itertools import product
from pathlib import Path
from statistics import fmean

from benchmarks.harness import ROOT, Ledger, Row, rewrite_block, table
from benchmarks.risk_worlds import CASES, SETS, setup_for
from daemon.backtest.paired import paired_difference
from daemon.backtest.policies import LEFT_OUT, Policy
from daemon.backtest.runs import Setup, live
from models.days import Horizon, last_day
from models.plan import Plan
from models.registry import kind_of
from workers import registry
from workers.risk import forecast

_STATED = Policy("as stated", {})
_FIRST_SEED = 100  # no setting was chosen on these plans and worlds
_FORECAST_DAY = 7  # by when the first weekly re-plan has shaped the schedule
_DATES = ("planned", "p10", "p50", "p90")


def main() -> None:
    options = _options()
    stop_at, ledger = time.monotonic() + options.pause_after, Ledger(options.results)
    sets = [(case, risks) for case, risks in SETS if case in (options.only or CASES)]
    seeds = range(_FIRST_SEED, _FIRST_SEED + options.worlds)
    runs = [
        {"case": case, "risks": risks, "seed": seed, "stated": stated}
        for (case, risks), seed, stated in product(sets, seeds, (True, False))
    ]
    for kind in {CASES[case][0] for case, _ in sets}:
        registry.load(kind, registry.DEFAULT)
    forecast.warm()
    ledger.complete(runs, measure, options.at_once, stop_at)
    if missing := sum(not ledger.find(**run) for run in runs):
        print(f"{missing} runs are left; run the command again to go on")
        return
    measured = [(case, risks) for case, risks in SETS if ledger.find(case=case, risks=risks)]
    rewrite_block(options.doc, "expected-cost", _costs(ledger, measured))
    rewrite_block(options.doc, "replanned-dates", _dates(ledger, measured))
    print(f"wrote {options.doc}")


def measure(run: Row) -> Row:
    setup = setup_for(run["case"], run["risks"], run["seed"])
    fleet = live(setup, _STATED if run["stated"] else LEFT_OUT, 0)
    return asdict(fleet.outcome) | (_dates_held(setup, fleet.plan) if run["stated"] else {})


def _dates_held(setup: Setup, last: Plan) -> Row:
    """How many wells were done by each date of the forecast."""
    early = live(replace(setup, days=_FORECAST_DAY), _STATED, 0).plan
    today = Horizon(setup.start.as_of + timedelta(_FORECAST_DAY))
    wells = [well for well in forecast.forecast(early, today, samples=2000).wells if not well.done]
    ends = kind_of(last).timeline(last, today).well_ends
    held = {key: sum(last_day(ends[w.id]) <= getattr(w, key) for w in wells) for key in _DATES}
    return {"wells": len(wells), **held}


def _costs(ledger: Ledger, sets: list[tuple[str, str]]) -> str:
    rows = []
    for case, risks in sets:
        stated, left_out = (
            sorted(ledger.find(case=case, risks=risks, stated=one), key=lambda run: run["seed"])
            for one in (True, False)
        )
        costs, others = ([run["cost"] for run in runs] for runs in (stated, left_out))
        mean, interval = paired_difference(costs, others)
        share, low, high = (days / fmean(others) for days in (mean, *(interval or (mean, mean))))
        wins = sum(one < other for one, other in zip(costs, others, strict=True))
        changes = (fmean(run["vessel_changes"] for run in runs) for runs in (left_out, stated))
        rows.append(
            [
                f"`{case}`, {risks}",
                *(f"{fmean(own):,.0f}" for own in (others, costs)),
                f"{share:+.1%} ({low:+.1%} to {high:+.1%})",
                f"{wins} of {len(costs)}",
                "; ".join(f"{count:.0f}" for count in changes),
            ]
        )
    header = ["Objective and risks", "Cost, left out", "Stated", "Difference (95% interval)"]
    return table([*header, "Stating is cheaper", "Vessel changes: left out; stated"], rows)


def _dates(ledger: Ledger, sets: list[tuple[str, str]]) -> str:
    rows = []
    for case, risks in sets:
        runs = ledger.find(case=case, risks=risks, stated=True)
        wells = sum(run["wells"] for run in runs)
        shares = (f"{sum(run[key] for run in runs) / wells:.0%}" for key in _DATES)
        rows.append([f"`{case}`, {risks}", wells, *shares])
    return table(["Objective and risks", "Wells", "By the planned day", "P10", "P50", "P90"], rows)


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("--worlds", type=int, default=20)
    add("--at-once", type=int, default=1, help="runs side by side")
    add("--only", action="append", choices=CASES, help="measure only this objective for now")
    add("--pause-after", type=float, default=math.inf, metavar="SECONDS", help="start no later run")
    add("--results", type=Path, default=ROOT / "benchmarks/results/expected_cost.jsonl")
    add("--doc", type=Path, default=ROOT / "docs/performance.md")
    return parser.parse_args()


if __name__ == "__main__":
    main()
