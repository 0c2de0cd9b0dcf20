"""A plan's past events and versions, as a retraction reads them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from models.errors import InputError, quote
from models.events.base import Data
from models.events.data import data_of
from models.events.envelope import Event
from models.events.outcomes import Outcome
from models.events.requests import EventRetracted
from models.events.state import Circumstances
from models.plan import Plan

LINKS_SOURCE = "tieback/links"  # of the events that one plan's version sends to another plan

Key = tuple[str, str]  # an event's source and id


@dataclass(frozen=True)
class LoggedEvent:
    """An event that has had its outcome."""

    event: Event
    outcome: Outcome
    circumstances: Circumstances
    base: int  # it came after this version, and before any later load
    target: Key | None = None  # of a retraction
    version: int | None = None  # from which it holds

    @property
    def key(self) -> Key:
        return self.event.source, self.event.id

    @cached_property
    def data(self) -> Data:
        return data_of(self.event)


class EventLog:
    """An empty history, for plan files. `models.store.event_log` reads a stored plan's."""

    newest = 0

    @cached_property
    def events(self) -> Sequence[LoggedEvent]:
        """In order of arrival, without the duplicates."""
        return ()

    def loads_after(self, number: int) -> Sequence[int]:
        """The later versions that replaced every fact."""
        return ()

    def plan_at(self, number: int) -> Plan:
        raise NotImplementedError

    def version_made_today_by(self, events: Sequence[LoggedEvent], today: date) -> int | None:
        """The version that these events alone made, if that was on the same as-of day."""
        return None

    def links_to(self, names: Collection[str]) -> Sequence[str]:
        """In words, the work of other plans that waits on these activities."""
        return ()

    def accepted_since(self, day: date) -> Sequence[LoggedEvent]:
        """The reports that came with accepted scenarios from this day on, and still stand."""
        return ()

    def target_of(
        self, event: Event, data: EventRetracted, unstored: Sequence[LoggedEvent]
    ) -> LoggedEvent:
        """Find a retraction's target. With no `source`, the sender's own event is preferred."""
        own = (data.source or event.source, data.id)
        if found := [one for one in unstored if one.key == own]:
            return _retractable(found[0])
        named = [one for one in (*self.events, *unstored) if one.event.id == data.id]
        found = [one for one in named if one.key == own] or ([] if data.source else named)
        if len(found) > 1:
            sources = " and ".join(quote(one.event.source) for one in found[:5])
            raise InputError(f"data.source: is missing, and {sources} each sent {quote(data.id)}")
        if not found:
            sender = f" from {quote(data.source)}" if data.source else ""
            raise InputError(
                f"data.id: no event {quote(data.id)}{sender} has come for {event.subject}; "
                "if it is yet to come, retract it then, under a new id"
            )
        return _retractable(found[0])


def _retractable(target: LoggedEvent) -> LoggedEvent:
    name = quote(target.event.id)
    if target.outcome is Outcome.REJECTED:
        raise InputError(f"data.id: event {name} was rejected, so there is nothing to take back")
    if target.event.source == LINKS_SOURCE:
        raise InputError(
            f"data.id: event {name} only follows a linked plan; retract its cause in that plan"
        )
    return target


def retracted_by(events: Sequence[LoggedEvent]) -> dict[Key, Key]:
    """Each event that is taken back, with its retraction. A retraction can be taken back too."""
    gone: dict[Key, Key] = {}
    for one in reversed(events):
        if one.target and one.key not in gone:
            gone[one.target] = one.key
    return gone
