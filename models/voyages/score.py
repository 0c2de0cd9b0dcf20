"""The score of a cut's movable voyages. The kernels restate this, and tests hold them to it."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from models.days import day_after
from models.report import Score
from models.voyages.cut import Cut, Window
from models.voyages.facts import PlanFacts, Voyage

Pins = Mapping[str, int]  # the pinned start of a voyage, by its first activity


class VesselTerms(NamedTuple):
    overrun: int
    idle: int
    breach: int


def vessel_terms(
    facts: PlanFacts, vessel: str, window: Window, voyages: Sequence[Voyage], pins: Pins
) -> VesselTerms:
    calendar = facts.calendars[vessel]
    idle = breach = 0
    free = window.opens
    for voyage in voyages:
        idle += calendar.working_days(free, voyage.start)
        breach += max(0, voyage.start - pins.get(voyage.cargo[0], voyage.start))
        for name, end in zip(voyage.cargo, voyage.ends, strict=True):
            breach += max(0, end - day_after(facts.activities[name].deadline))
        free = voyage.end
    if voyages:
        breach += max(0, free - window.until)
    end = free if voyages else window.busy_until
    return VesselTerms(max(0, end - window.closes), idle, breach)


def critical_wells(facts: PlanFacts, names: Iterable[str]) -> set[str]:
    """The critical wells with a due date that these activities work on."""
    wells = (facts.activities[name].well for name in names)
    return {w for w in wells if w and facts.wells[w].due and facts.wells[w].is_critical}


def scored_wells(cut: Cut) -> list[str]:
    """The wells whose delay counts: with movable work, and none in the tail."""
    return sorted(critical_wells(cut.facts, cut.movable) - critical_wells(cut.facts, cut.tail))


def well_end(facts: PlanFacts, well: str, ends: Mapping[str, int]) -> int:
    return max(ends.get(name, 0) for name in facts.well_work[well])


def well_delay(facts: PlanFacts, well: str, end: int) -> float:
    return facts.wells[well].weight * max(0, end - day_after(facts.wells[well].due))


def weigh(facts: PlanFacts, delay: float, overrun: int, idle: int) -> float:
    weights = facts.rules.weights
    return round(weights.well_delay * delay + weights.overrun * overrun + weights.idle * idle, 6)


def activity_ends(voyages: Iterable[Voyage]) -> dict[str, int]:
    return {name: end for v in voyages for name, end in zip(v.cargo, v.ends, strict=True)}


def score(cut: Cut, routes: Mapping[str, Sequence[Voyage]], pins: Pins, moved: int = 0) -> Score:
    facts = cut.facts
    terms = [vessel_terms(facts, v, own.window, routes[v], pins) for v, own in cut.vessels.items()]
    overrun, idle, breach = map(sum, zip(*terms, strict=True))
    ends = cut.frozen_ends | activity_ends(v for route in routes.values() for v in route)
    delay = round(sum(well_delay(facts, w, well_end(facts, w, ends)) for w in scored_wells(cut)), 6)
    days = {"well_delay": delay, "overrun": overrun, "idle": idle}
    return Score(weigh(facts, delay, overrun, idle), days, breach, moved)
