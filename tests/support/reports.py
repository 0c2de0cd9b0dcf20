"""Random reports of every type for a plan, each with a typo in it that a later one corrects."""

from datetime import timedelta
from typing import NamedTuple

from models.days import Horizon, last_day, to_date
from models.registry import kind_of, parse_plan
from tests.support.plans import day, entry

_TYPES = {}


class Report(NamedTuple):
    """`about` names what no other report may touch while this one is wrong."""

    type: str
    data: dict
    about: str
    typo: dict | None = None  # keys with wrong values; None if only a retraction mends it
    correction: dict | None = None  # keys that the correction needs, beside the true data


def busy_plan(random, kind):
    """Three vessels with about two months of history, and as much to come."""
    vessels = [{"id": f"V{n}", "family": "f"} for n in range(3)]
    wells = [{"id": f"W{n}", "due": day(random.randint(10, 120))} for n in range(6)]
    activities = [
        {"id": f"A{n}", "days": random.randint(4, 18), "well": f"W{n % 6}"} for n in range(18)
    ]
    keys = {"name": "busy", "vessels": vessels, "wells": wells, "activities": activities}
    if kind == "campaign":
        for n, one in enumerate(activities[6:], 6):
            one["after"] = [f"A{n - 6}"] * (random.random() < 0.7)
        for one in (*vessels, *wells):
            one["position"] = [random.randint(0, 300), random.randint(0, 300)]
        vessels[:] = [one | {"speed": 100} for one in vessels]
        keys |= {"kind": kind, "start": day(-45)}
        keys["schedule"] = [entry(f"V{n % 3}", n, f"A{n}") for n in range(18)]
    else:
        loads = random.choice([[60], [30, 50, 60]])
        activities[:] = [one | {"load": random.choice(loads)} for one in activities]
        keys["schedule"] = [entry(f"V{n % 3}", n, f"A{n}", f"A{n + 9}") for n in range(9)]
    plan = parse_plan(keys)
    plan = kind_of(plan).repair(plan, Horizon(plan.schedule[0].start - timedelta(45))).repaired.plan
    return plan.but(baseline=plan.schedule)


class Reporter:
    def __init__(self, random, plan, today):
        self.random, self.plan, self.today = random, plan, today
        self.places = kind_of(plan).timeline(plan, Horizon(today)).placements

    def draw(self):
        return _TYPES[self.random.choice(sorted(_TYPES))](self)

    def day(self, first, last, around=None):
        return str((around or self.today) + timedelta(self.random.randint(first, last)))

    def near_today(self):
        """Mostly work that is under way, has just ended or is about to begin."""
        today = self.today.toordinal()
        names = sorted(self.places, key=lambda name: abs(self.places[name].span.end - today))
        return self.random.choice(names[: self.random.choice([4, 8, len(names)])])

    def past_day(self, around, spread):
        return min(self.day(-spread, spread, around), str(self.today))


def _reports(type):
    def register(draw):
        _TYPES[type] = lambda reporter: Report(type, *draw(reporter))

    return register


@_reports("activity.delayed")
def _(r):
    name, days, wrong = r.near_today(), r.random.randint(-2, 9), r.random.choice([-3, 15, 90])
    return {"activity": name, "days": days}, name, {"days": wrong}, {"days": days - wrong}


@_reports("activity.finished")
def _(r):
    name = r.near_today()
    on = r.past_day(last_day(r.places[name].span.end), 5)
    return {"activity": name, "on": on}, name, {"on": r.day(-40, 0)}


@_reports("voyage.started")
def _(r):
    name = r.near_today()
    on = r.past_day(to_date(r.places[name].slot.start), 4)
    return {"activity": name, "on": on}, name, {"on": r.day(-40, 0)}


@_reports("activity.progressed")
def _(r):
    name = r.near_today()
    data = {"activity": name, "remaining_days": r.random.randint(1, 9), "on": str(r.today)}
    return data, name, {"remaining_days": 90}


@_reports("release.shifted")
def _(r):
    name = r.near_today()
    return {"activity": name, "release": r.day(-40, 20)}, name, {"release": r.day(-10, 400)}


@_reports("due.changed")
def _(r):
    well = r.random.choice(r.plan.wells).id
    return {"well": well, "due": r.day(0, 90)}, well, {"due": r.day(-90, 900)}


@_reports("vessel.down")
def _(r):
    vessel, first = r.random.choice(r.plan.vessels).id, r.random.randint(-12, 5)
    days = {"from": r.day(first, first), "until": r.day(first + 1, first + 12)}
    data = {"vessel": vessel, "outage": f"o{r.random.getrandbits(32)}", **days}
    typo = {"from": r.day(-50, first), "until": r.day(first, 99), "abort": r.random.random() < 0.3}
    return data, vessel, typo


@_reports("vessel.restored")
def _(r):
    vessel = r.random.choice(r.plan.vessels)
    if not vessel.outages:
        return {"vessel": vessel.id, "on": str(r.today), "outage": "none"}, vessel.id
    outage = r.random.choice(vessel.outages)
    data = {"vessel": vessel.id, "outage": outage.id, "on": r.day(1, 14, outage.from_)}
    return data, vessel.id, {"on": r.day(0, 60, outage.from_)}


@_reports("vessel.contracted")
def _(r):
    name = r.random.choice([vessel.id for vessel in r.plan.vessels] + ["V8"])
    new = {"id": name, "family": "f"} | ({"speed": 100} if r.plan.kind == "campaign" else {})
    return {"vessel": new | {"day_rate": 3}}, name, {"vessel": new | {"day_rate": 30}}


@_reports("activity.added")
def _(r):
    name = f"N{r.random.getrandbits(32)}"
    data = {"activity": {"id": name, "days": r.random.randint(3, 12), "well": "W0"}}
    follower = r.near_today()
    return (data | {"before": [follower]}, follower) if r.plan.kind == "campaign" else (data, name)


@_reports("activity.changed")
def _(r):
    name = r.near_today()
    keys = {"id": name, "days": r.random.randint(4, 20), "deadline": r.day(60, 200)}
    return {"activity": keys}, name, {"activity": keys | {"days": 200, "deadline": None}}


@_reports("well.changed")
def _(r):
    well = r.random.choice(r.plan.wells).id
    return {"well": {"id": well, "weight": 2}}, well, {"well": {"id": well, "weight": 20}}


@_reports("rules.changed")
def _(r):
    return {"rules": {"move_cost": r.random.randint(1, 3)}}, "", {"rules": {"move_cost": None}}


@_reports("activity.assigned")
def _(r):
    name = r.near_today()
    return {"activity": name, "vessel": f"V{r.random.randrange(3)}"}, name


@_reports("replan.requested")
def _(r):
    return {"rebaseline": r.random.random() < 0.5}, "the baseline"


for _type in ("cancelled", "reopened", "pinned", "unpinned"):
    _reports(f"activity.{_type}")(lambda r: ({"activity": (name := r.near_today())}, name))
