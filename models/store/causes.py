"""Describes the cause of a replanned version."""

from collections.abc import Sequence

from models.events.activities import LinkMoved
from models.events.data import data_of
from models.events.envelope import Event
from models.events.outcomes import Outcome, Verdict
from models.store.inbox import storable
from models.store.versions import Cause, CauseEvent

_EVENTS_IN_CAUSE = 20
_EVENTS_IN_SUMMARY = 3


def cause_of(events: Sequence[Event], verdicts: Sequence[Verdict]) -> Cause:
    if not events:
        return Cause(type="search", summary="the search that a degraded version was owed")
    applied = [
        event
        for event, verdict in zip(events, verdicts, strict=True)
        if verdict.outcome is Outcome.APPLIED
    ]
    named = tuple(
        CauseEvent(source=e.source, id=e.id, type=e.type, summary=storable(data_of(e).words()))
        for e in applied[:_EVENTS_IN_CAUSE]
    )
    reasons = list(dict.fromkeys(map(_reason, applied)))
    parts = reasons[:_EVENTS_IN_SUMMARY]
    if len(reasons) > len(parts):
        parts.append(f"and {len(reasons) - len(parts)} more")
    summary = storable("; ".join(parts))
    return Cause(type="events", summary=summary, events=named, event_count=len(applied))


def _reason(event: Event) -> str:
    """All the links that one upstream version moved share one reason."""
    data = data_of(event)
    if isinstance(data, LinkMoved) and data.plan and data.because:
        return f"releases follow {data.plan} version {data.version}: {data.because}"
    return f"{data.words()} (event {event.id})"
