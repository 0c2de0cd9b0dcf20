"""Scenarios side by side, and one against the version that it was worked out on."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from heapq import nlargest
from typing import NamedTuple

from sqlmodel import Session

from models.explain.diff import Diff, diff
from models.fields import Json
from models.forecast import Chances
from models.plan import Plan
from models.store.scenarios import Scenario, get_scenario, plan_of
from models.store.versions import Version, get_plan, get_version

_WELLS_COMPARED, _LEAST_GAP = 5, 0.05

Value = float | date | None


class Figure(NamedTuple):
    """One row of a comparison, with a value for each scenario."""

    section: str
    label: str
    values: list[Value]


def _saved(key: str) -> Callable[[Scenario], Value]:
    return lambda one: (getattr(one.savings, key) or 0) if one.savings else 0


def _wells(sign: int) -> Callable[[Scenario], Value]:
    return lambda one: sum(sign * well.days > 0 for well in one.impact.wells)


def _linked_late_days(one: Scenario) -> Value:
    """Those that it adds to critical wells there, less those that it saves."""
    wells = (well for plan in one.linked if plan.impact for well in plan.impact.wells)
    return sum(well.added_late_days for well in wells if well.critical)


def _first_order(one: Scenario) -> Value:
    return min((vessel.day for vessel in one.impact.vessels), default=None)


# Each label with its value. A row that is marked False is left out if it is 0 for all.
_ROWS: dict[str, list[tuple[str, Callable[[Scenario], Value], bool]]] = {
    "What it costs": [
        ("Total", lambda one: one.score["total"], True),
        ("Days of breach", lambda one: one.score["breach"], False),
        ("Limits passed", lambda one: one.impact.passed_limits, False),
        ("Late critical wells", lambda one: one.impact.late_wells, True),
        ("Their late days", lambda one: one.impact.late_days, True),
        ("Late days of other wells", lambda one: one.impact.other_late_days, False),
        ("Linked plans' new late days", _linked_late_days, False),
        ("New hire", lambda one: one.savings.hire_money if one.savings else 0, False),
    ],
    "Saved against only shifting": [
        ("Late days", _saved("late_days"), False),
        ("Barrels of deferred oil", _saved("barrels"), False),
        ("Vessel days", _saved("vessel_days"), False),
        ("Day rates, net of hire", _saved("money"), False),
    ],
    "Whom it disturbs": [
        ("Vessels with new orders", lambda one: len(one.impact.vessels), True),
        ("The first from", _first_order, False),
        ("Work on another vessel", lambda one: one.impact.vessel_changes, True),
        ("Work in another order", lambda one: one.impact.reordered, True),
        ("Wells that lose days", _wells(1), True),
        ("Wells that gain days", _wells(-1), True),
    ],
}


def figures(scenarios: Sequence[Scenario]) -> Iterator[Figure]:
    """What the terminal and the console both compare."""
    for section, rows in _ROWS.items():
        for label, value_of, always in rows:
            values = list(map(value_of, scenarios))
            if always or any(values):
                yield Figure(section, label, values)
        if section == "What it costs":
            for label, values in _chances([one.risk for one in scenarios]):
                if any(value is not None for value in values):
                    yield Figure("Chance of being on time", label, values)


def _chances(risks: Sequence[Chances | None]) -> Iterator[tuple[str, list[Value]]]:
    """Those of all wells, and then of the few whose chances differ most."""

    def percents(chances: Iterable[float | None]) -> list[Value]:
        return [None if chance is None else round(100 * chance, 1) for chance in chances]

    known = list(filter(None, risks))
    critical = percents(risk.critical_on_time if risk else None for risk in risks)
    of_all = percents(risk.on_time if risk else None for risk in risks)
    if critical != of_all:
        yield "Critical wells, mean %", critical
    yield "All wells, mean %", of_all
    by_well = defaultdict(list)
    for name, chance in (pair for risk in known for pair in risk.wells.items()):
        by_well[name].append(chance)
    gaps = {name: max(own) - min(own) for name, own in by_well.items()}
    for name in nlargest(_WELLS_COMPARED, gaps, key=gaps.__getitem__):
        if gaps[name] >= _LEAST_GAP:
            yield f"{name}, %", percents(risk.wells.get(name) if risk else None for risk in risks)
    if any(value is not None for value in critical):
        yield (
            "Critical late days to expect",
            [risk.critical_late_days if risk else None for risk in risks],
        )


@dataclass(frozen=True)
class WholeScenario:
    """A scenario with its plan, and the version that it would follow."""

    scenario: Scenario
    plan: Plan
    base: Version
    base_plan: Plan

    @classmethod
    def read(cls, session: Session, plan: str, name: str) -> "WholeScenario":
        scenario = get_scenario(session, plan, name)
        base = get_version(session, plan, scenario.version)
        return cls(scenario, plan_of(session, scenario), base, get_plan(session, base))

    @cached_property
    def diff(self) -> Diff:
        return diff(self.base_plan, self.base.horizon, self.plan, self.scenario.horizon)

    def to_json(self, newest: int, today: date) -> Json:
        whole = self.diff.to_json() | {"document": self.plan.to_json()}
        return self.scenario.to_json(newest, today) | whole
