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
        draft = kind_of(kept).repair(kept, horizon)
        parts = list(_parts(draft, refused, horizon))
        standing = [old for old in declined if not any(map(old.overlaps, parts))]
        # Refusing a worse schedule is no reason to refuse a better one.
        whole = _reshuffle(draft, kept.but(schedule=refused.schedule), horizon)
        if (whole.breach, whole.gain) >= (0, 0):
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
    withheld, standing = [], list(declined)
    refused_work = {name for old in declined if not old.lifted_in for name in old.activities}
    for group, routes in results.items():
        if refused_work.isdisjoint(a for own in routes.values() for e in own for a in e.activities):
            continue
        try:
            found = _reshuffle(draft, draft.adopt(routes).plan, horizon)
        except (BrokenResultError, InputError):
            continue  # the merge refuses it, and says why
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


def _parts(draft: Draft, other: Plan, horizon: Horizon) -> Iterator[Reshuffle]:
    """Each group's changes, as if they were made alone."""
    base = draft.repaired.plan
    before = _timeline(base, horizon)
    favoured = _favoured(before, _timeline(other, horizon))
    for group in draft.groups:
        vessels = draft.vessels_of([group])
        if any(before.placements[name].vessel in vessels for name in favoured):
            own = [entry for entry in other.schedule if entry.vessel in vessels]
            rest = base.unscheduling([name for entry in own for name in entry.activities]).schedule
            schedule = (*(entry for entry in rest if entry.vessel not in vessels), *own)
            yield _reshuffle(draft, base.but(schedule=schedule), horizon)


def _reshuffle(draft: Draft, plan: Plan, horizon: Horizon) -> Reshuffle:
    changed = kind_of(plan).repair(plan, horizon)
    (old_breach, old_total), (breach, total) = draft.total({}), changed.total({})
    before, after = (_timeline(one.repaired.plan, horizon) for one in (draft, changed))
    return Reshuffle(
        activities=tuple(sorted(_favoured(before, after))),
        gain=round(old_total - total, 6),
        breach=old_breach - breach,
        vessel_changes=len(handed_over(before, after)),
    )


def _favoured(before: Timeline, after: Timeline) -> set[str]:
    old = before.placements
    sooner = (a for a, at in after.placements.items() if a in old and at.span.end < old[a].span.end)
    return {*handed_over(before, after), *sooner}


def _still_open(declined: Sequence[Reshuffle], timeline: Timeline) -> list[Reshuffle]:
    movable = {name for name, at in timeline.placements.items() if at.slot.part != "frozen"}
    return [one for one in declined if not movable.isdisjoint(one.activities)]


def _timeline(plan: Plan, horizon: Horizon) -> Timeline:
    return kind_of(plan).timeline(plan, horizon)
