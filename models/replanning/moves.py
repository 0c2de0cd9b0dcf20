"""A planner's moves: what a dropped bar means, and what else the planner may have meant."""

from collections.abc import Iterator, Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from models.days import Horizon, count_days, first_day, to_date
from models.errors import InputError
from models.events.state import find
from models.fields import Day, Flag, Id, Json
from models.plan import Entry, Plan
from models.registry import kind_of
from models.timeline import Slot, Timeline


class Move(BaseModel):
    """One activity's new place."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    activity: Id
    vessel: Id | None = Field(None, description="Default: the one that has it, or has `with`.")
    start: Day | None = Field(
        None, description="Of its entry, loading included. Default: as soon as its turn allows."
    )
    with_: Id | None = Field(None, alias="with", description="Work whose voyage it joins.")
    ahead: Flag = Field(False, description="It is done just before that work, not just after it.")

    def to_json(self) -> Json:
        return self.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def as_data(plan: Plan, moves: Sequence[Move]) -> Iterator[Json]:
    """Each as the data of an `activity.assigned`, which always names the vessel."""
    homes = {name: entry.vessel for entry in plan.schedule for name in entry.activities}
    for move in moves:
        guide = move.with_ or move.activity
        if not (vessel := move.vessel or homes.get(guide)):
            find(plan.activities, "activity", guide)
            raise InputError(f"vessel: is missing, and {guide} is on none yet")
        homes[move.activity] = vessel
        yield move.to_json() | {"vessel": vessel}


def meanings_of_drop(
    plan: Plan, horizon: Horizon, activity: str, vessel: str, works_from: date
) -> list[Move]:
    """The likelier first: on board the voyage that it was dropped on, or in an entry of its own."""
    name, day = find(plan.activities, "activity", activity).id, first_day(works_from)
    kind = kind_of(plan)
    rules = kind.work_rules(plan)
    calendar, setup = (
        rules.calendar(find(plan.vessels, "vessel", vessel).id),
        rules.setup_days([name]),
    )
    start = max(calendar.start_of(day, setup or 0), horizon.start)
    alone = Move(activity=name, vessel=vessel, start=to_date(start))
    joined = None if setup is None else _on_board(kind.timeline(plan, horizon), name, vessel, day)
    return [joined, alone] if joined else [alone]


def _on_board(timeline: Timeline, name: str, vessel: str, day: int) -> Move | None:
    slots = (slot for lane in timeline.lanes if lane.vessel.id == vessel for slot in lane.slots)
    host = next((s for s in slots if s.part != "frozen" and s.start <= day < s.end), None)
    others = [s for s in host.spans if s.activity not in (None, name)] if host else []
    if not (host and others):
        return None
    passed = [span.activity for span in others if span.start + span.end <= 2 * day]
    place: Json = {"with": passed[-1]} if passed else {"with": others[0].activity, "ahead": True}
    if name in host.entry.activities and host.entry.activities.index(name) == len(passed):
        # It keeps its place on board, so it takes the whole voyage to other days.
        start = host.start + day - timeline.placements[name].span.start
        place["start"] = to_date(max(start, timeline.horizon.start))
    return Move.model_validate({"activity": name, "vessel": vessel, **place})


class Alternative(NamedTuple):
    """Moves that could take the place of one."""

    words: str
    moves: Sequence[Move]


class Alternatives:
    """Compares the plan before some moves with the plan after them."""

    def __init__(self, before: Plan, after: Plan, horizon: Horizon, moves: Sequence[Move]) -> None:
        self._before, self._after, self._horizon = before, after, horizon
        self._moved = {move.activity for move in moves}
        self._timeline = kind_of(after).timeline(after, horizon)

    def soonest(self, move: Move) -> Alternative | None:
        """The first day that is possible, if the planner asked for an earlier one."""
        entry = self._slot(move).entry
        if move.start and entry.pinned and entry.pinned < entry.start:
            return Alternative(str(entry.start), [move.model_copy(update={"start": entry.start})])
        return None

    def others(self, move: Move) -> list[Alternative]:
        company = self._alone(move) if move.with_ else self._whole_voyage(move)
        return [one for one in (self._no_wait(move), company) if one]

    def _slot(self, move: Move) -> Slot:
        return self._timeline.placements[move.activity].slot

    def _alone(self, move: Move) -> Alternative:
        slot = self._slot(move)
        start = to_date(slot.start if move.ahead else max(slot.start, self._host_end(move)))
        alone = Move(activity=move.activity, vessel=slot.entry.vessel, start=start)
        return Alternative("Give it a voyage of its own", [alone])

    def _host_end(self, move: Move) -> int:
        """Of the voyage that it joins, if it did not."""
        slot = self._slot(move)
        cargo = [name for name in slot.entry.activities if name != move.activity]
        rules = kind_of(self._after).work_rules(self._after)
        return rules.time(slot.entry.vessel, cargo, slot.start, rules.setup_days(cargo))[1]

    def _no_wait(self, move: Move) -> Alternative | None:
        """A bar is seldom dropped on the very day on which its vessel is free."""
        slot = self._slot(move)
        if slot.hold.cause != "pin" or slot.part != "movable" or (move.with_ and not move.start):
            return None
        freed = (e.but(pinned=None) if e is slot.entry else e for e in self._after.schedule)
        plan = self._after.but(schedule=tuple(freed))
        entry = _entry_of(kind_of(plan).repair(plan, self._horizon).repaired.plan, move.activity)
        if not entry or (days := (slot.entry.start - entry.start).days) <= 0:
            return None
        words = f"Start on {entry.start}, so that {entry.vessel} does not wait {count_days(days)}"
        return Alternative(words, [move.model_copy(update={"start": entry.start})])

    def _whole_voyage(self, move: Move) -> Alternative | None:
        was, now = _entry_of(self._before, move.activity), self._slot(move).entry
        if not was or was.started or was.start < self._horizon.as_of:
            return None
        mates = [name for name in was.activities if name != move.activity]
        if not mates or self._moved.intersection(mates) or set(mates) <= set(now.activities):
            return None
        moves = [Move(activity=was.activities[0], vessel=now.vessel, start=now.pinned)]
        for earlier, name in pairwise(was.activities):
            moves.append(Move.model_validate({"activity": name, "with": earlier}))
        return Alternative(f"Move its whole voyage, with {', '.join(mates[:6])}", moves)


def _entry_of(plan: Plan, name: str) -> Entry | None:
    return next((entry for entry in plan.schedule if name in entry.activities), None)
