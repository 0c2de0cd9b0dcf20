"""The command that shows the whole way of an event."""

from typing import Annotated

import typer

from daemon.cli.commands.serve import Port
from daemon.cli.output import Output
from daemon.settings import Settings


def demo(
    settings: Settings,
    out: Output,
    keep: Annotated[bool, typer.Option("--keep", help="Stay up until Ctrl-C.")] = False,
    port: Port = None,
) -> None:
    """Start everything on a sample fleet, disrupt it, and show what each event did."""
    from daemon.cli.demo_tour import run_tour

    run_tour(settings, out, keep=keep, port=port)
