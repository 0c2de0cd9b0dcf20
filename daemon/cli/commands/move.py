"""The command that moves work by hand."""

from typing import Annotated

import typer

from daemon.cli.command import Exit, Note, PlanName, day_flag, opened
from daemon.cli.commands.storage import Seen
from daemon.cli.output import Output
from daemon.settings import Settings
from models.authors import Signature
from models.errors import InputError
from models.validation import validate


def move(
    settings: Settings,
    out: Output,
    name: PlanName,
    activities: Annotated[
        list[str], typer.Argument(metavar="ACTIVITY...", help="The work to move.")
    ],
    vessel: Annotated[
        list[str] | None, typer.Option("--vessel", "--to", help="Default: the one that has it.")
    ] = None,
    start: Annotated[
        list[str] | None,
        typer.Option(metavar="DATE", help="Loading included. Default: when its turn allows."),
    ] = None,
    with_: Annotated[
        str | None, typer.Option("--with", metavar="ACTIVITY", help="Join its voyage, after it.")
    ] = None,
    ahead: Annotated[bool, typer.Option("--ahead", help="With --with: before it.")] = False,
    publish: Annotated[bool, typer.Option("--publish", help="Publish the move.")] = False,
    seen: Seen = None,
    note: Note = None,
) -> Exit:
    """Show the effect of giving work to another vessel or day, and publish it, pinned.

    With several activities, give --vessel once, or once for each; likewise --start.
    """
    from daemon.cli.views.previews import show_moves
    from daemon.replanning.moves import publish_moves, try_moves
    from daemon.replanning.what_if import replanner_for_command
    from models.replanning.moves import Move

    if not (vessel or start or with_):
        raise InputError("say where it goes: give --vessel, --start or --with")
    vessels = _for_each("--vessel", vessel, activities)
    days = [day and day_flag("--start", day) for day in _for_each("--start", start, activities)]
    # Several that join one voyage keep their order.
    hosts = [with_] * len(activities) if ahead or not with_ else [with_, *activities[:-1]]
    moves = [
        validate(
            Move,
            {"activity": one, "vessel": to, "start": day or None, "with": host, "ahead": ahead},
        )
        for one, to, day, host in zip(activities, vessels, days, hosts, strict=True)
    ]
    by, version = Signature.of_command(note), None
    with (
        opened(settings) as database,
        replanner_for_command(settings, database, searches=False) as replanner,
    ):
        preview = try_moves(database, replanner, name, moves, by)
        if seen or (publish and not preview.refusals):
            version = publish_moves(database, replanner, name, moves, by, seen or preview.seen)
        else:
            preview = preview.with_links(database, replanner)
    show_moves(out, preview, version)
    return Exit.DONE if preview.clean else Exit.FINDINGS


def _for_each(flag: str, given: list[str] | None, activities: list[str]) -> list[str | None]:
    if given and len(given) not in (1, len(activities)):
        raise InputError(f"{flag}: give it once, or once for each activity")
    values: list[str | None] = [*given] if given else [None]
    return values * (len(activities) // len(values))
