"""Commands that say why a schedule is as it is, and what events would make of it."""

from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.command import Exit, Note, PlanName, opened
from daemon.cli.commands.replan import read_valid_events
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.cli.views import reports
from daemon.settings import Settings
from models.authors import Signature
from models.explain.chains import Chain
from models.files.read_options import ReadOptions

_LINES_SHOWN = 25
_ALL_CLEAR = "No well is late, no vessel overruns, and no limit is passed."


def explain(
    settings: Settings,
    out: Output,
    name: PlanName,
    well: Annotated[
        str | None, typer.Argument(metavar="[WELL]", help="Show every step for this well.")
    ] = None,
    number: Annotated[int | None, typer.Option("--version", help="Default: newest.")] = None,
) -> None:
    """Say why wells are late and vessels overrun, and what the search saved."""
    from models.store import evidence

    with opened(settings) as database, database.read() as session:
        version, chains = explanation = evidence.explain(session, name, number, well)
    if out.as_json:
        out.json(explanation.to_json())
        return
    out.say(f"{name}, version {version.number}, as of {version.as_of}", "bold")
    if well is None:
        _show_chains(out, chains)
        if version.savings:
            out.say()
            out.say(version.savings.words())
    else:
        out.say(chains[0].message)
        out.bullets("Step by step, back in time", [step.message for step in chains[0].steps])


def _show_chains(out: Output, chains: Sequence[Chain], most: int | None = None) -> None:
    out.bullets("Why", [chain.message for chain in chains] or [_ALL_CLEAR], most)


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
    with opened(settings) as database, out.progress("Trying"):
        with replanner_for_command(settings, database) as replanner:
            trial = try_events(database, replanner, name, events)
        try:
            saved = save_trial(database, trial, save, by).name if save else None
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
