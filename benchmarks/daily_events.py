"""How soon, and how well, the daemon answers a year's daily events under `whole_plan`.

    python -m benchmarks.daily_events [PLAN ...] [--every N]

It lives through a simulated year of each plan here, and keeps the plan and the news of each day.
A daemon has one date, so each kept day is moved to that date and loaded as a plan of its own.
"""

import argparse
import json
import re
import time
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from typing import Any

from benchmarks.harness import ROOT
from benchmarks.service import DEFAULTS, service_on, spread
from daemon.backtest.policies import Policy
from daemon.backtest.runs import Fleet, Setup
from daemon.cli.objective import with_objective
from models.days import Horizon
from models.events.envelope import Event
from models.plan import Plan
from models.registry import kind_of, parse_plan
from models.simulation.sampler import Sampler
from models.simulation.world import World
from models.store import forecasts
from tests.support.events import event
from tests.support.plans import TODAY
from tests.support.service import Service, wait_for
from workers.method import Budget
from workers.replan import replan, search_in_process

Day = tuple[Plan, list[dict[str, Any]]]


def read(path: Path) -> Plan:
    return with_objective(parse_plan(json.loads(path.read_text())), "whole_plan")


def days_of(plan: Plan, every: int) -> Iterator[Day]:
    start = Horizon(min(entry.start for entry in plan.schedule))
    fleet = Fleet(Setup(plan, start, iterations=100, seed=0, days=550), Policy("", {}), plan)
    samples = Sampler(plan, start.as_of, seed=0).draw(range(1), days=550)
    world = World(plan, kind_of(plan).timeline(plan, start), samples, 0)
    number = 0
    for today, events in fleet.day_by_day(world):
        if events[0].type != "tieback.replan.requested" and (number := number + 1) % every == 0:
            name = f"{plan.name}-day-{number}"
            news = [event("", name) | {"type": one.type, "data": one.data} for one in events]
            document, news = moved([fleet.plan.to_json() | {"name": name}, news], TODAY - today)
            yield parse_plan(document), news
        fleet.replan(today, events)


def moved(document: Any, by: timedelta) -> Any:
    def later(match: re.Match[str]) -> str:
        return f'"{date.fromisoformat(match[1]) + by}"'

    return json.loads(re.sub(r'"(\d{4}-\d\d-\d\d)"', later, json.dumps(document)))


def is_idle(service: Service) -> bool:
    """Real days lie apart, so the last one's forecast is long done."""
    with service.database.read() as session:
        return not any(forecasts.outdated(session))


def answer(service: Service, plan: Plan, news: Sequence[dict[str, Any]]) -> tuple[float, float]:
    """The seconds from XADD until a subscriber reads the version, and that version's total."""
    service.load(plan)
    wait_for(lambda: service.announcements(plan.name) and is_idle(service))
    stream = f"{service.settings.prefix}:versions"
    last = service.redis.xrevrange(stream, count=1)[0][0]
    started = time.perf_counter()
    with service.redis.pipeline() as together:
        for one in news:
            together.xadd(f"{service.settings.prefix}:events", {"event": json.dumps(one)})
        together.execute()
    assert service.redis.xread({stream: last}, block=4000), plan.name
    seconds = time.perf_counter() - started
    version = service.versions(plan.name)[-1]
    assert not version.degraded
    return seconds, version.score["total"]


def with_the_full_second(plan: Plan, news: Sequence[dict[str, Any]]) -> float:
    events = [Event.model_validate(one).arrived(datetime.now(UTC)) for one in news]
    done = replan(plan, events, Horizon(TODAY), lambda own: search_in_process(own, "ils", Budget()))
    return done.conclusion.candidate.score.total


def measure(days: Sequence[Day]) -> None:
    large = read(ROOT / "benchmarks/fleets/fleet-x10.json")
    with service_on("embedded") as service:
        service.up(**DEFAULTS)
        wait_for(lambda: len(service.pids("worker")) == DEFAULTS["workers"])
        answers = [answer(service, *day) for day in days]
        slow = []
        for number, vessel in enumerate(large.vessels[:65:13]):
            down = {"vessel": vessel.id, "from_": str(TODAY), "until": str(TODAY + timedelta(11))}
            plan = kind_of(large).repair(large, Horizon(TODAY)).repaired.plan
            news = [event("vessel.down", f"large-{number}", **down)]
            slow.append(answer(service, plan.but(name=f"large-{number}"), news)[0])
    print(f"XADD to announced version: {spread([seconds for seconds, _ in answers])}")
    print(f"a breakdown among 130 vessels: {', '.join(f'{s:.2f}' for s in slow)} s", flush=True)
    losses = [
        total - with_the_full_second(*day) for day, (_, total) in zip(days, answers, strict=True)
    ]
    good = sum(loss < 1e-6 for loss in losses)
    print(f"as good as with the full second: {good} of {len(days)}; the worst by {max(losses):.1f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    years = sorted((ROOT / "benchmarks/years").glob("*.json"))
    parser.add_argument("plans", nargs="*", type=Path, default=years)
    parser.add_argument("--every", type=int, default=5, help="keep every so many days with news")
    options = parser.parse_args()
    measure([day for path in options.plans for day in days_of(read(path), options.every)])


if __name__ == "__main__":
    main()
