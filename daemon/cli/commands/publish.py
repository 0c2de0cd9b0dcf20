"""Commands that send events."""

import time
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.command import Exit, Note, PlanName, opened
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.settings import Settings
from models.authors import Signature
from models.errors import InputError, UnavailableError
from models.events.data import data_of
from models.events.envelope import Event, new_event, parse_event
from models.events.outcomes import Outcome
from models.fields import Json
from models.files.disk import about
from models.files.inputs import read_events
from models.files.read_options import ReadOptions

if TYPE_CHECKING:
    from models.store.tables import EventRow

_UNDO_SOURCE = "tieback/undo"

Timeout = Annotated[float, typer.Option(min=0, help="Seconds to wait at most.")]


@reads_files
def publish(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    path: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help="JSON, JSON Lines, CSV or a workbook; - is standard input."
        ),
    ],
    wait: Annotated[bool, typer.Option("--wait", help="Wait for the outcomes.")] = False,
    timeout: Timeout = 60,
    note: Note = None,
) -> Exit:
    """Send events to the stream."""
    from daemon.messaging.publisher import send

    documents = read_events(path, reading)
    with about(path):
        events = [_envelope(number, document) for number, document in enumerate(documents, 1)]
    entries = send(settings, documents, Signature.of_command(note))
    if wait:
        return _wait(settings, out, entries, timeout)
    sent = [
        {"id": event.id, "source": event.source, "entry": entry}
        for event, entry in zip(events, entries, strict=True)
    ]
    out.result(sent, f"Events sent: {len(sent)}. `tieback events` shows their outcomes.")
    code = Exit.DONE
    for event in events:
        try:
            data_of(event)
        except InputError as error:
            out.warn(f"event {event.id} will be rejected: {error}")
            code = Exit.FINDINGS
    return code


def undo(
    settings: Settings,
    out: Output,
    name: PlanName,
    event: Annotated[
        str | None, typer.Argument(help="An event's id. Default: the newest report that stands.")
    ] = None,
    source: Annotated[
        str | None, typer.Option(help="Whose event, if several sent that id.")
    ] = None,
    number: Annotated[
        int | None, typer.Option("--version", help="All the events that made this version.")
    ] = None,
    wait: Annotated[bool, typer.Option(help="Wait for the outcome.")] = True,
    timeout: Timeout = 60,
    note: Note = None,
) -> Exit:
    """Take an event back, as if it had never come."""
    from daemon.messaging.publisher import send
    from models.store.event_log import to_undo
    from models.store.inbox import summary
    from models.store.undoing import causes_to_undo

    if number is not None and (event or source):
        raise InputError("give an event or --version, not both")
    with opened(settings) as database, database.read() as session:
        if number is None:
            rows = [to_undo(session, name, event, source)]
        else:
            rows = causes_to_undo(session, name, number)
    targets = ({"id": row.id, "source": row.source} for row in rows)
    retractions = [new_event("event.retracted", name, one, source=_UNDO_SOURCE) for one in targets]
    entries = send(settings, retractions, Signature.of_command(note))
    words = "\n".join(
        f"Taking back event {row.id} from {row.source}: {summary(row)}." for row in rows
    )
    if not wait:
        sent = zip(retractions, entries, strict=True)
        out.result([{"id": e["id"], "source": _UNDO_SOURCE, "entry": at} for e, at in sent], words)
        return Exit.DONE
    if not out.as_json:
        out.say(words)
    return _wait(settings, out, entries, timeout)


def _envelope(number: int, document: Json) -> Event:
    """An event that cannot be told apart or routed stops the whole file from being sent."""
    from models.store.inbox import arrival_of

    try:
        return parse_event(arrival_of(document).body)
    except InputError as error:
        raise error.within(f"event {number}") from None


def wait_for_outcomes(
    settings: Settings, out: Output, entries: list[str], timeout: float
) -> "Sequence[EventRow]":
    from daemon.messaging.publisher import outcomes

    deadline = time.monotonic() + timeout
    with opened(settings) as database, out.progress("Waiting for the daemon"):
        while (rows := outcomes(database, entries)) is None:
            if time.monotonic() > deadline:
                raise UnavailableError(
                    f"the events are sent and safe, but have no outcome after {timeout:g} s; "
                    "see `tieback status`"
                )
            time.sleep(0.05 + len(entries) / 2000)
    return rows


def _wait(settings: Settings, out: Output, entries: list[str], timeout: float) -> Exit:
    from daemon.cli.views.history import show_events
    from models.store.inbox import event_json

    rows = wait_for_outcomes(settings, out, entries, timeout)
    if out.as_json:
        out.json([event_json(row) for row in rows])
    else:
        show_events(out, rows, settings.zone)
    return Exit.FINDINGS if any(row.outcome == Outcome.REJECTED for row in rows) else Exit.DONE
