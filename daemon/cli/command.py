"""Gives every command the shared flags, and the exit codes for its errors."""

import inspect
import os
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from datetime import date
from enum import IntEnum
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from daemon.cli.output import Output
from daemon.cli.typer_internals import declare, option
from daemon.settings import Settings, load_settings
from models import limits
from models.errors import InputError, UnavailableError, quote
from models.fields import parse_day
from models.redaction import redact
from models.service_errors import DamagedError

if TYPE_CHECKING:
    from sqlmodel import Session

    from models.store.database import Database


class Exit(IntEnum):
    """The exit codes of every command."""

    DONE = 0
    FINDINGS = 1  # a broken rule, a breach, a rejected event or a damaged history
    BAD_INPUT = 2
    UNAVAILABLE = 3


def _shared(flag: str, words: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, help=words, metavar=metavar, rich_help_panel="Shared options")


SHARED = {
    "as_json": Annotated[bool | None, _shared("--json", "Print JSON.")],
    "data": Annotated[Path | None, _shared("--data", "The data folder.", "FOLDER")],
    "config": Annotated[Path | None, _shared("--config", "A TOML file of settings.", "FILE")],
    "redis_url": Annotated[str | None, _shared("--redis-url", "An outside Redis.", "URL")],
    "database_url": Annotated[str | None, _shared("--database-url", "An outside database.", "URL")],
    "today": Annotated[str | None, _shared("--today", "Fix today's date.", "DATE")],
    "timezone": Annotated[str | None, _shared("--timezone", "The zone of today's date.", "ZONE")],
}

PlanFile = Annotated[Path, typer.Argument(metavar="PLAN", help="A plan file; - is standard input.")]
PlanName = Annotated[str, typer.Argument(metavar="NAME", help="A stored plan.")]
VersionNumber = Annotated[int | None, typer.Argument(metavar="[VERSION]", help="Default: newest.")]
Out = Annotated[Path | None, typer.Option("--output", "-o", help="Write the plan here.")]
Note = Annotated[str | None, typer.Option(metavar="TEXT", help="A note, kept in the history.")]
Seed = Annotated[int, typer.Option(min=0, max=2**32)]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="The as-of day. Default: today.")]
HorizonDays = Annotated[
    int | None, typer.Option("--horizon", min=1, max=limits.DAYS, help="In days. Default: 90.")
]


@contextmanager
def opened(settings: Settings, *, create: bool = True) -> Iterator["Database"]:
    from daemon.connections import open_database

    with closing(open_database(settings, create=create)) as database:
        yield database


def require_stored(session: "Session", name: str) -> None:
    """For an argument that may be a file or a stored plan, and is no file."""
    from models.store.versions import NotFoundError, plan_row

    try:
        plan_row(session, name)
    except NotFoundError as error:
        raise InputError(f"there is no file {quote(name)}, and {error}") from None


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def day_flag(flag: str, text: str) -> date:
    try:
        return parse_day(text)
    except ValueError as error:
        raise InputError(f"{flag}: {error}, not {quote(text)}") from None


def with_flags(settings: Settings, **flags: object) -> Settings:
    """The settings, overridden by those of a command's own flags that were given."""
    return load_settings(settings.model_dump(exclude_unset=True) | _given(flags), Path(os.devnull))


def _given(flags: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in flags.items() if value is not None}


def _declare(function: Any, own: list[inspect.Parameter]) -> None:
    context = option("context", typer.Context, inspect.Parameter.empty)
    declare(function, [context, *own, *(option(name, flag) for name, flag in SHARED.items())])


def before_any_command(context: typer.Context, **flags: object) -> None:
    """Event-driven rescheduling for offshore fleets."""
    del flags["release"]
    context.obj = _given(flags)


def _show_release(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"tieback {version('tieback')}")
        raise typer.Exit


_RELEASE = typer.Option("--version", help="Print Tieback's version.", callback=_show_release)
_declare(before_any_command, [option("release", Annotated[bool, _RELEASE], False)])


def command(function: Callable[..., Exit | None]) -> Callable[..., None]:
    """Make a command of `function(settings, out, ...)`. Shared flags may precede its name."""

    @wraps(function)
    def run(context: typer.Context, **arguments: Any) -> None:
        flags = context.obj | _given({name: arguments.pop(name) for name in SHARED})
        out = Output(as_json=bool(flags.pop("as_json", False)))
        try:
            config = flags.pop("config", None)
            code = function(load_settings(flags, config), out, **arguments)
        except (InputError, UnavailableError) as error:
            out.fail(f"tieback: {redact(str(error))}")
            code = Exit.BAD_INPUT if isinstance(error, InputError) else Exit.UNAVAILABLE
        except DamagedError as error:
            out.fail(f"tieback: {error}")
            code = Exit.FINDINGS
        raise typer.Exit(code or Exit.DONE)

    _declare(run, list(inspect.signature(function).parameters.values())[2:])
    return run
