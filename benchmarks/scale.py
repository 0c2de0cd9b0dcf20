"""Measures how cost grows with a plan's size: python -m benchmarks.scale PART ...

Each figure is one whole command, its start included. The large plans are copies of a synthetic
one, side by side in the same families.
"""

import argparse
import json
import subprocess
import sys
from collections.abc import Callable, Iterator
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from models.events.envelope import new_event
from models.fields import Json
from models.registry import kind_named
from tests.support.service import TIEBACK

START = date(2027, 1, 1)
# From a small process, since a child's peak memory starts at that of its parent.
_MEASURE = """
import resource, subprocess, sys, time
started = time.perf_counter()
assert subprocess.call(sys.argv[1:]) in (0, 1)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""
_ID_KEYS = {"id", "well", "vessel", "vessels", "activity", "activities", "after"}


class Run(NamedTuple):
    """What one command cost, and what it printed."""

    seconds: float
    megabytes: float
    answer: Json

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.megabytes:.0f} MB"


def run(command: str, plan: Json, *flags: object, events: list[Json] | None = None) -> Run:
    with TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "plan.json").write_text(json.dumps(plan))
        words = [*TIEBACK, command, folder / "plan.json", "--json", "--data", folder, *flags]
        words += ["--today", START]
        if events:
            (folder / "events.json").write_text(json.dumps(events))
            words += ["--events", folder / "events.json"]
        ran = subprocess.run(
            [sys.executable, "-c", _MEASURE, *map(str, words)], capture_output=True, check=True
        )
        *answer, cost = ran.stdout.splitlines()
        return Run(*map(float, cost.split()), json.loads(b"".join(answer)))


def generated(kind: str, days: int, vessels: int = 13) -> Json:
    return (
        kind_named(kind)
        .generate(name="p", vessels=vessels, start=START, days=days, seed=1)
        .to_json()
    )


def copies(plan: Json, activities: int) -> Json:
    """As many copies as make at least so many activities."""

    def renamed(value: Any, copy: int, is_id: bool = False) -> Any:
        if isinstance(value, dict):
            return {key: renamed(one, copy, key in _ID_KEYS) for key, one in value.items()}
        if isinstance(value, list):
            return [renamed(one, copy, is_id) for one in value]
        return f"{value}.{copy}" if is_id else value

    count = -(-activities // len(plan["activities"]))
    lists = ("vessels", "wells", "activities", "schedule", "baseline")
    return plan | {
        key: [one for copy in range(count) for one in renamed(plan.get(key, []), copy)]
        for key in lists
    }


def size(plan: Json) -> str:
    return f"{len(plan['activities']):,} activities on {len(plan['vessels']):,} vessels"


def growth(plans: list[Json], measure: Callable[[Json], Run]) -> Iterator[str]:
    runs = [measure(plan) for plan in plans]
    yield from (f"{size(plan)}: {one}" for plan, one in zip(plans, runs, strict=True))
    larger = len(plans[-1]["activities"]) / len(plans[0]["activities"])
    longer = runs[-1].seconds / runs[0].seconds
    yield f"{larger:.1f} times the size takes {longer:.1f} times as long"


def insertion() -> Iterator[str]:
    """The repair of voyage activities that have no schedule."""
    year = generated("voyages", 365) | {"schedule": [], "baseline": []}
    year["vessels"] = [vessel | {"family": "F1"} for vessel in year["vessels"]]
    kept = ("id", "type", "well", "days", "load", "release")
    year["activities"] = [{k: one[k] for k in kept if k in one} for one in year["activities"]]
    fleets = [copies(year, count * len(year["activities"])) for count in (1, 11)]
    pairs = [plan | {"vessels": plan["vessels"][:2]} for plan in fleets]
    for plans in (fleets, pairs):
        yield from growth(plans, lambda plan: run("replan", plan, "--method", "repair"))


def capacity() -> Iterator[str]:
    """A vessel is given `capacity: 1` by mistake, so all its work needs another place."""
    typo = new_event("vessel.contracted", "p", {"vessel": {"id": "V01", "capacity": 1}}, source="b")
    plans = [generated("voyages", 365 * years) for years in (1, 5, 10)]
    yield from growth(plans, lambda plan: run("replan", plan, "--method", "repair", events=[typo]))


def _campaigns() -> list[Json]:
    field = generated("campaign", 560)  # so that 35,000 activities stay within the limit on vessels
    return [copies(field, count) for count in (3_500, 35_000)]


def check() -> Iterator[str]:
    yield from growth(_campaigns(), lambda plan: run("check", plan))


def load() -> Iterator[str]:
    """Storing a campaign, which also repairs it."""
    yield from growth(_campaigns(), lambda plan: run("load", plan))


def time_limit() -> Iterator[str]:
    """What a search of 1 s adds to the repair."""
    for kind, days, activities in (("campaign", 365, 6_900), ("voyages", 400, 44_000)):
        plan = copies(generated(kind, days), activities)
        repair = run("replan", plan, "--method", "repair")
        search = run("replan", plan, "--time-limit", 1)
        yield (
            f"{kind}, {size(plan)}: repair alone {repair}; with the search {search}, "
            f"of which it reports {search.answer['seconds']:.2f} s"
        )


PARTS = {part.__name__: part for part in (insertion, capacity, check, load, time_limit)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    for part in parser.parse_args().parts:
        for line in PARTS[part]():
            print(f"{part}: {line}", flush=True)


if __name__ == "__main__":
    main()
