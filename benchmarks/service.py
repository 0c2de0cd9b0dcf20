"""Measures the running service: python -m benchmarks.service PART [--outside]

Each part starts its own `tieback up` with the default settings on a synthetic 13-vessel year, and
prints its figures. `--outside` uses the servers that the test variables name.
"""

import argparse
import json
import multiprocessing
import os
import signal
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, redirect_stdout
from datetime import date, timedelta
from io import StringIO
from pathlib import Path
from random import Random
from statistics import median, quantiles
from tempfile import TemporaryDirectory
from typing import Any

from models.days import Horizon
from models.events.envelope import new_event
from models.files.json_files import plan_text
from models.plan import Plan
from models.registry import kind_named, kind_of
from models.store import commit, versions
from models.store.comparison import compare
from tests.support import backends
from tests.support.busy_fleet import job_in_hand
from tests.support.disruptions import random_event
from tests.support.events import event
from tests.support.failover import FAILOVERS, fail_over
from tests.support.plans import TODAY, day
from tests.support.receivers import SECRET, Receiver
from tests.support.service import TIEBACK, Service, compile_once, descendants, wait_for
from tests.support.stored import StoredPlan
from workers import worker

DEFAULTS = {"event_seconds": 1, "replan_seconds": 10, "workers": 2}


def fleet(name: str, vessels: int = 13, seed: int = 1) -> Plan:
    voyages = kind_named("voyages")
    return voyages.generate(name=name, vessels=vessels, start=date(2027, 1, 1), days=365, seed=seed)


def breakdown(name: str, number: int) -> dict[str, Any]:
    vessel = f"V{number % 10 + 1:02}"  # of the two large families, which take the whole budget
    return dict(event("vessel.down", name, vessel=vessel, from_=day(0), until=day(11 + number % 9)))


def seconds_to_announcement(service: Service, one: dict[str, Any]) -> float:
    """From XADD until a subscriber reads the version, which is a little after its commit."""
    wanted = service.versions(one["subject"])[-1].number + 1
    stream = f"{service.settings.prefix}:versions"
    last = service.redis.xrevrange(stream, count=1)[0][0]
    started = time.perf_counter()
    service.xadd(one)
    while True:
        for _, entries in service.redis.xread({stream: last}, block=1000):
            last = entries[-1][0]
            for _, fields in entries:
                data = json.loads(fields[b"event"])["data"]
                if (data["plan"], data["version"]) == (one["subject"], wanted):
                    assert data["groups"]
                    assert not data["degraded"]
                    return time.perf_counter() - started


def spread(seconds: list[float]) -> str:
    high = quantiles(seconds, n=20, method="inclusive")[-1]
    return f"median {median(seconds):.2f} s, 95th percentile {high:.2f} s, of {len(seconds)}"


def answer_breakdowns(service: Service, count: int) -> list[float]:
    return [seconds_to_announcement(service, breakdown(f"f{n}", n)) for n in range(count)]


def load_fleets(service: Service, count: int) -> None:
    for number in range(count):
        service.load(fleet(f"f{number}", seed=number))
    wait_for(lambda: service.announcements(f"f{count - 1}"))


def latency(service: Service) -> Iterator[str]:
    service.up(**DEFAULTS)
    load_fleets(service, 30)
    yield f"XADD to announced version: {spread(answer_breakdowns(service, 30))}"


def isolation(service: Service) -> Iterator[str]:
    service.up(**(DEFAULTS | {"replan_seconds": 60}))
    slow = service.load(fleet("slow", vessels=130))
    load_fleets(service, 8)
    yield f"alone: {spread(answer_breakdowns(service, 8))}"
    load_fleets(service, 8)
    for vessel in slow.vessels[::3]:
        service.xadd(event("vessel.down", "slow", vessel=vessel.id, from_=day(0), until=day(20)))
    service.xadd(event("replan.requested", "slow"))
    time.sleep(4)
    yield f"beside a full replan of 130 vessels: {spread(answer_breakdowns(service, 8))}"
    assert service.events("slow")[-1].outcome == "pending"


