"""Commands that compare schedules before one is published, and decide."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.command import Exit, Note, opened
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.settings import Settings
from models.authors import Signature, signed
from models.errors import InputError
from models.files.read_options import ReadOptions

if TYPE_CHECKING:
    from models.store.database import Database
    from models.store.scenarios import Scenario

_LINES_SHOWN = 25

StoredPlan = Annotated[str, typer.Argument(metavar="PLAN", help="A stored plan.")]
ScenarioName = Annotated[str, typer.Argument(metavar="NAME", help="One of its scenarios.")]


def scenarios(
    settings: Settings,
    out: Output,
    plan: StoredPlan,
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Compare these side by side.")
    ] = None,
    refresh: Annotated[
        bool, typer.Option("--refresh", help="Work them out again, on the newest version.")
    ] = False,
    remove: Annotated[bool, typer.Option("--remove", help="Remove them.")] = False,
) -> None:
    """List a plan's scenarios, or compare some."""
    names = list(dict.fromkeys(names or ()))
    if (refresh or remove) and (not names or refresh == remove):
        raise InputError("give either --refresh or --remove, and the scenarios that it is for")
    with opened(settings) as database:
        if remove:
            _remove(out, database, plan, names)
        elif names:
            names = _refresh(settings, out, database, plan, names) if refresh else names
            _compare(settings, out, database, plan, names)
        else:
            _list(settings, out, database, plan)


def _list(settings: Settings, out: Output, database: "Database", plan: str) -> None:
    from daemon.cli.views.scenarios import show_list
    from daemon.connections import current_horizon
    from models.store.approval import review_of
    from models.store.decisions import refusals
    from models.store.scenarios import list_scenarios
    from models.store.versions import plan_row

    today = current_horizon(database, settings).as_of
    with database.read() as session:
        found, newest = list_scenarios(session, plan), plan_row(session, plan).newest
        review, refused = review_of(session, plan, today), refusals(session, plan)
    if out.as_json:
        out.json([one.to_json(newest, today) for one in found])
        return
    if found:
        show_list(out, found, newest, today)
        out.say("Give names to compare them. `tieback accept PLAN NAME` publishes one.", "dim")
    else:
        out.say(f"{plan} has no scenario. `tieback options` and `what-if --save` make some.")
    lines = [signed(f"{one.day}: {one.summary}", [one.author], one.note) for one in refused]
    out.bullets("Refused, and kept out until the gain grows clearly", lines)
    if review.searching:
        out.say(f"The search for a reshuffle of version {newest} has not finished yet.")


def _compare(
    settings: Settings, out: Output, database: "Database", plan: str, names: Sequence[str]
) -> None:
    from daemon.cli.views import reports
    from daemon.cli.views.scenarios import show_disturbed, show_side_by_side
    from daemon.connections import current_horizon
    from models.store.scenario_comparison import WholeScenario
    from models.store.versions import plan_row

    today = current_horizon(database, settings).as_of
    with database.read() as session:
        found = [WholeScenario.read(session, plan, name) for name in names]
        newest = plan_row(session, plan).newest
    if out.as_json:
        out.json([one.to_json(newest, today) for one in found])
        return
    out.say(f"{plan}, whose newest version is {newest}", "bold")
    show_side_by_side(out, [one.scenario for one in found])
    for one in found:
        show_disturbed(out, one.scenario, newest, today)
    if len(found) == 1:
        reports.show_diff(out, found[0].diff, _LINES_SHOWN)


def _refresh(
    settings: Settings, out: Output, database: "Database", plan: str, names: Sequence[str]
) -> list[str]:
    from daemon.replanning import saving
    from daemon.replanning.what_if import replanner_for_command
    from models.store.scenarios import get_scenario

    with database.read() as session:
        asked = [get_scenario(session, plan, name) for name in names]
    # One option stands for all that were made with it.
    apart = {(True, one.family) if one.option else (False, one.name): one for one in asked}
    by, fresh = Signature.of_command(), []
    with replanner_for_command(settings, database) as replanner, out.progress("Trying"):
        for one in apart.values():
            fresh += saving.refresh(database, replanner, plan, one.name, by)
    _warn(out, fresh)
    return [one.name for one in fresh]


