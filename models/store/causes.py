"""Describes the cause of a replanned version."""

from collections.abc import Sequence

from models.authors import NOTE_CHARACTERS, OWN_PREFIX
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
    reasons = list(dict.fromkeys(map(_reason, applied)))
    parts = reasons[:_EVENTS_IN_SUMMARY]
    if len(reasons) > len(parts):
        parts.append(f"and {len(reasons) - len(parts)} more")
    summary = storable("; ".join(parts))
    # People come before Tieback's timer and links, as the first is the version's `author`.
    authors = sorted(dict.fromkeys(e.author for e in applied), key=_is_tiebacks_own)
    notes = "; ".join(dict.fromkeys(e.note for e in applied if e.note))
    return Cause(
        type="events",
        summary=summary,
        events=tuple(map(_named, applied[:_EVENTS_IN_CAUSE])),
        event_count=len(applied),
        authors=tuple(map(storable, authors)),
        note=storable(notes[:NOTE_CHARACTERS]) or None,
    )


def _is_tiebacks_own(author: str) -> bool:
    return author.startswith(OWN_PREFIX)


def _named(event: Event) -> CauseEvent:
    return CauseEvent(
        source=event.source,
        id=event.id,
        type=event.type,
        summary=storable(data_of(event).words()),
        author=storable(event.author),
        note=event.note and storable(event.note),
    )


def _reason(event: Event) -> str:
    """All the links that one upstream version moved share one reason."""
    data = data_of(event)
    if isinstance(data, LinkMoved) and data.plan and data.because:
        return f"releases follow {data.plan} version {data.version}: {data.because}"
    return f"{data.words()} (event {event.id})"
