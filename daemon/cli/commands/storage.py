"""Commands that put plans into the store and take them out."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.command import Exit, Note, PlanFile, PlanName, VersionNumber, opened
from daemon.cli.objective import Objective, advise_on_objective, with_objective
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.cli.write_formats import shows_forecast, writer_for
from daemon.settings import Settings
from models.authors import Signature
from models.errors import listed
from models.files.disk import STANDARD_STREAM, about
from models.files.inputs import read_plan
from models.files.read_options import ReadOptions
from models.registry import kind_of

_LINES_SHOWN = 25

Seen = Annotated[
    str | None, typer.Option(metavar="TOKEN", help="Store only what that preview showed.")
]


@reads_files
def load(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    path: PlanFile,
    force: Annotated[
        bool, typer.Option("--force", help="Load an export though newer versions exist.")
    ] = False,
    objective: Objective = None,
    note: Note = None,
    preview: Annotated[
        bool, typer.Option("--preview", help="Show its broken rules and effect; store nothing.")
    ] = False,
    seen: Seen = None,
) -> Exit:
    """Store a plan as given. A name that exists gets a new version."""
    from daemon.cli.views.history import show_comparison
    from daemon.cli.views.previews import show_load_preview, show_loaded
    from daemon.connections import current_horizon
    from models.store import actions
    from models.store.previews import preview_load

    by = Signature.of_command(note)
    plan = with_objective(read_plan(path, reading), objective)
    with opened(settings) as database:
        horizon = current_horizon(database, settings)
        if preview:
            with about(path):
                shown = preview_load(database, plan, horizon, force=force)
            show_load_preview(out, shown)
            return Exit.DONE if shown.report.clean else Exit.FINDINGS
        with about(path), out.progress("Loading"):
            version = actions.load(
                database, plan, horizon, path.name, force=force, by=by, seen=seen
            )
        report = kind_of(plan).check(plan, horizon)
        if out.as_json:
            out.json(report.to_json() | version.to_json())
        else:
            show_loaded(out, version, report)
        advise_on_objective(out, plan)
        if version.number > 1 and not out.as_json:
            show_comparison(out, database, plan.name, None, version.number, _LINES_SHOWN)
    return Exit.DONE  # even with broken rules, since scripts go by it to mean "stored"


def rollback(
    settings: Settings,
    out: Output,
    name: PlanName,
    number: Annotated[int, typer.Argument(metavar="VERSION")],
    note: Note = None,
) -> None:
    """Make a new version with an old one's vessels and order, under today's facts."""
    from daemon.cli.views.history import show_comparison
    from daemon.connections import current_horizon
    from models.store import actions

    with opened(settings) as database:
        horizon = current_horizon(database, settings)
        version = actions.rollback(database, name, number, horizon, by=Signature.of_command(note))
        if out.as_json:
            out.json(version.to_json())
        else:
            show_comparison(out, database, name, None, version.number, _LINES_SHOWN)


def export(
    settings: Settings,
    out: Output,
    name: PlanName,
    number: VersionNumber = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", help="The extension picks the format.")
    ] = STANDARD_STREAM,
) -> None:
    """Write a stored version to a file."""
    from daemon.cli.stored_forecast import with_forecast
    from models.store.exports import export_of

    write = writer_for(output)
    with opened(settings) as database, database.read() as session:
        exported = export_of(session, name, number)
        if shows_forecast(output):
            exported = with_forecast(session, out, exported)
    write(exported, output)
    if output != STANDARD_STREAM:
        written = {"plan": name, "version": exported.version, "file": str(output)}
        out.result(written, f"Wrote version {exported.version} of {name} to {output}.")


def backup(
    settings: Settings,
    out: Output,
    path: Annotated[Path, typer.Argument(metavar="FILE", help="For example history.jsonl.gz.")],
) -> Exit:
    """Write all plans, versions and events to one file. Safe while running."""
    from models.store.backup import back_up

    with opened(settings, create=False) as database, out.progress("Backing up"):
        counts, damage = back_up(database, path)
    if not counts["plan"]:
        out.warn(f"note: {database.name} holds no plan")
    for line in damage:
        out.warn(f"tieback: {line}")
    _tell(out, counts, f"Wrote {path}", damage=damage)
    return Exit.FINDINGS if damage else Exit.DONE


def verify(settings: Settings, out: Output) -> Exit:
    """Read every version and event, and name what is damaged. Safe while running."""
    from models.store.verify import verify

    with (
        opened(settings, create=False) as database,
        database.read() as session,
        out.progress("Reading the history"),
    ):
        counts, damage = verify(session, thorough=True)
    _tell(out, counts, "Damaged" if damage else "Whole", damage=damage)
    if not out.as_json:
        out.bullets("Damage", damage)
    return Exit.FINDINGS if damage else Exit.DONE


def restore(
    settings: Settings, out: Output, path: Annotated[Path, typer.Argument(metavar="FILE")]
) -> None:
    """Fill an empty database, SQLite or PostgreSQL, from a backup."""
    from models.store import backup
    from models.store.users import list_users

    with opened(settings) as database, out.progress("Restoring"):
        counts = backup.restore(database, path)
        with database.read() as session:
            users = [row.name for row in list_users(session)]
    _tell(out, counts, f"Restored {path}", users=users)
    if users:
        out.warn(
            f"note: the users {listed(users)} are back, with the tokens that they had at the "
            "backup; remove or replace again any that you have removed or replaced since"
        )
    elif not settings.has_login:
        out.warn("note: the backup has no user, so a daemon on loopback is open to its machine")


def _tell(out: Output, rows: dict[str, int], done: str, **more: object) -> None:
    counts = {f"{table}s": rows.get(table, 0) for table in ("plan", "version", "event")}
    words = ", ".join(f"{key} {n}" for key, n in counts.items())
    out.result(counts | more, f"{done}: {words}.")
