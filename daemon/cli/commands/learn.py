"""The command that fits `rules.uncertainty` to past work."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated, NamedTuple

import typer

from daemon.cli.command import Exit, Note, Out, day_flag, opened, require_stored
from daemon.cli.commands.publish import Timeout, wait_for_outcomes
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.cli.views.lessons import show_lessons
from daemon.cli.write_formats import writer_for
from daemon.settings import Settings
from models.authors import Signature
from models.days import Horizon
from models.errors import InputError
from models.events.envelope import new_event
from models.files.disk import STANDARD_STREAM
from models.files.export import Export
from models.files.inputs import read_past_work, read_plan
from models.files.read_options import ReadOptions
from models.learning.cases import PastWork
from models.learning.disruptions import fit_disruptions
from models.learning.into_plan import changes_for, misfits, with_lessons
from models.learning.lessons import Lessons, lessons_of
from models.learning.track_record import TrackRecord, past_work
from models.plan import Plan
from models.registry import kind_of

_SOURCE = "tieback/learn"


class _Target(NamedTuple):
    """The plan that is to get the figures."""

    plan: Plan
    horizon: Horizon
    version: int | None = None  # if it is stored


@reads_files
def learn(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    source: Annotated[
        str,
        typer.Argument(
            metavar="SOURCE", help="A stored plan, a table of past work or a plan file."
        ),
    ],
    by: Annotated[
        list[str] | None,
        typer.Option(metavar="LABEL", help="Also group by this column or label. Repeatable."),
    ] = None,
    as_of: Annotated[
        str | None,
        typer.Option(metavar="DATE", help="Learn from work over by this day; check on the rest."),
    ] = None,
    assumed: Annotated[
        bool, typer.Option("--assumed", help="Take unreported work to have gone as scheduled.")
    ] = False,
    into: Annotated[
        str | None,
        typer.Option(metavar="PLAN", help="The file or stored plan to get it. Default: SOURCE."),
    ] = None,
    output: Out = None,
    apply: Annotated[
        bool, typer.Option("--apply", help="Send the figures to the stored plan, as events.")
    ] = False,
    note: Note = None,
    timeout: Timeout = 60,
) -> Exit:
    """Fit the uncertainty to past work, and check it on the latest part."""
    write = writer_for(output) if output else None
    day = day_flag("--as-of", as_of) if as_of else None
    lessons, target = _learn(settings, reading, source, by or (), day, assumed=assumed)
    target = _open(settings, into, reading) if into else target
    if (write or apply or into) and target is None:
        raise InputError("a table is no plan; name the plan that is to get the figures with --into")
    if apply and target and not target.version:
        raise InputError("--apply changes a stored plan; for a file, give -o FILE")
    result = lessons.to_json()
    if target:
        plan = with_lessons(target.plan, lessons)
        result["uncertainty"] = lessons.uncertainty(target.plan)
        for words in misfits(target.plan, lessons):
            out.warn(f"note: {words}")
        if write and output:
            write(Export(plan, target.horizon, target.version), output)
    if apply and target:
        result["events"] = _apply(settings, out, target.plan, lessons, note, timeout)
    if output != STANDARD_STREAM:
        _show(out, lessons, result, output)
    rejected = any(event["outcome"] == "rejected" for event in result.get("events", ()))
    return Exit.FINDINGS if rejected else Exit.DONE


def _is_file(name: str) -> bool:
    try:
        return Path(name) == STANDARD_STREAM or Path(name).exists()
    except (OSError, ValueError):  # a name that no file can have
        return False


def _learn(
    settings: Settings,
    reading: ReadOptions,
    source: str,
    by: Sequence[str],
    as_of: date | None,
    *,
    assumed: bool,
) -> tuple[Lessons, _Target | None]:
    if not _is_file(source):
        target, record = _stored(settings, source)
        today = target.horizon.as_of
        work = past_work(record, today, by, assumed=assumed)
        return lessons_of(work, fit_disruptions(record, min(as_of or today, today)), as_of), target
    found = read_past_work(Path(source), reading, by)
    if isinstance(found, PastWork):
        return lessons_of(found, (), as_of), None
    today = settings.current_day()
    work = past_work(TrackRecord.of_file(found, today), today, by, assumed=assumed)
    return lessons_of(work, (), as_of), _of_file(settings, found)


def _open(settings: Settings, name: str, reading: ReadOptions) -> _Target:
    if not _is_file(name):
        return _stored(settings, name)[0]
    # The flags were meant for the table: its filters would drop rows of the plan.
    plain = ReadOptions(zone=reading.zone, today=reading.today, note=reading.note)
    return _of_file(settings, read_plan(Path(name), plain))


def _of_file(settings: Settings, plan: Plan) -> _Target:
    day = kind_of(plan).default_as_of(plan, settings.current_day())
    return _Target(plan, Horizon(day, settings.horizon_days), None)


def _stored(settings: Settings, name: str) -> tuple[_Target, TrackRecord]:
    from daemon.connections import current_horizon
    from models.store import versions
    from models.store.track_record import track_record

    with opened(settings) as database:
        horizon = current_horizon(database, settings)
        with database.read() as session:
            require_stored(session, name)
            newest = versions.get_version(session, name)
            record = track_record(session, name)
    horizon = Horizon(max(horizon.as_of, newest.as_of), horizon.days)
    return _Target(record.plan, horizon, newest.number), record


def _apply(
    settings: Settings, out: Output, plan: Plan, lessons: Lessons, note: str | None, timeout: float
) -> list[dict[str, object]]:
    from daemon.messaging.publisher import send
    from models.store.inbox import event_json

    changes = changes_for(plan, lessons)
    events = [new_event(kind, plan.name, data, source=_SOURCE) for kind, data in changes]
    entries = send(settings, events, Signature.of_command(note))
    return [event_json(row) for row in wait_for_outcomes(settings, out, entries, timeout)]


def _show(out: Output, lessons: Lessons, result: dict[str, object], output: Path | None) -> None:
    if out.as_json:
        out.json(result | ({"file": str(output)} if output else {}))
        return
    show_lessons(out, lessons)
    out.say()
    events = result.get("events")
    if output:
        out.say(f"Wrote the plan with these figures to {output}.")
    if isinstance(events, list):
        for event in (event for event in events if event["outcome"] != "applied"):
            out.say(f"Event {event['id']} is {event['outcome']}: {event['reason']}")
        if versions := [event["version"] for event in events if event["version"]]:
            out.say(f"They hold from version {max(versions)} of {events[0]['plan']}.")
    elif not output:
        out.say(
            "Nothing is changed yet: -o FILE writes a plan with these, and --apply stores them."
        )
