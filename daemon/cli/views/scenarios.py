"""Scenarios, as the terminal shows them."""

import shlex
from collections.abc import Sequence
from datetime import date

from daemon.cli.output import Output
from models.store.scenario_comparison import Value, figures
from models.store.scenarios import LinkedPlan, Scenario

_SIDE_BY_SIDE = 3  # more would not fit 80 columns
_LINES_SHOWN = 6


def command_line(*words: str) -> str:
    """A command to paste. `--` keeps a name that begins with a dash from passing for a flag."""
    verb, *rest = words
    flags = [word for word in rest[2:] if word.startswith("--")]
    names = rest[: len(rest) - len(flags)]
    if any(name.startswith("-") for name in names):
        return shlex.join(["tieback", verb, *flags, "--", *names])
    return shlex.join(["tieback", *words])


def show_list(out: Output, scenarios: Sequence[Scenario], newest: int, today: date) -> None:
    rows = [
        [
            *(one.name, _state(one, newest, today), _cell(one.score["total"])),
            *(one.impact.late_days, one.impact.changes, one.summary),
        ]
        for one in scenarios
    ]
    out.table(["name", "state", ">total", ">late\ndays", ">changes", "what"], rows)


def _state(scenario: Scenario, newest: int, today: date) -> str:
    if scenario.stale(newest, today):
        return "stale"
    return "waits" if scenario.origin == "approval" else "ready"


def show_side_by_side(out: Output, scenarios: Sequence[Scenario]) -> None:
    found = list(figures(scenarios))
    for first in range(0, len(scenarios), _SIDE_BY_SIDE):
        shown = slice(first, first + _SIDE_BY_SIDE)
        rows: list[list[str]] = []
        section = None
        for figure in found:
            if figure.section != section:
                section = figure.section
                rows.append([section, *[""] * len(scenarios[shown])])
            rows.append([f"  {figure.label}", *map(_cell, figure.values[shown])])
        out.say()
        out.table(["", *(f">{one.name}" for one in scenarios[shown])], rows)


def _cell(value: Value) -> str:
    if value is None or isinstance(value, date):
        return str(value or "")
    return f"{value:,.2f}".rstrip("0").rstrip(".")


def show_disturbed(out: Output, scenario: Scenario, newest: int, today: date) -> None:
    impact = scenario.impact
    lines = [f"{one.vessel} {one.message}" for one in impact.vessels[:_LINES_SHOWN]]
    if more := impact.vessels[_LINES_SHOWN:]:
        lines.append(f"also new orders for {', '.join(one.vessel for one in more)}")
    losing = [well for well in impact.wells if well.days > 0]
    lines += [well.words() for well in losing[:_LINES_SHOWN]]
    if losing[_LINES_SHOWN:]:
        lines.append(f"{len(losing) - _LINES_SHOWN} more wells lose days")
    lines = lines or ["no vessel gets new orders, and no well loses a day"]
    lines += [f"linked plan {one.plan}: {one.summary}" for one in scenario.linked]
    lines += [f"warning: {words}" for event in scenario.events for words in event.warnings]
    if why := scenario.stale(newest, today):
        lines.append(f"stale: {why}")
    out.bullets(f"{scenario.name}: {scenario.summary}", lines)


def show_linked(out: Output, linked: Sequence[LinkedPlan]) -> None:
    out.bullets("Linked plans", [f"{one.plan}: {one.summary}" for one in linked])
