"""A stored plan that the daemon's replanner shifts in this process, on any day."""

from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from daemon.settings import Settings
from models.days import Horizon
from models.store import actions, inbox, versions
from tests.support.plans import TODAY
from workers.redis_client import connect
from workers.transport import Transport


class StoredPlan:
    """Nothing is searched, so no Redis is asked."""

    def __init__(self, database, name, today=TODAY):
        self.database, self.name, self.today = database, name, today
        self._transport = Transport(connect("unix:///nonexistent"), "unused")
        self._metrics = Metrics(database, self._transport)

    def load(self, plan):
        actions.load(self.database, plan.but(name=self.name), Horizon(self.today), "a test")
        return self

    def send(self, *events):
        """As one batch. Returns the last event's row."""
        with self.database.write() as session:
            arrivals = [inbox.arrival_of(event | {"subject": self.name}) for event in events]
            last = inbox.record(session, arrivals)[-1].sequence
        self.replan()
        with self.database.read() as session:
            return inbox.get_event(session, last)

    def apply(self, *events):
        """One by one. Returns the last event's row."""
        for event in events:
            row = self.send(event)
            assert row.outcome == "applied", row.reason
        return row

    def replan(self):
        self.replanner.run(self.name)

    @property
    def replanner(self):
        settings = Settings(today=self.today, event_method="repair", replan_method="repair")
        return Replanner(settings, self.database, self._transport, self._metrics)

    @property
    def newest(self):
        with self.database.read() as session:
            return versions.get_version(session, self.name)

    def plan(self, number=None):
        with self.database.read() as session:
            return versions.get_plan(session, versions.get_version(session, self.name, number))

    def event(self, id):
        with self.database.read() as session:
            return next(row for row in inbox.list_events(session, self.name) if row.id == id)