def _remove(out: Output, database: "Database", plan: str, names: Sequence[str]) -> None:
    from models.store import decisions
    from models.store.scenarios import origin_of

    with database.read() as session:
        for name in names:  # so that a slip in one name removes none
            origin_of(session, plan, name)
    for name in names:
        decisions.remove(database, plan, name, Signature.of_command())
    out.result({"plan": plan, "removed": names}, f"Removed {', '.join(names)}.")


def _warn(out: Output, found: Sequence["Scenario"]) -> None:
    said = (
        f"event {one.document['id']} would be {one.outcome}: {one.reason}"
        for scenario in found
        for one in scenario.events
        if one.reason
    )
    for words in dict.fromkeys(said):
        out.warn(words)
    if any(one.degraded for one in found):
        out.warn("tieback: no worker answered in time, so some work is only shifted")


@reads_files
def options(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    plan: StoredPlan,
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[EVENTS]", help="A file of events; - is standard input."),
    ] = None,
    prefix: Annotated[
        str | None,
        typer.Option("--save", metavar="NAME", help="Begin their names so, to keep several sets."),
    ] = None,
    note: Note = None,
) -> Exit:
    """Save up to three scenarios that differ: only shift, few changes, and best."""
    from daemon.cli.commands.replan import read_valid_events
    from daemon.cli.views.scenarios import command_line, show_disturbed, show_side_by_side
    from daemon.replanning import saving
    from daemon.replanning.what_if import RejectedEventError, replanner_for_command

    by = Signature.of_command(note)
    events = saving.with_own_ids(read_valid_events(path, reading, plan) if path else [])
    with (
        opened(settings) as database,
        replanner_for_command(settings, database) as replanner,
        out.progress("Searching for options"),
    ):
        try:
            found = saving.save_options(database, replanner, plan, events, by, prefix)
        except RejectedEventError as error:
            out.warn(f"tieback: {error}")
            return Exit.FINDINGS
    _warn(out, found)
    version, today = found[0].version, found[0].as_of
    if out.as_json:
        out.json([one.to_json(version, today) for one in found])
        return Exit.DONE
    out.say(f"{plan}, version {version}: options as of {today}", "bold")
    show_side_by_side(out, found)
    for one in found:
        show_disturbed(out, one, version, today)
    out.say()
    if len(found) == 1 and not found[0].degraded:
        out.say("No reshuffle was found that beats only shifting work.")
    out.say("Nothing is published until you accept one:")
    out.say(f"  {command_line('accept', plan, found[-1].name)}")
    return Exit.DONE


def accept(
    settings: Settings, out: Output, plan: StoredPlan, name: ScenarioName, note: Note = None
) -> None:
    """Publish exactly a scenario's schedule with its events, as one version."""
    from daemon.cli.views.history import show_comparison
    from daemon.cli.views.scenarios import command_line
    from daemon.connections import current_horizon
    from models.store import decisions, inbox

    with opened(settings) as database:
        today = current_horizon(database, settings).as_of
        try:
            version = decisions.accept(database, plan, name, today, Signature.of_command(note))
        except decisions.StaleScenarioError as error:
            offer = f"To work it out again:\n  {command_line('scenarios', plan, name, '--refresh')}"
            if error.scenario.origin == "approval":
                offer = f"The daemon works it out again; see\n  {command_line('scenarios', plan)}"
            raise InputError(f"{error}.\n{offer}") from None
        with database.read() as session:
            for row in inbox.with_warnings(session, plan, version.number):
                for words in row.warnings or ():
                    out.warn(f"event {row.id}: warning: {words}")
        if out.as_json:
            out.json(version.to_json())
        else:
            show_comparison(out, database, plan, None, version.number, _LINES_SHOWN)


def decline(
    settings: Settings, out: Output, plan: StoredPlan, name: ScenarioName, note: Note = None
) -> None:
    """Refuse a scenario. Its reshuffle does not return unless its gain grows clearly."""
    from models.store import decisions

    with opened(settings) as database:
        scenario = decisions.decline(database, plan, name, Signature.of_command(note))
    after = "Its events were not recorded." if scenario.events else "The schedule stays as it is."
    out.result({"plan": plan, "declined": name}, f"Declined {name}. {after}")
