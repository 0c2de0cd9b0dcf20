"""A plan of either kind in which a breakdown leaves a planner real choices."""

import json
from itertools import count

from daemon.metrics import Metrics
from daemon.replanning.replanner import Replanner
from daemon.replanning.review import Reviewer
from models.registry import parse_plan
from models.store import scenarios
from tests.support.desks import twin
from tests.support.events import event
from tests.support.plans import TODAY, day
from workers.transport import Transport

_NAMES = (f"choices-{number}" for number in count(1))


def choices(kind, **rules):
    """V1 has all but one job, each just in time. That of A counts most, and V2 can take any."""
    starts, weights = {"A": 20, "B": 30, "C": 40, "D": 50}, {"A": 6, "B": 1, "C": 1, "D": 1}
    plan = twin(
        "campaign" if kind == "campaign" else "voyages",
        {name: {"days": 10, "well": f"W{name}", "release": day(at)} for name, at in starts.items()}
        | {"E": 18, "Z": {"days": 1, "release": day(75), "vessels": ["V2"]}},
        [("V1", day(at), name) for name, at in starts.items()]
        + [("V2", day(0), "E"), ("V2", day(75), "Z")],
        vessels=("V1", "V2"),
        wells=[
            {"id": f"W{name}", "due": day(at + 9), "weight": weights[name]}
            for name, at in starts.items()
        ],
    )
    if kind == "whole_plan":
        rules = {"objective": "whole_plan"} | rules
    return parse_plan(plan | {"name": next(_NAMES), "rules": plan["rules"] | rules})


def breakdown(name, days=12, **keys):
    span = {"from_": day(20), "until": day(19 + days)}
    return event("vessel.down", name, vessel="V1", **span | keys)


def delay(name, activity="D", days=1, **keys):
    return event("activity.delayed", name, activity=activity, days=days, **keys)


def homes(plan):
    return {name: entry.vessel for entry in plan.schedule for name in entry.activities}


class Planner:
    """One stored plan, with real workers. The test itself runs the daemon's steps, on any day."""

    def __init__(self, service, plan):
        self.service, self.database, self.today = service, service.database, TODAY
        self.name = service.load(plan).name

    def _replanner(self):
        settings = self.service.backend.settings(today=self.today)
        transport = Transport(self.service.redis, settings.prefix)
        return settings, Replanner(
            settings, self.database, transport, Metrics(self.database, transport)
        )

    def send(self, *events):
        """Returns the last event's row, once the replan and any review are over."""
        self.service.record(*events)
        self.replan()
        self.review()
        return self.service.events(self.name)[-1]

    def replan(self):
        return self._replanner()[1].run(self.name)

    def review(self):
        settings, replanner = self._replanner()
        reviewer = Reviewer(settings, self.database, replanner)
        if self.name in reviewer.due()[1]:
            assert not reviewer.run(self.name)

    def cli(self, command, *arguments, events=None):
        files = ["-"] * bool(events)
        flags = ["--today", self.today]
        return self.service.cli(
            command, self.name, *files, *arguments, *flags, input=events and json.dumps(events)
        )

    @property
    def plan(self):
        return self.service.plan(self.name)

    @property
    def newest(self):
        return self.service.versions(self.name)[-1]

    @property
    def waiting(self):
        with self.database.read() as session:
            return scenarios.waiting(session, self.name)

    def listed(self):
        return self.cli("scenarios", "--json").json

    def document(self, scenario):
        return self.cli("scenarios", scenario, "--json").json[0]["document"]
