"""Real Tieback processes on a test's own services."""

import json
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from pathlib import Path

import sqlalchemy as sa
from prometheus_client import generate_latest
from redis import RedisError

from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from daemon.standalone.valkey import server_command
from daemon.status import read_status
from models.days import Horizon
from models.registry import parse_plan
from models.store import actions, inbox, versions
from models.store.database import Database
from tests.support import backends, cli
from workers import worker
from workers.redis_client import connect
from workers.transport import Transport

TIEBACK = [sys.executable, "-P", "-m", "daemon"]
PATIENCE = 90  # only so that a broken test ends; no test measures speed

compile_once = cache(worker.warm)


def wait_for(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while True:
        with suppress(RedisError):
            if result := condition():
                return result
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)


def descendants(pid):
    """The ids of all the processes below one, parents first."""
    listing = subprocess.run(["ps", "-A", "-o", "pid=,ppid="], capture_output=True, check=True)
    pairs = [tuple(map(int, line.split())) for line in listing.stdout.splitlines()]
    found = [pid]
    for parent in found:
        found += [child for child, own in pairs if own == parent]
    return found[1:]


def is_running(pid):
    state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
    return bool(state.strip()) and not state.strip().startswith(b"Z")


class Service:
    def __init__(self, backend):
        self.backend = backend
        self.settings = backend.settings()
        self.redis = connect(self.settings.redis)
        self.log_file = Path(backend.folder) / "tieback.log"
        self.log_file.touch()
        self._processes = []

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in reversed(self._processes):
            process.kill()
            process.wait()
        self.redis.close()
        if "database" in vars(self):
            self.database.close()
        print(self.log_file.read_text()[-5000:])  # pytest shows it if the test failed

    @cached_property
    def database(self):
        return Database(self.settings.database)

    # Processes

    def spawn(self, command, **settings):
        environment = self.backend.settings(**settings).environment()
        with self.log_file.open("ab") as log:
            process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        self._processes.append(process)
        return process

    def start(self, role, **settings):
        """Start a `daemon` or a `worker`, and wait until it reports."""
        compile_once()
        process = self.spawn([*TIEBACK, role], **settings)
        wait_for(lambda: process.pid in self.pids(role) or process.poll() is not None)
        assert process.poll() is None
        return process

    def start_server(self):
        """Start the embedded server, unless the backend has an outside one."""
        if not self.settings.redis_url:
            process = self.spawn(server_command(self.settings))
            wait_for(self.redis.ping)
            return process
        return None

    def up(self, **settings):
        compile_once()
        process = self.spawn([*TIEBACK, "up"], **settings)

        def has_its_daemon():
            daemons = self.pids("daemon")
            return daemons and set(daemons) & set(descendants(process.pid))

        wait_for(lambda: has_its_daemon() or process.poll() is not None)
        assert process.poll() is None
        return process

    def status(self):
        return read_status(self.settings, self.database)

    def replan(self, name):
        """One replan in this process, as a daemon would run it."""
        transport = Transport(self.redis, self.settings.prefix)
        metrics = Metrics(self.database, transport)
        return Replanner(self.settings, self.database, transport, metrics).run(name)

    def record(self, *events):
        """Put events straight into SQL, as the API does."""
        with self.database.write() as session:
            return inbox.record(session, [inbox.arrival_of(one) for one in events])

    def sql(self, statement, **values):
        with self.database.write() as session:
            result = session.connection().execute(sa.text(statement), values)
            return result.all() if result.returns_rows else None

    def metrics(self):
        """The gauges, as any daemon would expose them."""
        metrics = Metrics(self.database, Transport(self.redis, self.settings.prefix))
        return generate_latest(metrics.registry).decode()

    def faults(self, kind=None):
        return [one["message"] for one in self.status()["faults"] if kind in (None, one["kind"])]

    def pids(self, role):
        roster = Transport(self.redis, self.settings.prefix).roster(f"{role}s")
        with suppress(RedisError):
            return [member["pid"] for member in roster.alive()]
        return []

    def logs(self, message=None):
        lines = [json.loads(line) for line in self.log_file.read_text().splitlines()]
        return [line for line in lines if message in (None, line["message"])]

    def cli(self, *arguments, **options):
        return cli.tieback(*arguments, env=self.settings.environment(), **options)

    # Plans and events

    def load(self, plan, name=None):
        plan = parse_plan(plan) if isinstance(plan, dict) else plan
        plan = plan.but(name=name or plan.name)
        actions.load(self.database, plan, Horizon(self.settings.today), "a test")
        return plan

    def xadd(self, event):
        body = event if isinstance(event, bytes) else json.dumps(event)
        return self.redis.xadd(f"{self.settings.prefix}:events", {"event": body}).decode()

    def outcome(self, entry):
        """Wait for the outcome of a stream entry."""

        def settled():
            with self.database.read() as session:
                rows = inbox.rows_of_entries(session, [entry])
            return rows and rows[-1].outcome != "pending" and rows[-1]

        return wait_for(settled)

    def publish(self, event):
        return self.outcome(self.xadd(event))

    def events(self, name=None):
        with self.database.read() as session:
            return inbox.list_events(session, name)

    def versions(self, name):
        with self.database.read() as session:
            return versions.list_versions(session, name)

    def plan(self, name, number=None):
        with self.database.read() as session:
            return versions.get_plan(session, versions.get_version(session, name, number))

    def announcements(self, name):
        entries = self.redis.xrange(f"{self.settings.prefix}:versions")
        events = [json.loads(fields[b"event"]) for _, fields in entries]
        return [event for event in events if event["subject"] == name]


@contextmanager
def server_and_worker(backend_name, folder):
    """With no daemon. Searches end by their iterations, not by the clock."""
    with backends.provide(backend_name, folder) as backend:
        backend.values |= {"iterations": 30, "event_seconds": 20, "replan_seconds": 20}
        with Service(backend) as service:
            service.start_server()
            service.start("worker")
            yield service
