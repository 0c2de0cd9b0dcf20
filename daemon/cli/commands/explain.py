"""Commands that say why a schedule is as it is, and what events would make of it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.command import Exit, Note, PlanName, opened
from daemon.cli.commands.replan import read_valid_events
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.cli.views import reports
from daemon.settings import Settings
from models.authors import Signature
from models.explain.chains import Chain
from models.explain.ledger import Ledger
from models.files.read_options import ReadOptions

if TYPE_CHECKING:
    from sqlmodel import Session

_LINES_SHOWN = 25
_ALL_CLEAR = "No well is late, no vessel overruns, and no limit is passed."


def explain(
    settings: Settings,
    out: Output,
    name: PlanName,
    well: Annotated[
        str | None, typer.Argument(metavar="[WELL]", help="Show this well's ledger and every step.")
    ] = None,
    number: Annotated[int | None, typer.Option("--version", help="Default: newest.")] = None,
) -> None:
    """Say why wells are late and vessels overrun, or give one well's ledger."""
    from models.store import evidence
    from models.store.well_account import well_account

    with caught_up(settings, out, name) as session:
        account = None if well is None else well_account(session, name, well, number)
        found = account or evidence.explain(session, name, number)
    if out.as_json:
        out.json(found.to_json())
        return
    version = found.version
    out.say(f"{name}, version {version.number}, as of {version.as_of}", "bold")
    if isinstance(found, evidence.Explanation):
        _show_chains(out, found.chains)
        if version.savings:
            out.say()
            out.say(version.savings.words())
    else:
        _show_chains(out, [found.chain])
        out.bullets("Step by step, back in time", [step.message for step in found.chain.steps])
        _show_ledger(out, found.ledger)


@contextmanager
def caught_up(settings: Settings, out: Output, name: str) -> Iterator["Session"]:
    """A snapshot in which the versions of an older release are in the ledgers too."""
    from models.store.ledger_backfill import catch_up

    with opened(settings) as database:
        with out.progress("Working out the ledgers of older versions, once"):
            catch_up(database, name)
        with database.read() as session:
            yield session


def _show_chains(out: Output, chains: Sequence[Chain], most: int | None = None) -> None:
    out.heading("Why")
    for chain in chains[:most]:
        first, *others = chain.lines
        out.item(first)
        for line in others:
            out.item(line, depth=2)
    if not chains:
        out.item(_ALL_CLEAR)
    elif most is not None and chains[most:]:
        out.say(f"  and {len(chains) - most} more", "dim")


def _show_ledger(out: Output, ledger: Ledger) -> None:
    if ledger.rows and (first := ledger.first):
        out.heading("Ledger")
        rows = [
            (row.version, f"{row.share.days:+}", row.done, row.share.words) for row in ledger.rows
        ]
        opening = (first.version, "", first.done, "its first date")
        total = ("", f"{ledger.slip:+}", "", "its slip in all")
        out.table([">version", ">days", "done", "cause"], [opening, *rows, total])


@reads_files
def what_if(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    name: PlanName,
    path: Annotated[
        Path, typer.Argument(metavar="EVENTS", help="A file of events; - is standard input.")
    ],
    save: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="Keep it under this name, to accept.")
    ] = None,
    note: Note = None,
) -> Exit:
    """Try events on the newest version with the workers, and publish nothing."""
    from daemon.cli.views.scenarios import command_line, show_linked
    from daemon.replanning.saving import save_trial, with_own_ids
    from daemon.replanning.what_if import RejectedEventError, replanner_for_command, try_events
    from models.store.scenarios import valid_name

    events, by = read_valid_events(path, reading, name), Signature.of_command(note)
    saved: str | None = None
    if save is not None:
        save, events = valid_name(save), with_own_ids(events)
    with (
        opened(settings) as database,
        out.progress("Trying"),
        replanner_for_command(settings, database) as replanner,
    ):
        trial = try_events(database, replanner, name, events)
        try:
            saved = save_trial(database, replanner, trial, save, by).name if save else None
        except RejectedEventError as error:
            out.warn(f"tieback: {error}")
    result, version = trial.result, trial.head.version
    reports.warn_of_outcomes(out, trial.outcomes, "would be")
    if result.degraded:
        out.warn("tieback: no worker answered in time, so some work is only shifted")
    if out.as_json:
        out.json(trial.to_json() | {"name": saved})
    else:
        out.say(f"{name}, version {version.number}: what if {result.cause.summary or 'nothing'}")
        reports.show_diff(out, trial.diff, _LINES_SHOWN)
        _show_chains(out, trial.explainer.chains(), _LINES_SHOWN)
        scores = {"repaired": result.repaired.to_json(), "what if": result.score.to_json()}
        reports.show_scores(out, {f"version {version.number}": version.score} | scores)
        out.say()
        if result.savings:
            out.say(result.savings.words())
        show_linked(out, trial.linked)
        if saved:
            out.say(f"Saved as scenario {saved}. To publish exactly this, with its events:")
            out.say(f"  {command_line('accept', name, saved)}")
        else:
            out.say(
                "Nothing was stored; `tieback publish` sends the events, and --save keeps this."
            )
    return Exit.FINDINGS if trial.rejected or saved != save else Exit.DONE
