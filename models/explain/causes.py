"""Words what holds an entry's start, and what stretches its work."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from models.days import count_days, day_after, first_day, last_day, short_day, to_date
from models.explain.evidence import AppliedEvent, Evidence
from models.plan import Activity, Outage, Plan, Vessel
from models.timeline import Placement, Slot, Timeline

_EVENTS_NAMED = 3
_REASON_CHARACTERS = 120


@dataclass(frozen=True)
class Reason:
    """One clause of an explanation. `cause` is a hold's, or `delay` or `link`."""

    cause: str
    words: str
    events: tuple[str, ...] = ()


class Causes:
    """Gives the reasons for the dates of one schedule, citing the events behind them."""

    def __init__(self, plan: Plan, timeline: Timeline, evidence: Evidence) -> None:
        self._timeline, self._evidence = timeline, evidence
        self._activities = {activity.id: activity for activity in plan.activities}
        self._vessels = {vessel.id: vessel for vessel in plan.vessels}

    def day(self, day: date) -> str:
        return short_day(day, self._timeline.horizon.as_of)

    def stretches(self, at: Placement, end: int) -> Iterator[Reason]:
        """What makes an entry take longer, from its start up to `end`."""
        for span in at.slot.spans:
            if span.activity and span.start < end:
                yield from self._reports(self._activities[span.activity])
        yield from self._outages(at.vessel, at.slot.start, end)

    def _reports(self, activity: Activity) -> Iterator[Reason]:
        if activity.finished_on:
            words = f"{activity.id} was reported finished on {self.day(activity.finished_on)}"
            if event := self._evidence.finish(activity):
                yield _citing("reported", words, [event])
            return
        if activity.progress_on:
            left, on = count_days(activity.remaining_days or 0), self.day(activity.progress_on)
            words = f"{activity.id} was reported to have {left} left on {on}"
            yield _citing("reported", words, [self._evidence.progress(activity.id)])
            return
        delays = self._evidence.delays(activity.id)
        if (days := sum(event.data["days"] for event in delays)) > 0:
            yield _citing("delay", f"{activity.id} takes {count_days(days)} longer", delays)

    def _outages(self, name: str, start: int, end: int) -> Iterator[Reason]:
        vessel = self._vessels[name]
        for outage in vessel.outages:
            if first_day(outage.from_) < end and day_after(outage.until) > start:
                yield self._outage(vessel, outage)

    def breakdown(self, vessel: str, before: int) -> Reason | None:
        """An outage that an event reported, which is not over and begins before a day."""
        outages = self._outages(vessel, self._timeline.horizon.start, before)
        return next((outage for outage in outages if outage.events), None)

    def _outage(self, vessel: Vessel, outage: Outage) -> Reason:
        words = f"{vessel.id} is down from {self.day(outage.from_)} until {self.day(outage.until)}"
        note = (outage.reason or "")[:_REASON_CHARACTERS]
        return _citing("outage", words, self._evidence.outage(vessel, outage), note)

    def hold(self, slot: Slot) -> Reason | None:
        """Why an entry starts no sooner. None if nothing holds it."""
        cause, other = slot.hold.cause, slot.hold.activity
        entry = slot.entry
        match cause:
            case "vessel" | "well" | "after" | "travel":
                return Reason(cause, self._wait(slot))
            case "release" if other:
                return self._release(self._activities[other])
            case "outage":
                return self._last_outage(slot)
            case "pin":
                return _citing(cause, "it is pinned there", [self._evidence.pin(entry.activities)])
            case "reported":
                event = self._evidence.start(entry.activities, entry.start)
                return _citing(cause, "that is its reported start", [event])
            case "contract":
                return Reason(cause, f"the contract of {entry.vessel} begins then")
            case "notice":
                return Reason(cause, "no work is brought forward into the days of notice")
            case "baseline" if slot.part != "frozen":
                return Reason(cause, "the baseline has it then")
            case "today" if slot.part != "frozen":
                return Reason(cause, "nothing can start sooner than that")
        return None

    def outages_on_the_way(self, slot: Slot) -> Iterator[Reason]:
        for span in slot.spans:
            if span.phase == "travel" and slot.hold.cause == "travel":
                yield from self._outages(slot.entry.vessel, span.start, span.end)

    def _last_outage(self, slot: Slot) -> Reason:
        vessel = self._vessels[slot.entry.vessel]
        before = [outage for outage in vessel.outages if first_day(outage.from_) < slot.start]
        if not before:
            return Reason("outage", f"{vessel.id} is down before then")
        return self._outage(vessel, max(before, key=lambda outage: outage.until))

    def _wait(self, slot: Slot) -> str:
        cause, other = slot.hold.cause, slot.hold.activity
        vessel = slot.entry.vessel
        at = self._timeline.placements.get(other or "")
        if at is None:
            return (
                f"{vessel} has to sail there first" if cause == "travel" else f"it follows {other}"
            )
        ends = self.day(last_day(at.span.end))
        if cause == "vessel":
            until = self.day(last_day(at.slot.end))
            return f"{vessel} is busy with {', '.join(at.slot.entry.activities)} until {until}"
        if cause == "travel":
            days = count_days(slot.start - at.span.end)
            return f"{vessel} ends {other} on {ends}, and then needs {days} to get there"
        if cause == "well":
            return f"{at.vessel} is on that well with {other} until {ends}"
        return self._link(slot, at)

    def _link(self, slot: Slot, before: Placement) -> str:
        hold, other = slot.hold, slot.hold.activity
        if hold.from_start:
            day, what = (
                before.span.start,
                f"the start of {other} on {self.day(to_date(before.span.start))}",
            )
        else:
            day, what = (
                before.span.end,
                f"{other}, which ends on {self.day(last_day(before.span.end))}",
            )
        lag = (slot.end if hold.to_end else slot.start) - day
        words = f"{'its end' if hold.to_end else 'it'} follows {what}"
        if lag < 0:
            words += f", with a lead of {count_days(-lag)}"
        elif lag:
            words += f", by {count_days(lag)}"
        return words + (f", by way of {hold.via}" if hold.via else "")

    def _release(self, activity: Activity) -> Reason:
        day, link = activity.released_on, activity.release_after
        assert day
        words = f"{activity.id} is not released until {self.day(day)}"
        if link is None or day != activity.linked_release:
            return _citing("release", words, [self._evidence.release(activity)])
        words += f": it waits for {link.activity} of {link.plan}"
        event = self._evidence.link(activity)
        if event is None:
            return Reason("link", words)
        # The daemon's own event has an id that tells nobody anything. Its cause does.
        because = f": {event.data['because']}" if event.data.get("because") else ""
        return Reason("link", f"{words} (version {event.data['version']}{because})", (event.id,))


def _citing(
    cause: str, words: str, events: Sequence[AppliedEvent | None], note: str = ""
) -> Reason:
    ids = tuple(event.id for event in events if event)
    named = ", ".join(ids[-_EVENTS_NAMED:]) + " and earlier ones" * (len(ids) > _EVENTS_NAMED)
    cited = f"event{'s' * (len(ids) > 1)} {named}" if ids else ""
    aside = ", ".join(filter(None, (note, cited)))
    return Reason(cause, f"{words} ({aside})" if aside else words, ids)
