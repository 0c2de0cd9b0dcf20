"""The score of a cut's movable voyages. The kernels restate this, and tests hold them to it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import get_args

from models.days import day_after
from models.plan import Entry
from models.report import Score
from models.voyages.cut import Cut, Window
from models.voyages.facts import PlanFacts
from models.voyages.terms import (
    TERMS,
    VESSEL_TERMS,
    WELL_TERMS,
    Objective,
    VesselWork,
    weighted_total,
)
from models.voyages.timing import Voyage

Pins = Mapping[str, int]  # the pinned start of a voyage, by its first activity

_WELL_TERMS = {
    objective: [term for term in WELL_TERMS if objective in term.objectives]
    for objective in get_args(Objective)
}


def vessel_terms(
    cut: Cut, vessel: str, window: Window, voyages: Sequence[Voyage]
) -> dict[str, int]:
    """The vessel's amount of each term of the cut's objective."""
    frozen, calendar = cut.vessels[vessel].frozen, cut.facts.calendars[vessel]
    work = VesselWork(
        voyages, calendar, window.opens, window.closes, window.busy_until, days_worked(frozen)
    )
    return {
        term.name: term.measure(work) for term in VESSEL_TERMS if cut.objective in term.objectives
    }


def days_worked(frozen: Sequence[tuple[Entry, Voyage]]) -> int:
    return frozen[-1][1].end - frozen[0][1].start if frozen else 0


def breach(facts: PlanFacts, window: Window, voyages: Sequence[Voyage], pins: Pins) -> int:
    days = max(0, voyages[-1].end - window.until) if voyages else 0
    for voyage in voyages:
        days += max(0, voyage.start - pins.get(voyage.cargo[0], voyage.start))
        for name, end in zip(voyage.cargo, voyage.ends, strict=True):
            days += max(0, end - day_after(facts.activities[name].deadline))
    return days


def well_terms(cut: Cut, well: str) -> list[str]:
    """The terms of the cut's objective that count a well's delay."""
    own = cut.facts.wells[well]
    return [term.name for term in _WELL_TERMS[cut.objective] if own.due and term.counts(own)]


def counted_wells(cut: Cut, names: Iterable[str]) -> set[str]:
    """The wells that these activities work on, if a term counts their delay."""
    activities, terms = cut.facts.activities, _WELL_TERMS[cut.objective]
    wells = [cut.facts.wells[well] for well in {activities[name].well for name in names} if well]
    return {well.id for term in terms for well in wells if well.due and term.counts(well)}


def scored_wells(cut: Cut) -> list[str]:
    """The wells whose delay counts: all, or under `horizon` those whose last work is movable."""
    if cut.objective == "whole_plan":
        return sorted(counted_wells(cut, cut.facts.activities))
    return sorted(counted_wells(cut, cut.movable) - counted_wells(cut, cut.tail))


def well_end(facts: PlanFacts, well: str, ends: Mapping[str, int]) -> int:
    return max(ends.get(name, 0) for name in facts.well_work[well])


def well_delay(facts: PlanFacts, well: str, end: int) -> float:
    return facts.wells[well].weight * max(0, end - day_after(facts.wells[well].due))


def activity_ends(voyages: Iterable[Voyage]) -> dict[str, int]:
    return {name: end for v in voyages for name, end in zip(v.cargo, v.ends, strict=True)}


def measure(
    cut: Cut, routes: Mapping[str, Sequence[Voyage]], wells: Iterable[str], ends: Mapping[str, int]
) -> dict[str, float]:
    """The objective's terms for these vessels and wells, given the ends of the wells' work."""
    amounts: dict[str, float] = {term.name: 0 for term in TERMS if cut.objective in term.objectives}
    for vessel, voyages in routes.items():
        for name, days in vessel_terms(cut, vessel, cut.vessels[vessel].window, voyages).items():
            amounts[name] += days
    for well in wells:
        if delay := well_delay(cut.facts, well, well_end(cut.facts, well, ends)):
            for name in well_terms(cut, well):
                amounts[name] += delay
    return {name: round(amount, 6) for name, amount in amounts.items()}


def objective_score(
    cut: Cut, routes: Mapping[str, Sequence[Voyage]], pins: Pins, moved: int = 0
) -> Score:
    """The score with only the terms of the cut's objective."""
    facts = cut.facts
    ends = cut.frozen_ends | activity_ends(v for route in routes.values() for v in route)
    amounts = measure(cut, routes, scored_wells(cut), ends)
    days = sum(breach(facts, own.window, routes[v], pins) for v, own in cut.vessels.items())
    return Score(weighted_total(facts.rules.prices, amounts), amounts, days, moved)


def score(cut: Cut, pins: Pins, moved: int = 0) -> Score:
    """The score of a schedule as it is stated. It also shows the other objectives' terms."""
    own = objective_score(cut, cut.stated_voyages(), pins, moved)
    amounts = dict(own.terms)
    for objective in set(get_args(Objective)) - {cut.objective}:
        other = Cut(cut.plan, cut.horizon, objective)
        amounts = objective_score(other, other.stated_voyages(), pins).terms | amounts
    return replace(own, terms={term.name: amounts[term.name] for term in TERMS})
