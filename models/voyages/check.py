"""Check: what is wrong with a schedule as it is stated."""

from collections.abc import Iterator

from models.days import count_days, first_day, last_day, to_date
from models.plan import Entry
from models.report import Finding, Report, outlook, passed_limits
from models.timeline import Timeline
from models.voyages.cut import Cut
from models.voyages.facts import PlanFacts
from models.voyages.scheduler import Scheduler
from models.voyages.score import score

Fault = tuple[str, float, str]  # rule, amount, words


def check(cut: Cut, lanes: Timeline) -> Report:
    return Report(
        score=score(cut, Scheduler(cut).pins),
        broken=tuple(broken_rules(cut)),
        breaches=passed_limits(cut.plan, lanes, movable_only=True),
        oddities=tuple(_oddities(cut)),
        outlook=outlook(cut.plan, lanes),
    )


def broken_rules(cut: Cut) -> Iterator[Finding]:
    for own in cut.vessels.values():
        free = max((voyage.end for _, voyage in own.frozen), default=0)
        for entry in own.movable + own.tail:
            end = cut.timing.as_stated(entry).end
            faults = [*_cargo_faults(cut, entry), *_start_faults(cut.facts, entry, free)]
            yield from _findings(entry, [*faults, *_plan_faults(cut, entry, end)])
            free = max(free, end)


def _oddities(cut: Cut) -> Iterator[Finding]:
    facts = cut.facts
    for own in cut.vessels.values():
        free = 0
        for entry, voyage in own.frozen:
            faults = [*_cargo_faults(cut, entry), *_start_faults(facts, entry, free)]
            for name in entry.activities:
                if (days := voyage.start + 1 - facts.reported.get(name, voyage.end)) > 0:
                    words = f"{name} is reported finished {count_days(days)} before it left"
                    faults.append(("report", days, words))
            yield from _findings(entry, faults)
            free = voyage.end


def _findings(entry: Entry, faults: list[Fault]) -> Iterator[Finding]:
    for rule, amount, words in faults:
        yield Finding(rule, entry.vessel, entry.start, amount, entry.activities, words)


def _cargo_faults(cut: Cut, entry: Entry) -> Iterator[Fault]:
    facts = cut.facts
    cargo, vessel = entry.activities, facts.vessels[entry.vessel]
    needed = cut.timing.setup(cargo)
    if entry.setup_days is not None and entry.setup_days != needed:
        words = f"has a setup of {count_days(entry.setup_days)}, but needs {needed}"
        yield "setup", abs(entry.setup_days - needed), words
    if excess := round(facts.excess_load(vessel.id, cargo), 9):
        words = f"carries {vessel.capacity + excess:g}, which is {excess:g} over its capacity"
        yield "overload", excess, words
    if len(cargo) > 1 and facts.has_maintenance(cargo):
        yield "maintenance", len(cargo) - 1, "has maintenance and other work in one entry"
    for name in cargo:
        if not facts.is_eligible(vessel.id, name):
            eligible = ", ".join(facts.activities[name].vessels or ())
            yield "eligibility", 1, f"carries {name}, which only {eligible} may do"


def _start_faults(facts: PlanFacts, entry: Entry, free: int) -> Iterator[Fault]:
    start = first_day(entry.start)
    limits = [
        ("overlap", free, "the entry before it is over"),
        ("contract_start", first_day(facts.vessels[entry.vessel].from_), "its contract begins"),
        ("outage", facts.calendars[entry.vessel].next_working_day(start), "an outage is over"),
        *(("release", facts.releases[name], f"{name} is released") for name in entry.activities),
    ]
    for rule, day, what in limits:
        if day > start:
            yield _too_early(rule, start, day, what)


def _plan_faults(cut: Cut, entry: Entry, end: int) -> Iterator[Fault]:
    """Rules that say nothing about history."""
    start = first_day(entry.start)
    if entry.pinned:
        if first_day(entry.pinned) > start:
            yield _too_early("pin", start, first_day(entry.pinned), "its pinned start")
    elif (floor := max(map(cut.maintenance_floor, entry.activities))) > start:
        yield _too_early("maintenance", start, floor, "its baseline start")
    if entry.end and (days := abs((entry.end - last_day(end)).days)):
        yield "end", days, f"states the end {entry.end}, but its work ends on {last_day(end)}"


def _too_early(rule: str, start: int, day: int, what: str) -> Fault:
    return rule, day - start, f"starts {count_days(day - start)} before {what} ({to_date(day)})"
