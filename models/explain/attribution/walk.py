"""Finds which events of a batch moved a well, with no repair for each.

A well's date is the end of a chain of work, each waiting for the one before. The chain is followed
back in whichever schedule has it later. At each link, events claim the days by which they made it
longer or held it up, until none are left. So an event that slack absorbs, or that a greater one
hides, gets no days, whatever the order of the batch.
"""

from collections import Counter
from collections.abc import Iterator

from models.days import Calendar, day_after, first_day
from models.explain.attribution.reports import (
    CONTRACT,
    LENGTH,
    PIN,
    PLACE,
    RELEASE,
    START,
    Report,
    Reports,
)
from models.explain.attribution.schedule import Schedule
from models.timeline import Placement, Slot

_WAITS = ("vessel", "well", "after", "travel")

_Claim = tuple[Report | None, int]  # its days count towards the later schedule


class Walk:
    """One well's chain, and the days that events claim along it."""

    def __init__(self, before: Schedule, after: Schedule, reports: Reports) -> None:
        self._before, self._after, self._reports = before, after, reports
        self.claims: Counter[Report] = Counter()
        self.passed: list[str] = []  # the activities on the chain
        self._later, self._other, self._sign = after, before, 1
        self._open = 0  # the days that may still come from further back
        self._mover: Report | None = None  # the event that last put work in another place

    def follow(self, well: str, days: int) -> None:
        self._open = days
        self._face()
        name, to_its_return = self._later.last_work(well), False
        seen = set()
        while self._open and (at := self._later.place(name)) and (name, self._sign) not in seen:
            seen.add((name, self._sign))
            self._entry(at, to_its_return=to_its_return)
            self._face()
            if not (self._open and (at := self._later.place(name))):
                break
            name, to_its_return = self._hold(at.slot)
            self._face()
        self._claim(self._mover, self._open)

    def _face(self) -> None:
        """If an event has claimed more than was open, the rest is a gain from further back."""
        if self._open < 0:
            self._later, self._other = self._other, self._later
            self._sign, self._open, self._mover = -self._sign, -self._open, None

    def _claim(self, report: Report | None, days: int, *, in_full: bool = False) -> None:
        if report:
            days = days if in_full else min(days, max(0, self._open))
            self.claims[report] += self._sign * days
            self._open -= days

    def _entry(self, at: Placement, *, to_its_return: bool) -> None:
        """Claim what makes an entry take longer, up to the end of an activity or of them all."""
        end, twin = (
            at.slot.end if to_its_return else at.span.end,
            self._other.place(at.span.activity),
        )
        names = [span.activity for span in at.slot.spans if span.activity and span.start < end]
        self.passed += names
        moved = next(filter(None, map(self._moved_by, reversed(names))), None)
        change = twin and end - (twin.slot.end if to_its_return else twin.span.end)
        if moved:
            # Work that has come between takes its own length from what the last mover would get.
            if self._mover and self._mover is not moved:
                self._claim(moved, self._later.working_days(at))
            self._mover = self._mover or moved
        elif change is not None and change < self._open and twin and twin.vessel == at.vessel:
            # No more days can come through this work than it has moved by.
            self._claim(self._mover, self._open - max(0, change))
            self._open, self._mover = min(self._open, max(0, change)), None
        claims = [claim for name in reversed(names) for claim in self._lengths(name)]
        claims += self._outages(at.vessel, at.slot.start, end)
        no_slack = change == self._open and not moved
        for report, days in sorted(claims, key=lambda claim: claim[1] > 0) if self._open else ():
            self._claim(report, days, in_full=no_slack)

    def _moved_by(self, name: str) -> Report | None:
        """The event by which an activity is in this place in only one of the schedules."""
        at, twin = self._later.place(name), self._other.place(name)
        assert at
        placed = self._reports.newest("activity", [name], PLACE)
        if twin is None:
            return placed or self._reports.newest("activity", [name], LENGTH)
        if twin.vessel == at.vessel:
            return placed if twin.slot.start != at.slot.start else None
        fleet = self._reports.about("vessel", (at.vessel, twin.vessel))
        moving = [one for one in fleet if one.data.get("abort") or one.marks & CONTRACT]
        return (
            placed
            or self._reports.newest("activity", [name], START)
            or next(reversed(moving), None)
        )

    def _lengths(self, name: str) -> Iterator[_Claim]:
        at, twin = self._later.place(name), self._other.place(name)
        if not (at and twin and (own := self._reports.about("activity", [name], LENGTH))):
            return
        days = self._later.working_days(at) - self._other.working_days(twin)
        for report in reversed(own):
            if (stated := self._sign * report.added_days) * days > 0:
                yield report, (part := min(days, stated, key=abs))
                days -= part
        yield own[-1], days

    def _outages(self, vessel: str, start: int, end: int) -> Iterator[_Claim]:
        """The days in this span on which the vessel is down in only one of the schedules."""
        for one, other, sign in ((self._later, self._other, 1), (self._other, self._later, -1)):
            known = list(other.outages[vessel])
            for outage in (outage for outage in one.outages[vessel] if outage not in known):
                first, last = max(start, first_day(outage.from_)), min(end, day_after(outage.until))
                if days := Calendar(known).working_days(first, last):
                    known.append(outage)
                    yield self._reports.of_outage(vessel, outage), sign * days

    def _hold(self, slot: Slot) -> tuple[str | None, bool]:
        """Claim what holds an entry's start. Returns the work that it waits for, if any."""
        cause, vessel, cargo = slot.hold.cause, slot.entry.vessel, slot.entry.activities
        reports, twin = self._reports, self._other.place(cargo[0])
        self._mover = self._mover or self._fixed_by(slot, twin)
        if cause in _WAITS:
            return self._wait(slot)
        released = max(cargo, key=self._later.releases.__getitem__)
        release, previous = self._later.releases[released], self._later.previous.get(cargo)
        free = previous.end if previous else 0
        if cause == "outage":
            ready = max(free, release, twin.slot.start if twin else 0)
            waits = list(self._outages(vessel, ready, slot.start))
            for report, days in waits:
                # A rig also waits for an outage that its work would have run into.
                self._claim(report, slot.start - ready if len(waits) == 1 and days > 0 else days)
        if cause == "release" or (cause == "outage" and release > free):
            self._claim(reports.newest("activity", [released], RELEASE), self._open)
        elif cause == "contract":
            self._claim(reports.newest("vessel", [vessel], CONTRACT), self._open)
        elif cause not in ("pin", "reported") and previous:
            return previous.entry.activities[-1], True
        return None, False

    def _fixed_by(self, slot: Slot, twin: Placement | None) -> Report | None:
        """The pin or the report that sets an entry's start in either schedule."""
        holds = {slot.hold.cause, twin and twin.slot.hold.cause}
        frozen = "frozen" in (slot.part, twin and twin.slot.part)
        marks = (PIN if "pin" in holds else frozenset()) | (START if frozen else frozenset())
        return self._reports.newest("activity", slot.entry.activities, marks) if marks else None

    def _wait(self, slot: Slot) -> tuple[str | None, bool]:
        hold, before = slot.hold, self._later.place(slot.hold.activity)
        if before and hold.cause == "travel":
            for claim in self._outages(slot.entry.vessel, before.slot.end, slot.start):
                self._claim(*claim)
        if before and hold.from_start:  # work that is followed from its start may be of any length
            return self._hold(before.slot) if before.slot.start < slot.start else (None, False)
        return hold.activity, hold.cause == "vessel"
