"""The `risk` command: the dates that can be promised for each well."""

from contextlib import suppress
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.command import Seed, cores, day_flag, opened, require_stored
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.cli.views.risk import show_forecast, show_well
from daemon.cli.write_formats import format_of, shows_forecast, writer_for
from daemon.settings import Settings
from models.days import Horizon
from models.errors import InputError, UnavailableError, quote, unknown
from models.files.disk import STANDARD_STREAM
from models.files.export import Export
from models.files.inputs import read_plan
from models.files.read_options import ReadOptions
from models.plan import Plan
from models.registry import kind_of


@reads_files
def risk(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    source: Annotated[
        str, typer.Argument(metavar="PLAN", help="A plan file, or the name of a stored plan.")
    ],
    well: Annotated[
        str | None, typer.Argument(metavar="[WELL]", help="Show this well's curve and drivers.")
    ] = None,
    as_of: Annotated[
        str | None, typer.Option(metavar="DATE", help="Default: today, or a stored version's own.")
    ] = None,
    samples: Annotated[
        int | None, typer.Option(min=1, max=10**6, help="Simulated worlds. Default: 10,000.")
    ] = None,
    seed: Seed = 0,
    number: Annotated[
        int | None, typer.Option("--version", help="Of a stored plan. Default: newest.")
    ] = None,
    linked_files: Annotated[
        list[Path] | None,
        typer.Option("--linked", metavar="FILE", help="A plan that it waits on. Repeatable."),
    ] = None,
    threads: Annotated[int | None, typer.Option(min=1, max=256, help="Default: all.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write the plan with its dates: .xlsx, .csv, .html."),
    ] = None,
) -> None:
    """Give each well's P10, P50 and P90, and its chance of being on time."""
    write = writer_for(output) if output else None
    if output and not shows_forecast(output):
        raise InputError(
            f"--output: {format_of(output)} has no place for the dates; use .xlsx, .csv, .html or "
            ".svg, or print them with --json"
        )
    day = day_flag("--as-of", as_of) if as_of else None
    plain = ReadOptions(note=reading.note, today=reading.today, zone=reading.zone)
    given = {plan.name: plan for plan in (read_plan(path, plain) for path in linked_files or ())}
    if Path(source) == STANDARD_STREAM or Path(source).exists():
        if number is not None:
            raise InputError(f"--version is for a stored plan, and {quote(source)} is a file")
        export, linked = _of_file(settings, read_plan(Path(source), reading), given)
    else:
        export, linked, today = _of_store(settings, source, number)
        if not (day or number) and today > export.horizon.as_of:
            out.warn(
                f"note: this is as of the newest version's day; for today, add --as-of {today}"
            )
    plan, horizon = export.plan, replace(export.horizon, as_of=day or export.horizon.as_of)
    if well is not None and well not in (known := [one.id for one in plan.wells]):
        raise InputError(unknown("well", well, known))
    with out.progress("Simulating"):
        from workers.risk.forecast import forecast

        found = forecast(
            plan,
            horizon,
            linked=linked | given,
            samples=samples,
            seed=seed,
            threads=threads or cores(),
        ).model_copy(update={"version": export.version})
    for name in sorted(given.keys() - set(found.linked)):
        out.warn(f"note: --linked: no open work waits on {quote(name)}")
    if write and output:
        write(replace(export, horizon=horizon, forecast=found), output)
    if well is not None and well not in found.by_well:
        raise InputError(f"{quote(well)} has no work, and so no date")
    if out.as_json:
        wells = found.wells if well is None else [found.by_well[well]]
        out.json(found.model_copy(update={"wells": wells}).to_json())
    elif well is None:
        show_forecast(out, found)
    else:
        show_well(out, found, found.by_well[well])


def _of_file(
    settings: Settings, plan: Plan, given: dict[str, Plan]
) -> tuple[Export, dict[str, Plan]]:
    """A linked plan that is not given as a file is taken from the store, if that has it."""
    today = kind_of(plan).default_as_of(plan, settings.current_day())
    export, linked = Export(plan, Horizon(today, settings.horizon_days)), {}
    awaited = {name for one in (plan, *given.values()) for name in one.awaited_plans()}
    if missing := awaited - given.keys():
        from models.store import forecasts

        with (
            suppress(InputError, UnavailableError),
            opened(settings, create=False) as database,
            database.read() as session,
        ):
            linked = forecasts.plans_of(session, forecasts.upstream_versions(session, missing))
    return export, linked


def _of_store(
    settings: Settings, name: str, number: int | None
) -> tuple[Export, dict[str, Plan], date]:
    """The version, the plans that it waits on, and the daemon's day."""
    from daemon.connections import current_horizon
    from models.store import forecasts, versions
    from models.store.exports import export_of

    with opened(settings) as database:
        today = current_horizon(database, settings).as_of
        with database.read() as session:
            require_stored(session, name)
            version = versions.get_version(session, name, number)
            linked = forecasts.plans_of(session, forecasts.linked_versions(session, version))
            return export_of(session, name, version.number), linked, today
