"""What is kept of past events beside the plan, so that their order of arrival is harmless."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple, Self

from pydantic import BaseModel, ConfigDict

from models.events.envelope import Event
from models.fields import Json

_DELAYS_KEPT = 20
_FAR_AHEAD = timedelta(days=30)


class StaleError(Exception):
    """The event sets something that a later event has already set."""


class Moment(NamedTuple):
    """An event's place in the order of events, in seconds."""

    time: float = 0
    stated: bool = False  # by the event; otherwise it is that of its arrival
    mistimed: bool = False  # it states a time far ahead
    far_ahead: float = float("inf")  # no time past this can be true

    @classmethod
    def of(cls, event: Event, today: date) -> Self:
        now = max(event.arrival, datetime.combine(today, time(), UTC))
        far_ahead = now + _FAR_AHEAD
        if event.time and event.time <= far_ahead:
            return cls(event.time.timestamp(), stated=True, far_ahead=far_ahead.timestamp())
        return cls(event.arrival.timestamp(), False, bool(event.time), far_ahead.timestamp())


class _Record(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)


class EarlyReturn(_Record):
    """A `vessel.restored` whose own `vessel.down` may be yet to come."""

    vessel: str
    on: date
    outage: str | None
    time: float
    time_is_stated: bool = False
    # The outage that it was taken to mean meanwhile, as that was before.
    guessed_from: date | None = None
    guessed_until: date | None = None


class EndedOutage(_Record):
    """An outage as it was before a `vessel.restored` cut it short, in case that is corrected."""

    outage: Json
    day: date


class EventMemory(_Record):
    """A plan's stamps, kept returns and names of outages."""

    stamps: dict[str, float] = {}  # the time of the last event that set each field
    returns: tuple[EarlyReturn, ...] = ()
    outage_ids: dict[str, str] = {}  # by vessel and the id of an event that revised the outage
    delays: dict[str, tuple[tuple[float, int], ...]] = {}  # an activity's last, with their times
    ended: dict[str, EndedOutage] = {}  # the last of each vessel

    def stamp(self, *field: str) -> float | None:
        return self.stamps.get(key_of(field))

    def is_later(self, field: tuple[str, ...], moment: Moment) -> bool:
        """Whether an event with a later time has set the field, as far as times are stated."""
        return moment.stated and moment.time < (self.stamp(*field) or 0) <= moment.far_ahead

    def with_delay(self, name: str, days: int, moment: Moment) -> Self:
        delays = (*self.delays.get(name, ()), (moment.time, days))[-_DELAYS_KEPT:]
        return (
            self.model_copy(update={"delays": self.delays | {name: delays}})
            if moment.stated
            else self
        )

    def days_delayed_since(self, name: str, moment: Moment) -> int:
        """Sum the delays that arrived before an event but are timed after it."""
        return sum(
            days for at, days in self.delays.get(name, ()) if moment.stated and at > moment.time
        )

    def require_current(self, fields: Iterable[tuple[str, ...]], moment: Moment) -> None:
        for field in fields:
            if not moment.mistimed and moment.time < (self.stamp(*field) or 0) <= moment.far_ahead:
                *owner, name = field
                raise StaleError(f"a later event has already set {name} of {' '.join(owner)}")

    def stamped(self, fields: Iterable[tuple[str, ...]], moment: Moment) -> Self:
        stamps = {}
        for field in fields:
            self.require_current([field], moment)
            known = self.stamp(*field) or 0
            stamps[key_of(field)] = max(moment.time, known if known <= moment.far_ahead else 0)
        return self.model_copy(update={"stamps": self.stamps | stamps})


def key_of(field: Iterable[str]) -> str:
    return "\t".join(field)  # ids hold no tabs
