"""The command that gives one vessel's orders."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from daemon.cli.command import PlanName
from daemon.cli.commands.explain import caught_up
from daemon.cli.output import Output
from daemon.settings import Settings
from models.errors import InputError
from models.files.disk import about, write_bytes

if TYPE_CHECKING:
    from models.store.vessel_account import VesselAccount


def orders(
    settings: Settings,
    out: Output,
    name: PlanName,
    vessel: Annotated[str, typer.Argument(metavar="VESSEL")],
    number: Annotated[int | None, typer.Option("--version", help="Default: newest.")] = None,
    since: Annotated[
        int | None,
        typer.Option(
            help="List the changes since this version. Default: the last with other orders."
        ),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Also list what is done.")] = False,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write an .html file to print or send.")
    ] = None,
) -> None:
    """Give a vessel's whole orders, and what changed for it."""
    from models.store.vessel_account import vessel_account

    if output and output.suffix.lower() != ".html":
        with about(output):
            raise InputError("orders are written as .html; for text, redirect standard output")
    with caught_up(settings, out, name) as session:
        account = vessel_account(session, name, vessel, number, since)
    if output:
        from daemon.web.console.export import orders_html

        write_bytes(output, orders_html(account))
        words = f"Wrote the orders of {vessel} in version {account.version.number} to {output}."
        out.result(account.to_json(), words)
    elif out.as_json:
        out.json(account.to_json())
    else:
        _show(out, account, everything=everything)


def _show(out: Output, account: "VesselAccount", *, everything: bool) -> None:
    version = account.version
    title = f"{version.plan}, version {version.number}, as of {version.as_of}"
    out.say(f"Orders of {account.vessel.id}: {title}", "bold")
    if terms := account.terms():
        out.say(terms, "dim")
    if account.since:
        reasons = [f"version {one.number}: {one.cause.summary}" for one in account.reasons]
        lines = [*reasons, *account.lines()] or ["nothing"]
        out.bullets(f"Changed since version {account.since.number}", lines)
    out.say()
    rows = []
    for step in account.steps if everything else account.ahead:
        notes = [step.status] * (step.status != "planned") + ["changed"] * (
            step.activity in account.changed
        )
        rows.append(
            [step.start, step.end, step.days, "; ".join([step.words, *notes, *step.remarks])]
        )
    if rows:
        out.table(["from", "until", ">days", "what"], rows)
    else:
        out.say("It has no work ahead.")
