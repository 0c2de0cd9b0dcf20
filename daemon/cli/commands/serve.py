"""Commands that run the service, or ask how it is."""

import gc
import time
from typing import Annotated

import typer

from daemon.cli.command import Exit, cores, with_flags
from daemon.cli.output import Output
from daemon.settings import Settings
from workers import registry

Port = Annotated[int | None, typer.Option(help="The HTTP port; 0 takes a free one.")]
Host = Annotated[str | None, typer.Option(help="The HTTP address. Default: 127.0.0.1.")]

STARTING = "Starting (the first start compiles the searches, in about a minute)"
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000  # fewer than for a command, to keep a service small


def _begin(settings: Settings) -> None:
    from daemon.logs import configure_logging

    registry.require_method(settings.event_method)
    registry.require_method(settings.replan_method)
    configure_logging(settings.log_level)
    gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)


def up(
    settings: Settings,
    out: Output,
    port: Port = None,
    host: Host = None,
    workers: Annotated[int | None, typer.Option(help="How many. Default: 2.")] = None,
) -> None:
    """Run the embedded server, the daemon and workers, in the foreground."""
    import structlog

    from daemon.delivery.channels import open_channels
    from daemon.standalone.supervisor import supervised

    settings = with_flags(settings, port=port, host=host, workers=workers)
    _begin(settings)
    open_channels(settings, "")  # a bad address should not cost a wait for the workers
    log = structlog.get_logger()
    with supervised(settings) as supervisor:
        log.info("starting", data=str(settings.data))
        supervisor.start()
        log.info("up", redis=settings.redis, workers=settings.workers)
        supervisor.wait_until(lambda: False)


def daemon(settings: Settings, out: Output, port: Port = None, host: Host = None) -> None:
    """Run the daemon alone: it takes events, and commits versions."""
    from daemon import service

    settings = with_flags(settings, port=port, host=host)
    _begin(settings)
    service.run(settings)


def worker(settings: Settings, out: Output) -> None:
    """Run one worker alone. Start one for each core."""
    import structlog

    from workers import worker

    _begin(settings)
    structlog.get_logger().info("loading the searches; the first start compiles them")
    worker.warm([settings.event_method, settings.replan_method])
    timeout = max(settings.event_seconds, settings.replan_seconds) + 1
    worker.run(settings.redis, settings.prefix, timeout)


def warm(settings: Settings, out: Output) -> None:
    """Compile the searches now, so that no later start has to."""
    from workers import worker

    with out.progress("Compiling the searches"):
        worker.fill_cache(cores())
    out.result({"ready": True}, "The searches are compiled.")


def status(
    settings: Settings,
    out: Output,
    wait: Annotated[float, typer.Option(min=0, help="Wait so many seconds for readiness.")] = 0,
) -> Exit:
    """Say whether the service is ready, and list the faults of its plans."""
    from daemon.status import read_status

    deadline = time.monotonic() + wait
    while not (state := read_status(settings))["ready"] and time.monotonic() < deadline:
        time.sleep(0.2)
    if out.as_json:
        out.json(state)
    else:
        out.say("ready" if state["ready"] else "not ready: " + "; ".join(state["problems"]), "bold")
        for key in ("redis_url", "database_url", "http_url", "daemons", "workers", "backlog"):
            out.say(f"{key:<13} {'none' if state[key] is None else state[key]}")
        if plans := state["plans"]:
            out.say()
            out.table(
                ["plan", "kind", ">version", ">total", ">breach", ">backlog", "search"],
                [
                    [
                        *(plan[key] for key in ("name", "kind", "version")),
                        *(plan["score"][key] for key in ("total", "breach")),
                        plan["backlog"],
                        "owed" if plan["search_owed"] else "done",
                    ]
                    for plan in plans
                ],
            )
        for plan in (one["name"] for one in state["plans"] if one["awaits_approval"]):
            out.say(f"A reshuffle of {plan} waits for approval; `tieback scenarios` shows it.")
        if addresses := state["deliveries"]:
            out.say()
            out.table(
                ["address", "target", ">waiting", "state"],
                [[one[key] for key in ("name", "target", "waiting", "state")] for one in addresses],
            )
        faults = [f"{one['plan'] or 'service'}: {one['message']}" for one in state["faults"]]
        out.bullets("Faults", faults + state["warnings"])
    return Exit.DONE if state["ready"] else Exit.UNAVAILABLE
