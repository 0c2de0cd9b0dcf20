"""Commands that turn one format into another, and start a workbook."""

from pathlib import Path
from typing import Annotated

import typer

from daemon.cli.command import AsOf, day_flag
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.cli.write_formats import FOLDER, format_of, write_csv_sheets, writer_for
from daemon.settings import Settings
from models.days import Horizon
from models.errors import InputError
from models.files.disk import STANDARD_STREAM, write_bytes
from models.files.export import Export
from models.files.inputs import read_plan
from models.files.read_options import ReadOptions
from models.registry import kind_named, kind_of

_OUT = ".json, .xlsx, .csv, .xml for MS Project or P6, or a folder for CSV files."


@reads_files
def convert(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    source: Annotated[Path, typer.Argument(metavar="IN", help="A plan in any format.")],
    target: Annotated[Path, typer.Argument(metavar="OUT", help=_OUT)],
    as_of: AsOf = None,
) -> None:
    """Write a plan in another format, unchanged."""
    write, plan = writer_for(target), read_plan(source, reading)
    default = kind_of(plan).default_as_of(plan, settings.current_day())
    day = day_flag("--as-of", as_of) if as_of else default
    with out.progress("Writing"):
        write(Export(plan, Horizon(day, settings.horizon_days)), target)
    if target != STANDARD_STREAM:
        counts = {key: len(getattr(plan, key)) for key in ("vessels", "wells", "activities")}
        words = ", ".join(f"{key} {count}" for key, count in counts.items())
        written = {"plan": plan.name, "kind": plan.kind, "file": str(target)} | counts
        out.result(written, f"Wrote {plan.name} to {target}: {words}.")


def template(
    settings: Settings,
    out: Output,
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help=".xlsx, .csv or a folder. Default: template.xlsx."),
    ] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="The same as FILE.")] = None,
    kind: Annotated[str, typer.Option(help="voyages or campaign.")] = "voyages",
) -> None:
    """Write an empty workbook, with an example row and a note on each column."""
    from models.files.sheets.write.template import template_sheets
    from models.files.sheets.write.xlsx import sheets_bytes

    path = path or output or Path("template.xlsx")
    kind_named(kind)
    writer_for(path)
    if format_of(path) not in (".xlsx", ".csv", FOLDER):
        raise InputError(
            f"{path}: a template is .xlsx, .csv or a folder; see also `tieback generate`"
        )
    if path.is_file() or (path.is_dir() and any(path.iterdir())):
        raise InputError(f"{path}: it exists, and may be filled in; choose another name")
    sheets = template_sheets(kind, settings.current_day())
    if format_of(path) == ".xlsx":
        write_bytes(path, sheets_bytes(sheets))
    else:
        write_csv_sheets(sheets, path)
    words = f"Wrote {path}. Replace its example rows, then run `tieback check {path}`."
    out.result({"kind": kind, "file": str(path)}, words)
