"""Check: what is wrong with a campaign's schedule as it is stated."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial

from models.campaigns.cut import Cut
from models.campaigns.durations import Vessels
from models.campaigns.plan import After
from models.campaigns.score import score
from models.campaigns.timeline import Approach, approaches, timeline
from models.days import count_days
from models.report import Finding, Report, outlook, passed_limits

Fault = tuple[str, float, str]  # rule, amount, words


def check(cut: Cut) -> Report:
    work = list(approaches(cut))
    lanes = timeline(cut, work)
    breaches = (*_late_starts(cut), *passed_limits(cut.plan, lanes, movable_only=True))
    ahead = outlook(cut.plan, lanes)
    running = [name for name, visit in cut.frozen.items() if visit.end > cut.today]
    limits = (*_late_starts(cut, running), *_late_starts(cut), *ahead.passed_limits)
    first_free = cache(partial(_first_free, cut))
    return Report(
        score=score(cut, int(sum(finding.amount for finding in breaches))),
        broken=tuple(_findings(cut, work, frozen=False)),
        breaches=tuple(_with_cause(cut, finding, first_free) for finding in breaches),
        oddities=tuple(_findings(cut, work, frozen=True)),
        outlook=replace(ahead, passed_limits=limits),
    )


def broken_rules(cut: Cut) -> Iterator[Finding]:
    return _findings(cut, approaches(cut), frozen=False)


def _late_starts(cut: Cut, names: Iterable[str] | None = None) -> Iterator[Finding]:
    facts = cut.facts
    for name in cut.movable if names is None else names:
        visit, latest = cut.visits[name], facts.activities[name].latest_start
        if latest and (days := visit.start - facts.day(latest)) > 0:
            words = f"{name} starts {count_days(days)} after its latest start, {latest}"
            yield Finding(
                "latest_start", visit.vessel, facts.date(visit.start), days, (name,), words
            )


def _first_free(cut: Cut, vessels: Vessels) -> int:
    return min((max(cut.vessels[v].end, cut.facts.first_day(v)) for v in vessels), default=0)


def _with_cause(cut: Cut, finding: Finding, first_free: Callable[[Vessels], int]) -> Finding:
    """Say so if no schedule at all could meet the limit."""
    if finding.rule not in ("latest_start", "deadline"):
        return finding
    facts, name = cut.facts, finding.activities[0]
    activity, visit = facts.activities[name], cut.visits[name]
    causes = [
        (facts.release(name), "its release"),
        (cut.today, "the as-of day"),
        (first_free(facts.durations.able(name)), "the first day with a vessel free"),
    ]
    for link in (link for link in activity.after if link.to == "start"):
        sure = facts.earliest[link.activity][link.from_ == "end"] + link.lag
        day = cut.wait(link) if cut.is_history(link.activity) else min(sure, cut.wait(link))
        causes.append((day, _link_words(cut, name, link)))
    start, cause = max(causes, key=lambda item: item[0])
    if finding.rule == "latest_start":
        hopeless = start > visit.start - finding.amount
    else:
        hopeless = start + facts.durations.shortest(name) > visit.end - finding.amount
    if not hopeless:
        return finding
    words = f"; no schedule can meet this, as {cause} allows no start before {facts.date(start)}"
    return replace(finding, message=finding.message + words)


def _findings(cut: Cut, work: Iterable[Approach], *, frozen: bool) -> Iterator[Finding]:
    for approach in work:
        name, visit = approach.name, approach.visit
        if (name in cut.frozen) == frozen:
            faults = [*_vessel_faults(cut, approach), *_start_faults(cut, approach)]
            faults += _report_faults(cut, approach) if frozen else _plan_faults(cut, approach)
            for rule, amount, words in faults:
                day = cut.facts.date(visit.start)
                yield Finding(rule, visit.vessel, day, amount, (name,), f"{name} {words}")


def _vessel_faults(cut: Cut, approach: Approach) -> Iterator[Fault]:
    facts, visit = cut.facts, approach.visit
    activity = facts.activities[approach.name]
    if obstacle := facts.durations.obstacle(activity, facts.vessels[visit.vessel]):
        yield "eligibility", 1, f"is on {visit.vessel}, which {obstacle}"
    for link in activity.after:
        before = cut.visits.get(link.activity)
        if link.same_vessel and before and before.vessel != visit.vessel:
            yield "same_vessel", 1, f"must be on the vessel of {link.activity}, {before.vessel}"
    if stop := facts.calendars[visit.vessel].stop_within(visit.start, visit.end):
        days = min(visit.end, stop[1]) - max(visit.start, stop[0])
        words = f"overlaps the planned outage from {facts.date(stop[0])} by {count_days(days)}"
        yield "outage", days, words


def _start_faults(cut: Cut, approach: Approach) -> Iterator[Fault]:
    facts, name, visit = cut.facts, approach.name, approach.visit
    if visit.start >= approach.free:
        vessel = "travel", approach.arrival, "its vessel can arrive"
    elif approach.previous and approach.free > facts.first_day(visit.vessel):
        vessel = "overlap", approach.free, "the work before it is over"
    else:
        vessel = "contract_start", approach.free, "its vessel is available"
    limits = [
        vessel,
        (
            "outage",
            facts.calendars[visit.vessel].next_working_day(visit.start),
            "an outage is over",
        ),
        ("well", approach.well_free, f"{approach.on_well} leaves the well"),
        *(
            ("after", cut.wait(link), f"{_link_words(cut, name, link)} allows")
            for link in facts.activities[name].after
            if link.to == "start"
        ),
    ]
    if released := facts.activities[name].released_on:
        limits.append(("release", facts.day(released), "it is released"))
    for rule, day, what in limits:
        if day > visit.start:
            yield _too_early(cut, rule, visit.start, day, what)
    for link in facts.activities[name].after:
        if link.to == "end" and (days := cut.wait(link) - visit.end) > 0:
            allows = f"{_link_words(cut, name, link)} allows ({facts.date(cut.wait(link) - 1)})"
            yield "after", days, f"ends {count_days(days)} before {allows}"


def _link_words(cut: Cut, name: str, link: After) -> str:
    via = cut.facts.off_vessel.via.get((name, link.activity))
    return f"its link to {link.activity}" + (f" by way of {via}" if via else "")


def _plan_faults(cut: Cut, approach: Approach) -> Iterator[Fault]:
    """Rules that say nothing about history."""
    facts, entry, visit = cut.facts, cut.entries[approach.name], approach.visit
    if entry.pinned and (pin := facts.day(entry.pinned)) > visit.start:
        yield _too_early(cut, "pin", visit.start, pin, "its pinned start")
    if entry.end and (days := abs(facts.day(entry.end) + 1 - visit.end)):
        ends = facts.date(visit.end - 1)
        yield "end", days, f"states the end {entry.end}, but its work ends on {ends}"


def _report_faults(cut: Cut, approach: Approach) -> Iterator[Fault]:
    reported = cut.facts.reported.get(approach.name, approach.visit.end)
    if (days := approach.visit.start + 1 - reported) > 0:
        yield "report", days, f"is reported finished {count_days(days)} before it began"


def _too_early(cut: Cut, rule: str, start: int, day: int, what: str) -> Fault:
    words = f"starts {count_days(day - start)} before {what} ({cut.facts.date(day)})"
    return rule, day - start, words
