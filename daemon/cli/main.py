"""The `tieback` command."""

import io
import os
import sys
from collections.abc import Callable

import typer

from daemon.cli import (
    demo,
    files,
    generate,
    history,
    methods,
    publish,
    serve,
    spreadsheets,
    storage,
    why,
)
from daemon.cli.command import Exit, before_any_command, command

_COMMANDS: dict[str, list[Callable[..., Exit | None]]] = {
    "Try it": [demo.demo, generate.generate],
    "On files": [
        files.check,
        files.replan,
        spreadsheets.convert,
        spreadsheets.template,
        methods.methods,
    ],
    "Run the service": [serve.up, serve.daemon, serve.worker, serve.warm, serve.status],
    "Change a plan": [storage.load, publish.publish, storage.rollback],
    "Inspect": [history.versions, history.show, history.diff, history.events, storage.export],
    "Understand": [why.explain, why.what_if],
    "Keep safe": [storage.backup, storage.restore],
}

app = typer.Typer(
    name="tieback", no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False
)
app.callback()(before_any_command)
for _panel, _functions in _COMMANDS.items():
    for _function in _functions:
        app.command(rich_help_panel=_panel)(command(_function))


def main() -> None:
    # NumPy's linear algebra is not used, and its idle threads would spin and make forking unsafe.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    app(prog_name="tieback")
