"""The `backtest` command: what each set of rules would cost in a year, and how much it changes."""

from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from daemon.backtest.comparison import Row, compare
from daemon.backtest.policies import hindsight_for, own_policy, policies_for
from daemon.backtest.runs import Batch, Setup
from daemon.chart import scatter
from daemon.cli.command import AsOf, HorizonDays, Seed, cores, day_flag, opened, require_stored
from daemon.cli.objective import Objective, with_objective
from daemon.cli.output import Output
from daemon.cli.read_options import reads_files
from daemon.replanning.weekly_slots import parse_slot
from daemon.settings import Settings
from models.days import Horizon, to_date
from models.errors import InputError
from models.fields import Json
from models.files.disk import STANDARD_STREAM, write_bytes
from models.files.inputs import read_plan
from models.files.json_text import parse_json
from models.files.read_options import ReadOptions
from models.plan import Plan
from models.registry import kind_of
from models.risks import Risks, states_uncertainty

_COLUMNS = {
    "cost": "cost",
    "producer_days": "producer days late",
    "injector_days": "injector days late",
    "worst_well": "worst well",
    "vessel_changes": "vessel changes",
    "short_notice": "short notice",
    "date_days": "days dates moved",
}
_CHANGES = ("vessel_changes", "short_notice", "date_days")
_MARKS = "123456789abcdefghijklmnopqrstuvwxyz"


@reads_files
def backtest(
    settings: Settings,
    out: Output,
    reading: ReadOptions,
    source: Annotated[
        str, typer.Argument(metavar="PLAN", help="A plan file, or the name of a stored plan.")
    ],
    steadiness: Annotated[
        list[float] | None, typer.Option(help="A value to try. Repeatable. Default: 0, 1 and 3.")
    ] = None,
    rules: Annotated[
        list[str] | None, typer.Option(metavar="JSON", help="Other rules to try. Repeatable.")
    ] = None,
    years: Annotated[int, typer.Option(min=1, max=1000, help="Simulated worlds.")] = 2,
    days: Annotated[int, typer.Option(min=1, max=3660, help="The most that one lasts.")] = 550,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Simulate a stored plan, not replay its events.")
    ] = False,
    as_of: AsOf = None,
    horizon_days: HorizonDays = None,
    objective: Objective = None,
    iterations: Annotated[
        int, typer.Option(min=1, max=10**6, help="For an event; five times that each week.")
    ] = 100,
    seed: Seed = 0,
    threads: Annotated[int | None, typer.Option(min=1, max=256, help="Default: all.")] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write the plot here, as .svg.")
    ] = None,
) -> None:
    """Live through simulated years, or a stored plan's events, under several sets of rules."""
    if output and output.suffix.lower() != ".svg":
        raise InputError(f"--output: the plot is SVG, so name it {output.stem}.svg")
    if output and not output.parent.is_dir():
        raise InputError(f"--output: there is no folder {output.parent}")
    plan, start, recorded = _open(settings, reading, source, simulate=simulate)
    if recorded and as_of:
        raise InputError("--as-of: a replay begins with the last load; add --simulate, or omit it")
    plan = with_objective(plan, objective)
    first = start.as_of if recorded else _first_day(plan, start)
    start = Horizon(day_flag("--as-of", as_of) if as_of else first, horizon_days or start.days)
    slot = parse_slot(settings.weekly)
    setup = Setup(plan, start, iterations, seed, days, slot.weekday if slot else None, recorded)
    policies = policies_for(plan, steadiness or (), list(map(_rules, rules or ())))
    if len(policies) >= len(_MARKS):
        raise InputError(f"compare at most {len(_MARKS) - 3} sets of rules at a time")
    policies += [] if recorded else [hindsight_for(plan)]
    worlds = 1 if recorded else years
    with out.progress(f"Living through {worlds * len(policies)} runs, each of up to a minute"):
        rows = compare(setup, policies, worlds, threads or cores())
    own = rows[policies.index(own_policy(plan, policies))]
    if output:
        points = _points(rows, [row.policy.name for row in rows])
        write_bytes(output, scatter.as_svg(points, "vessel changes", "cost").encode())
    if out.as_json:
        world = None if recorded else Risks(plan).uncertainty.model_dump(exclude_none=True)
        head = {"plan": plan.name, "as_of": str(start.as_of), "years": worlds, "seed": seed}
        out.json(head | {"uncertainty": world, "policies": [row.to_json(own) for row in rows]})
    else:
        _show(out, setup, rows, own)


