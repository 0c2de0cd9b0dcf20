"""The score of a cut's movable voyages. The kernels restate this, and tests hold them to it."""

from collections.abc import Iterable, Mapping, Sequence

from models.days import day_after
from models.report import Score
from models.voyages.cut import Cut, Window
from models.voyages.facts import PlanFacts, Voyage
from models.voyages.terms import TERMS, VESSEL_TERMS, WELL_TERMS, VesselWork, weighted_total

Pins = Mapping[str, int]  # the pinned start of a voyage, by its first activity


def vessel_terms(
    facts: PlanFacts, vessel: str, window: Window, voyages: Sequence[Voyage]
) -> dict[str, int]:
    calendar = facts.calendars[vessel]
    work = VesselWork(voyages, calendar, window.opens, window.closes, window.busy_until)
    return {term.name: term.measure(work) for term in VESSEL_TERMS}


def breach(facts: PlanFacts, window: Window, voyages: Sequence[Voyage], pins: Pins) -> int:
    days = max(0, voyages[-1].end - window.until) if voyages else 0
    for voyage in voyages:
        days += max(0, voyage.start - pins.get(voyage.cargo[0], voyage.start))
        for name, end in zip(voyage.cargo, voyage.ends, strict=True):
            days += max(0, end - day_after(facts.activities[name].deadline))
    return days


def well_terms(facts: PlanFacts, well: str) -> list[str]:
    """The terms that count a well's delay."""
    own = facts.wells[well]
    return [term.name for term in WELL_TERMS if own.due and term.counts(own)]


def counted_wells(facts: PlanFacts, names: Iterable[str]) -> set[str]:
    """The wells that these activities work on, if a term counts their delay."""
    wells = {facts.activities[name].well for name in names}
    return {well for well in wells if well and well_terms(facts, well)}


def scored_wells(cut: Cut) -> list[str]:
    """The wells whose delay counts: with movable work, and none in the tail."""
    return sorted(counted_wells(cut.facts, cut.movable) - counted_wells(cut.facts, cut.tail))


def well_end(facts: PlanFacts, well: str, ends: Mapping[str, int]) -> int:
    return max(ends.get(name, 0) for name in facts.well_work[well])


def well_delay(facts: PlanFacts, well: str, end: int) -> float:
    return facts.wells[well].weight * max(0, end - day_after(facts.wells[well].due))


def activity_ends(voyages: Iterable[Voyage]) -> dict[str, int]:
    return {name: end for v in voyages for name, end in zip(v.cargo, v.ends, strict=True)}


def measure(
    cut: Cut, routes: Mapping[str, Sequence[Voyage]], wells: Iterable[str], ends: Mapping[str, int]
) -> dict[str, float]:
    """Each term's amount for these vessels and wells, given the ends of the wells' work."""
    facts = cut.facts
    amounts: dict[str, float] = dict.fromkeys((term.name for term in TERMS), 0)
    for vessel, voyages in routes.items():
        for name, days in vessel_terms(facts, vessel, cut.vessels[vessel].window, voyages).items():
            amounts[name] += days
    for well in wells:
        for name in well_terms(facts, well):
            amounts[name] += well_delay(facts, well, well_end(facts, well, ends))
    return {name: round(amount, 6) for name, amount in amounts.items()}


def score(cut: Cut, routes: Mapping[str, Sequence[Voyage]], pins: Pins, moved: int = 0) -> Score:
    facts = cut.facts
    ends = cut.frozen_ends | activity_ends(v for route in routes.values() for v in route)
    amounts = measure(cut, routes, scored_wells(cut), ends)
    days = sum(breach(facts, own.window, routes[v], pins) for v, own in cut.vessels.items())
    return Score(weighted_total(facts.rules.weights.prices(), amounts), amounts, days, moved)
