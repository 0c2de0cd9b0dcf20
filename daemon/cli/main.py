"""The `tieback` command."""

import gc
import io
import os
import sys
from collections.abc import Sequence
from pkgutil import resolve_name

import typer

from daemon.cli.command import before_any_command, command

# As `module:function`, so that a command pays for no other's imports.
_PANELS = {
    "Try it": ["demo:demo", "generate:generate"],
    "On files": [
        "replan:check",
        "replan:replan",
        "convert:convert",
        "convert:template",
        "methods:methods",
        "backtest:backtest",
        "learn:learn",
    ],
    "Run the service": ["serve:up", "serve:daemon", "serve:worker", "serve:warm", "serve:status"],
    "Change a plan": [
        "storage:load",
        "publish:publish",
        "move:move",
        "publish:undo",
        "storage:rollback",
    ],
    "Decide": ["scenarios:options", "scenarios:scenarios", "scenarios:accept", "scenarios:decline"],
    "Inspect": [
        "versions:versions",
        "history:show",
        "history:diff",
        "orders:orders",
        "history:events",
        "storage:export",
    ],
    "Understand": ["explain:explain", "explain:what_if", "risk:risk"],
    "Users": ["users:user"],
    "Keep safe": ["storage:backup", "storage:restore", "storage:verify"],
}
# At Python's 700, collecting is a tenth of the start, and at 50,000 a tenth of a large `check`.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 1_000_000


def build_app(arguments: Sequence[str]) -> typer.Typer:
    """With only the command that the arguments begin with, or else with all."""
    commands = {
        path.partition(":")[2].replace("_", "-"): (panel, path)
        for panel, paths in _PANELS.items()
        for path in paths
    }
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(before_any_command)
    for name in arguments[:1] if arguments and arguments[0] in commands else commands:
        panel, path = commands[name]
        found = resolve_name(f"daemon.cli.commands.{path}")
        if isinstance(found, typer.Typer):  # a group of commands
            app.add_typer(found, name=name, rich_help_panel=panel)
        else:
            app.command(name, rich_help_panel=panel)(command(found))
    return app


def main() -> None:
    # NumPy's linear algebra is not used, and its idle threads would spin and make forking unsafe.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        build_app(sys.argv[1:])(prog_name="tieback")
    finally:
        gc.freeze()  # or the exit would spend a fifth of a second collecting the libraries
