"""The flags of every command that reads a plan or events."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any, TypeVar

import typer

from daemon.cli.output import Output
from daemon.cli.typer_internals import declare, option
from daemon.settings import Settings
from models.files.read_options import ReadOptions

R = TypeVar("R")


def _flag(kind: Any, flag: str, metavar: str, words: str) -> Any:
    info = typer.Option(flag, help=words, metavar=metavar, rich_help_panel="Reading spreadsheets")
    return Annotated[kind | None, info]


_FLAGS = {
    "name": _flag(str, "--name", "NAME", "The plan's name. Default: the file's."),
    "kind": _flag(str, "--kind", "KIND", "voyages or campaign. Default: as the columns show."),
    "start": _flag(str, "--start", "DATE", "Day 0, for day numbers and for a campaign."),
    "date_order": _flag(str, "--date-order", "ORDER", "dmy or mdy, for a date like 03/04/2027."),
    "decimal": _flag(str, "--decimal", "MARK", "point or comma, for a number like 1.250."),
    "column": _flag(list[str], "--column", "THEIRS=OURS", "What a header means. Repeatable."),
    "sheet": _flag(list[str], "--sheet", "THEIRS=OURS", "What a sheet holds. Repeatable."),
}
_PREFIX = "reading_"  # a command may have a `name` of its own


def reads_files(function: Callable[..., R]) -> Callable[..., R]:
    """Put the flags in the place of a command's parameter `reading`."""

    @wraps(function)
    def run(settings: Settings, out: Output, **arguments: Any) -> R:
        flags = {name: arguments.pop(_PREFIX + name) for name in _FLAGS}
        reading = ReadOptions.of_flags(
            settings.zone, lambda note: out.warn(f"note: {note}"), **flags
        )
        return function(settings, out, reading=reading, **arguments)

    own = [p for p in inspect.signature(function).parameters.values() if p.name != "reading"]
    declare(run, [*own, *(option(_PREFIX + name, flag) for name, flag in _FLAGS.items())])
    return run
