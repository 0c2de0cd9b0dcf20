"""Reshuffles that a planner has refused, and when one may come back.

A search seldom finds the same schedule twice. So a reshuffle is known by the work that it favours,
and by its gain. Each group has its own, so that a refusal in one family hides no gain in another.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict

from models.days import Horizon
from models.errors import InputError
from models.explain.impact import handed_over
from models.kind import BrokenResultError, Draft, Routes
from models.plan import Plan
from models.registry import kind_of
from models.timeline import Timeline

# A gain has grown clearly once it is larger by this share, and by so many days on top.
_GROWTH, _GROWTH_DAYS = 0.25, 5
_CHANGE_DAYS = 2  # for each further change of vessel
_SEARCH_NOISE = 0.1  # by how much two searches of one problem may differ


class Refusal(BaseModel):
    """Who refused a reshuffle, how and why."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    day: date
    summary: str
    author: str
    note: str | None


class Reshuffle(BaseModel):
    """One group's part of a reshuffle."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    activities: tuple[str, ...]  # that change vessel, or end sooner
    gain: float  # in the total, against only shifting work
    breach: int  # the days of breach that it saves
    vessel_changes: int = 0
    refusal: Refusal | None = None
    lifted_in: int | None = None  # the version that overruled it, which an undo may take back

    def overlaps(self, other: "Reshuffle") -> bool:
        return not set(self.activities).isdisjoint(other.activities)

    def clearly_beats(self, old: "Reshuffle", day_cost: float) -> bool:
        if self.breach > 0 >= old.breach or self.breach > _grown(old.breach, 1):
            return True
        # More gain that is merely bought with more changes is the same offer.
        price = _CHANGE_DAYS * day_cost * max(0, self.vessel_changes - old.vessel_changes)
        return self.breach >= old.breach and self.gain - price > _grown(old.gain, day_cost)


def _grown(gain: float, day_cost: float) -> float:
    return max(0, gain) * (1 + _GROWTH) + _GROWTH_DAYS * day_cost


def declining(
    declined: Sequence[Reshuffle], kept: Plan, refused: Plan, horizon: Horizon, refusal: Refusal
) -> list[Reshuffle]:
    """Add that a planner keeps one schedule and refuses another, which has the same facts."""
    with suppress(InputError):  # a plan that is beyond repair has no reshuffle to remember
        kind = kind_of(kept)
        draft = kind.repair(kept, horizon)
        other = kind.repair(kept.but(schedule=refused.schedule), horizon)
        parts = list(_parts(draft, other, horizon))
        standing = [old for old in declined if not any(map(old.overlaps, parts))]
        # Refusing a worse schedule is no reason to refuse a better one.
        if other.total({}) <= draft.total({}):
            standing += [part.model_copy(update={"refusal": refusal}) for part in parts]
        return _still_open(standing, _timeline(kept, horizon))
    return list(declined)


def taking_up(
    declined: Sequence[Reshuffle], old: Plan, new: Plan, horizon: Horizon, version: int
) -> list[Reshuffle]:
    """Lift those that a version's reshuffle overrules. One lifted earlier is soon forgotten."""
    if not declined:
        return []
    after = _timeline(new, horizon)
    favoured = _favoured(_timeline(old, horizon), after)
    return [
        one
        if one.lifted_in or favoured.isdisjoint(one.activities)
        else one.model_copy(update={"lifted_in": version})
        for one in _still_open(declined, after)
        if (one.lifted_in or version) >= version - 1
    ]


def restoring(declined: Sequence[Reshuffle], undone: int) -> list[Reshuffle]:
    """A wrong report must not end a refusal for good."""
    return [
        one.model_copy(update={"lifted_in": None}) if (one.lifted_in or 0) >= undone else one
        for one in declined
    ]


class Screened(NamedTuple):
    """The groups whose results repeat a declined reshuffle, and the refusals that still stand."""

    withheld: list[str]
    declined: list[Reshuffle]


