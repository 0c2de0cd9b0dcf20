"""How fast a forecast is, and how often its dates hold.

    python -m benchmarks.risk speed
    python -m benchmarks.risk calibration [WORLDS]

The worlds of the calibration come from Python's `random` and are timed by the plain rules, so they
share nothing with the sampler or the kernels.
"""

import gc
import json
import sys
import time
from datetime import timedelta
from random import Random
from statistics import median

from benchmarks.harness import ROOT, table
from models.days import Horizon, last_day
from models.plan import Outage
from models.registry import KINDS, parse_plan
from models.voyages.cut import Cut
from models.voyages.scheduler import Scheduler
from models.voyages.score import activity_ends, well_end
from workers.risk.forecast import forecast, warm

SAMPLES = 10_000
EVERY_RISK = {
    "durations": [{"factor_p10": 0.85, "factor_p90": 1.6}],
    "correlation": 0.3,
    "weather": [0.2, 0.2, 0.15, 0.1, 0.05, 0.05, 0.05, 0.05, 0.1, 0.15, 0.2, 0.2],
}


def year(number):
    return json.loads((ROOT / "benchmarks" / "years" / f"year-{number}.json").read_text())


def first_day(plan):
    return Horizon(min(entry.start for entry in plan.schedule))


def copies(document, count):
    """So many fleets side by side."""

    def renamed(value, copy, key=None):
        if isinstance(value, list):
            return [renamed(one, copy, key) for one in value]
        if isinstance(value, dict):
            return {name: renamed(one, copy, name) for name, one in value.items()}
        is_id = key in ("id", "family", "well", "vessel", "vessels", "activities")
        return f"{value}-{copy}" if is_id else value

    lists = ("vessels", "wells", "activities", "schedule")
    return document | {
        key: [one for copy in range(count) for one in renamed(document[key], copy)] for key in lists
    }


def as_it_turns_out(plan, today, random):
    """The plan with the facts of one world of the default uncertainty."""
    activities, vessels = [], []
    for one in plan.activities:
        one = one.but(days=max(1, round(one.days * random.triangular(0.8, 1.4, 1))))
        if one.release and one.release > today and one.type != "maintenance":
            slip = random.randint(5, 40) * (random.random() < 0.1)
            one = one.but(release=one.release + timedelta(slip))
        activities.append(one)
    for vessel in plan.vessels:
        outages, day = list(vessel.outages), 0
        while (down := day + 1 + int(random.expovariate(2 / 365))) < 730:
            day = down + random.randint(2, 15)
            days = {"from_": today + timedelta(down), "until": today + timedelta(day - 1)}
            outages.append(Outage.model_construct(**days))
        vessels.append(vessel.but(outages=tuple(outages)))
    return plan.but(activities=tuple(activities), vessels=tuple(vessels))


def only_shifted(plan, horizon):
    """Each well's last day, with each voyage as early as its order allows."""
    cut = Cut(plan, horizon, objective="whole_plan")
    scheduler = Scheduler(cut)
    ends = activity_ends(
        voyage
        for vessel, own in cut.vessels.items()
        for voyage in scheduler.time(vessel, [entry.activities for entry in own.movable])
    )
    return {well: last_day(well_end(cut.facts, well, ends)) for well in cut.facts.well_work}


def seconds(function, repeats):
    """The medians of wall time and of CPU time."""
    times = []
    for _ in range(repeats):
        wall, cpu = time.perf_counter(), time.process_time()
        function()
        times.append((time.perf_counter() - wall, time.process_time() - cpu))
    return [median(own) for own in zip(*times, strict=True)]


def speed():
    warm()
    gc.freeze()  # as in a worker
    plain = parse_plan(year(1))
    horizon = first_day(plain)
    plans = {
        "13 vessels, a year": plain,
        "the same with skew, correlation and weather": parse_plan(
            year(1) | {"rules": {"uncertainty": EVERY_RISK}}
        ),
        "130 vessels, a year": parse_plan(copies(year(1), 10)),
        "13 rigs, a year": KINDS["campaign"].generate(
            name="rigs", vessels=13, start=horizon.as_of, days=365, seed=1
        ),
    }
    rows = []
    for name, plan in plans.items():
        one, two = (
            seconds(lambda p=plan, n=threads: forecast(p, horizon, samples=SAMPLES, threads=n), 3)
            for threads in (1, 2)
        )
        rows.append([name, f"{len(plan.activities):,}", *(f"{s:.2f}" for s in (two[0], *one))])
    print(table(["Plan", "Activities", "Two threads, s", "One thread, s", "Its CPU, s"], rows))
    random = Random(0)
    each, _ = seconds(
        lambda: only_shifted(as_it_turns_out(plain, horizon.as_of, random), horizon), 99
    )
    print(f"\nThe plain rules take {each * 1000:.1f} ms a world: {each * SAMPLES:.0f} s for all.")


def calibration(worlds="400"):
    rows = []
    for number in range(1, 5):
        plan, random = parse_plan(year(number)), Random(number)
        horizon = first_day(plan)
        wells = forecast(plan, horizon).wells
        real = [
            only_shifted(as_it_turns_out(plan, horizon.as_of, random), horizon)
            for _ in range(int(worlds))
        ]
        held = [
            sum(own[w.id] <= getattr(w, key) for own in real for w in wells) / len(real)
            for key in ("planned", "p10", "p50", "p90", "due")
        ]
        shares = (count / len(wells) for count in (*held, sum(w.on_time for w in wells)))
        rows.append([number, *(f"{share:.1%}" for share in shares)])
    print(table(["Year", "Planned", "P10", "P50", "P90", "On time", "Forecast on time"], rows))


if __name__ == "__main__":
    {"speed": speed, "calibration": calibration}[sys.argv[1]](*sys.argv[2:])
