"""The command that lists versions. It reads no plan, so it imports none of their rules."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from daemon.cli.command import PlanName, opened
from daemon.cli.output import Output
from daemon.settings import Settings
from models.authors import signed

if TYPE_CHECKING:
    from models.store.versions import Version

ROWS_SHOWN = 50

Limit = Annotated[
    int | None,
    typer.Option(min=1, max=10**9, help=f"Only the newest. Default: {ROWS_SHOWN}; all in JSON."),
]
Author = Annotated[str | None, typer.Option(metavar="NAME", help="Only those of this author.")]


def row_limit(out: Output, limit: int | None) -> int | None:
    return limit or (None if out.as_json else ROWS_SHOWN)


def versions(
    settings: Settings,
    out: Output,
    name: PlanName,
    limit: Limit = None,
    author: Author = None,
    after: Annotated[
        int | None, typer.Option(min=0, metavar="VERSION", help="Only those that follow this one.")
    ] = None,
) -> None:
    """List a plan's versions, oldest first."""
    from models.store.version_search import find_versions

    most = row_limit(out, limit)
    with opened(settings) as database, database.read() as session:
        found = find_versions(session, name, limit=most, after=after, author=author)
    if out.as_json:
        out.json([version.to_json() for version in found])
        return
    if not found:
        out.say(f"{name} has no such version.")
        return
    show_versions(out, found, settings.zone)
    if author is not None or after is not None:
        if len(found) == most:
            out.say("There may be more; --limit shows them.", "dim")
    elif found[0].number > 1:
        out.say(f"Older versions: {found[0].number - 1}; --limit shows more.", "dim")


def show_versions(out: Output, versions: Sequence["Version"], zone: ZoneInfo) -> None:
    out.table(
        [">version", "made", "as of", ">repaired", ">total", ">breach", ">moved", "cause"],
        [
            [
                version.number,
                f"{version.created_at.astimezone(zone):%Y-%m-%d %H:%M}",
                version.as_of,
                version.repaired["total"],
                *(version.score[key] for key in ("total", "breach", "moved")),
                "DEGRADED: " * version.degraded
                + signed(version.cause.summary, version.cause.authors, version.note),
            ]
            for version in versions
        ],
    )