def screen(
    declined: Sequence[Reshuffle],
    draft: Draft,
    results: Mapping[str, Routes],
    horizon: Horizon,
    *,
    full: bool,
) -> Screened:
    """A `full` search also tells what a declined reshuffle is still worth, as its days go by."""
    withheld: list[str] = []
    standing = list(declined)
    refused_work = {name for old in declined if not old.lifted_in for name in old.activities}
    totals = {}
    for group, routes in results.items():
        if any(a in refused_work for own in routes.values() for e in own for a in e.activities):
            with suppress(BrokenResultError):  # the merge refuses it, and says why
                totals[group] = draft.total(routes)
    if not totals:
        return Screened(withheld, standing)
    try:
        joined = {vessel: own for group in totals for vessel, own in results[group].items()}
        changes = _Changes(draft, draft.adopt(joined).plan, horizon)
    except (BrokenResultError, InputError):
        return Screened(withheld, standing)
    for group, total in totals.items():
        found = changes.part(group, total)
        repeated = [old for old in standing if not old.lifted_in and old.overlaps(found)]
        if all(found.clearly_beats(old, draft.day_cost) for old in repeated):
            continue
        withheld.append(group)
        if full:
            worth = max(0, found.gain) * (1 + _SEARCH_NOISE)
            standing = [
                old.model_copy(update={"gain": min(old.gain, worth)}) if old in repeated else old
                for old in standing
            ]
    return Screened(withheld, standing)


class _Changes:
    """How a plan differs from a draft's repair, group by group."""

    def __init__(self, draft: Draft, plan: Plan, horizon: Horizon) -> None:
        before, after = _timeline(draft.repaired.plan, horizon), _timeline(plan, horizon)
        self._draft, self._handed_over = draft, set(handed_over(before, after))
        self._homes = {name: before.placements[name].vessel for name in _favoured(before, after)}

    def favoured_in(self, group: str) -> list[str]:
        vessels = self._draft.vessels_of([group])
        return sorted(name for name, home in self._homes.items() if home in vessels)

    def part(self, group: str, total: tuple[int, float]) -> Reshuffle:
        """`total` is the plan's breach and total with this group's changes alone."""
        names, (breach, cost) = self.favoured_in(group), self._draft.total({})
        return Reshuffle(
            activities=tuple(names),
            gain=round(cost - total[1], 6),
            breach=breach - total[0],
            vessel_changes=len(self._handed_over.intersection(names)),
        )


def _parts(draft: Draft, other: Draft, horizon: Horizon) -> Iterator[Reshuffle]:
    """Each group's changes, as if they were made alone."""
    changes = _Changes(draft, other.repaired.plan, horizon)
    if not (groups := [group for group in draft.groups if changes.favoured_in(group)]):
        return
    fleet = dict(other.problem(other.groups, move_cost=0))["vessels"]
    routes = {vessel.id: vessel.route for vessel in fleet}
    for group in groups:
        vessels = draft.vessels_of([group])
        try:
            total = draft.total({vessel: routes.get(vessel, []) for vessel in vessels})
        except BrokenResultError:  # other work is movable there, which takes a repair to judge
            plan = _spliced(draft.repaired.plan, other.repaired.plan, vessels)
            total = kind_of(plan).repair(plan, horizon).total({})
        yield changes.part(group, total)


def _spliced(base: Plan, other: Plan, vessels: set[str]) -> Plan:
    own = [entry for entry in other.schedule if entry.vessel in vessels]
    rest = base.unscheduling([name for entry in own for name in entry.activities]).schedule
    return base.but(schedule=(*(entry for entry in rest if entry.vessel not in vessels), *own))


def _favoured(before: Timeline, after: Timeline) -> set[str]:
    old = before.placements
    sooner = (a for a, at in after.placements.items() if a in old and at.span.end < old[a].span.end)
    return {*handed_over(before, after), *sooner}


def _still_open(declined: Sequence[Reshuffle], timeline: Timeline) -> list[Reshuffle]:
    movable = {name for name, at in timeline.placements.items() if at.slot.part != "frozen"}
    return [one for one in declined if not movable.isdisjoint(one.activities)]


def _timeline(plan: Plan, horizon: Horizon) -> Timeline:
    return kind_of(plan).timeline(plan, horizon)
