"""A voyages plan as the steps that a simulation times: each activity, and each return."""

from models.days import Horizon, first_day
from models.plan import Entry
from models.simulation.network import Network, Outages, Step, Wait
from models.voyages.cut import Cut
from models.voyages.plan import VoyagePlan
from models.voyages.timing import Voyage


def network(plan: VoyagePlan, horizon: Horizon) -> Network:
    cut = Cut(plan, horizon)
    facts, today = cut.facts, cut.horizon.start
    steps = Network(cut.plan, today)
    for name, end in facts.reported.items():
        steps.settle(("work", name), end, end)
    for vessel, own in cut.vessels.items():
        steps.outages[vessel] = Outages(facts.calendars[vessel].outages)
        waits = [w for entry, voyage in own.frozen for w in _add_frozen(steps, cut, entry, voyage)]
        free = own.window.opens
        for entry in (*own.movable, *own.tail):
            voyage = cut.timing.as_stated(entry)
            waits, free = _add_movable(steps, cut, entry, voyage, waits, free), voyage.end
        steps.join(("vessel", vessel), waits)
    for well, names in facts.well_work.items():
        steps.join(("well", well), [Wait(("work", a)) for a in names if ("work", a) in steps.steps])
    return steps


def _add_frozen(steps: Network, cut: Cut, entry: Entry, voyage: Voyage) -> list[Wait]:
    """Returns what the vessel's next voyage must wait for."""
    facts, vessel, today = cut.facts, entry.vessel, steps.today
    calendar, first = facts.calendars[vessel], voyage.cargo[0]
    if voyage.end <= today or entry.assumed_done:
        for name, end in zip(voyage.cargo, voyage.ends, strict=True):
            steps.settle(("work", name), end, end)
        return [steps.day(voyage.end)] if voyage.end > today else []
    now = calendar.work(voyage.start, voyage.setup)
    waits = [
        steps.add(("setup", first), Step((voyage.start, now), voyage.start, voyage.setup, vessel))
    ]
    # A report also settles the unreported work before it.
    reported = [n for n, name in enumerate(voyage.cargo) if facts.activities[name].is_reported]
    waits = [steps.day(voyage.start + 1)] if reported else waits
    for index, (name, end) in enumerate(zip(voyage.cargo, voyage.ends, strict=True)):
        activity, key = facts.activities[name], ("work", name)
        if end > today and name in facts.progress and activity.remaining_days:
            waits.append(
                steps.add(key, steps.remainder(activity, vessel, activity.days, calendar, end))
            )
        elif end <= today or (reported and index <= reported[-1]):
            waits.append(steps.settle(key, end, end))
        else:
            draw = steps.draw(activity, vessel, activity.days, calendar.working_days(now, today))
            waits = [steps.add(key, Step((now, end), 0, activity.days, vessel, draw, waits))]
        now = max(voyage.start + 1, *voyage.ends[: index + 1])
    return _add_return(steps, cut, vessel, voyage, waits)


def _add_movable(
    steps: Network, cut: Cut, entry: Entry, voyage: Voyage, waits: list[Wait], free: int
) -> list[Wait]:
    facts, vessel = cut.facts, entry.vessel
    cargo = [facts.activities[name] for name in voyage.cargo]
    for activity, start, end in zip(cargo, (voyage.start, *voyage.ends), voyage.ends, strict=False):
        draw = steps.draw(activity, vessel, activity.days)
        work = Step((start, end), 0, activity.days, vessel, draw, waits)
        if activity is cargo[0]:
            work.earliest, work.released_by = _earliest(cut, entry, free), cargo
            work.setup = voyage.setup
        waits = [steps.add(("work", activity.id), work)]
    return _add_return(steps, cut, vessel, voyage, waits)


def _earliest(cut: Cut, entry: Entry, free: int) -> int:
    """Its first start, releases and other work aside. One that waits for nothing keeps its day."""
    facts, today, start = cut.facts, cut.horizon.start, first_day(entry.start)
    floors = [today, first_day(facts.vessels[entry.vessel].from_)]
    if entry.pinned:
        floors.append(first_day(entry.pinned))
    else:
        floors.append(min(start, today + facts.rules.notice_days))
        floors += map(cut.maintenance_floor, entry.activities)
    ready = max(free, *floors, *(facts.releases[name] for name in entry.activities))
    return start if start > facts.calendars[entry.vessel].next_working_day(ready) else max(floors)


def _add_return(
    steps: Network, cut: Cut, vessel: str, voyage: Voyage, waits: list[Wait]
) -> list[Wait]:
    days = 0 if cut.facts.has_maintenance(voyage.cargo) else cut.facts.rules.return_days
    back = Step((max(voyage.ends), voyage.end), 0, days, vessel, None, waits)
    return [steps.add(("return", voyage.cargo[0]), back)]
