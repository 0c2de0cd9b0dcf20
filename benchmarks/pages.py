"""Measures the console's pages: python -m benchmarks.pages [PLAN ...]

It starts its own `tieback up`, loads each plan, breaks a vessel down, and asks for the pages of
the version that results. With no file, it takes the synthetic fleet-01 and fleet-x10.
The first plan then grows to 1,000 versions, each of which moves the same well.
"""

import argparse
import time
from contextlib import redirect_stdout
from copy import copy
from dataclasses import replace
from datetime import UTC, datetime
from io import StringIO
from itertools import cycle, islice
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import httpx

from benchmarks.harness import ROOT
from benchmarks.service import DEFAULTS
from daemon.web.console.urls import plan_url
from models.days import Horizon
from models.events.envelope import Event
from models.explain.attribution.shares import attribute
from models.files.inputs import read_plan
from models.plan import Plan
from models.registry import kind_of
from models.replanning.prepare import Context, prepare
from models.store import commit, inbox
from models.store.causes import cause_of
from models.store.commit import Changes, NewVersion
from tests.support import backends
from tests.support.events import event
from tests.support.plans import TODAY, day
from tests.support.service import Service
from tests.support.web import client_of

ROUNDS = 10
VERSIONS = 1000
FLEETS = [ROOT / "benchmarks/fleets" / name for name in ("fleet-01.json", "fleet-x10.json")]


def measure(client: httpx.Client, url: str) -> str:
    """From the request to the page's last byte. The first request may have to parse the plans."""
    seconds = []
    for _ in range(ROUNDS):
        started = time.perf_counter()
        page = client.get(url).raise_for_status()
        seconds.append(time.perf_counter() - started)
    times = f"median {median(seconds) * 1000:.0f} ms, slowest {max(seconds) * 1000:.0f} ms"
    return f"{times}, {len(page.content) / 1000:.0f} kB"


def pages(service: Service, plan: Plan, title: str) -> list[str]:
    """The well is the one with the longest ledger."""
    name, vessel = plan.name, plan.vessels[0].id
    longest = "SELECT well FROM posting WHERE plan = :name GROUP BY well ORDER BY count(*) DESC"
    well = service.sql(longest, name=name)[0].well
    urls = {
        "version": plan_url(name),
        "version, whole plan": plan_url(name, zoom="all"),
        "changes": plan_url(name, "diff"),
        "well": plan_url(name, "wells", well),
        "vessel": plan_url(name, "vessels", vessel),
        "vessel that never changed": plan_url(name, "vessels", plan.vessels[-1].id),
    }
    with client_of(service) as client:
        rows = len(client.get(f"/api/v1{urls['well']}").json()["ledger"])
        lines = [f"  {words}: {measure(client, url)}" for words, url in urls.items()]
    return [f"{name}: {title}; the well's ledger has {rows:,} rows", *lines]


def after_a_breakdown(service: Service, plan: Plan) -> list[str]:
    name, vessel = service.load(plan).name, plan.vessels[0].id
    service.publish(event("vessel.down", name, vessel=vessel, from_=day(0), until=day(14)))
    assert service.versions(name)[-1].search.groups
    return pages(service, plan, f"{len(plan.vessels)} vessels, {len(plan.activities)} activities")


def at_many_versions(service: Service, plan: Plan) -> list[str]:
    """One delay and its reverse are worked out once, and stored in turn under new event ids."""
    name, horizon = plan.name, Horizon(TODAY)
    lane = kind_of(plan).timeline(plan, horizon).lanes[0]
    work = next(slot for slot in lane.slots if slot.end > horizon.start).entry.activities[-1]
    current, turns = service.plan(name), []
    for days in (20, -20):
        one = Event.model_validate(event("activity.delayed", name, activity=work, days=days))
        events = [one.arrived(datetime.now(UTC))]
        done = prepare(current, events, horizon)
        known, made = attribute(done, current, events, Context()), done.draft.repaired
        cause, current = cause_of(events, done.verdicts), made.plan
        new = NewVersion(current, horizon, cause, made.score, made.score, attribution=known)
        turns.append((one, done.verdicts, new))
    with service.database.write() as session:
        row = commit.advance(session, name, None)
        for one, verdicts, new in islice(cycle(turns), VERSIONS - row.newest):
            own = event("activity.delayed", name, **one.data)
            changes = Changes(row.newest, {"vessels": [], "wells": []})
            commit.add_version(session, row, _told_by(own["id"], new), changes)
            commit.record_outcomes(
                session, row, inbox.record(session, [inbox.arrival_of(own)]), verdicts
            )
        session.flush()
        session.connection().exec_driver_sql("DELETE FROM outbox")
    return pages(service, plan, f"{VERSIONS:,} versions")


def _told_by(id: str, new: NewVersion) -> NewVersion:
    """A shallow copy, which keeps the packed plan."""
    assert new.attribution
    shares = {w: [s._replace(event=id) for s in own] for w, own in new.attribution.events.items()}
    again = copy(new)
    object.__setattr__(again, "attribution", replace(new.attribution, events=shares))
    return again


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="PLAN")
    plans = [read_plan(path) for path in parser.parse_args().files or FLEETS]
    with (
        TemporaryDirectory() as folder,
        backends.provide("embedded", Path(folder)) as backend,
        redirect_stdout(StringIO()),  # the service prints its log as it ends
        Service(backend) as service,
    ):
        service.up(**DEFAULTS)
        lines = [line for plan in plans for line in after_a_breakdown(service, plan)]
        lines += at_many_versions(service, plans[0])
    print(*lines, sep="\n")


if __name__ == "__main__":
    main()
