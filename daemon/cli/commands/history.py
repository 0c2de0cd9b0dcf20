"""Commands that inspect what is stored."""

from typing import Annotated

import typer

from daemon.cli.command import PlanName, VersionNumber, day_flag, opened
from daemon.cli.commands.versions import ROWS_SHOWN, Author, Limit, row_limit
from daemon.cli.output import Output
from daemon.cli.views import reports
from daemon.cli.views.gantt import show_gantt
from daemon.settings import Settings
from models import limits
from models.authors import signed
from models.events.outcomes import Outcome
from models.explain.objective import objective_words
from models.registry import kind_of


def show(
    settings: Settings,
    out: Output,
    name: PlanName,
    number: VersionNumber = None,
    first: Annotated[
        str | None, typer.Option("--from", metavar="DATE", help="The chart's first day.")
    ] = None,
    days: Annotated[
        int | None, typer.Option(min=1, max=limits.DAYS, help="The chart's length.")
    ] = None,
) -> None:
    """Draw a version as a Gantt chart, with its score and outlook."""
    from daemon.cli.views.history import search_words
    from models.store.links import lost_links, out_of_step
    from models.store.versions import get_plan, get_version

    start = day_flag("--from", first) if first else None
    with opened(settings) as database, database.read() as session:
        version = get_version(session, name, number)
        plan = get_plan(session, version)
        is_newest = version.number == get_version(session, name).number
        lost = lost_links(session, name) if is_newest else []
        behind = list(out_of_step(session, name)) if is_newest else []
    report = kind_of(plan).check(plan, version.horizon)
    if out.as_json:
        extras = {"lost_links": lost, "links_out_of_step": behind, "document": plan.to_json()}
        out.json(report.to_json() | version.to_json() | extras)
        return
    out.say(f"{name}, version {version.number}, as of {version.as_of}", "bold")
    out.say(f"Cause: {signed(version.cause.summary, version.cause.authors, version.note)}")
    out.say(search_words(version))
    show_gantt(out, plan, kind_of(plan).timeline(plan, version.horizon), start, days)
    reports.show_report(out, report)
    out.bullets("Lost links", lost)
    out.bullets("Links out of step", behind)
    reports.show_scores(out, {"repaired": version.repaired, "stored": version.score})
    out.say(objective_words(plan), "dim")


def diff(
    settings: Settings,
    out: Output,
    name: PlanName,
    first: Annotated[int | None, typer.Argument(metavar="[A]", help="Default: B's parent.")] = None,
    second: Annotated[int | None, typer.Argument(metavar="[B]", help="Default: newest.")] = None,
) -> None:
    """Say what changed between two versions, and why."""
    from daemon.cli.views.history import show_comparison

    with opened(settings) as database:
        show_comparison(out, database, name, first, second)


def events(
    settings: Settings,
    out: Output,
    name: Annotated[
        str | None,
        typer.Argument(metavar="[NAME]", help="Default: all events, even those with no plan."),
    ] = None,
    outcome: Annotated[Outcome | None, typer.Option(help="Only these.")] = None,
    limit: Limit = None,
    author: Author = None,
) -> None:
    """List events with their outcomes, oldest first."""
    from daemon.cli.views.history import show_events
    from models.store import inbox
    from models.store.versions import plan_row

    with opened(settings) as database, database.read() as session:
        rows = inbox.list_events(
            session, name, outcome=outcome, author=author, limit=row_limit(out, limit)
        )
        if name is not None and not rows:
            plan_row(session, name)
    if out.as_json:
        out.json([inbox.event_json(row) for row in rows])
        return
    show_events(out, rows, settings.zone)
    if limit is None and len(rows) == ROWS_SHOWN:
        out.say(f"These are the newest {ROWS_SHOWN}; --limit shows more.", "dim")
