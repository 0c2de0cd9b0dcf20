"""The flags of every command that reads a plan or events."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

from daemon.cli.output import Output
from daemon.cli.typer_internals import declare, option
from daemon.settings import Settings
from models.files.disk import about, read_bytes, write_bytes
from models.files.read_flags import FLAGS, Flags, flags_text, kept_flags, merged
from models.files.read_options import ReadOptions

R = TypeVar("R")


_PREFIX = "reading_"  # a command may have a `name` of its own
_KEEP = "Take these flags from FILE, and keep there those that are given, for next time."


def _option(name: str, kind: Any, metavar: str, words: str) -> inspect.Parameter:
    info = typer.Option(f"--{name}", help=words, metavar=metavar, rich_help_panel="Reading files")
    return option(_parameter(name), Annotated[kind | None, info])


def _parameter(name: str) -> str:
    return _PREFIX + name.replace("-", "_")


def reads_files(function: Callable[..., R]) -> Callable[..., R]:
    """Put the flags in the place of a command's parameter `reading`."""

    @wraps(function)
    def run(settings: Settings, out: Output, **arguments: Any) -> R:
        def note(words: str) -> None:
            out.warn(f"note: {words}")

        given = {name: value for name in FLAGS if (value := arguments.pop(_parameter(name)))}
        path: Path | None = arguments.pop(_parameter("reading"))
        kept = _kept_in(path, may_be_new=bool(given)) if path else {}
        flags = merged(kept, given)
        options = ReadOptions.of_flags(flags, settings.zone, settings.current_day(), note)
        result = function(settings, out, reading=options, **arguments)
        if path and flags != kept:  # only flags that have read a file are worth keeping
            write_bytes(path, flags_text(flags).encode())
            note(f"these flags are kept in {path}; next time, give --reading {path} alone")
        return result

    own = [p for p in inspect.signature(function).parameters.values() if p.name != "reading"]
    flags = [
        _option(
            name,
            list[str] if flag.repeatable else str,
            flag.metavar,
            flag.help + " Repeatable." * flag.repeatable,
        )
        for name, flag in FLAGS.items()
    ]
    declare(run, [*own, *flags, _option("reading", Path, "FILE", _KEEP)])
    return run


def _kept_in(path: Path, *, may_be_new: bool) -> Flags:
    with about(path):
        if may_be_new and not path.exists() and path.absolute().parent.is_dir():
            return {}
        return kept_flags(read_bytes(path))
