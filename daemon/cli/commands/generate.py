"""The command that writes synthetic plans."""

from datetime import timedelta
from typing import Annotated

import typer

from daemon.cli.command import Out, Seed, day_flag
from daemon.cli.objective import Objective, with_objective
from daemon.cli.output import Output
from daemon.cli.write_formats import writer_for
from daemon.settings import Settings
from models import limits
from models.days import Horizon
from models.errors import InputError
from models.files.disk import STANDARD_STREAM
from models.files.export import Export
from models.registry import kind_named

_MOST_VESSEL_DAYS = 1_000_000  # about as much work as a plan may hold


def generate(
    settings: Settings,
    out: Output,
    kind: Annotated[str, typer.Option(help="voyages or campaign.")] = "voyages",
    linked: Annotated[
        bool, typer.Option("--linked", help="Also write the rig campaign that the vessels wait on.")
    ] = False,
    name: str = "sample",
    vessels: Annotated[int, typer.Option(min=1, max=limits.VESSELS)] = 13,
    days: Annotated[int, typer.Option(min=1, max=3660, help="How far the work reaches.")] = 365,
    start: Annotated[
        str | None, typer.Option(metavar="DATE", help="Default: the first of last month.")
    ] = None,
    seed: Seed = 0,
    objective: Objective = None,
    output: Out = None,
) -> None:
    """Write a synthetic plan. The same options, start included, give the same plan."""
    from models.synthetic.linked import generate_pair

    output = output or STANDARD_STREAM
    if linked and (output == STANDARD_STREAM or kind != "voyages"):
        raise InputError("--linked: writes a voyages plan and its rigs; give -o FILE and no --kind")
    if vessels * days > _MOST_VESSEL_DAYS:
        raise InputError(f"--vessels times --days must be at most {_MOST_VESSEL_DAYS:,}")
    write, today = writer_for(output), settings.current_day()
    last_month = (today.replace(day=1) - timedelta(1)).replace(day=1)
    first = day_flag("--start", start) if start else last_month
    make = generate_pair if linked else kind_named(kind).generate
    with out.progress("Generating"):
        made = make(name=name, vessels=vessels, start=first, days=days, seed=seed)
    if isinstance(made, tuple):
        files = {output.with_stem(f"{output.stem}-rigs"): made[0], output: made[1]}
    else:
        files = {output: made}
    files[output] = with_objective(files[output], objective)
    for path, plan in files.items():
        write(Export(plan, Horizon(max(first, today), settings.horizon_days)), path)
    if output != STANDARD_STREAM:
        written = [
            {"plan": plan.name, "file": str(path), "activities": len(plan.activities)}
            for path, plan in files.items()
        ]
        lines = (f"Wrote {one['file']}, with {one['activities']} activities." for one in written)
        out.result(written, "\n".join(lines))