def receivers(service: Service) -> Iterator[str]:
    """The same breakdowns, with a search of fixed length, under daemons that take turns."""
    service.start_server()
    service.start("worker")
    seconds: dict[str, list[float]] = {
        "no address": [],
        "five addresses, of which four are dead": [],
    }
    with ExitStack() as stack:
        healthy, *dead = (
            stack.enter_context(closing(Receiver(m))) for m in (204, 500, "hang", "drip")
        )
        addresses = {
            "webhook_url": [one.url for one in (healthy, *dead)],
            "webhook_secret": SECRET,
            "notify": f"json://127.0.0.1:{dead[1].port}",
        }
        for turn in range(4):
            daemon = service.start(
                "daemon", iterations=20, **DEFAULTS, **(addresses if turn % 2 else {})
            )
            load_fleets(service, 8)
            list(seconds.values())[turn % 2].extend(answer_breakdowns(service, 8))
            daemon.kill()
            daemon.wait()
    for words, own in seconds.items():
        yield f"{words}: {spread(own)}"


def burst(service: Service) -> Iterator[str]:
    service.up(**DEFAULTS)
    plan, random = service.load(fleet("burst")), Random(1)
    names = [activity.id for activity in plan.activities]
    kinds: list[Callable[[], Any]] = [
        lambda: event("activity.delayed", "burst", activity=random.choice(names), days=1),
        lambda: event("release.shifted", "burst", activity=random.choice(names), release=day(9)),
        lambda: event("due.changed", "burst", well=random.choice(plan.wells).id, due=day(60)),
        lambda: breakdown("burst", random.randrange(90)),
    ]
    events = [random.choice(kinds)() for _ in range(1000)]
    started = time.perf_counter()
    service.outcome([service.xadd(one) for one in events][-1])
    seconds = time.perf_counter() - started
    applied = sum(row.outcome == "applied" for row in service.events())
    made = len(service.versions("burst")) - 1
    yield f"{applied} events applied in {seconds:.1f} s, in {made} versions"


def megabytes(pid: int) -> float:
    return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(pid)])) / 1024


def memory(service: Service) -> Iterator[str]:
    service.up(workers=1, event_seconds=0.002)
    plan = service.load(fleet("long"))
    name = next(e for e in plan.schedule if e.start > TODAY and e.setup_days).activities[0]
    (daemon,), (pool,) = service.pids("daemon"), service.pids("worker")
    for number in range(2, 1001):
        service.publish(event("activity.delayed", "long", activity=name, days=(-1) ** number))
        if number in (100, 250, 500, 1000):
            child = max(map(megabytes, descendants(pool)[:2]))
            yield f"version {number}: daemon {megabytes(daemon):.0f} MB, worker {child:.0f} MB"
    assert len(service.versions("long")) == 1000


def history(service: Service) -> Iterator[str]:
    """Two plans in one database, timed turn and turn about."""
    sizes = {"short": 1000, "long": 10_000}
    for name, count in sizes.items():
        plan = service.load(fleet(name))
        score = kind_of(plan).check(plan, Horizon(TODAY)).score
        cause = versions.Cause(type="load", summary="a benchmark")
        new = commit.NewVersion(plan, Horizon(TODAY), cause, score, score)
        for first in range(1, count, 100):
            with service.database.write() as session:
                row = commit.advance(session, name, None)
                for _ in range(min(100, count - first)):
                    commit.add_version(session, row, new)
                session.flush()
                session.connection().exec_driver_sql("DELETE FROM outbox")
    tasks: dict[str, Callable[[Any, str], object]] = {
        "list the newest 50": lambda session, name: versions.list_versions(session, name, limit=50),
        "diff first and last": lambda session, name: compare(session, name, 1, None).to_json(),
    }
    for words, task in tasks.items():
        times: dict[str, list[float]] = {name: [] for name in sizes}
        for name in list(sizes) * 25:
            started = time.perf_counter()
            with service.database.read() as session:
                task(session, name)
            times[name].append(1000 * (time.perf_counter() - started))
        yield f"{words}: " + ", ".join(f"{median(times[n]):.1f} ms at {sizes[n]:,}" for n in sizes)
    query = (
        "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        if service.database.is_sqlite
        else "SELECT pg_database_size(current_database())"
    )
    with service.database.read() as session:
        size = session.connection().exec_driver_sql(query).scalar_one()
    yield f"on disk: {size / sum(sizes.values()) / 1024:.1f} kB a version"


