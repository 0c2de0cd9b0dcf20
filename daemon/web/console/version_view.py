"""All that a page tells about one schedule, and about how it differs from another."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from daemon.chart.gantt import Chart, draw
from daemon.chart.ranges import Ranges, draw_ranges
from daemon.chart.scale import Zoom
from models.days import last_day
from models.explain.chains import Chain, Explainer
from models.explain.diff import Diff, diff_of_timelines
from models.explain.evidence import Evidence
from models.explain.objective import objective_words
from models.explain.vessel_changes import Order, orders
from models.files.export import Export
from models.registry import kind_of
from models.report import Report
from models.timeline import Timeline


@dataclass(frozen=True)
class WellStatus:
    """A well's completion against its due date, and against the previous schedule."""

    name: str
    critical: bool
    due: date
    done: date
    change: int  # by how many days it is done later than before
    was_late: int | None  # None if there is nothing to compare with

    @property
    def late(self) -> int:
        """Negative for days to spare."""
        return (self.done - self.due).days

    @property
    def is_worse(self) -> bool:
        return self.was_late is not None and self.late > self.was_late


@dataclass(frozen=True)
class VersionView:
    """What a page shows of one schedule, each part computed when a template asks for it."""

    shown: Export
    evidence: Evidence
    zoom: Zoom = "movable"
    ghosts: bool = False  # whether the chart outlines where work was before
    today: date | None = None

    @cached_property
    def timeline(self) -> Timeline:
        return _timeline(self.shown)

    @cached_property
    def before(self) -> Timeline | None:
        return _timeline(self.shown.previous) if self.shown.previous else None

    @property
    def objective(self) -> str:
        return objective_words(self.shown.plan)

    @cached_property
    def report(self) -> Report:
        return kind_of(self.shown.plan).check(self.shown.plan, self.shown.horizon)

    @cached_property
    def diff(self) -> Diff | None:
        if not (self.shown.previous and self.before):
            return None
        return diff_of_timelines(
            self.shown.previous.plan, self.before, self.shown.plan, self.timeline
        )

    @cached_property
    def chains(self) -> list[Chain]:
        return Explainer(self.shown.plan, self.timeline, self.evidence).chains()

    @cached_property
    def orders(self) -> list[Order]:
        return orders(self.before, self.timeline) if self.before else []

    @cached_property
    def chart(self) -> Chart:
        before = self.before if self.ghosts else None
        return draw(self.shown.plan, self.timeline, before=before, zoom=self.zoom, today=self.today)

    @cached_property
    def ranges(self) -> Ranges | None:
        return draw_ranges(self.chart, self.shown.forecast) if self.shown.forecast else None

    @cached_property
    def wells(self) -> list[WellStatus]:
        """Unfinished wells with a due date: the critical first, and of those the latest."""
        old_ends = self.before.well_ends if self.before else {}
        old_dues = (
            {w.id: w.due for w in self.shown.previous.plan.wells} if self.shown.previous else {}
        )
        found = []
        for well in self.shown.plan.wells:
            end = self.timeline.well_ends.get(well.id, 0)
            if well.due and end > self.timeline.horizon.start:
                old_end, old_due = old_ends.get(well.id), old_dues.get(well.id)
                was_late = (
                    max(0, (last_day(old_end) - old_due).days) if old_end and old_due else None
                )
                change = end - (old_end or end)
                found.append(
                    WellStatus(well.id, well.is_critical, well.due, last_day(end), change, was_late)
                )
        return sorted(found, key=lambda well: (not well.critical, -well.late))


def _timeline(export: Export) -> Timeline:
    return kind_of(export.plan).timeline(export.plan, export.horizon)
