"""A planner's desk: one plan, to which a test sends reports, on files or through the daemon."""

import json
import re
from datetime import date, timedelta
from itertools import count

from models.events.envelope import new_event
from tests.support.cli import tieback
from tests.support.plans import TODAY

_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_NAMES = (f"desk-{number}" for number in count(1))


def report(kind, id=None, time=None, **data):
    """`from_` stands for `from`, and `retracts` for `id`. A day such as 03-10 lies in 2027."""
    keys = {"id" if key == "retracts" else key.rstrip("_"): value for key, value in data.items()}
    text = re.sub(r'"(\d\d-\d\d)"', r'"2027-\1"', json.dumps(keys))
    return new_event(kind, "", json.loads(text), source="", id=id) | (
        {"time": time} if time else {}
    )


def twin(kind, activities, schedule, vessels=("V1",), **keys):
    """A plan that takes the same days in either kind: its voyages have no setup and no return."""
    plan = {
        "vessels": [{"family": "f"} | ({"id": v} if isinstance(v, str) else v) for v in vessels],
        "activities": [
            {"id": name} | ({"days": one} if isinstance(one, int) else one)
            for name, one in activities.items()
        ],
        "schedule": [{"vessel": v, "start": day, "activities": [a]} for v, day, a in schedule],
        **keys,
    }
    if kind == "campaign":
        objective = "well_delay" if "wells" in keys else "makespan"
        plan |= {"kind": kind, "start": "01-01", "rules": {"objective": objective}}
    else:
        plan["rules"] = {"setup_days": {"line": 0}, "return_days": 0}
        plan["activities"] = [{"load": 60} | one for one in plan["activities"]]
    return json.loads(re.sub(r'"(\d\d-\d\d)"', r'"2027-\1"', json.dumps(plan)))


class Desk:
    def open(self, plan, as_of):
        self.name, self.as_of = next(_NAMES), date.fromisoformat(f"2027-{as_of}")
        self.plan = self.loaded = plan | {"name": self.name}
        return self

    def send(self, *events):
        """Returns the last event's outcome, and keeps all of them in `outcomes`."""
        self.outcomes = self._send(
            [e | {"subject": self.name, "source": self.name} for e in events]
        )
        return self.outcomes[-1]

    def apply(self, *events):
        last = self.send(*events)
        assert [o for o in self.outcomes if o["outcome"] != "applied"] == []
        return last

    def entry(self, name):
        return next(entry for entry in self.plan["schedule"] if name in entry["activities"])

    def days(self, name):
        """The first and last day of an activity's entry, without the year if that is 2027."""
        return tuple(self.entry(name)[key].removeprefix("2027-") for key in ("start", "end"))

    def fact(self, key, name):
        return next(item for item in self.plan[key] if item["id"] == name)

    def outages(self, vessel="V1"):
        found = self.fact("vessels", vessel).get("outages", [])
        return [tuple(o[key].removeprefix("2027-") for key in ("from", "until")) for o in found]


class FileDesk(Desk):
    """`tieback replan`. With `whole`, each run has the first plan and every event so far."""

    def __init__(self, folder, whole=True):
        self._folder, self._whole = folder, whole

    def open(self, plan, as_of):
        self._sent = []
        return super().open(plan, as_of)

    def _send(self, events):
        self._sent = [*self._sent, *events] if self._whole else events
        plan, news, out = (self._folder / f"{name}.json" for name in ("plan", "events", "out"))
        plan.write_text(json.dumps(self.loaded if self._whole else self.plan))
        news.write_text(json.dumps(self._sent))
        flags = ["--as-of", self.as_of, "--iterations", 30, "--threads", 1, "--json", "-o", out]
        ran = tieback("replan", plan, "--events", news, *flags)
        assert ran.json["broken"] == []
        self.plan = json.loads(out.read_text())
        return ran.json["events"][-len(events) :]


class DaemonDesk(Desk):
    """A running service. Its day is fixed, so every date is shifted on its way in and out."""

    def __init__(self, service):
        self.service = service

    def open(self, plan, as_of):
        super().open(plan, as_of)
        self.service.load(_shifted(self.plan, TODAY - self.as_of))
        return self

    def _send(self, events):
        rows = [self.service.publish(_shifted(event, TODAY - self.as_of)) for event in events]
        self.plan = _shifted(self.service.plan(self.name).to_json(), self.as_of - TODAY)
        return [
            {"outcome": row.outcome, "reason": row.reason, "warnings": row.warnings or []}
            for row in rows
        ]


def _shifted(document, days: timedelta):
    text = _DATE.sub(lambda day: str(date.fromisoformat(day[0]) + days), json.dumps(document))
    return json.loads(text)