def _open(
    settings: Settings, reading: ReadOptions, source: str, *, simulate: bool
) -> tuple[Plan, Horizon, Sequence[Batch] | None]:
    path = Path(source)
    if path == STANDARD_STREAM or path.exists():
        plan = read_plan(path, reading)
        today = kind_of(plan).default_as_of(plan, settings.current_day())
        return plan, Horizon(today, settings.horizon_days), None

    from daemon.backtest.recorded import recorded_history
    from daemon.connections import current_horizon
    from models.store import versions

    with opened(settings) as database:
        horizon = current_horizon(database, settings)
        with database.read() as session:
            require_stored(session, source)
            newest = versions.get_version(session, source)
            if simulate:
                return versions.get_plan(session, newest), horizon, None
            return recorded_history(session, source)


def _first_day(plan: Plan, today: Horizon) -> date:
    """Today, but the plan's first day if all its work is still to come or has all begun."""
    lanes = kind_of(plan).timeline(plan, today).lanes
    starts = [slot.start for lane in lanes for slot in lane.slots]
    is_under_way = not starts or min(starts) < today.start <= max(starts)
    return today.as_of if is_under_way else to_date(min(starts))


def _rules(text: str) -> Json:
    try:
        rules = parse_json(text)
    except InputError as error:
        raise error.within("--rules") from None
    if not isinstance(rules, dict):
        raise InputError('--rules: must be a JSON object, like {"steadiness": 2}')
    return rules


def _points(rows: Sequence[Row], labels: Sequence[str]) -> list[scatter.Point]:
    return [
        scatter.Point(label, row.summary.vessel_changes, row.summary.cost)
        for label, row in zip(labels, rows, strict=False)
        if not row.policy.hindsight
    ]


def _show(out: Output, setup: Setup, rows: Sequence[Row], own: Row) -> None:
    plan, worlds = setup.plan, len(rows[0].outcomes)
    lived = f"the mean of {worlds} simulated years" if worlds > 1 else "one simulated year"
    out.say(
        f"{plan.name} from {setup.start.as_of}: {'its own events' if setup.recorded else lived}",
        "bold",
    )
    out.table(
        ["policy", *(f">{title}" for title in _COLUMNS.values())],
        [
            [f"{mark} {row.policy.name}", *_cells(row)]
            for mark, row in zip(_MARKS, rows, strict=False)
        ],
    )
    if worlds > 1:
        _show_differences(out, rows, own)
    out.say()
    for line in scatter.as_text(_points(rows, _MARKS), "vessel changes", "cost"):
        out.say(line)
    out.say()
    out.say("Short notice counts the entries that changed within 14 days of their start.")
    if refused := [row.policy.name for row in rows if row.summary.refused_events]:
        out.say(f"Some events did not fit the schedule under: {', '.join(refused)}.")
    if not setup.recorded:
        out.say("Years differ a lot, so raise --years before you trust a small difference.")
        if not states_uncertainty(plan):
            out.say("The plan states no rules.uncertainty, so these worlds rest on assumptions.")


def _show_differences(out: Output, rows: Sequence[Row], own: Row) -> None:
    out.heading(f"Cost against {_MARKS[rows.index(own)]} ({own.policy.name}), in the same years")
    lines = []
    for mark, row in zip(_MARKS, rows, strict=False):
        difference = row.against(own)
        if row is not own and difference.interval:
            low, high = difference.interval
            verdict = "dearer" if low > 0 else "cheaper" if high < 0 else "may be chance"
            interval = f"{_signed(low)} to {_signed(high)}"
            words = verdict if low or high else "the same"
            lines.append([f"{mark} {row.policy.name}", _signed(difference.mean), interval, words])
    out.table(["policy", ">difference", ">95% interval", ""], lines)


def _signed(amount: float) -> str:
    return ("+" if amount > 0 else "") + scatter.figure(amount)


def _cells(row: Row) -> list[str]:
    summary, blank = row.summary, _CHANGES if row.policy.hindsight else ()
    return ["" if key in blank else scatter.figure(getattr(summary, key)) for key in _COLUMNS]
