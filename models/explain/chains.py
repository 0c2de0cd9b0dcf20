"""Follows each late well, overrun and passed limit back through all that it waits for."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Literal

from models.days import count_days, day_after, first_day, last_day, to_date
from models.errors import InputError, unknown
from models.explain.causes import Causes, Reason
from models.explain.evidence import Evidence
from models.explain.ledger import NetCause, signed_days
from models.fields import Json
from models.plan import Plan, Well
from models.report import Finding, outlook
from models.timeline import Lane, Placement, Slot, Timeline

_WAITS = ("vessel", "well", "after", "travel")
_ROOTS = ("release", "link", "pin", "contract")
_ROOTS_IN_SUMMARY = 2


@dataclass(frozen=True)
class Step:
    """One entry in a chain of causes, with its reasons."""

    activity: str
    vessel: str
    cause: str
    message: str
    events: tuple[str, ...]


@dataclass(frozen=True)
class Chain:
    """Steps run backwards in time, from the work that ends too late to what first held it."""

    type: Literal["well", "overrun", "limit"]
    subject: str  # a well, or else a vessel
    days: int
    standing: str
    because: str
    steps: tuple[Step, ...] = ()
    # Of a well whose date has moved: how far, and the largest causes in its ledger.
    slip: str = ""
    causes: tuple[NetCause, ...] = ()

    @property
    def lines(self) -> list[str]:
        """What moved the date comes before what holds it now."""
        if not self.causes:
            return [f"{self.standing}: {self.because}."]
        causes = (f"{signed_days(cause.days)}: {cause.cited()}." for cause in self.causes)
        return [f"{self.standing}. {self.slip}.", *causes, f"As it stands, {self.because}."]

    @property
    def message(self) -> str:
        return " ".join(self.lines)

    def to_json(self) -> Json:
        head = {"type": self.type, "subject": self.subject, "days": self.days}
        causes, steps = [cause.to_json() for cause in self.causes], list(map(asdict, self.steps))
        return head | {"message": self.message, "causes": causes, "steps": steps}


class Explainer:
    """Builds the chains of causes of one schedule."""

    def __init__(self, plan: Plan, timeline: Timeline, evidence: Evidence | None = None) -> None:
        self._plan, self._timeline = plan, timeline
        self._evidence = evidence or Evidence()
        self._causes = Causes(plan, timeline, self._evidence)
        self._wells = {well.id: well for well in plan.wells}
        self._agreed = {name: entry for entry in plan.baseline for name in entry.activities}
        self._last_work = {
            (activity.well, at.span.end): at
            for activity in plan.activities
            if (at := timeline.placements.get(activity.id))
        }

    def chains(self) -> list[Chain]:
        """Passed limits, then late wells with the critical ones first, then overruns."""
        found = outlook(self._plan, self._timeline)
        lanes = sorted(self._timeline.lanes, key=self._timeline.overrun, reverse=True)
        return [
            *map(self._limit, found.passed_limits),
            *(self.well(late.well) for late in found.late_wells),
            *(self._overrun(lane) for lane in lanes if self._timeline.overrun(lane)),
        ]

    def well(self, name: str) -> Chain:
        """Why a well is done when it is, late or not."""
        if name not in self._wells:
            raise InputError(unknown("well", name, self._wells))
        chain = self._well(name)
        if ledger := self._evidence.ledgers.get(name):
            slip = ledger.headline(self._timeline.horizon.as_of)
            return replace(chain, slip=slip, causes=tuple(ledger.largest))
        return chain

    def _well(self, name: str) -> Chain:
        well, end = self._wells[name], self._timeline.well_ends.get(name)
        if end is None:
            return Chain("well", name, 0, f"{name} has no date", "none of its work is scheduled")
        days, standing = max(0, end - day_after(well.due)), self._standing(well, end)
        if (at := self._last_work.get((name, end))) is None:
            done = f"its last work was reported finished on {self._causes.day(last_day(end))}"
            return Chain("well", name, days, standing, done)
        return Chain("well", name, days, standing, *self._trace(at, end))

    def _standing(self, well: Well, end: int) -> str:
        if well.due is None:
            return f"{well.id} has no due date"
        late = end - day_after(well.due)
        words = f"{count_days(late)} late" if late > 0 else "on time"
        words += f", with {count_days(-late)} to spare" if late < 0 else ""
        if event := self._evidence.due(well.id, well.due):
            words += f" (due {self._causes.day(well.due)} since event {event.id})"
        return f"{well.id}{'' if well.is_critical else ' (not critical)'} is {words}"

    def _overrun(self, lane: Lane) -> Chain:
        slot = [slot for slot in lane.slots if slot.part != "tail"][-1]
        name, days = lane.vessel.id, self._timeline.overrun(lane)
        closes = self._causes.day(last_day(slot.end - days))
        standing = f"{name} works {count_days(days)} past the close of its window on {closes}"
        at = self._timeline.placements[slot.entry.activities[-1]]
        return Chain("overrun", name, days, standing, *self._trace(at, slot.end))

    def _limit(self, finding: Finding) -> Chain:
        if (at := self._timeline.placements.get(finding.activities[-1])) is None:
            because = "it needs no vessel, and its release and its links allow no earlier day"
            return Chain("limit", finding.vessel, int(finding.amount), finding.message, because)
        ends = {"pin": at.slot.start, "deadline": at.span.end}
        subject = {"pin": f"{finding.activities[-1]} ", "deadline": ""}
        standing = subject.get(finding.rule, f"{finding.vessel} ") + finding.message
        trace = self._trace(at, ends.get(finding.rule, at.slot.end))
        return Chain("limit", finding.vessel, int(finding.amount), standing, *trace)

    def _trace(self, at: Placement, end: int) -> tuple[str, tuple[Step, ...]]:
        """The nearest cause in one sentence, with the disruptions further back; and every step."""
        found = list(self._walk(at, end))
        steps = tuple(step for step, _ in found)
        roots = [reason for step, reason in found[1:] if reason and self._disrupts(step)]
        roots.sort(key=lambda reason: not reason.events)
        behind = list(dict.fromkeys(reason.words for reason in roots))
        behind += [] if any(step.events for step in steps) else self._takeovers(steps)
        further = ", and ".join(behind[:_ROOTS_IN_SUMMARY])
        return steps[0].message + (f". Further back, {further}" if further else ""), steps

    def _disrupts(self, step: Step) -> bool:
        """What no event told of is no news, as long as the work starts when it was meant to."""
        slot = self._timeline.placements[step.activity].slot
        if step.events or step.cause == "outage":
            return True
        return step.cause in _ROOTS and not self._is_punctual(slot)

    def _takeovers(self, steps: Sequence[Step]) -> list[str]:
        """Work that a replan gave to the chain's vessel carries another vessel's trouble to it."""
        vessel, placements = steps[0].vessel, self._timeline.placements
        slots = (placements[step.activity].slot for step in steps if step.vessel == vessel)
        homes = {a: h for s in slots for a in s.entry.activities if (h := self._taken_from(a))}
        for name, home in homes.items():
            if down := self._causes.breakdown(home, day_after(self._agreed[name].end)):
                return [f"{vessel} has taken over {name} from {home}, and {down.words}"]
        others = [name for name in homes if name != steps[0].activity]
        return [f"{vessel} has taken over {', '.join(others)}"] if others else []

    def _taken_from(self, name: str) -> str | None:
        agreed = self._agreed.get(name)
        home = agreed.vessel if agreed else None
        return None if home == self._timeline.placements[name].vessel else home

    def _walk(self, at: Placement, end: int) -> Iterator[tuple[Step, Reason | None]]:
        seen = set()
        while at.slot.entry.activities not in seen:
            slot = at.slot
            seen.add(slot.entry.activities)
            for reason in self._causes.stretches(at, end):
                yield _step(at, self._ends(at), reason)
            settled = self._is_as_agreed(slot)
            yield _step(at, self._starts(at), None if settled else self._causes.hold(slot))
            for reason in self._causes.outages_on_the_way(slot):
                yield _step(at, f"the trip to {at.span.activity} takes longer", reason)
            before = self._timeline.placements.get(slot.hold.activity or "")
            if settled or before is None or slot.hold.cause not in _WAITS:
                return
            # Work that is followed from its start can be as long as it likes.
            at, end = before, before.slot.start if slot.hold.from_start else before.slot.end

    def _is_punctual(self, slot: Slot) -> bool:
        agreed = [self._agreed.get(name) for name in slot.entry.activities]
        return all(entry and slot.start <= first_day(entry.start) for entry in agreed)

    def _is_as_agreed(self, slot: Slot) -> bool:
        """History that began when the baseline said needs no cause."""
        return slot.part == "frozen" and self._is_punctual(slot)

    def _ends(self, at: Placement) -> str:
        verb = "ends" if at.span.end > self._timeline.horizon.start else "ended"
        return f"{at.span.activity} {verb} on {self._causes.day(last_day(at.span.end))}"

    def _starts(self, at: Placement) -> str:
        slot, name = at.slot, at.span.activity or ""
        verb = "load" if slot.spans[0].phase == "setup" else "start"
        verb += "ed" if slot.start < self._timeline.horizon.start else "s"
        taken = f", taken over from {other}," if (other := self._taken_from(name)) else ""
        ahead = _ahead_of(name, slot.entry.activities)
        words = f"{name}{taken} {verb} on {self._causes.day(to_date(slot.start))}{ahead}"
        if self._is_as_agreed(slot):
            return words + ", as agreed"
        free = slot.part != "frozen" and slot.hold.cause == "nothing"
        return words + ", though nothing keeps it from starting sooner" * free


def _ahead_of(name: str, cargo: Sequence[str]) -> str:
    ahead = cargo[: cargo.index(name)]
    return f" (behind {', '.join(ahead)})" if ahead else ""


def _step(at: Placement, fact: str, reason: Reason | None) -> tuple[Step, Reason | None]:
    name = at.span.activity or ""
    if reason is None:
        return Step(name, at.vessel, "nothing", fact, ()), None
    about_itself = reason.words.startswith(f"{name} ")
    because = "it" + reason.words.removeprefix(name) if about_itself else reason.words
    message = f"{fact} because {because}"
    return Step(name, at.vessel, reason.cause, message, reason.events), reason