def undo(service: Service) -> Iterator[str]:
    """The history is of mixed events, eight a day, each shifted into a version of its own."""
    stored = StoredPlan(service.database, "undo", date(2027, 1, 20)).load(fleet("undo"))
    random, oldest = Random(1), []
    while stored.newest.number < 1010:
        stored.today = date(2027, 1, 20) + timedelta(stored.newest.number // 8)
        row = stored.send(random_event(random, stored.plan(), stored.today))
        if row.outcome == "applied" and len(oldest) < 5:
            oldest.append(row)
    service.up(**DEFAULTS, today=stored.today)
    times = []
    for row in oldest:
        started = time.perf_counter()
        retraction = new_event("event.retracted", "undo", {"id": row.id}, source="benchmark")
        assert service.publish(retraction).outcome == "applied"
        times.append(time.perf_counter() - started)
    seconds = ", ".join(f"{one:.2f}" for one in times)
    yield f"from XADD to the outcome, of five events over 1,000 versions back: {seconds} s"


def commands(service: Service) -> Iterator[str]:
    compile_once()
    path = service.settings.data / "plan.json"
    path.write_text(plan_text(service.load(fleet("plan"))))
    events = path.with_name("event.json")
    events.write_text(json.dumps(breakdown("plan", 2)))

    def run(*arguments: object) -> tuple[float, Any]:
        started = time.perf_counter()
        command = [*TIEBACK, *map(str, arguments), "--json"]
        printed = subprocess.check_output(command, env=service.settings.environment())
        return time.perf_counter() - started, json.loads(printed)

    replans = [run("replan", path, "--events", events, "--time-limit", 1) for _ in range(5)]
    yield f"replan outside its search: {spread([s - out['seconds'] for s, out in replans])}"
    yield f"versions: {spread([run('versions', 'plan')[0] for _ in range(5)])}"


def recovery(service: Service) -> Iterator[str]:
    """Each fault strikes in the middle of a search."""
    up = service.up(**DEFAULTS)
    load_fleets(service, 10)
    names = iter(range(10))

    def interrupt() -> str:
        name = f"f{(number := next(names))}"
        service.xadd(breakdown(name, number))
        job_in_hand(service)
        return name

    for victim in ("daemon", "worker", "server", "up") * 2:
        name = interrupt()
        pids = {"up": [up.pid], "server": [service.redis.info()["process_id"]]}.get(victim)
        for pid in {up.pid, *descendants(up.pid)} & set(pids or service.pids(victim)):
            os.kill(pid, signal.SIGKILL)
        started = time.perf_counter()
        if victim == "up":
            up.wait()
            up = service.up(**DEFAULTS)
        wait_for(lambda name=name: any(not v.degraded for v in service.versions(name)[1:]))
        yield f"kill -9 {victim}: searched version after {time.perf_counter() - started:.1f} s"
        time.sleep(3)
    interrupt()
    started = time.perf_counter()
    up.terminate()
    up.wait()
    yield f"SIGTERM to up, with a 1 s search in flight: {time.perf_counter() - started:.2f} s"

    service.start_server()
    exits = []
    for _ in range(50):
        arguments = (service.settings.redis, service.settings.prefix, 600)
        process = multiprocessing.get_context("fork").Process(target=worker.run, args=arguments)
        process.start()
        wait_for(lambda pid=process.pid: pid in service.pids("worker"))
        time.sleep(0.1)
        started = time.perf_counter()
        process.terminate()
        process.join()
        exits.append(time.perf_counter() - started)
    yield f"an idle worker's exit: at most {max(exits):.2f} s, of {len(exits)}"


def failover(service: Service) -> Iterator[str]:
    """On servers of its own, under five events a second."""
    for case in FAILOVERS:
        found = fail_over(case, service.backend.folder / case.__name__)
        yield f"{case.__name__}: a later event is searched and announced in {found.seconds:.1f} s"


PARTS = {
    part.__name__: part
    for part in (
        latency,
        isolation,
        receivers,
        burst,
        memory,
        history,
        undo,
        commands,
        recovery,
        failover,
    )
}


@contextmanager
def service_on(backend: str) -> Iterator[Service]:
    with (
        TemporaryDirectory() as folder,
        backends.provide(backend, Path(folder)) as provided,
        redirect_stdout(StringIO()),
        Service(provided) as service,
    ):
        yield service


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=PARTS)
    parser.add_argument("--outside", action="store_true")
    options = parser.parse_args()
    for part in options.parts:
        with service_on("outside" if options.outside else "embedded") as service:
            lines = list(PARTS[part](service))
        print(*(f"{part}: {line}" for line in lines), sep="\n", flush=True)


if __name__ == "__main__":
    main()
