"""A schedule with every day worked out, in the same shape for each kind of plan.

Charts, diffs and events read this, so none of them needs to know a kind's rules.
Days are ordinals, and an `end` is the first day after a span.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from typing import Literal, NamedTuple

from models.days import Horizon
from models.plan import Entry, Vessel

NO_VESSEL = "no vessel"  # where a vessel is shown for work that needs none

Part = Literal["frozen", "movable", "tail"]
Phase = Literal["setup", "work", "maintenance", "return", "travel"]


class Span(NamedTuple):
    """One stretch of an entry. It includes the outages that pause it."""

    phase: Phase
    start: int
    end: int
    activity: str | None = None


class Hold(NamedTuple):
    """What keeps an entry from starting sooner.

    `activity` is the one whose release holds it, or the one that it waits for: on the same
    `vessel`, on the same `well`, or `after` a link. `nothing` means that it could start sooner.
    """

    cause: Literal[
        "vessel", "release", "outage", "contract", "pin", "notice", "baseline", "today",
        "reported", "well", "after", "travel", "nothing",
    ]  # fmt: skip
    activity: str | None = None
    # Of a link: which ends of the two activities it joins, and the milestone that it passes.
    from_start: bool = False
    to_end: bool = False
    via: str | None = None


class OffVesselSpan(NamedTuple):
    """The days of an activity that needs no vessel. A milestone starts and ends at once."""

    activity: str
    start: int
    end: int
    follows_an_end: bool

    @property
    def last_day(self) -> int:
        """People date a milestone by the work that it concludes, if there is any."""
        return self.end - (self.end > self.start or self.follows_an_end)


@dataclass(frozen=True, slots=True)
class Slot:
    """An entry on its days."""

    entry: Entry
    part: Part
    start: int
    end: int
    spans: tuple[Span, ...]
    hold: Hold


@dataclass(frozen=True, slots=True)
class Lane:
    """A vessel's entries in order. Work before the tail that ends after `closes` is overrun."""

    vessel: Vessel
    slots: tuple[Slot, ...]
    closes: int | None


class Placement(NamedTuple):
    """An activity's own days, and the entry that carries it."""

    slot: Slot
    span: Span

    @property
    def vessel(self) -> str:
        return self.slot.entry.vessel


@dataclass(frozen=True)
class Timeline:
    """Every vessel's entries on their days, and when each well is done."""

    horizon: Horizon
    lanes: tuple[Lane, ...]
    well_ends: dict[str, int]  # for each well with scheduled or finished work
    off_vessel: tuple[OffVesselSpan, ...] = ()
    # Work that must end by a day for the sake of a milestone, with that day and that milestone.
    deadlines: Mapping[str, tuple[date, str]] = field(default_factory=dict)

    @cached_property
    def placements(self) -> dict[str, Placement]:
        """Where each scheduled activity is."""
        return {
            span.activity: Placement(slot, span)
            for lane in self.lanes
            for slot in lane.slots
            for span in slot.spans
            if span.activity is not None
        }

    def overrun(self, lane: Lane) -> int:
        """The days by which a lane's unfinished work before the tail ends after it closes."""
        end = max((slot.end for slot in lane.slots if slot.part != "tail"), default=0)
        return max(0, end - lane.closes) if lane.closes and end > self.horizon.start else 0
